package bind

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// A WireKind is a coarse grouping of wire types: just enough to decide whether a Go
// type is an optional.
type WireKind uint8

// The kinds of wire type. Only [Scalar.Peeler] tells text and JSON from other scalars.
const (
	WireUnknown WireKind = iota // it is to be derived from the Go type, or is a bare null
	WireScalar                  // any scalar but text and JSON
	WireList                    // an array, a set or a range
	WireRecord
	wireText
	wireJSON
)

// isScalar reports whether values of this kind are known to be scalars other than JSON.
func (w WireKind) isScalar() bool { return w == WireScalar || w == wireText }

// lacksFields reports whether values of this kind are known to have no named
// parts, so that a Go struct cannot match one field by field.
func (w WireKind) lacksFields() bool { return w.isScalar() || w == WireList }

// A Peeler finds the value inside a Go type's pointers and optionals.
//
// Whether a type is an optional depends on the wire value. A struct{ V int; Valid bool }
// is an optional for an integer, but a plain struct for a record with those two
// elements. So a Peeler's fields describe that wire value.
type Peeler struct {
	Syntax  *fields.Syntax
	Wire    WireKind
	Origin  Origin
	Writing bool

	// Names are those of a record's elements, or nil if they are not known yet.
	Names []string
	// Optional says that the wire value may be absent.
	Optional bool

	// Hooked, if not nil, reports whether a user's hook converts a type. Such a type is not
	// peeled any further.
	Hooked func(reflect.Type) bool

	// router says how the wire scalar converts to a type. Only [Scalar.Peeler] sets it.
	router func(reflect.Type) route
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
// They are rows 3 to 7 and 13 of the table "How a Go type is tried" in docs/types.md.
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
	case !p.Writing && info.Scan != nil && p.routeOf(t) == routeSQL && info.ScansNull():
		return scannedOptional(info)
	}
	return nil
}

func (p Peeler) routeOf(t reflect.Type) route {
	if p.router == nil {
		return routeNone
	}
	return p.router(t)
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
	if info.Category != gotype.Scalar || len(info.Hooks) > 0 || info.Accessor != nil {
		return true
	}
	return t.Kind() == reflect.Struct && !info.Opaque
}

// isOptionalByOneMethod reports whether a type with just one of Missing and
// SetMissing is an optional in this direction.
func (p Peeler) isOptionalByOneMethod(info *gotype.Type) bool {
	if !p.Writing {
		return info.SetMissing != nil
	}
	// With no SetMissing, an absent value cannot be read back as what it was. So the value
	// is kept wherever it is stored for a Go type to read: under a derived type, and as JSON.
	return info.Missing != nil && !p.Origin.IsDerived() && p.Wire != wireJSON
}

// convertsWhole reports whether the optional t is converted as a whole, by a hook or by its
// methods, instead of being peeled to its element. In that case o, which describes t, is
// used only to tell whether the value is absent.
func (p Peeler) convertsWhole(t reflect.Type, o *optional) bool {
	switch {
	case p.hooked(t):
		return true
	case o.isPointer:
		return false
	case o.flag != nil:
		return p.needsSQLMethods(t, o.elem)
	case p.Wire == wireJSON:
		return p.usesJSONMethods(gotype.Of(t))
	}
	return p.needsTextMethods(gotype.Of(t))
}

// needsSQLMethods reports whether the wire scalar reaches t, a struct with a Valid field, only
// through its Scan and Value. For example, a pgtype.Time holds an integer, which a time of day
// does not convert to.
func (p Peeler) needsSQLMethods(t, elem reflect.Type) bool {
	return p.routeOf(t) == routeSQL && !p.converts(elem) && !p.mayBeListOfScalar(elem)
}

// usesJSONMethods reports whether JSON goes through the JSON methods of an optional with Get.
func (p Peeler) usesJSONMethods(info *gotype.Type) bool {
	if !info.Accessor.IsComplete() {
		return info.HasJSON()
	}
	elem := info.Accessor.Elem
	holdsJSONText := gotype.IsBytes(elem) // as in the official driver
	return info.MarshalJSON != nil && info.UnmarshalJSON != nil && !holdsJSONText && !p.hooked(elem)
}

// needsTextMethods reports whether the wire scalar reaches an optional with Get only through
// its text methods, as a str does an mo.Option[int].
func (p Peeler) needsTextMethods(info *gotype.Type) bool {
	elem := info.Accessor.Elem
	switch {
	case info.Accessor.IsComplete():
		return false
	case p.Wire != wireText && gotype.Of(elem).Category == gotype.List:
		return false // A tag that names the scalar means the elements of that list.
	}
	return p.routeOf(info.Go) == routeDirect && !p.converts(elem)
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
	if p.routeOf(t) != routeNone {
		return true
	}
	plain := p
	plain.router = nil // With a router, Peel would call this function again.
	w, err := plain.Peel(t)
	if err != nil {
		return false
	}
	return w.Inner.Kind() == reflect.Interface || p.hooked(w.Inner) || p.routeOf(w.Inner) != routeNone
}
