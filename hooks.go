package gel

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/plan"
	"github.com/gel/gel/internal/typedesc"
)

// A Marshaler writes itself. AppendGel appends a value of type d to dst, without
// its length. What it writes is not checked.
type Marshaler interface {
	AppendGel(dst []byte, d *Descriptor) ([]byte, error)
}

// An Unmarshaler reads itself. UnmarshalGel is given one value of type d, without
// its length, and must copy what it keeps of data. It is not called for an absent
// value.
type Unmarshaler interface {
	UnmarshalGel(data []byte, d *Descriptor) error
}

// WithScalar has two functions convert between T and the named scalar or enum,
// and those that extend it. They serve wherever the Go type is T, or a pointer or
// optional wrapper around it, and an any receives a T. Without a descriptor, a T
// stands for that scalar.
//
// Decode must copy what it keeps of its input, and encode appends to its first
// argument. Either may be nil, which leaves that direction as it was.
//
// Plans are cached for each option, so make it once and not for each call.
func WithScalar[T any](gelName string, decode func([]byte) (T, error), encode func([]byte, T) ([]byte, error)) Option {
	h := &hook{name: gelName, goType: reflect.TypeFor[T]()}
	if decode != nil {
		h.read = func(data []byte, target any) error {
			v, err := decode(data)
			if p, ok := target.(*T); ok && err == nil {
				*p = v
			}
			return err
		}
	}
	if encode != nil {
		h.write = func(dst []byte, source any) ([]byte, error) {
			p, _ := source.(*T)
			return encode(dst, *p)
		}
	}
	return h
}

// variants keeps one hook for each variant, so that equal options share plans.
var variants cache.ByType[*cache.List[string, *hook]]

// WithVariant makes an object whose __tname__ is gelName fill the interface I
// with a T, which must implement it. The query must be sent with the flag that
// asks for type names.
//
// An object of a type that has no variant is an error, unless I is any: then it
// is a map, as usual.
func WithVariant[I, T any](gelName string) Option {
	byName, _ := variants.Get(reflect.TypeFor[func(I, T)](), cache.NewList[string, *hook])
	h, _ := byName.Get(gelName, func() (*hook, error) {
		return &hook{name: gelName, goType: reflect.TypeFor[T](), iface: reflect.TypeFor[I]()}, nil
	})
	return h
}

// A hook is the option from WithScalar or WithVariant.
type hook struct {
	name   string
	goType reflect.Type
	iface  reflect.Type // of a variant
	read   func(data []byte, target any) error
	write  func(dst []byte, source any) ([]byte, error)

	chains cache.List[*hookChain, *hookChain]
}

func (h *hook) isScalar() bool { return h.iface == nil }

// A hookChain is the hooks of a call, last first. The same hooks in the same
// order give the same pointer, which is therefore a cache key.
type hookChain struct {
	*hook
	earlier *hookChain
}

// after returns the chain of earlier and then h.
func (h *hook) after(earlier *hookChain) *hookChain {
	chain, _ := h.chains.Get(earlier, func() (*hookChain, error) { return &hookChain{h, earlier}, nil })
	return chain
}

func (c *hookChain) find(match func(*hook) bool) *hook {
	for ; c != nil; c = c.earlier {
		if match(c.hook) {
			return c.hook
		}
	}
	return nil
}

// isResult reports whether one of the hooks can give an interface a t.
func (c *hookChain) isResult(t reflect.Type) bool {
	return c.find(func(h *hook) bool { return h.goType == t && (h.read != nil || !h.isScalar()) }) != nil
}

// scalarFor returns the matching hook for w or, failing that, its nearest ancestor.
func (c *hookChain) scalarFor(w *typedesc.Type, match func(*hook) bool) *hook {
	if c == nil || w.Kind != typedesc.Scalar && w.Kind != typedesc.Enum {
		return nil
	}
	for _, named := range slices.Concat([]*typedesc.Type{w}, w.Ancestors) {
		if h := c.find(func(h *hook) bool { return h.isScalar() && match(h) && named.IsNamed(h.name) }); h != nil {
			return h
		}
	}
	return nil
}

// forPlan turns the options and the two interfaces into plain functions. The
// descriptors that those are given belong to f.
func (c *hookChain) forPlan(f *family) plan.Hooks {
	hooks := plan.Hooks{Choose: c.choose, IsResult: c.isResult}
	hooks.Reader = func(w *typedesc.Type, t reflect.Type) func([]byte, any) error {
		if h := c.scalarFor(w, func(h *hook) bool { return h.goType == t && h.read != nil }); h != nil {
			return h.read
		}
		if !gotype.Has[Unmarshaler](t) {
			return nil
		}
		d := f.view(w)
		return func(data []byte, target any) error { return target.(Unmarshaler).UnmarshalGel(data, d) }
	}
	hooks.Writer = func(w *typedesc.Type, t reflect.Type) func([]byte, any) ([]byte, error) {
		if h := c.scalarFor(w, func(h *hook) bool { return h.goType == t && h.write != nil }); h != nil {
			return h.write
		}
		if !gotype.Has[Marshaler](t) {
			return nil
		}
		d := f.view(w)
		return func(dst []byte, source any) ([]byte, error) { return source.(Marshaler).AppendGel(dst, d) }
	}
	hooks.Natural = func(w *typedesc.Type) reflect.Type {
		if h := c.scalarFor(w, func(h *hook) bool { return h.read != nil }); h != nil {
			return h.goType
		}
		return nil
	}
	for link := c; link != nil; link = link.earlier {
		if !link.isScalar() {
			hooks.Variants = slices.Insert(hooks.Variants, 0, plan.Variant{Name: link.name, Interface: link.iface, Type: link.goType})
		}
	}
	return hooks
}
