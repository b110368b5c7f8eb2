package plan

import (
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// IsArguments reports whether t is a []any, or a pointer to one.
func IsArguments(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Kind() == reflect.Slice && gotype.IsAny(t.Elem())
}

// NewArgumentsEncoder compiles the plan for positional arguments that have no descriptor.
// The Gel type of each argument is what derive returns for its dynamic Go type. An argument
// that is itself a []any is written as a tuple.
func NewArgumentsEncoder(
	t reflect.Type, config *Config, derive func(reflect.Type) (*typedesc.Type, error),
) (bind.Unboxed, error) {
	derived := *config
	derived.Origin = bind.FromGoType
	a := &argumentsEncoder{config: &derived, layout: frame.LayoutOf(config.Layout2019), derive: derive}
	a.encodeAny = bind.Dynamic(anySliceType.Elem(), a.planValue)
	return unboxWith(t, a.encodeRoot)
}

// unboxWith adapts encode to a value of type t that is held in an interface. If t is a
// pointer, encode is given what it points to.
func unboxWith(t reflect.Type, encode bind.Encode) (bind.Unboxed, error) {
	return bind.Unbox(t, nil, func(reflect.Type) (bind.Encode, error) { return encode, nil })
}

// An argumentsEncoder writes a []any by the types of the values in it.
type argumentsEncoder struct {
	config    *Config
	layout    frame.Layout
	derive    func(reflect.Type) (*typedesc.Type, error)
	encodeAny bind.Encode // for one of the values
}

// planValue plans a value of type t in the list.
func (a *argumentsEncoder) planValue(t reflect.Type) (bind.Unboxed, error) {
	raw := a.config.Raw
	switch {
	case IsArguments(t):
		return unboxWith(t, a.encodeTuple)
	case raw.Is(t) || t.Kind() == reflect.Pointer && raw.Is(t.Elem()):
		return unboxWith(t, a.config.appendRawAsItself)
	}
	w, err := a.derive(t)
	if err != nil {
		return nil, err
	}
	return newCompiler(a.config).encodeUnboxed(pairing{wire: w, goType: t, origin: a.config.Origin})
}

// encodeRoot writes the []any at p as a query's arguments, any of which may be absent. An
// empty list is written as no bytes at all.
func (a *argumentsEncoder) encodeRoot(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
	values := *mem.As[[]any](p)
	if len(values) == 0 {
		return dst, nil
	}
	return a.appendValues(dst, values, depth, true)
}

// encodeTuple writes the []any at p as a tuple, whose elements cannot be absent.
func (a *argumentsEncoder) encodeTuple(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
	return a.appendValues(dst, *mem.As[[]any](p), depth, false)
}

func (a *argumentsEncoder) appendValues(dst []byte, values []any, depth int, mayBeAbsent bool) ([]byte, error) {
	if depth <= 0 {
		return nil, wire.TooDeep()
	}
	dst = be.AppendUint32(dst, uint32(len(values)))
	for i := range values {
		asAbsent, start := frame.BeginElement(a.layout.AppendReserved(dst))
		out, err := a.encodeAny(asAbsent, mem.To(&values[i]), depth-1)
		switch {
		case err == nil:
			frame.EndElement(out, start)
			dst = out
		case mayBeAbsent && bind.IsAbsent(err):
			dst = asAbsent
		default:
			err = wire.WithTypes(bind.Required(err), "", reflect.TypeOf(values[i]))
			return nil, wire.InField(err, strconv.Itoa(i))
		}
	}
	return dst, nil
}
