package plan

import (
	"slices"

	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// longValue is the size past which a value's numbers are counted before any is
// expanded. The budget of a long value is large, and running into it takes long.
const longValue = 64 << 10

// foresee returns an error if the decimals and bigints in data alone would exhaust
// the budget. Bytes that it cannot follow are left for the plan to report.
func (l layout) foresee(w *typedesc.Type, data []byte, budget wire.Budget) error {
	f := forecast{l, budget}
	if !f.affords(w, data) {
		return wire.ErrExpansion
	}
	return nil
}

type forecast struct {
	layout layout
	budget wire.Budget
}

func (f *forecast) affords(w *typedesc.Type, data []byte) bool {
	if !w.HasNumeric || len(data) == 0 {
		return true
	}
	ok := true
	visit := func(w *typedesc.Type, value []byte) error {
		ok = ok && f.affords(w, value)
		return nil
	}
	switch w.Kind {
	case typedesc.Scalar:
		return f.budget.Spend(numeric.LeastDigits(data), 1) == nil
	case typedesc.Array, typedesc.Set:
		var value []byte
		rest, err := new(arrayHeader).read(f.layout, data, true)
		for ok && err == nil && len(rest) > 0 {
			value, rest, err = f.layout.cutItem(rest, isEnveloped(w))
			ok = f.affords(w.Elem, value)
		}
	case typedesc.Range:
		_, values, _ := cutRange(data)
		return !slices.ContainsFunc(values[:], func(value []byte) bool { return !f.affords(w.Elem, value) })
	case typedesc.Multirange:
		span := &typedesc.Type{Kind: typedesc.Range, Elem: w.Elem, HasNumeric: true}
		_ = eachRange(data, func(int) error { return nil }, func(_ int, value []byte) error { return visit(span, value) })
	case typedesc.InputShape:
		_ = eachSparse(w, data, func(i int, value []byte) error { return visit(w.Fields[i].Type, value) })
	default:
		var value []byte
		rest, err := openRecord(data, len(w.Fields))
		for i := 0; ok && err == nil && i < len(w.Fields); i++ {
			value, rest, err = cut(rest, f.layout.reserved)
			ok = f.affords(w.Fields[i].Type, value)
		}
	}
	return ok
}
