package plan

import (
	"errors"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
)

// NewEncoder compiles the plan that writes a t as a w. Its errors, and those of the
// plan, are for [wire.Finish]. The plan returns [bind.ErrAbsent] for an absent value.
func NewEncoder(w *typedesc.Type, t reflect.Type, config *Config) (bind.Encode, error) {
	if err := frame.CheckDepth(w, config.Limits); err != nil {
		return nil, err
	}
	root, err := newCompiler(config).planEncoding(config.rootPairing(w, t))
	if err != nil {
		return nil, err
	}
	return root.encode, nil
}

// NewUnboxedEncoder is NewEncoder for a t that arrives in an interface.
func NewUnboxedEncoder(w *typedesc.Type, t reflect.Type, config *Config) (bind.Unboxed, error) {
	if err := frame.CheckDepth(w, config.Limits); err != nil {
		return nil, err
	}
	return newCompiler(config).encodeUnboxed(config.rootPairing(w, t))
}

// An encodePlan writes one pairing.
type encodePlan struct {
	pairing // with the Go type inside any pointers and optionals
	encode  bind.Encode

	// If op is not OpNone, a loop may apply it to the value inside wrapper instead of
	// calling encode.
	op      scalar.Op
	wrapper *bind.Wrapper
}

// requiredWithTypes adds the two types to an error from ep.encode, and makes absence an error.
func (ep *encodePlan) requiredWithTypes(err error) error { return ep.withTypes(bind.Required(err)) }

// appendElement appends a length and then the value at p. An absent value is written as the
// length -1 if mayBeAbsent is set, and is otherwise an error.
func (ep *encodePlan) appendElement(dst []byte, p mem.Ptr, depth int, mayBeAbsent bool) ([]byte, error) {
	asAbsent, start := frame.BeginElement(dst)
	out, err := ep.encode(asAbsent, p, depth)
	switch {
	case err == nil:
		frame.EndElement(out, start)
		return out, nil
	case mayBeAbsent && bind.IsAbsent(err):
		return asAbsent, nil
	}
	return nil, ep.requiredWithTypes(err)
}

// planEncoding returns the plan that writes pair, compiling it only once. The Go type may
// be a pointer or an optional.
func (c *compiler) planEncoding(pair pairing) (*encodePlan, error) {
	return c.encodePlans.Get(pair, c.newEncodePlan)
}

func (c *compiler) newEncodePlan(pair pairing) (*encodePlan, error) {
	wrapper, err := c.peeler(pair, true).Peel(pair.goType)
	if err != nil {
		return nil, pair.withTypes(err)
	}
	pair.goType = wrapper.Inner
	if wrapper.Wraps() {
		pair.isOptional = false // A wrapper that is set holds a value, even if that is a nil slice.
	}
	encode, op, err := c.encodeValue(pair)
	if errors.Is(err, errUnsuited) {
		err = bind.WrongSource(pair.goType, pair.wire.Brief(), advice(pair.wire))
	}
	if err != nil {
		return nil, pair.withTypes(err)
	}
	if pair.isNilAbsent() {
		encode = bind.NilAbsent(encode)
	}
	return &encodePlan{pairing: pair, encode: wrapper.From(encode), op: op, wrapper: wrapper}, nil
}

// isNilAbsent reports whether a nil slice or map is absent here, and not empty.
func (pair pairing) isNilAbsent() bool {
	switch pair.goType.Kind() {
	case reflect.Slice:
		return pair.isOptional
	case reflect.Map:
		// A nil map is absent wherever the value is optional. It is also absent elsewhere,
		// except at the root, which cannot be absent, and in JSON, which writes it as null.
		isJSON := pair.wire.Base == typedesc.JSON || pair.wire.Base == typedesc.PGJSON
		return pair.isOptional || !pair.isRoot && !isJSON
	}
	return false
}

// encodeValue plans a pairing whose Go type is neither a pointer nor an optional.
func (c *compiler) encodeValue(pair pairing) (encode bind.Encode, _ scalar.Op, err error) {
	w, t := pair.wire, pair.goType
	switch {
	case c.hasWriteHook(w, t):
		encode = c.encodeByHook(pair)
	case w.Kind == typedesc.Object || w.Kind == typedesc.Compound:
		err = frame.ErrNoValues
	case c.Raw.Is(t):
		encode = c.encodeRaw(pair)
	case t.Kind() == reflect.Interface:
		encode = c.encodeInterface(pair)
	case w.Kind == typedesc.None:
		encode, err = c.encodeNothing(pair)
	case w.IsRecord():
		encode, err = c.encodeRecord(pair)
	case w.IsList():
		encode, err = c.encodeArray(pair, 1)
	case w.Kind == typedesc.Range:
		encode, err = c.encodeRange(pair)
		if err == nil {
			encode = c.Rules.Enforce(w, encode)
		}
	case w.Kind == typedesc.Multirange:
		encode, err = c.encodeMultirange(pair)
	default:
		conv := c.scalarOptions(pair).Convert(w, t)
		if conv.Encode == nil {
			return nil, scalar.OpNone, errUnsuited
		}
		return c.Rules.Enforce(w, conv.Encode), conv.Op, nil
	}
	return encode, scalar.OpNone, err
}

// encodeInterface compiles a plan for each type that the interface turns out to hold.
func (c *compiler) encodeInterface(pair pairing) bind.Encode {
	config := c.Config // The function below runs later, perhaps in several goroutines, so it makes a new compiler.
	return bind.Dynamic(pair.goType, func(t reflect.Type) (bind.Unboxed, error) {
		held := pair.withGoType(t)
		i := slices.IndexFunc(config.Variants, func(v Variant) bool {
			return v.Interface == pair.goType && (v.Type == t || reflect.PointerTo(v.Type) == t)
		})
		if i >= 0 {
			held.variant = config.Variants[i].Name
		}
		return newCompiler(config).encodeUnboxed(held)
	})
}

// encodeUnboxed plans a pairing whose Go value arrives in an interface.
func (c *compiler) encodeUnboxed(pair pairing) (bind.Unboxed, error) {
	isHooked := func(t reflect.Type) bool { return c.hasWriteHook(pair.wire, t) }
	return bind.Unbox(pair.goType, isHooked, func(t reflect.Type) (bind.Encode, error) {
		inner := pair.withGoType(t)
		if t != pair.goType {
			inner.isOptional = false // Unbox follows a pointer, and so takes care of absence.
		}
		ep, err := c.planEncoding(inner)
		if err != nil {
			return nil, err
		}
		return ep.encode, nil
	})
}

// encodeNothing plans the arguments of a query that has no parameters. They are
// checked as an empty shape, but take no bytes.
func (c *compiler) encodeNothing(pair pairing) (bind.Encode, error) {
	pair.wire = &typedesc.Type{Kind: typedesc.Shape}
	encodeEmpty, err := c.encodeRecord(pair)
	if err != nil {
		return nil, err
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		_, err := encodeEmpty(nil, p, depth)
		return dst, err
	}, nil
}
