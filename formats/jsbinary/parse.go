package jsbinary

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/gel/gel/internal/wire"
)

// ParseSchema reads a schema as JSON or as JavaScript source: a type name in
// quotes, an array of one type, or an object whose keys end in ? where optional.
// Keys need no quotes, and single quotes, trailing commas, comments, a final
// semicolon, a byte-order mark and UTF-16 are all taken.
//
// Keys keep their order, but for whole numbers, which JavaScript puts first. A
// mistake is reported with its line and column.
func ParseSchema(text []byte) (*Schema, error) {
	source := asUTF8(text)
	p := parser{source: source, rest: source}
	root := p.parseType(0)
	if p.accept(';'); len(p.rest) > 0 {
		p.expected("the end of the schema")
	}
	if p.err != nil {
		base := 0
		if bytes.HasSuffix(text, source) { // Only a byte-order mark was dropped.
			base = len(text) - len(source)
		}
		return nil, wire.FinishAt(p.err, source, base)
	}
	return &Schema{root: root}, nil
}

// asUTF8 drops a byte-order mark, and converts what it marks as UTF-16.
func asUTF8(text []byte) []byte {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(text) >= 2 && len(text)%2 == 0 && order.Uint16(text) == byteOrderMark {
			var units []uint16
			for unit := range slices.Chunk(text[2:], 2) {
				units = append(units, order.Uint16(unit))
			}
			return []byte(string(utf16.Decode(units)))
		}
	}
	return bytes.TrimPrefix(text, []byte(string(byteOrderMark)))
}

const byteOrderMark = '\uFEFF'

// A parser keeps its first error, and from then on is at the end of its source.
type parser struct {
	source, rest []byte
	err          error
}

// fail records err as arising at the start of at.
func (p *parser) fail(at []byte, err error) {
	if p.rest = nil; p.err != nil {
		return
	}
	before := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(p.source[:len(p.source)-len(at)]))
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	p.err = wire.At(fmt.Errorf("line %d, column %d: %w", 1+strings.Count(before, "\n"), column, err), at)
}

func (p *parser) expected(what string) {
	found := "the end"
	if c, size := utf8.DecodeRune(p.rest); size > 0 {
		found = strconv.QuoteRune(c)
	}
	p.fail(p.rest, wire.Malformed("expected %s, found %s", what, found))
}

// skip passes white space and comments.
func (p *parser) skip() {
	for {
		p.rest = bytes.TrimLeftFunc(p.rest, func(c rune) bool { return unicode.IsSpace(c) || c == byteOrderMark })
		switch {
		case bytes.HasPrefix(p.rest, []byte("//")):
			p.rest = bytes.TrimLeftFunc(p.rest, func(c rune) bool { return c != '\n' && c != '\r' })
		case bytes.HasPrefix(p.rest, []byte("/*")):
			end := bytes.Index(p.rest[2:], []byte("*/"))
			if end < 0 {
				p.fail(p.rest, wire.Malformed("this comment is not closed"))
				return
			}
			p.rest = p.rest[end+len("/**/"):]
		default:
			return
		}
	}
}

// accept consumes c if it comes next, and skips to the token after.
func (p *parser) accept(c byte) bool {
	p.skip()
	found := len(p.rest) > 0 && p.rest[0] == c
	if found {
		p.rest = p.rest[1:]
		p.skip()
	}
	return found
}

// parseType returns a node even after an error.
func (p *parser) parseType(depth int) *node {
	p.skip()
	at := p.rest
	isArray := p.accept('[')
	switch isObject := !isArray && p.accept('{'); {
	case (isArray || isObject) && depth >= wire.Depth(Limits{}):
		p.fail(at, fmt.Errorf("%w: a schema may nest as deep as the default MaxDepth, %d", wire.ErrLimit, depth))
	case isObject:
		return p.parseObject(depth)
	case isArray:
		elem := p.parseType(depth + 1)
		if p.accept(','); !p.accept(']') {
			p.expected("] after an array's one type")
		}
		return arrayNode(elem)
	case p.atString():
		b, err := basicNamed(p.parseString())
		if err == nil {
			return basicNode(b)
		}
		p.fail(at, wire.Malformed("%w", err))
	default:
		p.expected(`a type: a name in quotes such as "uint", [ or {`)
	}
	return &node{}
}

// bareKey also takes a ?, which JavaScript would want quotes for.
var bareKey = regexp.MustCompile(`^[\pL\pN\pM_$]+\??`)

func (p *parser) parseObject(depth int) *node {
	var fields []field
	seen := map[string]bool{}
	for p.err == nil && !p.accept('}') {
		at, key := p.rest, ""
		if p.atString() {
			key = p.parseString()
		} else if key = string(bareKey.Find(p.rest)); key != "" {
			p.rest = p.rest[len(key):]
		} else {
			p.expected("a key or }")
		}
		name, optional := strings.CutSuffix(key, "?")
		if seen[name] {
			p.fail(at, wire.Malformed("the key %s is repeated", wire.Excerpt(name)))
		}
		if seen[name] = true; !p.accept(':') {
			p.expected(": after the key")
		}
		fields = append(fields, field{name, optional, p.parseType(depth + 1)})
		if !p.accept(',') && !bytes.HasPrefix(p.rest, []byte("}")) {
			p.expected(", or }")
		}
	}
	return objectNode(fields)
}

func (p *parser) atString() bool { return len(p.rest) > 0 && strings.IndexByte("\"'`", p.rest[0]) >= 0 }

// escape matches the escapes of a JavaScript string. Hex digits are captured.
var escape = regexp.MustCompile(`^\\(?:u([[:xdigit:]]{4})|x([[:xdigit:]]{2})|u\{([[:xdigit:]]{1,6})\}|[^ux\r\n])`)

var shortEscapes = map[rune]rune{'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v', '0': 0}

func (p *parser) parseString() string {
	start, quote := p.rest, rune(p.rest[0])
	var units []uint16 // Two escapes can make one character.
	for p.rest = p.rest[1:]; ; {
		c, size := utf8.DecodeRune(p.rest)
		switch {
		case c == quote:
			p.rest = p.rest[size:]
			return string(utf16.Decode(units))
		case size == 0 || c == '\n' || c == '\r':
			p.fail(start, wire.Malformed("this string is not closed on its line"))
			return ""
		case c == utf8.RuneError && size == 1:
			p.fail(p.rest, wire.Malformed("the text is not UTF-8; save it as that"))
			return ""
		case c == '\\':
			if c, size = unescape(p.rest); size == 0 {
				p.fail(p.rest, wire.Malformed("a bad escape"))
				return ""
			}
		}
		if p.rest = p.rest[size:]; utf16.IsSurrogate(c) {
			units = append(units, uint16(c))
		} else {
			units = utf16.AppendRune(units, c)
		}
	}
}

// unescape returns the character at the start of text, and its size or 0.
func unescape(text []byte) (rune, int) {
	match := escape.FindSubmatch(text)
	if match == nil {
		return 0, 0
	}
	if n, err := strconv.ParseInt(string(bytes.Join(match[1:], nil)), 16, 32); err == nil {
		return rune(n), len(match[0])
	}
	c, _ := utf8.DecodeRune(text[1:])
	if short, ok := shortEscapes[c]; ok {
		c = short
	}
	return c, len(match[0])
}
