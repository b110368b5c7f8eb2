package plan

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
)

// A str can hold an optional such as mo.Option in two forms. Literal text is the value
// inside: ann. Own text is what the optional's MarshalText gives: "ann" with the quotation
// marks. A server sends literal text, and the first release stored own text.
//
// Where the descriptor does not show the form, the element's reserved word does: a server
// puts a type id there, and the first release put 0. So when this release stores literal
// text that could be mistaken for own text, it writes a type id too.

// hasTwoTexts reports whether an element of a record may hold either kind of text. F is
// the struct field that holds the value, if any.
func (c *compiler) hasTwoTexts(record, element pairing, f *fields.Field) bool {
	hasReservedWord := !c.Layout2019 && record.wire.Kind != typedesc.InputShape
	if !hasReservedWord || !c.leavesTextInDoubt(element, f) {
		return false
	}
	_, ok := c.typeWithOwnText(element)
	return ok
}

// leavesTextInDoubt reports whether the descriptor fails to show the form of an element's text.
func (c *compiler) leavesTextInDoubt(element pairing, f *fields.Field) bool {
	switch c.Origin {
	case bind.FromPeer:
		return false // A server's text is literal.
	case bind.FromSavedInStream:
		// Without a tag, an element holds literal text only if it is optional.
		return element.origin == bind.FromTag
	case bind.FromSaved:
		// The same goes for one with a tag, unless every release derived the same for it.
		return element.origin == bind.FromTag && (element.wire.IsList() || c.derivesOptional(element.goType, f))
	default:
		return true // The bytes may be a server's, or those of any release.
	}
}

// typeWithOwnText finds the optional, such as mo.Option, that can be written in both forms
// for pair, which is a str or a list of them. It peels the Go type as stored and as not
// stored, and reports false if both give the same inner type.
func (c *compiler) typeWithOwnText(pair pairing) (t reflect.Type, ok bool) {
	isStr := pair.wire.Kind == typedesc.Scalar && pair.wire.Base == typedesc.Str
	if !isStr && !pair.wire.IsList() {
		return nil, false
	}
	literal, err := c.peeler(pair.withOrigin(bind.FromPeer), true).Peel(pair.goType)
	if err != nil {
		return nil, false
	}
	if !isStr {
		list := bind.ListOf(literal.Inner)
		if list == nil {
			return nil, false
		}
		return c.typeWithOwnText(pair.child(pair.wire.Elem, list.Elem))
	}
	stored, err := c.peeler(pair.withOrigin(bind.FromGoType), true).Peel(pair.goType)
	if err != nil {
		return nil, false
	}
	return stored.Inner, stored.Inner != literal.Inner
}

// withOrigin returns pair as if its wire type came from elsewhere.
func (pair pairing) withOrigin(origin bind.Origin) pairing {
	pair.origin = origin
	return pair
}

// textPlans has the plans for an element that may hold either kind of text.
type textPlans struct{ own, literal *decodePlan }

// newTextPlans returns nil unless compile can plan the element in both forms.
func newTextPlans(element pairing, compile func(pairing) (*decodePlan, error)) *textPlans {
	own, ownErr := compile(element.withOrigin(bind.FromGoType))
	literal, literalErr := compile(element.withOrigin(bind.FromPeer))
	if ownErr != nil || literalErr != nil {
		return nil
	}
	return &textPlans{own: own, literal: literal}
}

// planFor returns the plan for an element with this reserved word.
func (plans *textPlans) planFor(oid uint32) *decodePlan {
	if oid == 0 {
		return plans.own // This plan falls back to literal text if UnmarshalText fails.
	}
	return plans.literal
}

// planElement plans the writing of element i of a record from a t. F is the struct field
// that holds the value, if any.
func (c *compiler) planElement(record pairing, i int, t reflect.Type, f *fields.Field) (*encodePlan, error) {
	element := c.elementPairing(record, i, t, f)
	ep, err := c.planEncoding(element)
	if err != nil || element.origin.HasStoredForms() || !c.hasTwoTexts(record, element, f) {
		return ep, err
	}
	encode := c.markingLiteral(element, ep)
	if element.wire.IsList() {
		encode = c.orOwnText(element, encode)
	}
	return &encodePlan{pairing: ep.pairing, encode: encode}, nil
}

// orOwnText adds a fallback to literal, the encoder of a list. A list cannot hold an absent
// value, so one with an optional that is not set is written as own text.
func (c *compiler) orOwnText(list pairing, literal bind.Encode) bind.Encode {
	own, err := c.planEncoding(list.withOrigin(bind.FromGoType))
	if err != nil {
		return literal
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := literal(dst, p, depth)
		if errors.Is(err, bind.ErrRequired) {
			return own.encode(dst, p, depth)
		}
		return out, err
	}
}

// markingLiteral returns an encoder that runs ep and then marks the text as literal, by
// putting a type id in the element's reserved word. Clients are meant to send 0 there, so a
// single str is marked only if it would otherwise be read as own text. Lists and values
// that a hook writes are always marked.
func (c *compiler) markingLiteral(element pairing, ep *encodePlan) bind.Encode {
	text := scalar.Of(typedesc.Str).Postgres[0]
	oid := text.OID
	if element.wire.IsList() {
		oid = text.Array
	}
	optional, _ := c.typeWithOwnText(element)
	isAlwaysMarked := element.wire.IsList() || c.hasWriteHook(ep.wire, ep.goType)
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := ep.encode(dst, p, depth)
		if err == nil && (isAlwaysMarked || !bind.ReadsAsLiteral(optional, out[len(dst):])) {
			// The caller has just appended the reserved word and the length, so they end
			// dst.
			be.PutUint32(out[len(dst)-frame.LengthSize-c.layout.Reserved:], oid)
		}
		return out, err
	}
}
