package testkit

import (
	"encoding/binary"
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/typedesc"
)

// Type returns the descriptor for a literal in this notation:
//
//	int64, pg::date                a built-in scalar; any other name is an unknown one
//	Money(decimal)                 a scalar that extends another
//	enum<Red,Green>
//	array<T>, set<T>, range<T>, multirange<T>
//	tuple<T,U>, tuple<a:T,b:U>
//	{a:T, b?:T, c*:set<T>}         a free shape; ? is optional and * is many
//	Movie{~id:T, @rank:T}          an object's shape; ~ is implicit
//	input{a?:T}, record{a:T}       an input shape and a SQL record
func Type(notation string) *gel.Descriptor {
	p := notationParser(tokens.FindAllString(notation, -1))
	return Descriptor(p.parse())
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

var tokens = regexp.MustCompile(`\w+(::\w+)*|\S`)

type notationParser []string

func (p *notationParser) next() (token string) {
	token, *p = (*p)[0], (*p)[1:]
	return token
}

func (p *notationParser) accept(token string) bool {
	return len(*p) > 0 && (*p)[0] == token && p.next() != ""
}

func (p *notationParser) list(end string, item func()) {
	for !p.accept(end) {
		item()
		p.accept(",")
	}
}

var (
	collections = map[string]typedesc.Kind{"array": typedesc.Array, "set": typedesc.Set, "range": typedesc.Range, "multirange": typedesc.Multirange}
	records     = map[string]typedesc.Kind{"input": typedesc.InputShape, "record": typedesc.SQLRecord}
)

func (p *notationParser) parse() *typedesc.Type {
	t := &typedesc.Type{Kind: typedesc.Shape}
	field := func() { t.Fields = append(t.Fields, p.field(t)) }
	if p.accept("{") {
		p.list("}", field)
		return t.Identify()
	}
	switch name := p.next(); {
	case p.accept("{"):
		if kind, ok := records[name]; ok {
			t.Kind = kind
		} else {
			t.Object = (&typedesc.Type{Kind: typedesc.Object, Name: name}).Identify()
		}
		p.list("}", field)
	case p.accept("("):
		parent := p.parse()
		t.Kind, t.Name, t.Ancestors = typedesc.Scalar, name, append([]*typedesc.Type{parent}, parent.Ancestors...)
		p.accept(")")
	case !p.accept("<"):
		if base := typedesc.BaseNamed(name); base != typedesc.Unknown {
			return base.Type()
		}
		t.Kind, t.Name = typedesc.Scalar, name
	case name == "enum":
		t.Kind, t.Name = typedesc.Enum, "default::Color"
		p.list(">", func() { t.Members = append(t.Members, p.next()) })
	case name == "tuple":
		t.Kind = typedesc.Tuple
		if len(*p) > 1 && (*p)[1] == ":" {
			t.Kind = typedesc.NamedTuple
		}
		p.list(">", field)
	default:
		t.Kind, t.Elem, t.Dimensions = collections[name], p.parse(), []int32{-1}
		p.accept(">")
	}
	return t.Identify()
}

func (p *notationParser) field(t *typedesc.Type) typedesc.Field {
	f := typedesc.Field{Name: strconv.Itoa(len(t.Fields)), Cardinality: typedesc.One, Source: t.Object}
	if t.Kind != typedesc.Tuple {
		if p.accept("~") {
			f.Flags = typedesc.Implicit
		} else if p.accept("@") {
			f.Flags = typedesc.LinkProperty
		}
		if f.Name = p.next(); p.accept("?") {
			f.Cardinality = typedesc.AtMostOne
		} else if p.accept("*") {
			f.Cardinality = typedesc.Many
		}
		p.accept(":")
	}
	f.Type = p.parse()
	return f
}

// Absent stands for an absent element in [Record] and [Array].
const Absent = "absent"

// Record returns, in hex, a tuple or object of these elements in hex.
func Record(elements ...string) string { return word(len(elements)) + framed("00000000", elements) }

// Array returns, in hex, an array of these elements in hex.
func Array(elements ...string) string {
	return "000000010000000000000000" + word(len(elements)) + "00000001" + framed("", elements)
}

// Str returns text in hex.
func Str(text string) string { return hex.EncodeToString([]byte(text)) }

// Message returns a message of this type whose body is given in hex.
func Message(kind byte, body string) []byte {
	data := Hex(body)
	return append(binary.BigEndian.AppendUint32([]byte{kind}, uint32(4+len(data))), data...)
}

// Row returns the Data message for a value in hex.
func Row(value string) []byte { return Message('D', "0001"+framed("", []string{value})) }

func word(n int) string { return hex.EncodeToString(binary.BigEndian.AppendUint32(nil, uint32(n))) }

func framed(reserved string, elements []string) string {
	var all strings.Builder
	for _, e := range elements {
		if all.WriteString(reserved); e == Absent {
			all.WriteString("ffffffff")
		} else {
			data := Hex(e)
			all.WriteString(word(len(data)) + hex.EncodeToString(data))
		}
	}
	return all.String()
}

// Hex is geltest.Hex for digits and spaces alone, which is many times quicker.
func Hex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}
