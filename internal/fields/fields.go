// Package fields lists the fields of a struct and matches them to names on the
// wire. All three formats follow these rules, each with its own [Syntax].
package fields

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/wire"
)

// A Syntax is one format's way to tag and name fields.
type Syntax struct {
	Keys     []string            // tag keys, in order of preference
	Borrowed string              // another package's key, read last; its unknown options are ignored
	Options  []string            // beside omitzero and inline; one that takes a value ends in "="
	Aliases  map[string]string   // whole tags that stand for others
	Name     func(string) string // the wire name of an untagged field

	structs cache.ByType[*Struct]
}

// A Field is a struct field, perhaps promoted from an embedded struct.
type Field struct {
	Name     string // from the tag, or else from Syntax.Name
	GoName   string
	Tagged   bool // the tag gives the name
	OmitZero bool
	Type     reflect.Type
	Hops     []Hop   // the embedded pointers on the way to the field
	Offset   uintptr // from where the last hop lands, or else from the struct

	depth   int
	options map[string]string
}

// A Hop is an embedded pointer to a struct.
type Hop struct {
	Offset uintptr
	Elem   reflect.Type
}

// Option returns the value of one of the format's own tag options.
func (f *Field) Option(name string) (value string, ok bool) {
	value, ok = f.options[name]
	return value, ok
}

// declared is the name by which one field hides another.
func (f *Field) declared() string {
	if f.Tagged {
		return f.Name
	}
	return f.GoName
}

// A Struct is the flattened fields of a struct type, in order of declaration.
type Struct struct {
	Type   reflect.Type
	Fields []*Field
}

// Of returns the fields of the struct type t.
func (s *Syntax) Of(t reflect.Type) (*Struct, error) {
	return s.structs.Get(t, func(t reflect.Type) (*Struct, error) {
		all, err := s.collect(t, Field{}, nil)
		if err != nil {
			return nil, err
		}
		st := &Struct{Type: t}
		return st, st.keepDominant(all)
	})
}

// collect lists the fields of t, which lies at the place that at describes,
// inside the structs in outer.
func (s *Syntax) collect(t reflect.Type, at Field, outer []reflect.Type) ([]*Field, error) {
	if slices.Contains(outer, t) {
		return nil, nil // Its fields are all hidden by their shallower selves.
	}
	var all []*Field
	for i := range t.NumField() {
		sf := t.Field(i)
		tag, err := s.parseTag(sf.Tag)
		if err != nil {
			return nil, badField(t, sf, err.Error())
		}
		f := Field{Hops: at.Hops, Offset: at.Offset + sf.Offset, depth: len(outer)}
		inner := sf.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		embedded := sf.Anonymous && inner.Kind() == reflect.Struct
		switch {
		case tag.skip:
		case !sf.IsExported() && !embedded:
			if tag.own {
				return nil, badField(t, sf, "it has a tag but is not exported")
			}
		case tag.has(optionInline) && (inner.Kind() != reflect.Struct || tag.named):
			return nil, badField(t, sf, "only a struct, or a pointer to one, with no name in its tag can be inlined")
		case tag.has(optionInline) || embedded && !tag.named:
			if inner != sf.Type {
				f.Hops, f.Offset = append(slices.Clip(f.Hops), Hop{f.Offset, inner}), 0
			}
			promoted, err := s.collect(inner, f, append(outer, t))
			if err != nil {
				return nil, err
			}
			all = append(all, promoted...)
		default:
			f.Name, f.GoName, f.Tagged, f.Type = tag.name, sf.Name, tag.named, sf.Type
			f.OmitZero, f.options = tag.has(optionOmitZero), tag.options
			if !f.Tagged {
				f.Name = s.Name(sf.Name)
			}
			all = append(all, &f)
		}
	}
	return all, nil
}

func badField(t reflect.Type, sf reflect.StructField, why string) error {
	return wire.Mismatch("field %s of %s: %s", sf.Name, TypeName(t), why)
}

// keepDominant keeps, of the fields that share a name, the one that dominates.
func (s *Struct) keepDominant(all []*Field) error {
	rivals := map[string][]*Field{}
	for _, f := range all {
		rivals[f.declared()] = append(rivals[f.declared()], f)
	}
	for _, f := range all {
		winner, err := s.dominant(rivals[f.declared()], f.declared())
		if err != nil {
			return err
		}
		if winner == f {
			s.Fields = append(s.Fields, f)
		}
	}
	return nil
}

// dominant picks as encoding/json does: the shallowest field, and of those the
// tagged one.
func (s *Struct) dominant(rivals []*Field, name string) (*Field, error) {
	rank := func(f *Field) int {
		if f.Tagged {
			return 2 * f.depth
		}
		return 2*f.depth + 1
	}
	best := slices.MinFunc(rivals, func(a, b *Field) int { return rank(a) - rank(b) })
	for _, f := range rivals {
		if f != best && rank(f) == rank(best) {
			return nil, s.tie(best, f, name)
		}
	}
	return best, nil
}

func (s *Struct) tie(a, b *Field, name string) error {
	return wire.Mismatch("fields %s and %s of %s both stand for %q; rename one with a tag, or tag it \"-\"",
		a.GoName, b.GoName, TypeName(s.Type), name)
}

// Describable returns an error unless the fields can define a wire type: their
// names must differ, and the struct must not hide all that it holds.
func (s *Struct) Describable() error {
	seen := map[string]*Field{}
	for _, f := range s.Fields {
		if other := seen[f.Name]; other != nil {
			return s.tie(other, f, f.Name)
		}
		seen[f.Name] = f
	}
	if s.Opaque() {
		return wire.Mismatch("%s has no exported fields", TypeName(s.Type))
	}
	return nil
}

// Opaque reports whether the struct holds data but exports none of it, as
// time.Time does. Such a type is no object.
func (s *Struct) Opaque() bool {
	if len(s.Fields) > 0 || s.Type.Size() == 0 {
		return false
	}
	return !slices.ContainsFunc(reflect.VisibleFields(s.Type), reflect.StructField.IsExported)
}

// TypeName names t for a message, without spelling out a long unnamed struct.
func TypeName(t reflect.Type) string {
	const most = 80
	name := fmt.Sprint(t)
	if runes := []rune(name); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return name
}
