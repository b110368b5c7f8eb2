package gel

import (
	"reflect"

	"github.com/gel/gel/internal/codec/derive"
	"github.com/gel/gel/internal/govalue/fields"
)

// The tag options that are Gel's own. They only tell [DescriptorOf] what the Go
// type cannot; a server's descriptor overrules them.
const (
	tagSet  = "set"
	tagType = "type"

	// typeMultirange is the one value of type= that is not a scalar's name.
	typeMultirange = "multirange"
)

// tagSyntax says how struct tags are read. The key edgedb and the name $inline are those
// of the official driver. A json or db tag is the last way for an element to find a field.
var tagSyntax = fields.Syntax{
	Keys:     []string{"gel", "edgedb"},
	Fallback: []string{"json", "db"},
	Options:  []string{tagSet, tagType + "="},
	Aliases:  map[string]string{"$inline": ",inline"},
	Name:     fields.SnakeCase,
}

// choose returns the Gel type that the user has asked for, when a descriptor is derived
// from a Go type. It answers for the tag of the field f or, if f is nil, for the type t.
func (c *hookChain) choose(f *fields.Field, t reflect.Type) derive.Choice {
	if f == nil {
		return c.chooseByType(t)
	}
	return c.chooseByTag(f)
}

// chooseByType returns the scalar that WithScalar gives for t, or the zero Choice.
func (c *hookChain) chooseByType(t reflect.Type) derive.Choice {
	h := c.find(func(h *hook) bool { return h.isScalar() && h.goType == t })
	if h == nil {
		return derive.Choice{}
	}
	return derive.Choice{Scalar: h.gelName, Custom: true}
}

// chooseByTag returns what the options set and type= in the tag of f ask for.
func (c *hookChain) chooseByTag(f *fields.Field) derive.Choice {
	_, isSet := f.Option(tagSet)
	name, _ := f.Option(tagType)
	if name == typeMultirange {
		return derive.Choice{Set: isSet, Multirange: true}
	}
	hasHook := c.contains(func(h *hook) bool { return h.isScalar() && h.gelName == name })
	return derive.Choice{Set: isSet, Scalar: name, Custom: hasHook}
}
