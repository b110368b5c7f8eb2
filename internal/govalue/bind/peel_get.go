package bind

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/gotype"
)

// Many types have a method Get() (T, bool) for reasons of their own. This file decides when
// one that lacks Set or Unset is an optional all the same.

// isOptionalByGet reports whether a type with Get, but not both Set and Unset, is an optional.
func (p Peeler) isOptionalByGet(info *gotype.Type) bool {
	canFill := info.Accessor.Set != nil || info.Scan != nil
	switch {
	case len(info.Hooks) > 0:
		return false // The hook converts it.
	case !canFill && info.UnmarshalText != nil:
		return false // Its text methods work both ways, and Get only one.
	case !p.Syntax.Covers(info.Accessor.Get) && !info.HasText():
		return false // Get is promoted past other fields, which would be lost.
	case p.suitsWithoutGet(info.Accessor):
		return false // Set might change the value, as that of a password does.
	case p.Writing && p.Origin.isTag() && p.mayBeListOfScalar(info.Go):
		return false // The tag means its elements, and Get may give only one of them.
	case info.Go.Kind() != reflect.Struct:
		// It holds a value of another sort, as an int8 may hold an optional bool.
		return canFill && p.Wire.isScalar() && !p.Origin.HasStoredForms()
	}
	return p.isOptionalStruct(info)
}

// suitsWithoutGet reports whether Get belongs to a plain value that the wire scalar converts
// to by its kind or its text methods. Where that means turning an integer into a float or
// back, it gives way to an element that needs no such step.
func (p Peeler) suitsWithoutGet(a *gotype.Accessor) bool {
	if !gotype.Of(a.Get.Declarer).IsPlainValue() {
		return false
	}
	declarerRoute := p.routeOf(a.Get.Declarer)
	return declarerRoute == routeDirect || declarerRoute == routeNumber && p.routeOf(a.Elem) != routeDirect
}

// isOptionalStruct is isOptionalByGet for a struct. It is an optional unless it has a form of
// its own for this kind of wire value: its text, its JSON or its fields.
func (p Peeler) isOptionalStruct(info *gotype.Type) bool {
	hasNoOwnForm := info.Opaque && !info.HasText()
	switch p.Wire {
	case WireScalar, WireList:
		return true
	case wireText:
		return !info.HasText() || p.usesLiteralText(info)
	case wireJSON:
		if info.HasJSON() {
			// For a required or stored value, the type's JSON methods show absence as null.
			return p.Optional && !p.Origin.HasStoredForms()
		}
		return hasNoOwnForm
	case WireRecord:
		return info.Opaque || p.matchesNoField(info.Go)
	default: // The wire type is being derived.
		return hasNoOwnForm && !info.IsPlainValue()
	}
}

// usesLiteralText reports whether text holds the value inside a struct with Get and text
// methods, and not what its MarshalText gives.
func (p Peeler) usesLiteralText(info *gotype.Type) bool {
	if p.Origin == FromTDXTag {
		return p.Writing && holdsPlainString(info) // [ConvertText] reads both forms.
	}
	return !p.Origin.HasStoredForms()
}

// matchesNoField reports whether no element finds a field in the struct t.
func (p Peeler) matchesNoField(t reflect.Type) bool {
	if len(p.Names) == 0 {
		return false
	}
	st, err := p.Syntax.Of(t)
	if err != nil {
		return false
	}
	m, err := st.Match(p.Names, nil, nil)
	return err == nil && m.Count() == 0
}

// getOptional returns the optional for a type that [Peeler.isOptionalByGet] accepts.
func (p Peeler) getOptional(info *gotype.Type) *optional {
	if p.Wire == wireText && !p.hooked(info.Accessor.Elem) {
		switch {
		case p.Writing && p.Origin == FromTDXTag && holdsPlainString(info):
			return escapingOptional(info)
		case !p.Writing && holdsParsedValue(info) && !p.hooked(stringType):
			return literalFirstOptional(info)
		}
	}
	return accessorOptional(info)
}
