package plan

import (
	"errors"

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
	if w.Kind == typedesc.Scalar {
		return f.budget.Spend(numeric.LeastDigits(data), 1) == nil
	}
	err := f.layout.eachElement(w, data, true, func(w *typedesc.Type, value []byte) error {
		if !f.affords(w, value) {
			return wire.ErrExpansion
		}
		return nil
	})
	return !errors.Is(err, wire.ErrExpansion)
}
