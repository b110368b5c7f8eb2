package derive

import (
	"math/big"
	"reflect"
	"slices"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// deriveScalar returns the scalar that req chooses, or else the default scalar for its Go
// type. It reports false if there is neither, or if the scalar cannot hold the Go type as a
// whole. The choice may then still apply to the elements of a list or the bounds of a
// range.
func (d *deriver) deriveScalar(req request) (w *typedesc.Type, ok bool, err error) {
	if req.Scalar == "" {
		base := d.defaultBase(req.goType)
		if base == typedesc.Unknown {
			return nil, false, nil
		}
		req.Scalar = base.String()
	}
	w, err = d.scalarNamed(req.Choice)
	if err != nil {
		return nil, false, err
	}
	return w, d.isWholeScalar(req.goType, w), nil
}

// scalarNamed returns the type for the chosen scalar. The same name always gives the same
// pointer, so that the descriptor has one block for each scalar.
func (d *deriver) scalarNamed(choice Choice) (*typedesc.Type, error) {
	name := choice.Scalar
	base := typedesc.BaseNamed(name)
	if base != typedesc.Unknown {
		name = base.String()
	}
	w, ok := d.scalars[name]
	switch {
	case ok:
		return w, nil
	case base != typedesc.Unknown:
		w = base.Type()
	case choice.Custom:
		custom := &typedesc.Type{Kind: typedesc.Scalar, Name: name, SchemaDefined: true}
		w = custom.Identify()
	default:
		return nil, wire.MismatchError("type=%s names no scalar that is built in or given by WithScalar", name)
	}
	d.scalars[name] = w
	return w, nil
}

// isWholeScalar reports whether one value of the scalar w can hold a whole t.
func (d *deriver) isWholeScalar(t reflect.Type, w *typedesc.Type) bool {
	if d.HasHook(w, t) || d.IsRaw(t) || t.Kind() == reflect.Interface {
		return true
	}
	if _, isRange := d.rangeBound(t); isRange && w.Base != typedesc.JSON {
		return false
	}
	sc := d.ForBind(w)
	return !sc.IsElementwise(t) && !sc.Convert(t).IsEmpty()
}

// defaultBase returns the scalar that t stands for, or Unknown.
func (d *deriver) defaultBase(t reflect.Type) typedesc.Base {
	for base := typedesc.Unknown + 1; base < typedesc.BaseCount; base++ {
		if d.isMadeFor(base, t) {
			return base
		}
	}
	goInt := bind.IntOf(t)
	switch {
	case gotype.Is[apd.Decimal](t) || gotype.Is[scalars.Decimal](t) || gotype.Is[big.Rat](t):
		return typedesc.Decimal
	case gotype.Is[big.Int](t) || gotype.Is[apd.BigInt](t):
		return typedesc.BigInt
	case gotype.Of(t).DurationUnit != 0:
		return typedesc.Duration
	case goInt != nil:
		return narrowestInteger(t, goInt)
	case gotype.IsByteArray(t) && t.Len() == 16:
		return typedesc.UUID
	case gotype.IsBytes(t) || gotype.IsByteArray(t):
		return typedesc.Bytes
	case d.Syntax.IsText(t) && (t.Kind() == reflect.Struct || t.Kind() == reflect.Map):
		return typedesc.Str
	}
	return baseOfKind[t.Kind()]
}

var baseOfKind = map[reflect.Kind]typedesc.Base{
	reflect.Bool:    typedesc.Bool,
	reflect.String:  typedesc.Str,
	reflect.Float32: typedesc.Float32,
	reflect.Float64: typedesc.Float64,
}

// matchedByName lists the types that are also recognized by name. A type from another
// package derives to the same scalar as one of these if it has the same name and kind and
// has text methods. This is how the official driver's types are recognized. Adding to the
// list would change how users' types of that name are stored.
var matchedByName = []reflect.Type{
	reflect.TypeFor[scalars.LocalDate](), reflect.TypeFor[scalars.LocalTime](), reflect.TypeFor[scalars.LocalDateTime](),
	reflect.TypeFor[scalars.Duration](), reflect.TypeFor[scalars.RelativeDuration](), reflect.TypeFor[scalars.DateDuration](),
	reflect.TypeFor[scalars.Memory](), reflect.TypeFor[scalars.SparseVector](),
}

// isMadeFor reports whether t is the Go type in the row of base, is defined from it, or
// is the official driver's counterpart of it.
func (d *deriver) isMadeFor(base typedesc.Base, t reflect.Type) bool {
	rowType := scalar.Of(base).GoType
	isRowType := t == rowType && t.PkgPath() != ""
	isDefinedFromRowType := t.Kind() == reflect.Struct && rowType.Kind() == reflect.Struct && t.ConvertibleTo(rowType)
	hasSameName := t.Kind() == rowType.Kind() && t.Name() == rowType.Name()
	matchesByName := slices.Contains(matchedByName, rowType) && hasSameName && d.Syntax.IsText(t)
	return isRowType || isDefinedFromRowType || matchesByName || d.HasDriverHooks(base, t)
}

// narrowestInteger returns the narrowest Gel integer that holds every t, or else int64.
// An int is an int64 on every machine.
func narrowestInteger(t reflect.Type, goInt *bind.Int) typedesc.Base {
	switch {
	case t.Kind() == reflect.Int || goInt.Max >= 1<<31:
		return typedesc.Int64
	case goInt.Max >= 1<<15:
		return typedesc.Int32
	}
	return typedesc.Int16
}
