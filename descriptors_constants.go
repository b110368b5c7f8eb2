package gel

import (
	"fmt"

	"github.com/gel/gel/internal/codec/typedesc"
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
	KindInputShape             // an object that sends only the elements that are set; see Fields
	KindSQLRecord              // see Fields
	KindRange                  // see Elem
	KindMultirange             // see Elem
	KindObjectType             // the type that a shape selects from; it has no values
	KindCompound               // a union or intersection of object types
)

// publicKinds gives the Kind that stands for each typedesc.Kind.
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
	KindNone:       "none",
	KindScalar:     "scalar",
	KindEnum:       "enum",
	KindArray:      "array",
	KindSet:        "set",
	KindTuple:      "tuple",
	KindNamedTuple: "named tuple",
	KindShape:      "shape",
	KindInputShape: "input shape",
	KindSQLRecord:  "SQL record",
	KindRange:      "range",
	KindMultirange: "multirange",
	KindObjectType: "object type",
	KindCompound:   "compound type",
}

// String returns the name of the kind, such as "named tuple".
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
	NoResult:   "no result",
	AtMostOne:  "at most one",
	One:        "one",
	Many:       "many",
	AtLeastOne: "at least one",
}

// String returns the name of the cardinality, such as "at most one".
func (c Cardinality) String() string { return nameIn(cardinalityNames, c) }

// nameIn returns the name of k or, if it has none, its type and number.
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
	FlagLinkProperty FieldFlags = 1 << 1 // a property of the link that led to the object
	FlagLink         FieldFlags = 1 << 2 // a link to other objects
)
