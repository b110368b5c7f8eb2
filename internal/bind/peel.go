package bind

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/wire"
)

// A WireKind is a coarse grouping of wire types: just enough to decide whether a Go
// type is an optional.
type WireKind uint8

// The kinds of wire type.
const (
	WireUnknown WireKind = iota // it is to be derived from the Go type, or is a bare null
	WireScalar                  // any scalar but text and JSON
	WireText
	WireJSON
	WireList // an array, a set or a range
	WireRecord
)

// lacksFields reports whether values of this kind are known to have no named
// parts, so that a Go struct cannot match one field by field.
func (w WireKind) lacksFields() bool { return w == WireScalar || w == WireText || w == WireList }

// A Peeler finds the value inside a Go type's pointers and optionals.
//
// Whether a type is an optional depends on the wire value. A struct{ V int; Valid bool }
// is an optional for an integer, but a plain struct for a record with those two
// elements. So a Peeler's fields describe that wire value.
type Peeler struct {
	Syntax  *fields.Syntax
	Wire    WireKind
	Writing bool

	// Names are those of a record's elements, or nil if they are not known yet.
	Names []string
	// Optional says that the wire value may be absent.
	Optional bool
	// Stored says that the wire type was derived from a Go type. Such data may come from
	// any release, so its form must not change. A type such as mo.Option is then converted
	// as a whole, by its text methods or its fields, instead of being peeled.
	Stored bool
	// Tagged says that a struct tag chose the wire type, in a format whose bytes cannot
	// show whether an optional was written as literal text or as its own text. Both must
	// then be readable. The two terms are defined in optional_text.go.
	Tagged bool

	// Hooked, if not nil, reports whether a user's hook converts a type. Such a type is not
	// peeled any further.
	Hooked func(reflect.Type) bool
	// Route, if not nil, says how the wire scalar converts to a type. See [Scalar.Router].
	Route func(reflect.Type) Route
}

// Peel looks through the pointers and optionals of t to the type that holds the value.
func (p Peeler) Peel(t reflect.Type) (*Wrapper, error) {
	w := &Wrapper{Outer: t, Inner: t}
	var seen []reflect.Type
	for {
		o := p.optionalOf(w.Inner)
		if o == nil {
			return w, nil
		}
		if w.Inner == t {
			w.outermost = o
		}
		if o.elemIsSelf {
			w.layers = append(w.layers, o)
			return w, nil
		}
		if p.convertsWhole(w.Inner, o) {
			w.whole = o
			return w, nil
		}
		seen = append(seen, w.Inner)
		if slices.Contains(seen, o.elem) {
			return nil, wire.MismatchError("%s leads back to itself and never to a value", fields.TypeName(t))
		}
		w.layers = append(w.layers, o)
		w.Inner = o.elem
	}
}

// optionalOf returns how t shows that the wire value is absent, or nil if it cannot.
// A type may have several ways, so the cases run from the surest sign to the weakest.
func (p Peeler) optionalOf(t reflect.Type) *optional {
	if t.Kind() == reflect.Pointer {
		return pointerOptional(t.Elem())
	}
	info := gotype.Of(t)
	hasAccessor := info.Accessor != nil && (p.Wire.lacksFields() || p.Syntax.Covers(info.Accessor.Get))
	switch {
	case hasAccessor && info.Accessor.IsComplete():
		return accessorOptional(info)
	case info.Missing != nil && info.SetMissing != nil:
		return missingOptional(info)
	case info.Flag != nil && p.isOptionalByFlag(info.Flag):
		return flaggedOptional(info.Flag)
	case hasAccessor && p.isOptionalByGet(info):
		return p.getOptional(info)
	case p.isOptionalByOneMethod(info):
		return missingOptional(info)
	case !p.Writing && info.Scan != nil && p.route(t) == RouteSQL && info.ScansNull():
		return scannedOptional(info)
	}
	return nil
}

func (p Peeler) route(t reflect.Type) Route {
	if p.Route == nil {
		return RouteNone
	}
	return p.Route(t)
}

func (p Peeler) hooked(t reflect.Type) bool { return p.Hooked != nil && p.Hooked(t) }

// isOptionalByFlag reports whether a struct of a value and a Valid field is an
// optional, and not a record with those two fields.
func (p Peeler) isOptionalByFlag(flag *gotype.Flag) bool {
	if flag.Certain || p.Wire.lacksFields() {
		return true
	}
	return flag.Likely && (p.Wire != WireRecord || mayHoldRecord(flag.Elem))
}

// mayHoldRecord reports whether a wire record could be read into a t.
func mayHoldRecord(t reflect.Type) bool {
	info := gotype.Of(t)
	if info.Shape != gotype.Scalar || len(info.Hooks) > 0 || info.Accessor != nil {
		return true
	}
	return t.Kind() == reflect.Struct && !info.Opaque
}

// isOptionalByGet reports whether a type with Get, but not both Set and Unset, is treated
// as an optional. Many types have a Get method for other reasons. So the answer is false if
// the type must be converted in another way, such as by a hook or by its text methods, or
// if stored data has it in such a form.
func (p Peeler) isOptionalByGet(info *gotype.Type) bool {
	isStruct := info.Go.Kind() == reflect.Struct
	canFill := info.Accessor.Set != nil || info.Scan != nil
	switch {
	case len(info.Hooks) > 0:
		return false
	case !canFill && (info.UnmarshalText != nil || !isStruct):
		return false
	case !p.Syntax.Covers(info.Accessor.Get) && !info.HasText():
		return false // Get is promoted past other fields, which would be lost.
	}
	switch p.Wire {
	case WireText:
		if p.Tagged && info.HasText() {
			return p.Writing && holdsPlainString(info) // [StoreText] reads both forms.
		}
		return !p.Stored || isStruct && !info.HasText()
	case WireScalar:
		return !p.Stored || isStruct
	case WireList:
		return isStruct
	case WireJSON:
		if info.HasJSON() {
			// For a required or stored value, the type's JSON methods show absence as null.
			return p.Optional && !p.Stored
		}
	case WireRecord:
		return info.Opaque || p.matchesNoField(info.Go)
	}
	return info.Opaque && !info.HasText()
}

// getOptional returns the optional for a type that [Peeler.isOptionalByGet] accepts.
func (p Peeler) getOptional(info *gotype.Type) *optional {
	if p.Wire == WireText && !p.hooked(info.Accessor.Elem) {
		switch {
		case p.Writing && p.Tagged && holdsPlainString(info):
			return escapingOptional(info)
		case !p.Writing && holdsParsedValue(info) && !p.hooked(stringType):
			return literalFirstOptional(info)
		}
	}
	return accessorOptional(info)
}

// matchesNoField reports whether t is a struct in which no element finds a field.
func (p Peeler) matchesNoField(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || len(p.Names) == 0 {
		return false
	}
	st, err := p.Syntax.Of(t)
	if err != nil {
		return false
	}
	m, err := st.Match(p.Names, nil)
	return err == nil && m.Count() == 0
}

// isOptionalByOneMethod reports whether a type with just one of Missing and
// SetMissing is an optional in this direction.
func (p Peeler) isOptionalByOneMethod(info *gotype.Type) bool {
	if !p.Writing {
		return info.SetMissing != nil
	}
	// With no SetMissing, an absent value would not read back as missing. So stored
	// data holds the value itself, unless a part of it is unexported and so not stored.
	return info.Missing != nil && (!p.Stored || info.HasUnexportedData())
}

// convertsWhole reports whether the optional t is converted as a whole, by a hook or by its
// methods, instead of being peeled to its element. In that case o, which describes t, is
// used only to tell whether the value is absent.
func (p Peeler) convertsWhole(t reflect.Type, o *optional) bool {
	info := gotype.Of(t)
	switch {
	case p.hooked(t):
		return true
	case t.Kind() == reflect.Pointer:
		return false
	case o.flag != nil:
		// Use Scan and Value only if the scalar does not convert to the element. For
		// example, a pgtype.Time holds an integer, which a time of day does not convert to.
		return p.route(t) == RouteSQL && !p.converts(o.elem) && !p.mayBeListOfScalar(o.elem)
	case p.Wire == WireJSON && !info.Accessor.IsComplete():
		return info.HasJSON()
	case p.Wire == WireJSON: // As in the official driver, an optional of bytes holds the text.
		return info.MarshalJSON != nil && info.UnmarshalJSON != nil && !IsBytes(o.elem) && !p.hooked(o.elem)
	}
	// If the scalar does not convert to the element, the optional's text methods may still
	// take it.
	mayUseText := !info.Accessor.IsComplete() && (p.Wire == WireText || gotype.Of(o.elem).Shape != gotype.List)
	return mayUseText && p.route(t) == RouteDirect && !p.converts(o.elem)
}

// mayBeListOfScalar reports whether t is a slice or an array whose elements the wire scalar
// converts to. For such a type, a tag that names the scalar means an array of that scalar,
// and stored data holds an array.
func (p Peeler) mayBeListOfScalar(t reflect.Type) bool {
	isList := t.Kind() == reflect.Slice || t.Kind() == reflect.Array
	return isList && p.converts(t.Elem())
}

// converts reports whether the wire scalar converts to t, or to the value inside
// its pointers and optionals.
func (p Peeler) converts(t reflect.Type) bool {
	if p.route(t) != RouteNone {
		return true
	}
	plain := p
	plain.Route = nil // With a Route, Peel would call this function again.
	w, err := plain.Peel(t)
	if err != nil {
		return false
	}
	return w.Inner.Kind() == reflect.Interface || p.hooked(w.Inner) || p.route(w.Inner) != RouteNone
}
