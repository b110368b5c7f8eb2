package gel

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/gotype"
)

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
