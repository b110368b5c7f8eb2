package plan

import (
	"math"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// NewEncoder compiles the plan that writes a t as a w. Its errors, and what the
// plan returns, are for [Conclude].
func NewEncoder(w *typedesc.Type, t reflect.Type, config *Config) (bind.Encode, error) {
	if err := checkDepth(w, config.Limits); err != nil {
		return nil, err
	}
	root, err := newCompiler(config).writer(config.rootSite(w, t))
	if err != nil {
		return nil, err
	}
	return root.encode, nil
}

// NewUnboxedEncoder is NewEncoder for a t that arrives in an interface.
func NewUnboxedEncoder(w *typedesc.Type, t reflect.Type, config *Config) (bind.Unboxed, error) {
	if err := checkDepth(w, config.Limits); err != nil {
		return nil, err
	}
	return newCompiler(config).unboxed(config.rootSite(w, t))
}

// Conclude turns the results of a plan that appended a t to dst into those of an
// entry point, with an error for [wire.Finish]. The wire type w may be nil.
func Conclude(dst, out []byte, err error, w *typedesc.Type, t reflect.Type) ([]byte, error) {
	if err == nil && len(out)-len(dst) <= math.MaxInt32 {
		return out, nil
	}
	return dst, refuse(err, w, t)
}

func refuse(err error, w *typedesc.Type, t reflect.Type) error {
	if err == nil {
		err = wire.RangeError("a value cannot take more than 2 GiB")
	}
	name := ""
	if w != nil {
		name = w.Brief()
	}
	return wire.WithTypes(bind.Required(err), name, t)
}

// A writer is the plan for one site.
type writer struct {
	site
	encode bind.Encode
	op     op
}

// fail gives the types to an error from w.encode, where absence is one.
func (w *writer) fail(err error) error { return w.blame(bind.Required(err)) }

// appendFramed appends the value at p after its length. An absent value is
// written as such, if allowed.
func (w *writer) appendFramed(dst []byte, p mem.Ptr, depth int, mayBeAbsent bool) ([]byte, error) {
	dst, start := open(dst)
	out, err := w.encode(dst, p, depth)
	switch {
	case err == nil:
		seal(out, start)
		return out, nil
	case mayBeAbsent && bind.IsAbsent(err):
		return dst, nil
	}
	return nil, w.fail(err)
}

func (c *compiler) writer(at site) (*writer, error) { return c.writers.get(at, c.newWriter) }

func (c *compiler) newWriter(at site) (*writer, error) {
	w, err := c.bindSite(at, true).Peel(at.goType)
	if err != nil {
		return nil, at.blame(err)
	}
	// A wrapper that is set holds a value, even if that is a nil slice.
	at.goType, at.optional = w.Inner, at.optional && !w.Wraps()
	encode, op, err := c.encodeValue(at)
	if err != nil {
		return nil, at.blame(err)
	}
	isJSON := at.wire.Base == typedesc.JSON || at.wire.Base == typedesc.PGJSON
	if kind := w.Inner.Kind(); at.optional && (kind == reflect.Slice || kind == reflect.Map) || kind == reflect.Map && !at.root && !isJSON {
		encode = bind.NilAbsent(encode)
	}
	if w.Wraps() {
		op = opNone
	}
	return &writer{at, w.From(encode), op}, nil
}

// encodeValue plans a site whose Go type is neither a pointer nor a wrapper.
func (c *compiler) encodeValue(at site) (bind.Encode, op, error) {
	var e bind.Encode
	var err error
	switch hook, w := c.writeHook(at.wire, at.goType), at.wire; {
	case hook != nil:
		e = encodeHook(at.goType, hook)
	case w.Kind == typedesc.Object || w.Kind == typedesc.Compound:
		err = errNoValues
	case c.isRaw(at.goType):
		e = c.encodeRaw(at)
	case at.goType.Kind() == reflect.Interface:
		e = c.encodeInterface(at)
	case w.Kind == typedesc.None:
		e, err = c.encodeNothing(at)
	case w.IsRecord():
		e, err = c.encodeRecord(at)
	case w.Kind == typedesc.Array || w.Kind == typedesc.Set:
		e, err = c.encodeArray(at, 1)
	case w.Kind == typedesc.Range:
		e, err = c.encodeRange(at)
		e = c.Rules.enforce(w, e)
	case w.Kind == typedesc.Multirange:
		e, err = c.encodeMultirange(at)
	default:
		if conv := c.convert(at); conv.encode != nil {
			return c.Rules.enforce(w, conv.encode), conv.op, nil
		}
	}
	if e == nil && err == nil {
		err = bind.WrongSource(at.goType, at.wire.Brief(), advice(at.wire))
	}
	return e, opNone, err
}

func (c *compiler) encodeInterface(at site) bind.Encode {
	config := c.Config
	return bind.Dynamic(at.goType, func(t reflect.Type) (bind.Unboxed, error) {
		dynamic := at.as(t)
		i := slices.IndexFunc(config.Variants, func(v Variant) bool {
			return v.Interface == at.goType && (v.Type == t || reflect.PointerTo(v.Type) == t)
		})
		if i >= 0 {
			dynamic.variant = config.Variants[i].Name
		}
		return newCompiler(config).unboxed(dynamic)
	})
}

func (c *compiler) unboxed(at site) (bind.Unboxed, error) {
	return bind.Unbox(at.goType, c.writesItself(at.wire), func(t reflect.Type) (bind.Encode, error) {
		at.optional = at.optional && t == at.goType
		w, err := c.writer(at.as(t))
		if err != nil {
			return nil, err
		}
		return w.encode, nil
	})
}

// encodeNothing plans the arguments of a query that has no parameters. They are
// checked as an empty shape, but take no bytes.
func (c *compiler) encodeNothing(at site) (bind.Encode, error) {
	at.wire = &typedesc.Type{Kind: typedesc.Shape}
	check, err := c.encodeRecord(at)
	if check == nil {
		return nil, err
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		_, err := check(nil, p, depth)
		return dst, err
	}, err
}
