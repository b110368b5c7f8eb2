package gel

import (
	"fmt"
	"slices"

	"github.com/gel/gel/internal/typedesc"
)

// A Kind is the sort of type that a [Descriptor] describes.
type Kind uint8

// The kinds of descriptor.
const (
	KindNone       Kind = iota // no parameters, or no result
	KindScalar                 // see Base
	KindEnum                   // see Members
	KindArray                  // see Elem and Dimensions
	KindSet                    // see Elem
	KindTuple                  // see Fields
	KindNamedTuple             // see Fields
	KindShape                  // an object or arguments; see Fields and ObjectType
	KindInputShape             // a sparse object; see Fields
	KindSQLRecord              // see Fields
	KindRange                  // see Elem
	KindMultirange             // see Elem
	KindObjectType             // what a shape is of; it has no values
	KindCompound               // a union or intersection of object types
)

// publicKinds gives the Kind for each of package typedesc.
var publicKinds = [...]Kind{
	typedesc.None:       KindNone,
	typedesc.Scalar:     KindScalar,
	typedesc.Enum:       KindEnum,
	typedesc.Array:      KindArray,
	typedesc.Set:        KindSet,
	typedesc.Tuple:      KindTuple,
	typedesc.NamedTuple: KindNamedTuple,
	typedesc.Shape:      KindShape,
	typedesc.InputShape: KindInputShape,
	typedesc.SQLRecord:  KindSQLRecord,
	typedesc.Range:      KindRange,
	typedesc.Multirange: KindMultirange,
	typedesc.Object:     KindObjectType,
	typedesc.Compound:   KindCompound,
}

var kindNames = map[Kind]string{
	KindNone: "none", KindScalar: "scalar", KindEnum: "enum", KindArray: "array", KindSet: "set", KindTuple: "tuple",
	KindNamedTuple: "named tuple", KindShape: "shape", KindInputShape: "input shape", KindSQLRecord: "SQL record",
	KindRange: "range", KindMultirange: "multirange", KindObjectType: "object type", KindCompound: "compound type",
}

func (k Kind) String() string { return nameIn(kindNames, k) }

// A Cardinality says how many values an element has.
type Cardinality uint8

// The cardinalities, with the values that they have on the wire.
const (
	NoResult   Cardinality = 'n'
	AtMostOne  Cardinality = 'o'
	One        Cardinality = 'A'
	Many       Cardinality = 'm'
	AtLeastOne Cardinality = 'M'
)

var cardinalityNames = map[Cardinality]string{
	NoResult: "no result", AtMostOne: "at most one", One: "one", Many: "many", AtLeastOne: "at least one",
}

func (c Cardinality) String() string { return nameIn(cardinalityNames, c) }

func nameIn[K ~uint8](names map[K]string, k K) string {
	if name, ok := names[k]; ok {
		return name
	}
	return fmt.Sprintf("%T(%d)", k, uint8(k))
}

// FieldFlags are the flags of a [Field].
type FieldFlags uint32

// The flags that servers set.
const (
	FlagImplicit     FieldFlags = 1 << 0 // added by the server, not asked for
	FlagLinkProperty FieldFlags = 1 << 1
	FlagLink         FieldFlags = 1 << 2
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

// Kind returns the sort of type, and so which other methods have something to say.
func (d *Descriptor) Kind() Kind { return publicKinds[d.block().Kind] }

// Name returns the name that the server gave, if any. Those of collections are
// mangled, as in array<std|int64>; String gives a readable form.
func (d *Descriptor) Name() string { return d.block().Name }

// SchemaDefined reports whether the type is in the schema, and not made for one query.
func (d *Descriptor) SchemaDefined() bool { return d.block().SchemaDefined }

// Base returns the name of the built-in scalar whose bytes a scalar or enum has,
// such as std::str or std::cal::local_date. It is "" if that is not known.
func (d *Descriptor) Base() string { return d.block().Base.String() }

// Ancestors returns the types that d extends, nearest first.
func (d *Descriptor) Ancestors() []*Descriptor {
	return mapped(d.block().Ancestors, d.relatives().view)
}

// Members returns the names in an enum.
func (d *Descriptor) Members() []string { return slices.Clone(d.block().Members) }

// Elem returns the type of an array's or set's elements, or of the bounds of a
// range or multirange. For other kinds it is nil.
func (d *Descriptor) Elem() *Descriptor { return d.relatives().view(d.block().Elem) }

// Dimensions returns the sizes of an array, with -1 for one that is not fixed.
func (d *Descriptor) Dimensions() []int32 { return slices.Clone(d.block().Dimensions) }

// Fields returns the elements of a tuple, a shape or a SQL record, in wire order.
func (d *Descriptor) Fields() []Field {
	return mapped(d.block().Fields, func(f typedesc.Field) Field {
		return Field{f.Name, d.family.view(f.Type), Cardinality(f.Cardinality), FieldFlags(f.Flags), d.family.view(f.Source)}
	})
}

// ObjectType returns what a shape is of. It is nil for a free shape, which
// arguments are, and in protocol 1.
func (d *Descriptor) ObjectType() *Descriptor { return d.relatives().view(d.block().Object) }

// Components returns the object types of a compound type, and whether it is their
// intersection and not their union.
func (d *Descriptor) Components() (types []*Descriptor, intersection bool) {
	return mapped(d.block().Components, d.relatives().view), d.block().Operation == typedesc.Intersection
}

// Annotations returns the annotations of the type, in the order sent.
func (d *Descriptor) Annotations() []Annotation {
	return mapped(d.block().Annotations, func(a typedesc.Annotation) Annotation { return Annotation(a) })
}

func mapped[From, To any](list []From, convert func(From) To) []To {
	out := slices.Grow([]To(nil), len(list))
	for _, item := range list {
		out = append(out, convert(item))
	}
	return out
}
