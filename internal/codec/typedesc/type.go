// Package typedesc is the tree of a Gel type descriptor. It parses, writes and
// prints it, and knows nothing of Go types.
package typedesc

import (
	"slices"
	"strings"

	"github.com/google/uuid"
)

// A Kind is the sort of block that a [Type] comes from.
type Kind uint8

// The kinds of block. None is the descriptor with no blocks.
const (
	None Kind = iota
	Scalar
	Enum
	Array
	Set
	Tuple
	NamedTuple
	Shape
	InputShape
	SQLRecord
	Range
	Multirange
	Object
	Compound
)

// The flags of a [Field].
const (
	Implicit     = 1 << 0
	LinkProperty = 1 << 1
	Link         = 1 << 2
)

// The cardinalities of a [Field].
const (
	NoResult   = 'n'
	AtMostOne  = 'o'
	One        = 'A'
	Many       = 'm'
	AtLeastOne = 'M'
)

// The operations of a compound type.
const (
	Union        = 1
	Intersection = 2
)

// A Type is one block of a descriptor. Several blocks may refer to the same Type, so a
// walk that does not remember where it has been can take exponential time. A Type must not
// be changed once it is built.
type Type struct {
	Kind          Kind
	ID            uuid.UUID
	Name          string
	SchemaDefined bool
	Ancestors     []*Type
	Annotations   []Annotation

	Base       Base     // of a Scalar or Enum: the wire form
	Members    []string // of an Enum
	Elem       *Type    // of an Array, Set, Range or Multirange
	Dimensions []int32  // of an Array
	Fields     []Field  // of a Tuple, NamedTuple, Shape, InputShape or SQLRecord
	Object     *Type    // of a Shape: its object type, or nil for a free shape, which has none
	Operation  uint8    // of a Compound
	Components []*Type  // of a Compound

	Depth      int  // how many containers nest in a value of this type
	HasNumeric bool // a value can hold a decimal or a bigint

	encoded []byte // of a root parsed from protocol 2 or later: all the blocks, each after its length
}

// A Field is an element of a tuple, shape or record.
type Field struct {
	Name        string // in a Tuple, the position
	Type        *Type
	Source      *Type // the object type that has the element, if known
	Flags       uint32
	Cardinality uint8
}

// An Annotation is a key and a value that the server attached to a block.
type Annotation struct{ Key, Value string }

// Key returns the name of f in a map or in JSON: with an @ for a link property.
func (f *Field) Key() string {
	if f.Flags&LinkProperty != 0 {
		return "@" + f.Name
	}
	return f.Name
}

// IsImplicit reports whether the server added f without being asked.
func (f *Field) IsImplicit() bool { return f.Flags&Implicit != 0 }

// IsOptional reports whether the descriptor says that f may be absent.
func (f *Field) IsOptional() bool { return f.Cardinality == AtMostOne || f.Cardinality == NoResult }

// Keys returns the key of each field.
func (t *Type) Keys() []string {
	keys := make([]string, len(t.Fields))
	for i := range t.Fields {
		keys[i] = t.Fields[i].Key()
	}
	return keys
}

// IsRecord reports whether t has fields.
func (t *Type) IsRecord() bool { return Tuple <= t.Kind && t.Kind <= SQLRecord }

// IsScalar reports whether t is a scalar or an enum.
func (t *Type) IsScalar() bool { return t.Kind == Scalar || t.Kind == Enum }

// IsList reports whether t is an array or a set.
func (t *Type) IsList() bool { return t.Kind == Array || t.Kind == Set }

// IsFreeShape reports whether t is a shape of no object type, as a query's arguments are.
func (t *Type) IsFreeShape() bool { return t.Kind == Shape && t.Object == nil }

// IsPositional reports whether t is an unnamed tuple or positional arguments.
func (t *Type) IsPositional() bool {
	isNamed := func(f Field) bool { return !IsPosition(f.Name) }
	return t.Kind == Tuple || t.IsFreeShape() && !slices.ContainsFunc(t.Fields, isNamed)
}

// IsPosition reports whether the name of an element is a number.
func IsPosition(name string) bool { return name != "" && strings.Trim(name, "0123456789") == "" }

// Seal sets Base, Depth and HasNumeric from the other fields of t, and returns t. The
// types that t refers to must be sealed already.
func (t *Type) Seal() *Type {
	switch {
	case t.Kind == Enum:
		t.Base = Str
	case t.Kind == Scalar:
		t.Base = baseByID[t.ID]
		if t.Base == Unknown && len(t.Ancestors) > 0 {
			t.Base = t.Ancestors[len(t.Ancestors)-1].Base
		}
		t.HasNumeric = t.Base == Decimal || t.Base == BigInt
	case t.Elem != nil:
		t.Depth = t.Elem.Depth + 1
		t.HasNumeric = t.Elem.HasNumeric
	case t.IsRecord():
		t.Depth = 1
		for _, f := range t.Fields {
			t.Depth = max(t.Depth, f.Type.Depth+1)
			t.HasNumeric = t.HasNumeric || f.Type.HasNumeric
		}
	}
	return t
}
