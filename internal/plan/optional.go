package plan

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/typedesc"
)

// peeler returns the rules for looking through the pointers and optionals of pair's Go
// type. They depend on the wire type, the direction and the hooks.
func (c *compiler) peeler(pair pairing, writing bool) bind.Peeler {
	w := pair.wire
	p := bind.Peeler{Syntax: c.Syntax, Writing: writing, Wire: bind.WireList}
	switch {
	case w.IsScalar():
		p = c.Peeler(w, writing) // Package scalar has the rules for each scalar.
	case w.IsRecord():
		p.Wire = bind.WireRecord
		p.Names = w.Keys()
	}
	p.Optional = pair.isOptional
	p.Stored = pair.isStored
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
	child.isStored = c.Stored && c.hasStoredForm(element, t, f)
	return child
}

// hasStoredForm reports whether an element of a stored descriptor holds a t in its stored
// form, which is the form that package derive gives an untagged field. The answer matters
// for a type such as mo.Option. Its stored form is a required str with the output of its
// MarshalText, and its other form is an optional element with the value inside it.
func (c *compiler) hasStoredForm(element *typedesc.Field, t reflect.Type, f *fields.Field) bool {
	if f != nil && c.TagsScalar(f) {
		// For a tagged field, this release derives the other form, which is optional. So if
		// a file has the element as required, it was written by the first release, which
		// had only the stored form.
		return !c.Derived && !element.IsOptional() && bind.ListOf(t) == nil
	}
	if !element.IsOptional() || f != nil && bind.MayBeAbsent(f) {
		return true
	}
	// The element is optional. If t would derive to a required element, then the data was
	// written from another Go type, such as a *string, and so holds the value itself.
	wrapper, err := bind.Peeler{Syntax: c.Syntax, Writing: true, Stored: true}.Peel(t)
	return err == nil && wrapper.IsOptional()
}

// mayBeAbsentThoughRequired reports whether a t can be absent although package derive
// makes its element required, as for a struct that embeds a *time.Time. That descriptor
// cannot change, since data is stored under it, so the element is written as absent anyway.
func mayBeAbsentThoughRequired(t reflect.Type) bool {
	info := gotype.Of(t)
	return info.MayLackReceiver() || info.Missing != nil && info.SetMissing == nil
}
