package gel

import (
	"reflect"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/plan"
)

// The tag options that are Gel's own. They only tell [DescriptorOf] what the Go
// type cannot; a server's descriptor overrules them.
const (
	tagSet  = "set"
	tagType = "type"

	// typeMultirange is the one value of type= that is not a scalar's name.
	typeMultirange = "multirange"
)

// tagSyntax also takes the tags of the official driver: its older key, and $inline.
// A json or db tag is the last way for an element to find a field.
var tagSyntax = fields.Syntax{
	Keys:     []string{"gel", "edgedb"},
	Fallback: []string{"json", "db"},
	Options:  []string{tagSet, tagType + "="},
	Aliases:  map[string]string{"$inline": ",inline"},
	Name:     fields.SnakeCase,
}

// choose returns the Gel type that the tag of f asks for. Where t is not the type
// of a field, f is nil, and only [WithScalar] has a say.
func (c *hookChain) choose(f *fields.Field, t reflect.Type) (choice plan.Choice) {
	if f == nil {
		if h := c.find(func(h *hook) bool { return h.isScalar() && h.goType == t }); h != nil {
			choice.Scalar, choice.Custom = h.name, true
		}
		return choice
	}
	_, choice.Set = f.Option(tagSet)
	name, _ := f.Option(tagType)
	if name == typeMultirange {
		choice.Multirange = true
	} else {
		choice.Scalar = name
		choice.Custom = c.find(func(h *hook) bool { return h.isScalar() && h.name == name }) != nil
	}
	return choice
}
