package gel

import (
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/derive"
	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/tojson"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Descriptor describes the type of a value: of a query's arguments, of its rows, or
// of any part of either. A value's bytes do not say what they are, so reading or
// writing them takes a Descriptor. Get one from a reply with [Decoder.Describe], from
// a server's bytes with [ParseDescriptor], or from a Go type with [DescriptorOf]. It
// is an [Option], so it can be passed to any call.
//
// A Descriptor is immutable and safe for concurrent use. It holds the plans that were
// compiled for it, so keeping it saves compiling them again, and dropping it frees them.
//
// One Descriptor can be a part of another many times over. A walk through an
// untrusted one should remember the pointers that it has seen, or it may take
// exponential time.
type Descriptor struct {
	t    *typedesc.Type
	tree *descriptorTree

	decoders cache.List[planKey, *plan.Decoder]
	encoders cache.List[planKey, bind.Unboxed]
	printers cache.List[settings, *tojson.Plan]

	// These repeat the plans for calls whose only option is this descriptor, under the
	// type of the caller's value alone. That is quicker to find, as BenchmarkUnmarshal and
	// BenchmarkAppend would show. An error here only sends the call the general way.
	plainDecoders cache.List[mem.Ptr, plainDecoder]
	plainEncoders cache.List[mem.Ptr, bind.Unboxed]
}

// ID returns the id of the type. Do not use it as a cache key: an enum keeps its id
// when its members change.
func (d *Descriptor) ID() uuid.UUID { return d.wireType().ID }

// String returns the type in a notation close to EdgeQL's, such as
// array<tuple<name: std::str, qty: std::int16>>. Once the text is long, a part
// that it has already shown is printed as "…".
func (d *Descriptor) String() string { return d.wireType().String() }

// MarshalBinary returns the descriptor in protocol 3's form, which [ParseDescriptor]
// reads. One that was parsed from that form gives back the same bytes.
func (d *Descriptor) MarshalBinary() ([]byte, error) {
	data, err := d.wireType().Marshal(false)
	return data, finish(err, nil)
}

// noType is the type of a nil or zero Descriptor. Its kind is None.
var noType typedesc.Type

// wireType returns the type that d describes. It is never nil, though d may be.
func (d *Descriptor) wireType() *typedesc.Type {
	if d == nil || d.t == nil {
		return &noType
	}
	return d.t
}

// treeOrEmpty returns the tree that d is in. It is never nil, though d may be.
func (d *Descriptor) treeOrEmpty() *descriptorTree {
	if d == nil || d.tree == nil {
		return new(descriptorTree)
	}
	return d.tree
}

// A descriptorTree is what a root descriptor and all of its parts share. It gives each
// part a single Descriptor, so that the plans for that part are compiled only once.
type descriptorTree struct {
	derived bool     // the root comes from a Go type, not from a server
	sql     bool     // the root is a SQL record, so arrays may have NULLs and several dimensions
	parts   sync.Map // from *typedesc.Type to *Descriptor
}

// descriptor returns the Descriptor for t, which is a part of the tree, or nil for nil.
func (tree *descriptorTree) descriptor(t *typedesc.Type) *Descriptor {
	if t == nil {
		return nil
	}
	d, ok := tree.parts.Load(t)
	if !ok {
		d, _ = tree.parts.LoadOrStore(t, &Descriptor{t: t, tree: tree})
	}
	return d.(*Descriptor)
}

// ParseDescriptor reads a type descriptor as the server sends it, with or without
// the lengths before its blocks. No bytes at all describe a query with no
// parameters or no result. The result does not point into data.
//
// The options that matter here are [Protocol1] and [WithLimits]. Bad bytes are
// [ErrMalformed], with their offset, and a type that nests too deeply is [ErrLimit].
func ParseDescriptor(data []byte, opts ...Option) (*Descriptor, error) {
	var o options
	o.apply(opts)
	d, err := o.parseDescriptor(data)
	return d, finish(err, data)
}

// recentDescriptors lets a query that is described again get the same Descriptor, with
// its plans. The key is the descriptor's bytes and not its id, since an enum keeps its
// id when its members change.
var recentDescriptors cache.Recent[parseSettings, *Descriptor]

// parseSettings are the settings that can change the result of parsing a descriptor.
type parseSettings struct {
	protocol1 bool
	maxDepth  int
}

func (s settings) parseDescriptor(data []byte) (*Descriptor, error) {
	key := parseSettings{protocol1: s.has(flagProtocol1), maxDepth: wire.MaxDepth(s.limits())}
	return recentDescriptors.Get(data, key, func() (*Descriptor, error) {
		root, err := typedesc.Parse(data, key.protocol1, key.maxDepth)
		if err != nil {
			return nil, err
		}
		tree := &descriptorTree{sql: root.Kind == typedesc.SQLRecord}
		return tree.descriptor(root), nil
	})
}

// DescriptorOf returns the descriptor that a T has when a call is given none.
//
// A struct is a free shape, which is an object of no particular type. It has the
// struct's fields in order, named in snake case, and optional where the Go type can
// show absence. An integer is the narrowest Gel integer that holds its type, with
// int64 for int, uint and uint64. A []byte is bytes, and another slice is an array.
// Any other Go type has the Gel type that decodes to it in an any; see the table in
// the package's documentation. The tag options set and type=NAME choose otherwise.
//
// A type that does not settle on one Gel type, such as any, a map or a recursive
// type, is an error.
func DescriptorOf[T any](opts ...Option) (*Descriptor, error) {
	var o options
	o.apply(opts)
	d, err := o.deriveDescriptor(reflect.TypeFor[T]())
	return d, finish(err, nil)
}

// derivedDescriptors has the descriptors of each Go type, by the settings that gave them.
var derivedDescriptors cache.ByType[*cache.List[settings, *Descriptor]]

func (s settings) deriveDescriptor(t reflect.Type) (*Descriptor, error) {
	s.flags = 0 // No flag changes the result, so calls that differ only in flags share it.
	bySettings, _ := derivedDescriptors.Get(t, cache.NewList[settings, *Descriptor])
	return bySettings.Get(s, func() (*Descriptor, error) {
		root, err := s.deriveType(t)
		if err != nil {
			return nil, err
		}
		tree := &descriptorTree{derived: true}
		return tree.descriptor(root), nil
	})
}

// deriveType returns the wire type that stands for t, and caches nothing.
func (s settings) deriveType(t reflect.Type) (*typedesc.Type, error) {
	config := s.config(nil)
	return derive.Type(t, &derive.Config{
		Options: config.Options,
		Limits:  config.Limits,
		Choose:  s.hooks.choose,
		IsRaw:   config.Raw.Is,
		HasHook: func(w *typedesc.Type, t reflect.Type) bool {
			return config.ReadHook(w, t) != nil || config.WriteHook(w, t) != nil
		},
	})
}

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
