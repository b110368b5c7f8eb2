package gel

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/gotype"
)

// A Marshaler writes itself.
//
// AppendGel appends a value of type d to dst, without its length, and returns the
// result. What it writes is not checked. If it fails, the call returns an [*Error]
// that has the value's path and wraps its error.
type Marshaler interface {
	AppendGel(dst []byte, d *Descriptor) ([]byte, error)
}

// An Unmarshaler reads itself.
//
// UnmarshalGel is given one value of type d, without its length, and must copy what
// it keeps of data. It is not called for an absent value. If it fails, the call
// returns an [*Error] that has the value's path and wraps its error. An *Error that
// it returns, as from its own call of [Unmarshal], continues that path.
type Unmarshaler interface {
	UnmarshalGel(data []byte, d *Descriptor) error
}

// WithScalar converts between T and the named scalar or enum with two functions. It is
// for a T that you cannot give the methods of [Marshaler] and [Unmarshaler].
//
// The functions apply to that scalar and to those that extend it, wherever the Go type
// is T, or a pointer or optional wrapper around T. An any receives a T. Without a
// descriptor, a T stands for that scalar.
//
// Decode must copy what it keeps of its input, and encode appends to its first
// argument. Either may be nil, which leaves that direction as it was. Their errors
// are returned as those of the two methods are. Calls that share the option may run
// the functions concurrently.
//
// Plans are cached for each option, so make it once and not for each call.
func WithScalar[T any](gelName string, decode func([]byte) (T, error), encode func([]byte, T) ([]byte, error)) Option {
	h := &hook{gelName: gelName, goType: reflect.TypeFor[T]()}
	if decode != nil {
		h.read = func(data []byte, target any) error {
			v, err := decode(data)
			if err != nil {
				return err
			}
			*target.(*T) = v
			return nil
		}
	}
	if encode != nil {
		h.write = func(dst []byte, source any) ([]byte, error) {
			return encode(dst, *source.(*T))
		}
	}
	return h
}

// WithVariant makes an object whose __tname__ is gelName fill the interface I
// with a T, which must implement it. The query must be sent with the flag that
// asks for type names.
//
// An object of a type that has no variant is an error, unless I is any: then it
// is a map, as usual.
func WithVariant[I, T any](gelName string) Option {
	pair := reflect.TypeFor[func(I, T)]() // one type that stands for both, as a cache key
	byName, _ := variantHooks.Get(pair, cache.NewList[string, *hook])
	h, _ := byName.Get(gelName, func() (*hook, error) {
		return &hook{gelName: gelName, goType: reflect.TypeFor[T](), iface: reflect.TypeFor[I]()}, nil
	})
	return h
}

// variantHooks keeps one hook for each variant, so that equal options share plans.
var variantHooks cache.ByType[*cache.List[string, *hook]]

// A hook is the option from WithScalar or WithVariant.
type hook struct {
	gelName string
	goType  reflect.Type // T

	// From WithScalar. Target and source are a *T, and either function may be nil.
	read  func(data []byte, target any) error
	write func(dst []byte, source any) ([]byte, error)

	// From WithVariant.
	iface reflect.Type // I

	// The chains that end with this hook, by the chain that comes before it.
	chains cache.List[*hookChain, *hookChain]
}

func (h *hook) isScalar() bool  { return h.iface == nil }
func (h *hook) isVariant() bool { return h.iface != nil }

// A hookChain is the hooks of a call, as a linked list that starts with the last. Nil is
// the empty chain. The same hooks in the same order give the same pointer, so a chain
// can be part of a cache key.
type hookChain struct {
	hook    *hook
	earlier *hookChain
}

// with returns the chain that has the hooks of c and then h.
func (c *hookChain) with(h *hook) *hookChain {
	chain, _ := h.chains.Get(c, func() (*hookChain, error) {
		return &hookChain{hook: h, earlier: c}, nil
	})
	return chain
}

// find returns the last hook that matches, or nil.
func (c *hookChain) find(match func(*hook) bool) *hook {
	for link := c; link != nil; link = link.earlier {
		if match(link.hook) {
			return link.hook
		}
	}
	return nil
}

// contains reports whether any hook matches.
func (c *hookChain) contains(match func(*hook) bool) bool { return c.find(match) != nil }

// findScalar returns the matching hook from WithScalar that names w or, failing that,
// the nearest ancestor of w. It returns nil if there is none.
func (c *hookChain) findScalar(w *typedesc.Type, match func(*hook) bool) *hook {
	if c == nil || (w.Kind != typedesc.Scalar && w.Kind != typedesc.Enum) {
		return nil
	}
	for _, candidate := range slices.Concat([]*typedesc.Type{w}, w.Ancestors) {
		h := c.find(func(h *hook) bool { return h.isScalar() && match(h) && candidate.IsNamed(h.gelName) })
		if h != nil {
			return h
		}
	}
	return nil
}

// isResult reports whether decoding with these hooks can store a t in an interface.
func (c *hookChain) isResult(t reflect.Type) bool {
	return c.contains(func(h *hook) bool { return h.goType == t && (h.read != nil || h.isVariant()) })
}

// forPlan turns the hooks, and the interfaces Marshaler and Unmarshaler, into the plain
// functions that package plan asks for. The methods are given descriptors from tree.
func (c *hookChain) forPlan(tree *descriptorTree) plan.Hooks {
	return plan.Hooks{
		ReadHook: func(w *typedesc.Type, t reflect.Type) func([]byte, any) error {
			return c.readFunc(tree, w, t)
		},
		WriteHook: func(w *typedesc.Type, t reflect.Type) func([]byte, any) ([]byte, error) {
			return c.writeFunc(tree, w, t)
		},
		HookType: c.typeInAny,
		Variants: c.variants(),
		IsResult: c.isResult,
	}
}

// readFunc returns the user's code that reads a w into a t, or nil if there is none.
// WithScalar comes before an UnmarshalGel method.
func (c *hookChain) readFunc(tree *descriptorTree, w *typedesc.Type, t reflect.Type) func([]byte, any) error {
	h := c.findScalar(w, func(h *hook) bool { return h.goType == t && h.read != nil })
	if h != nil {
		return h.read
	}
	if !gotype.Has[Unmarshaler](t) {
		return nil
	}
	d := tree.descriptor(w)
	return func(data []byte, target any) error { return target.(Unmarshaler).UnmarshalGel(data, d) }
}

// writeFunc returns the user's code that writes a t as a w, or nil if there is none.
// WithScalar comes before an AppendGel method.
func (c *hookChain) writeFunc(tree *descriptorTree, w *typedesc.Type, t reflect.Type) func([]byte, any) ([]byte, error) {
	h := c.findScalar(w, func(h *hook) bool { return h.goType == t && h.write != nil })
	if h != nil {
		return h.write
	}
	if !gotype.Has[Marshaler](t) {
		return nil
	}
	d := tree.descriptor(w)
	return func(dst []byte, source any) ([]byte, error) { return source.(Marshaler).AppendGel(dst, d) }
}

// typeInAny returns the Go type that WithScalar has an any receive for a w, or nil.
func (c *hookChain) typeInAny(w *typedesc.Type) reflect.Type {
	h := c.findScalar(w, func(h *hook) bool { return h.read != nil })
	if h == nil {
		return nil
	}
	return h.goType
}

// variants returns the hooks from WithVariant, in the order in which they were given.
func (c *hookChain) variants() []plan.Variant {
	var variants []plan.Variant
	for link := c; link != nil; link = link.earlier {
		h := link.hook
		if h.isVariant() {
			variants = append(variants, plan.Variant{Name: h.gelName, Interface: h.iface, Type: h.goType})
		}
	}
	slices.Reverse(variants)
	return variants
}
