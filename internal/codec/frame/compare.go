package frame

import (
	"slices"

	"github.com/gel/gel/internal/codec/typedesc"
)

// Interchangeable reports whether the bytes of a value of type a can be used as a value of
// type b. The types must have the same scalars, nested in the same way. The names of a
// record's elements must agree too, unless either record is positional.
func Interchangeable(a, b *typedesc.Type) bool { return comparedPairs{}.same(a, b) }

// comparedPairs holds the pairs of types that have been visited, so that a shared
// block is compared once. It need not hold the answers, since one difference ends the
// whole comparison.
type comparedPairs map[[2]*typedesc.Type]bool

func (seen comparedPairs) same(a, b *typedesc.Type) bool {
	pair := [2]*typedesc.Type{a, b}
	if a == b || seen[pair] {
		return true
	}
	seen[pair] = true
	switch {
	case framingOf(a) != framingOf(b):
		return false
	case a.IsScalar():
		return a.Base == b.Base && (a.Base != typedesc.Unknown || oldestAncestor(a).ID == oldestAncestor(b).ID)
	case a.Elem != nil:
		return HasEnvelopes(a) == HasEnvelopes(b) && seen.same(a.Elem, b.Elem)
	}
	byPosition := a.IsPositional() || b.IsPositional()
	return slices.EqualFunc(a.Fields, b.Fields, func(x, y typedesc.Field) bool {
		return (byPosition || x.Key() == y.Key()) && seen.same(x.Type, y.Type)
	})
}

// framingOf returns the kind of t, except that kinds with the same byte layout map to the
// same result. For example, a set gives Array.
func framingOf(t *typedesc.Type) typedesc.Kind {
	switch t.Kind {
	case typedesc.Enum:
		return typedesc.Scalar
	case typedesc.Set:
		return typedesc.Array
	case typedesc.NamedTuple, typedesc.Shape, typedesc.SQLRecord:
		return typedesc.Tuple
	}
	return t.Kind
}

// oldestAncestor returns the scalar at the root of the chain that t extends, or t if it
// extends none. That scalar decides the format of the bytes.
func oldestAncestor(t *typedesc.Type) *typedesc.Type {
	if len(t.Ancestors) == 0 {
		return t
	}
	return t.Ancestors[len(t.Ancestors)-1]
}
