package plan

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/typedesc"
)

// bindSite returns at as package bind sees it.
func (c *compiler) bindSite(at site, writing bool) bind.Peeler {
	s := bind.Peeler{Syntax: c.Syntax, Writing: writing, Optional: at.optional, Stored: at.stored}
	if writing {
		s.Hooked = c.writesItself(at.wire)
	} else {
		s.Hooked = func(t reflect.Type) bool { return c.readHook(at.wire, t) != nil }
	}
	switch w := at.wire; {
	case w.IsRecord():
		s.Wire = bind.WireRecord
		s.Names = w.Keys()
	case w.Kind == typedesc.Scalar || w.Kind == typedesc.Enum:
		sc := c.scalar(at)
		s.Wire = sc.Class.Wire()
		s.Route = sc.Router(writing)
	default:
		s.Wire = bind.WireList
	}
	return s
}

// elementSite returns the site of element i of the record at, for a Go value of
// type t. F is its struct field, if any.
func (c *compiler) elementSite(at site, i int, t reflect.Type, f *fields.Field) site {
	element := &at.wire.Fields[i]
	child := at.child(element.Type, t)
	child.optional = element.IsOptional() || at.wire.Kind == typedesc.InputShape
	child.stored = c.Stored && c.hasStoredForm(element, t, f)
	return child
}

// hasStoredForm reports whether an element of a descriptor that comes from a Go type
// holds a t in the form that [Describe] gives it with no tag. For a type such as
// mo.Option, that is a required str of its own text, and not an optional element.
func (c *compiler) hasStoredForm(element *typedesc.Field, t reflect.Type, f *fields.Field) bool {
	if f != nil && c.Choose(f, t).Scalar != "" {
		// The tag makes such a type optional. So a file in which it is required was
		// written by a release that did not know it for one.
		return !c.Derived && !element.IsOptional() && bind.ListOf(t) == nil
	}
	if !element.IsOptional() || f != nil && bind.MayBeAbsent(f) {
		return true
	}
	// Unless t explains why the element is optional, it was written from another type.
	w, err := bind.Peeler{Syntax: c.Syntax, Writing: true, Stored: true}.Peel(t)
	return err == nil && w.IsOptional()
}

// isAbsentUnannounced reports whether a t can be absent although [Describe] makes
// its element required. Stored data fixes that, but a shape has room for absence
// all the same.
func isAbsentUnannounced(t reflect.Type) bool {
	info := gotype.Of(t)
	return info.MayLackReceiver() || info.Missing != nil && info.SetMissing == nil
}
