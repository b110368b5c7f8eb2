package testkit

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
)

// Type returns the descriptor for a type that is written much as [gel.Descriptor.String]
// prints it. It panics if the text is not one.
//
//	int64, pg::date                         a built-in scalar; any other name is an unknown scalar
//	Money extending decimal                 a scalar that extends another
//	enum<Red, Green>                        an enum, whose name is always default::Color
//	array<T>, set<T>, range<T>, multirange<T>
//	tuple<T, U>, tuple<a: T, b: U>
//	object{a: T}                            a free shape, such as a query's arguments
//	Movie{a: T}                             the shape of an object of the type Movie
//	input{a: T}                             an input shape, such as a session's state
//	record{a: T}                            a row from SQL
//
// An element in braces has exactly one value, unless a word before its type says otherwise:
//
//	year: optional int64                    it has at most one
//	tags: multi set<str>                    it has any number
//	id: implicit uuid                       the server added it unasked
//	@rank: int64                            it is a link property
func Type(notation string) *gel.Descriptor {
	p := typeParser{notation: notation, tokens: tokenPattern.FindAllString(notation, -1)}
	t := p.parseType()
	if len(p.tokens) > 0 {
		p.fail("the end")
	}
	return Descriptor(t)
}

// Descriptor returns the descriptor whose root is t.
func Descriptor(t *typedesc.Type) *gel.Descriptor {
	data, err := t.Marshal(false)
	if err != nil {
		panic(err)
	}
	d, err := gel.ParseDescriptor(data, gel.WithLimits(gel.Limits{MaxDepth: t.Depth + 1}))
	if err != nil {
		panic(err)
	}
	return d
}

// tokenPattern matches a name with its modules, or one mark of punctuation.
var tokenPattern = regexp.MustCompile(`\w+(::\w+)*|\S`)

type typeParser struct {
	notation string
	tokens   []string // those not yet read
}

func (p *typeParser) fail(wanted string) {
	panic(fmt.Sprintf("testkit.Type(%q): want %s at %q", p.notation, wanted, p.tokens))
}

// name reads the next token, which must be there.
func (p *typeParser) name() string {
	if len(p.tokens) == 0 {
		p.fail("a name")
	}
	name := p.tokens[0]
	p.tokens = p.tokens[1:]
	return name
}

// accept reads the next token if it is this one, and reports whether it was.
func (p *typeParser) accept(token string) bool {
	if len(p.tokens) == 0 || p.tokens[0] != token {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

func (p *typeParser) expect(token string) {
	if !p.accept(token) {
		p.fail(strconv.Quote(token))
	}
}

// parseList calls parseItem for each item of a list with commas, and reads the token that ends it.
func (p *typeParser) parseList(end string, parseItem func()) {
	if p.accept(end) {
		return
	}
	parseItem()
	for p.accept(",") {
		parseItem()
	}
	p.expect(end)
}

func (p *typeParser) parseType() *typedesc.Type {
	name := p.name()
	switch {
	case p.accept("{"):
		return p.parseShape(name)
	case p.accept("<"):
		return p.parseParameterized(name)
	case p.accept("extending"):
		parent := p.parseType()
		ancestors := append([]*typedesc.Type{parent}, parent.Ancestors...)
		return (&typedesc.Type{Kind: typedesc.Scalar, Name: name, Ancestors: ancestors}).Identify()
	}
	base := typedesc.BaseNamed(name)
	if base == typedesc.Unknown {
		return (&typedesc.Type{Kind: typedesc.Scalar, Name: name}).Identify()
	}
	return base.Type()
}

// parseShape reads what follows name and an opening brace.
func (p *typeParser) parseShape(name string) *typedesc.Type {
	t := &typedesc.Type{Kind: typedesc.Shape}
	switch name {
	case "object":
	case "input":
		t.Kind = typedesc.InputShape
	case "record":
		t.Kind = typedesc.SQLRecord
	default:
		t.Object = (&typedesc.Type{Kind: typedesc.Object, Name: name}).Identify()
	}
	p.parseList("}", func() { p.parseField(t) })
	return t.Identify()
}

var collectionKinds = map[string]typedesc.Kind{
	"array":      typedesc.Array,
	"set":        typedesc.Set,
	"range":      typedesc.Range,
	"multirange": typedesc.Multirange,
}

// parseParameterized reads what follows name and an opening angle bracket.
func (p *typeParser) parseParameterized(name string) *typedesc.Type {
	t := new(typedesc.Type)
	switch name {
	case "enum":
		t.Kind = typedesc.Enum
		t.Name = "default::Color"
		p.parseList(">", func() { t.Members = append(t.Members, p.name()) })
	case "tuple":
		t.Kind = typedesc.Tuple
		if len(p.tokens) > 1 && p.tokens[1] == ":" {
			t.Kind = typedesc.NamedTuple
		}
		p.parseList(">", func() { p.parseField(t) })
	default:
		kind, ok := collectionKinds[name]
		if !ok {
			p.fail("a collection in place of " + name)
		}
		t.Kind = kind
		t.Elem = p.parseType()
		t.Dimensions = []int32{-1}
		p.expect(">")
	}
	return t.Identify()
}

// parseField reads one element, and adds it to t.
func (p *typeParser) parseField(t *typedesc.Type) {
	f := typedesc.Field{Name: strconv.Itoa(len(t.Fields)), Cardinality: typedesc.One, Source: t.Object}
	if t.Kind != typedesc.Tuple {
		if p.accept("@") {
			f.Flags |= typedesc.LinkProperty
		}
		f.Name = p.name()
		p.expect(":")
	}
	if p.accept("implicit") {
		f.Flags |= typedesc.Implicit
	}
	switch {
	case p.accept("optional"):
		f.Cardinality = typedesc.AtMostOne
	case p.accept("multi"):
		f.Cardinality = typedesc.Many
	}
	f.Type = p.parseType()
	t.Fields = append(t.Fields, f)
}
