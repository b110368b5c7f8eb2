package gel

import (
	"slices"

	"github.com/gel/gel/internal/codec/typedesc"
)

// A Field is an element of a tuple, a shape or a SQL record.
type Field struct {
	Name        string // without a link property's @; in an unnamed tuple, the position
	Type        *Descriptor
	Cardinality Cardinality // One in a tuple, and AtMostOne in a SQL record
	Flags       FieldFlags
	Source      *Descriptor // the object type that has the element; nil in a free shape
}

// An Annotation is a key and a value that the server attached to a type.
type Annotation struct{ Key, Value string }

// Kind returns the sort of type, which decides the other methods that apply.
// One that does not apply returns its zero value.
func (d *Descriptor) Kind() Kind { return publicKinds[d.wireType().Kind] }

// Name returns the name that the server gave, if any. Those of collections are
// mangled, as in array<std|int64>; String gives a readable form.
func (d *Descriptor) Name() string { return d.wireType().Name }

// SchemaDefined reports whether the type is in the schema, and not made for one query.
func (d *Descriptor) SchemaDefined() bool { return d.wireType().SchemaDefined }

// Base returns the name of the built-in scalar whose bytes a scalar or enum has,
// such as std::str or std::cal::local_date. It is "" if that is not known.
func (d *Descriptor) Base() string { return d.wireType().Base.String() }

// Ancestors returns the types that d extends, nearest first.
func (d *Descriptor) Ancestors() []*Descriptor {
	return mapSlice(d.wireType().Ancestors, d.treeOrEmpty().descriptor)
}

// Members returns the names in an enum.
func (d *Descriptor) Members() []string { return slices.Clone(d.wireType().Members) }

// Elem returns the type of an array's or set's elements, or of the bounds of a
// range or multirange. For other kinds it is nil.
func (d *Descriptor) Elem() *Descriptor { return d.treeOrEmpty().descriptor(d.wireType().Elem) }

// Dimensions returns the sizes of an array, with -1 for one that is not fixed.
func (d *Descriptor) Dimensions() []int32 { return slices.Clone(d.wireType().Dimensions) }

// Fields returns the elements of a tuple, a shape or a SQL record, in wire order.
func (d *Descriptor) Fields() []Field {
	return mapSlice(d.wireType().Fields, func(f typedesc.Field) Field {
		return Field{
			Name:        f.Name,
			Type:        d.tree.descriptor(f.Type),
			Cardinality: Cardinality(f.Cardinality),
			Flags:       FieldFlags(f.Flags),
			Source:      d.tree.descriptor(f.Source),
		}
	})
}

// ObjectType returns the object type that a shape selects from. It is nil in protocol 1,
// and for a free shape, which selects from none. A query's arguments are a free shape.
func (d *Descriptor) ObjectType() *Descriptor { return d.treeOrEmpty().descriptor(d.wireType().Object) }

// Components returns the object types of a compound type, and whether it is their
// intersection and not their union.
func (d *Descriptor) Components() (types []*Descriptor, intersection bool) {
	t := d.wireType()
	return mapSlice(t.Components, d.treeOrEmpty().descriptor), t.Operation == typedesc.Intersection
}

// Annotations returns the annotations of the type, in the order sent.
func (d *Descriptor) Annotations() []Annotation {
	return mapSlice(d.wireType().Annotations, func(a typedesc.Annotation) Annotation { return Annotation(a) })
}

// mapSlice returns the result of convert for each item, or nil if there are none.
func mapSlice[From, To any](list []From, convert func(From) To) []To {
	out := slices.Grow([]To(nil), len(list))
	for _, item := range list {
		out = append(out, convert(item))
	}
	return out
}
