package descfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/typedesc"
)

// kindWords has the word that a type starts with. What follows depends on the kind:
//
//   - for a scalar, its name and those of its ancestors, nearest first;
//   - for an enum, its name, and then a line for each member;
//   - for a collection or a range, the type of its elements;
//   - for a record, a line for each element, with its key, perhaps "implicit", perhaps
//     "optional", and its type.
var kindWords = []string{
	typedesc.None:       "nothing",
	typedesc.Scalar:     "scalar",
	typedesc.Enum:       "enum",
	typedesc.Array:      "array",
	typedesc.Set:        "set",
	typedesc.Tuple:      "tuple",
	typedesc.NamedTuple: "named-tuple",
	typedesc.Shape:      "shape",
	typedesc.InputShape: "input-shape",
	typedesc.SQLRecord:  "sql-record",
	typedesc.Range:      "range",
	typedesc.Multirange: "multirange",
}

const (
	objectWord   = "object" // stands for "shape" unless the shape is free
	implicitWord = "implicit"
	optionalWord = "optional"
)

// maxParts bounds the number of types that are written for one query. A descriptor can
// refer to one type many times, so it can grow exponentially when each use is written out.
const maxParts = 50_000

// A typeWriter spells out the types of one query. It stops at its first error.
type typeWriter struct {
	format int
	parts  int
	err    error
}

// write appends the words for d to l, and adds a child line for each element or enum
// member.
func (w *typeWriter) write(l *line, d *gel.Descriptor) {
	w.parts++
	if w.parts > maxParts {
		w.err = fmt.Errorf("the query's types have more than %d parts", maxParts)
	}
	if int(d.Kind()) >= len(kindWords) {
		w.err = fmt.Errorf("the server described a value as %s, which has no values", d)
	}
	if w.err != nil {
		return
	}

	word := kindWords[d.Kind()]
	if d.ObjectType() != nil && w.format != FirstFormat {
		word = objectWord
	}
	l.words = append(l.words, word)
	l.isUnordered = d.Kind() == gel.KindShape || d.Kind() == gel.KindSQLRecord
	switch {
	case d.Kind() == gel.KindScalar:
		l.words = append(l.words, lineage(d)...)
	case d.Kind() == gel.KindEnum:
		l.words = append(l.words, d.Name())
		for _, member := range d.Members() {
			l.children = append(l.children, newLine(member))
		}
	case d.Elem() != nil:
		w.write(l, d.Elem())
	}
	for _, element := range d.Fields() {
		child := newLine(goprint.Key(element))
		if element.Flags&gel.FlagImplicit != 0 && w.format != FirstFormat {
			child.words = append(child.words, implicitWord)
		}
		if goprint.IsOptional(d, element) {
			child.words = append(child.words, optionalWord)
		}
		w.write(child, element.Type)
		l.children = append(l.children, child)
	}
}

// lineage returns the names of a scalar and of its ancestors, nearest first, up to the
// first that is built in: for example default::Money, std::decimal. The built-in scalar is
// recognized by its id and given its current name, whatever an older server called it.
func lineage(d *gel.Descriptor) (names []string) {
	base := typedesc.BaseNamed(d.Base())
	for _, t := range append([]*gel.Descriptor{d}, d.Ancestors()...) {
		if base != typedesc.Unknown && t.ID() == base.Type().ID {
			break
		}
		names = append(names, cmp.Or(t.Name(), t.ID().String()))
	}
	if base != typedesc.Unknown {
		names = append(names, base.String())
	}
	return names
}

// parseDescriptor reads the type that follows the first word of l.
func parseDescriptor(l *line) (*gel.Descriptor, error) {
	t, err := parseType(l, l.words[1:])
	if err != nil {
		return nil, err
	}
	data, err := t.Marshal(false)
	if err != nil {
		return nil, l.errorf("%v", err)
	}
	d, err := gel.ParseDescriptor(data)
	if err != nil {
		return nil, l.errorf("%v", err)
	}
	return d, nil
}

// parseType parses the type that starts at words, which is a suffix of l.words. The
// elements of a record and the members of an enum come from l.children.
func parseType(l *line, words []string) (*typedesc.Type, error) {
	if len(words) == 0 {
		return nil, l.errorf("a type is missing")
	}
	t := new(typedesc.Type)
	switch kind := slices.Index(kindWords, words[0]); {
	case words[0] == objectWord:
		t.Kind = typedesc.Shape
		t.Object = anyObject
	case kind < 0:
		return nil, l.errorf("unknown kind of type %q", words[0])
	default:
		t.Kind = typedesc.Kind(kind)
	}
	rest := words[1:]
	if len(rest) == 0 && (t.Kind == typedesc.Scalar || t.Kind == typedesc.Enum) {
		return nil, l.errorf("the %s has no name", words[0])
	}

	var err error
	switch t.Kind {
	case typedesc.None:
	case typedesc.Scalar:
		return scalarOf(rest), nil
	case typedesc.Enum:
		t.Name = rest[0]
		for _, member := range l.children {
			t.Members = append(t.Members, member.words[0])
		}
	case typedesc.Array:
		t.Dimensions = []int32{-1} // one dimension, of any length
		t.Elem, err = parseType(l, rest)
	case typedesc.Set, typedesc.Range, typedesc.Multirange:
		t.Elem, err = parseType(l, rest)
	default:
		t.Fields, err = parseElements(l.children, t.Object)
	}
	if err != nil {
		return nil, err
	}
	return identify(t), nil
}

// ArrayOf returns the type of an array of a type that [Parse] gave.
func ArrayOf(element *gel.Descriptor) *typedesc.Type {
	return identify(&typedesc.Type{Kind: typedesc.Array, Elem: bridge.WireType(element), Dimensions: []int32{-1}})
}

// anyObject stands for the type of every object, whose name is not saved.
var anyObject = identify(&typedesc.Type{Kind: typedesc.Object, Name: "std::BaseObject"})

// identify gives t an id that depends only on its content, and returns t. The id is not that
// of [typedesc.Type.Identify], by which the codec would take t for one derived from a Go
// type, and apply other rules than to a server's.
func identify(t *typedesc.Type) *typedesc.Type {
	t.Identify()
	t.ID = uuid.NewSHA1(t.ID, nil)
	return t
}

func parseElements(lines []*line, source *typedesc.Type) (elements []typedesc.Field, err error) {
	for _, l := range lines {
		element := typedesc.Field{Name: l.words[0], Cardinality: typedesc.One, Source: source}
		if name, ok := strings.CutPrefix(element.Name, "@"); ok && source != nil {
			element.Name = name
			element.Flags |= typedesc.LinkProperty
		}
		words := l.words[1:]
		if len(words) > 0 && words[0] == implicitWord {
			element.Flags |= typedesc.Implicit
			words = words[1:]
		}
		if len(words) > 0 && words[0] == optionalWord {
			element.Cardinality = typedesc.AtMostOne
			words = words[1:]
		}
		element.Type, err = parseType(l, words)
		if err != nil {
			return nil, err
		}
		elements = append(elements, element)
	}
	return elements, nil
}

// scalarOf builds a scalar type from its name and its ancestors' names, as lineage lists
// them.
func scalarOf(names []string) *typedesc.Type {
	base := typedesc.BaseNamed(names[0])
	if base != typedesc.Unknown && base.String() == names[0] {
		return base.Type()
	}
	t := &typedesc.Type{Kind: typedesc.Scalar, Name: names[0]}
	if len(names) > 1 {
		parent := scalarOf(names[1:])
		t.Ancestors = append([]*typedesc.Type{parent}, parent.Ancestors...)
	}
	return identify(t)
}
