package plan

import (
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// IsArguments reports whether t is a []any, or a pointer to one.
func IsArguments(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Kind() == reflect.Slice && bind.IsAny(t.Elem())
}

// NewArgumentsEncoder compiles the plan for positional arguments that have no
// descriptor. Each takes the Gel type of its own Go type, and a []any among them
// is a tuple.
func NewArgumentsEncoder(t reflect.Type, config *Config) (bind.Unboxed, error) {
	config.Stored = true
	l := layoutOf(config.Layout2019)
	var elem bind.Encode
	list := func(t reflect.Type, root bool) (bind.Unboxed, error) {
		return bind.Unbox(t, nil, func(reflect.Type) (bind.Encode, error) { return l.encodeOwnTypes(elem, root), nil })
	}
	elem = bind.Dynamic(anySliceType.Elem(), func(t reflect.Type) (bind.Unboxed, error) {
		if IsArguments(t) {
			return list(t, false)
		}
		if c := newCompiler(config); c.isRaw(t) || t.Kind() == reflect.Pointer && c.isRaw(t.Elem()) {
			return bind.Unbox(t, nil, func(reflect.Type) (bind.Encode, error) { return c.encodeRawAsItself(), nil })
		}
		w, err := Describe(t, config)
		if err != nil {
			return nil, err
		}
		return newCompiler(config).unboxed(site{wire: w, goType: t, stored: true})
	})
	return list(t, true)
}

// encodeOwnTypes writes a []any as the arguments, if root, or else as a tuple.
func (l layout) encodeOwnTypes(elem bind.Encode, root bool) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		values := *mem.As[[]any](p)
		switch {
		case root && len(values) == 0:
			return dst, nil
		case depth <= 0:
			return nil, wire.TooDeep()
		}
		dst = append32(dst, uint32(len(values)))
		for i := range values {
			framed, start := open(l.appendReserved(dst))
			out, err := elem(framed, mem.To(&values[i]), depth-1)
			switch {
			case err == nil:
				seal(out, start)
				dst = out
			case root && bind.IsAbsent(err):
				dst = framed
			default:
				return nil, wire.InField(wire.WithTypes(bind.Required(err), "", reflect.TypeOf(values[i])), strconv.Itoa(i))
			}
		}
		return dst, nil
	}
}
