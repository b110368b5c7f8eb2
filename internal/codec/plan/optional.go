package plan

import (
	"reflect"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
)

// peeler returns the rules for looking through the pointers and optionals of pair's Go
// type. They depend on the wire type, the direction and the hooks.
func (c *compiler) peeler(pair pairing, writing bool) bind.Peeler {
	w := pair.wire
	p := bind.Peeler{Syntax: c.Syntax, Origin: pair.origin, Writing: writing, Wire: bind.WireList}
	switch {
	case w.IsScalar():
		p = c.scalarOptions(pair).ForBind(w).Peeler(writing)
	case w.IsRecord():
		p.Wire = bind.WireRecord
		p.Names = w.Keys()
	}
	p.Optional = pair.isOptional
	p.Hooked = func(t reflect.Type) bool {
		if writing {
			return c.hasWriteHook(w, t)
		}
		return c.hasReadHook(w, t)
	}
	return p
}

// elementPairing returns the pairing of element i of a record with a Go value of type t.
// F is the struct field that holds the value, if any.
func (c *compiler) elementPairing(record pairing, i int, t reflect.Type, f *fields.Field) pairing {
	element := &record.wire.Fields[i]
	child := record.child(element.Type, t)
	child.isOptional = element.IsOptional() || record.wire.Kind == typedesc.InputShape
	child.origin = c.elementOrigin(element, t, f)
	return child
}

// elementOrigin returns where the type of an element came from, as far as that bears on the
// form in which it holds a t. It matters for a type such as mo.Option. Its stored form is a
// required str with the output of its MarshalText, and its other form is an optional element
// with the value inside it.
func (c *compiler) elementOrigin(element *typedesc.Field, t reflect.Type, f *fields.Field) bind.Origin {
	switch {
	case !c.Origin.IsDerived():
		return c.Origin
	case f != nil && c.TagsScalar(f):
		// Under type=str, an optional now derives the other form. So a saved descriptor that
		// has the element as required is from the first release, which had only the stored one.
		if c.Origin != bind.FromGoType && element.Type.Base == typedesc.Str && !element.IsOptional() {
			return c.Origin
		}
		return bind.FromTag
	case element.IsOptional() && !c.derivesOptional(t, f):
		// It was derived from another Go type, such as a *string, and so holds the value itself.
		return bind.FromPeer
	}
	return c.Origin
}

// derivesOptional reports whether package derive makes an optional element of a t in the
// field f, which is nil outside a struct. It disregards any type= in the tag.
func (c *compiler) derivesOptional(t reflect.Type, f *fields.Field) bool {
	if f != nil && f.MayBeAbsent() {
		return true
	}
	wrapper, err := bind.Peeler{Syntax: c.Syntax, Origin: bind.FromGoType, Writing: true}.Peel(t)
	return err == nil && wrapper.IsOptional()
}

// mayBeAbsentThoughRequired reports whether a t can be absent although package derive
// makes its element required, as for a struct that embeds a *time.Time. That descriptor
// cannot change, since data is stored under it, so the element is written as absent anyway.
func mayBeAbsentThoughRequired(t reflect.Type) bool { return gotype.Of(t).MayLackReceiver() }
