package bind

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/wire"
)

// A WireKind is as much of a wire type as decides whether a Go type is an optional.
type WireKind uint8

// The sorts of wire type.
const (
	WireUnknown WireKind = iota // it is to be derived from the Go type, or is a bare null
	WireScalar                  // any scalar but text and JSON
	WireText
	WireJSON
	WireList // an array, a set or a range
	WireRecord
)

// isFlat reports whether a struct's fields cannot be the wire value's own.
func (w WireKind) isFlat() bool { return w == WireScalar || w == WireText || w == WireList }

// A Peeler finds the value inside a Go type's pointers and optionals. Whether a type
// is an optional depends on the wire value that it meets, which the fields describe.
type Peeler struct {
	Syntax  *fields.Syntax
	Wire    WireKind
	Writing bool

	// Names are those of a record's elements, or nil if they are not known yet.
	Names []string
	// Optional says that the wire value may be absent.
	Optional bool
	// Stored says that the wire type was derived from a Go type, with no tag to
	// choose it. Such data may come from any release, so a type that is an
	// optional elsewhere keeps here the form that its text or its fields give it.
	Stored bool

	// Hooked, if not nil, reports a type that a user's hook converts. It is not
	// looked into.
	Hooked func(reflect.Type) bool
	// Route, if not nil, says how the wire scalar reaches a type. See [Scalar.Router].
	Route func(reflect.Type) Route
}

// Peel looks through the pointers and optionals of t to the type that holds the value.
func (s Peeler) Peel(t reflect.Type) (*Wrapper, error) {
	w := &Wrapper{Outer: t, Inner: t}
	var seen []reflect.Type
	for {
		o := s.optionalOf(w.Inner)
		if o == nil {
			return w, nil
		}
		if w.Inner == t {
			w.outermost = o
		}
		if o.isOwnValue {
			w.layers = append(w.layers, o)
			return w, nil
		}
		if s.convertsWhole(w.Inner, o) {
			w.guard = o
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

// optionalOf returns nil unless t can be absent at this site.
func (s Peeler) optionalOf(t reflect.Type) *optional {
	if t.Kind() == reflect.Pointer {
		return pointerOptional(t.Elem())
	}
	info := gotype.Of(t)
	hasAccessor := info.Accessor != nil && (s.Wire.isFlat() || s.Syntax.Covers(info.Accessor.Get))
	switch {
	case hasAccessor && info.Accessor.IsComplete():
		return accessorOptional(info)
	case info.Missing != nil && info.SetMissing != nil:
		return markedOptional(info)
	case info.Flag != nil && s.takesFlag(info.Flag):
		return flaggedOptional(info.Flag)
	case hasAccessor && s.takesGetter(info):
		return accessorOptional(info)
	case s.takesMarkAlone(info):
		return markedOptional(info)
	case !s.Writing && info.Scan != nil && s.route(t) == RouteSQL && info.ScansNull():
		return scannedOptional(info)
	}
	return nil
}

func (s Peeler) route(t reflect.Type) Route {
	if s.Route == nil {
		return RouteNone
	}
	return s.Route(t)
}

func (s Peeler) hooked(t reflect.Type) bool { return s.Hooked != nil && s.Hooked(t) }

// takesFlag reports whether a struct of a value and a Valid field is an optional
// here, and not a record with those two fields.
func (s Peeler) takesFlag(flag *gotype.Flag) bool {
	if flag.Certain || s.Wire.isFlat() {
		return true
	}
	return flag.Likely && (s.Wire != WireRecord || s.mayHoldRecord(flag.Elem))
}

func (s Peeler) mayHoldRecord(t reflect.Type) bool {
	info := gotype.Of(t)
	if info.Shape != gotype.Scalar || len(info.Hooks) > 0 || info.Accessor != nil {
		return true
	}
	return t.Kind() == reflect.Struct && !info.Opaque
}

// takesGetter reports whether a type with Get, but not both Set and Unset, is an
// optional here. It is not where it has another form that it needs or must keep.
func (s Peeler) takesGetter(info *gotype.Type) bool {
	isStruct := info.Go.Kind() == reflect.Struct
	canFill := info.Accessor.Set != nil || info.Scan != nil
	switch {
	case len(info.Hooks) > 0:
		return false
	case !canFill && (info.UnmarshalText != nil || !isStruct):
		return false
	}
	switch s.Wire {
	case WireText:
		return !s.Stored || isStruct && !info.HasText()
	case WireScalar:
		return !s.Stored || isStruct
	case WireList:
		return isStruct
	case WireJSON:
		if info.HasJSON() {
			return s.Optional && !s.Stored // Otherwise its own methods write null.
		}
	case WireRecord:
		return info.Opaque || s.matchesNoField(info.Go)
	}
	return info.Opaque && !info.HasText()
}

// matchesNoField reports whether t is a struct in which no element finds a field.
func (s Peeler) matchesNoField(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || len(s.Names) == 0 {
		return false
	}
	st, err := s.Syntax.Of(t)
	if err != nil {
		return false
	}
	m, err := st.Match(s.Names, nil)
	return err == nil && m.Count() == 0
}

// takesMarkAlone reports whether a type with just one of Missing and SetMissing
// is an optional here.
func (s Peeler) takesMarkAlone(info *gotype.Type) bool {
	if !s.Writing {
		return info.SetMissing != nil
	}
	// If all of the value is stored then so is its being missing, whereas nothing
	// could mark it on reading an absent one.
	return info.Missing != nil && (!s.Stored || info.HasUnexportedData())
}

// convertsWhole reports whether the optional t is converted as it is, and not by
// way of its element. O then only says whether it is absent.
func (s Peeler) convertsWhole(t reflect.Type, o *optional) bool {
	info := gotype.Of(t)
	switch {
	case s.hooked(t):
		return true
	case t.Kind() == reflect.Pointer:
		return false
	case o.flag != nil: // such as pgtype.Time, whose integer is no time of day
		return s.route(t) == RouteSQL && !s.reaches(o.elem)
	case s.Wire == WireJSON && !info.Accessor.IsComplete():
		return info.HasJSON()
	case s.Wire == WireJSON: // As in the official driver, an optional of bytes holds the text.
		return info.MarshalJSON != nil && info.UnmarshalJSON != nil && !IsBytes(o.elem) && !s.hooked(o.elem)
	}
	// An element that the scalar cannot reach may yet suit the optional's own text.
	mayUseText := !info.Accessor.IsComplete() && (s.Wire == WireText || gotype.Of(o.elem).Shape != gotype.List)
	return mayUseText && s.route(t) == RouteDirect && !s.reaches(o.elem)
}

// reaches reports whether the wire scalar can reach the value inside t.
func (s Peeler) reaches(t reflect.Type) bool {
	if s.route(t) != RouteNone {
		return true
	}
	plain := s
	plain.Route = nil // It would lead back here.
	w, err := plain.Peel(t)
	if err != nil {
		return false
	}
	return w.Inner.Kind() == reflect.Interface || s.hooked(w.Inner) || s.route(w.Inner) != RouteNone
}
