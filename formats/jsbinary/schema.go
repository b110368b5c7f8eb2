package jsbinary

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/jsonliteral"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// A Schema is the type of a value. It is immutable, and it is an [Option].
type Schema struct {
	root *node

	decoders cache.List[decoderKey, *reader]
	encoders cache.List[reflect.Type, bind.Unboxed]
}

type decoderKey struct {
	goType mem.Ptr // It is quicker to compare than an interface.
	strict bool
}

var errNoSchema = wire.MismatchError("the schema is nil or empty; get one from ParseSchema or SchemaOf")

// A node is a basic type, an array (it has elem) or else an object.
type node struct {
	basic  *basic
	elem   *node
	fields []field
	stored bool // it comes from a Go type, and from no tag but type=string; see bind.Peeler

	depth   int // how many arrays and objects nest here
	minSize int // the fewest bytes that a value takes
	parts   int // how many nodes a value has outside its arrays
}

type field struct {
	name     string
	optional bool
	*node
}

// key returns the name as a schema spells it.
func (f field) key() string {
	if f.optional {
		return f.name + "?"
	}
	return f.name
}

func basicNode(b *basic) *node { return &node{basic: b, minSize: b.minSize, parts: 1} }
func arrayNode(elem *node) *node {
	return &node{elem: elem, depth: elem.depth + 1, minSize: 1, parts: 1}
}

// objectNode orders fields as JavaScript does: whole-number keys first, by value,
// and then the others as given.
func objectNode(fields []field) *node {
	rank := func(f field) uint64 {
		if n, err := strconv.ParseUint(f.key(), 10, 32); err == nil && strconv.FormatUint(n, 10) == f.key() {
			return n
		}
		return math.MaxUint32
	}
	slices.SortStableFunc(fields, func(a, b field) int { return cmp.Compare(rank(a), rank(b)) })
	n := &node{fields: fields, depth: 1, parts: 1}
	for _, f := range fields {
		n.depth, n.parts = max(n.depth, f.depth+1), n.parts+f.parts
		if f.optional {
			n.minSize++
		} else {
			n.minSize += f.minSize
		}
	}
	return n
}

// typeName returns the name that the npm package has for n.
func (n *node) typeName() string {
	switch {
	case n.basic != nil:
		return n.basic.name
	case n.elem != nil:
		return "[array]"
	}
	return "{object}"
}

func (n *node) advice() string {
	switch {
	case n.basic != nil:
		return n.basic.advice
	case n.elem != nil:
		return "a slice"
	}
	return "a struct or a map with string keys"
}

func (n *node) names() (names []string) {
	for _, f := range n.fields {
		names = append(names, f.name)
	}
	return names
}

func (n *node) blame(err error, t reflect.Type) error { return wire.WithTypes(err, n.typeName(), t) }

// Hash returns what the npm package's getHash does. Two schemas with the same
// hash have the same layout, whatever their names.
func (s *Schema) Hash() []byte {
	if s == nil || s.root == nil {
		return nil
	}
	return s.root.appendHash(nil, 0)
}

func (n *node) appendHash(dst []byte, flags byte) []byte {
	const isArray, isOptional = 0x80, 0x40
	dst = append(dst, n.typeName()[0]&0x3f|flags)
	switch {
	case n.basic != nil:
		return dst
	case n.elem != nil:
		return n.elem.appendHash(dst, 0)
	}
	dst = appendCount(dst, len(n.fields))
	for _, f := range n.fields {
		if flags = 0; f.optional {
			flags = isOptional
		}
		if f.elem != nil {
			dst = f.elem.appendHash(dst, flags|isArray)
		} else {
			dst = f.appendHash(dst, flags)
		}
	}
	return dst
}

// MarshalJSON returns the schema as the npm package's Type takes it.
func (s *Schema) MarshalJSON() ([]byte, error) {
	if s == nil || s.root == nil {
		return nil, wire.Finish[Error](errNoSchema, nil)
	}
	return s.root.appendJSON(nil), nil
}

// String returns what MarshalJSON does.
func (s *Schema) String() string {
	text, _ := s.MarshalJSON()
	return string(text)
}

func (n *node) appendJSON(dst []byte) []byte {
	switch {
	case n.basic != nil:
		return strconv.AppendQuote(dst, n.basic.name)
	case n.elem != nil:
		return append(n.elem.appendJSON(append(dst, '[')), ']')
	}
	dst = append(dst, '{')
	for i, f := range n.fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = f.appendJSON(append(jsonliteral.AppendString(dst, []byte(f.key())), ':'))
	}
	return append(dst, '}')
}
