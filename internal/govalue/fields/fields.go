// Package fields lists the fields of a struct and matches them to names on the
// wire. All three formats follow these rules, each with its own [Syntax].
package fields

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// A Syntax is one format's way to tag and name fields.
type Syntax struct {
	Keys     []string            // the format's tag keys, in order of preference
	Borrowed string              // another package's key, read if none of Keys is there; unknown options are ignored
	Fallback []string            // other packages' keys, whose names help an element find a field, but rename nothing
	Options  []string            // the tag options besides those of every format; one that takes a value ends in "="
	Aliases  map[string]string   // maps the whole text of a tag to the text that is parsed in its place
	Name     func(string) string // the wire name of an untagged field

	structs cache.ByType[*Struct]
}

// A Field is a struct field, perhaps promoted from an embedded struct.
type Field struct {
	Name     string // from the tag, or else from Syntax.Name
	GoName   string
	Path     string // the Go names that lead to the field, such as "Audit.CreatedAt"
	Tagged   bool   // the tag gives the name
	OmitZero bool
	Required bool // reading must give it a value
	Type     reflect.Type
	Hops     []Hop   // the embedded pointers on the way to the field
	Offset   uintptr // from the start of the struct that the last hop points to, or of the outer struct if there are no hops

	depth     int // how many embedded structs the field is inside
	options   map[string]string
	fallbacks map[string]string // the name under each of Syntax.Fallback
}

// A Hop is an embedded pointer to a struct, which must be followed to reach a field.
type Hop struct {
	Offset uintptr      // of the pointer, within the outer struct or the previous hop's struct
	Elem   reflect.Type // the struct that it points to
}

// Option returns the value of one of the format's own tag options.
func (f *Field) Option(name string) (value string, ok bool) {
	value, ok = f.options[name]
	return value, ok
}

// MayBeAbsent reports whether f can be absent whatever its type: it is tagged omitzero, or it
// lies behind an embedded pointer, which may be nil.
func (f *Field) MayBeAbsent() bool { return f.OmitZero || len(f.Hops) > 0 }

// declaredName is the name that the source code gives the field.
func (f *Field) declaredName() string {
	if f.Tagged {
		return f.Name
	}
	return f.GoName
}

// A Struct is the flattened fields of a struct type, in order of declaration.
//
// An embedded scalar, such as a point with text methods, can be one field or be
// flattened like any other struct. So a type can have several views, each a
// Struct. [Syntax.Of] returns the one that defines a wire type, and matching picks
// the one that fits the names that it is given.
type Struct struct {
	Type   reflect.Type
	Fields []*Field

	syntax        *Syntax
	otherViews    []*Struct // the type's other views, where their fields differ from this one's
	flattened     *Struct   // the view with no embedded scalars; it may be this one
	undescribable error     // why the usual view could not be listed, if it could not
}

// Of returns the fields of the struct type t.
func (s *Syntax) Of(t reflect.Type) (*Struct, error) { return s.structs.Get(t, s.newStruct) }

func (s *Syntax) newStruct(t reflect.Type) (*Struct, error) {
	usual, usualErr := s.newView(t, usualView)
	flattened, flattenedErr := s.newView(t, flattenedView)
	if usualErr != nil {
		if flattenedErr != nil {
			return nil, usualErr
		}
		// The type can still match the names in a descriptor, but cannot define one.
		flattened.undescribable = usualErr
		return flattened, nil
	}
	if flattenedErr == nil && !sameFields(flattened, usual) {
		usual.flattened = flattened
		usual.otherViews = append(usual.otherViews, flattened)
	}
	if whole, err := s.newView(t, wholeView); err == nil && !sameFields(whole, usual) {
		usual.otherViews = append(usual.otherViews, whole)
	}
	return usual, nil
}

func sameFields(a, b *Struct) bool {
	return slices.EqualFunc(a.Fields, b.Fields, func(x, y *Field) bool { return x.Path == y.Path })
}

// Flattened returns the view in which every embedded struct is flattened.
func (s *Struct) Flattened() *Struct { return s.flattened }

// Views returns s and the other views of its type.
func (s *Struct) Views() []*Struct { return append([]*Struct{s}, s.otherViews...) }

// Without returns a copy of s that lacks, in every view, the fields for which
// drop holds.
func (s *Struct) Without(drop func(*Field) bool) *Struct {
	rest := &Struct{Type: s.Type, syntax: s.syntax, undescribable: s.undescribable}
	rest.Fields = slices.DeleteFunc(slices.Clone(s.Fields), drop)
	rest.flattened = rest
	for _, view := range s.otherViews {
		rest.otherViews = append(rest.otherViews, view.Without(drop))
	}
	return rest
}

// Describable returns an error unless a wire type can be derived from the fields. For that,
// their names must all differ, and the struct must not be [Struct.Opaque].
func (s *Struct) Describable() error {
	if s.undescribable != nil {
		return s.undescribable
	}
	seen := map[string]*Field{}
	for _, f := range s.Fields {
		if other, ok := seen[f.Name]; ok {
			return s.tie(other, f, f.Name)
		}
		seen[f.Name] = f
	}
	if s.Opaque() {
		return wire.MismatchError("%s has no exported fields", TypeName(s.Type))
	}
	return nil
}

// Opaque reports whether the struct holds data but exports none of it, as
// time.Time does. Such a type cannot stand for a record.
func (s *Struct) Opaque() bool {
	if len(s.Fields) > 0 || s.Type.Size() == 0 {
		return false
	}
	return !slices.ContainsFunc(reflect.VisibleFields(s.Type), reflect.StructField.IsExported)
}

// Bypassed returns the fields that would be lost if the method m were used to convert its
// whole struct. They are those of [gotype.Method.Bypassed], except any that are tagged "-".
// If m is nil, there are none.
func (s *Syntax) Bypassed(m *gotype.Method) []reflect.StructField {
	if m == nil {
		return nil
	}
	return slices.DeleteFunc(m.Bypassed(), func(f reflect.StructField) bool {
		tag, _ := s.parseTag(f.Tag) // A bad tag is reported when the fields are listed.
		return tag.skip
	})
}

// Covers reports whether m is not nil and bypasses no field.
func (s *Syntax) Covers(m *gotype.Method) bool { return m != nil && len(s.Bypassed(m)) == 0 }

// IsText reports whether the struct or map t is stored as text when no wire type is given.
// This is true of a URL, and of a type with text methods that bypass none of its fields.
func (s *Syntax) IsText(t reflect.Type) bool {
	info := gotype.Of(t)
	if info.MarshalText != nil {
		return s.Covers(info.MarshalText)
	}
	return s.Covers(info.UnmarshalText) || info.IsURL()
}

// TypeName names t for a message, without spelling out a long unnamed struct.
func TypeName(t reflect.Type) string {
	const most = 80
	name := []rune(fmt.Sprint(t))
	if len(name) > most {
		return string(name[:most]) + "…"
	}
	return string(name)
}
