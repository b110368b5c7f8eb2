package plan

import (
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A visitor is given an element's type and its bytes, which are nil if it is absent.
type visitor func(w *typedesc.Type, value []byte) error

// eachElement checks the framing of a value of type w, and calls visit for each
// element directly inside it. It serves the passes that have no plan. With sql, an
// array may have several dimensions.
func (l layout) eachElement(w *typedesc.Type, data []byte, sql bool, visit visitor) error {
	switch w.Kind {
	case typedesc.Scalar, typedesc.Enum:
		return nil
	case typedesc.None:
		return finished(data)
	case typedesc.Object, typedesc.Compound:
		return errNoValues
	case typedesc.Array, typedesc.Set:
		return l.eachItem(w, data, sql, visit)
	case typedesc.Range:
		return eachBound(w, data, visit)
	case typedesc.Multirange:
		span := (&typedesc.Type{Kind: typedesc.Range, Elem: w.Elem}).Seal()
		return eachRange(data,
			func(int) error { return nil },
			func(_ int, value []byte) error { return visit(span, value) })
	case typedesc.InputShape:
		return eachSparse(w, data, func(i int, value []byte) error { return visit(w.Fields[i].Type, value) })
	}
	return l.eachField(w, data, visit)
}

func (l layout) eachItem(w *typedesc.Type, data []byte, sql bool, visit visitor) error {
	var header arrayHeader
	rest, err := header.read(l, data, sql)
	if err != nil {
		return err
	}
	count := 1
	for _, size := range header.dims[:header.rank] {
		count *= size
	}
	for i := range count {
		var value []byte
		value, rest, err = l.cutItem(rest, isEnveloped(w))
		if err == nil {
			err = visit(w.Elem, value)
		}
		if err != nil {
			return wire.InIndex(err, i)
		}
	}
	return finished(rest)
}

func eachBound(w *typedesc.Type, data []byte, visit visitor) error {
	_, values, err := cutRange(data)
	if err != nil {
		return err
	}
	for i, value := range values {
		if err := visit(w.Elem, value); err != nil {
			return wire.InField(err, bounds[i].name)
		}
	}
	return nil
}

func (l layout) eachField(w *typedesc.Type, data []byte, visit visitor) error {
	rest, err := openRecord(data, len(w.Fields))
	if err != nil {
		return err
	}
	for i := range w.Fields {
		var value []byte
		value, rest, err = cut(rest, l.reserved)
		if err == nil {
			err = visit(w.Fields[i].Type, value)
		}
		if err != nil {
			return wire.InField(err, w.Fields[i].Key())
		}
	}
	return finished(rest)
}
