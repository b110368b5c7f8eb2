package jsbinary

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/gel/gel/internal/wire"
)

// A parser reads the JavaScript of a schema. It keeps its first error, and from then
// on is at the end of its source.
type parser struct {
	source []byte
	rest   []byte // the end of source, not yet read
	err    error
}

var unifyNewlines = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// fail records err as arising at the start of at, which runs to the end of the source.
func (p *parser) fail(at []byte, err error) {
	p.rest = nil
	if p.err != nil {
		return
	}
	offset := len(p.source) - len(at)
	before := unifyNewlines.Replace(string(p.source[:offset]))
	line := 1 + strings.Count(before, "\n")
	lineStart := strings.LastIndexByte(before, '\n') + 1
	column := 1 + utf8.RuneCountInString(before[lineStart:])
	p.err = wire.At(fmt.Errorf("line %d, column %d: %w", line, column, err), at)
}

// expected fails with a message that sets what was expected beside what comes next.
func (p *parser) expected(what string) {
	found := "the end"
	if len(p.rest) > 0 {
		c, _ := utf8.DecodeRune(p.rest)
		found = strconv.QuoteRune(c)
	}
	p.fail(p.rest, wire.MalformedError("expected %s, found %s", what, found))
}

// skipSpace passes white space and comments. JavaScript counts a byte-order mark as
// white space.
func (p *parser) skipSpace() {
	for {
		p.rest = bytes.TrimLeftFunc(p.rest, func(c rune) bool { return unicode.IsSpace(c) || c == '\uFEFF' })
		switch {
		case bytes.HasPrefix(p.rest, []byte("//")):
			p.rest = bytes.TrimLeftFunc(p.rest, func(c rune) bool { return c != '\n' && c != '\r' })
		case bytes.HasPrefix(p.rest, []byte("/*")):
			end := bytes.Index(p.rest[2:], []byte("*/"))
			if end < 0 {
				p.fail(p.rest, wire.MalformedError("this comment is not closed"))
				return
			}
			p.rest = p.rest[end+len("/**/"):]
		default:
			return
		}
	}
}

// nextIsOneOf reports whether the very next byte is one of chars. It skips no space.
func (p *parser) nextIsOneOf(chars string) bool {
	return len(p.rest) > 0 && strings.IndexByte(chars, p.rest[0]) >= 0
}

// accept consumes c if it comes next. Either way, it stops at the start of a token.
func (p *parser) accept(c byte) bool {
	p.skipSpace()
	if len(p.rest) == 0 || p.rest[0] != c {
		return false
	}
	p.rest = p.rest[1:]
	p.skipSpace()
	return true
}

// acceptMatch is accept for a pattern, which must start with ^.
func (p *parser) acceptMatch(pattern *regexp.Regexp) bool {
	p.skipSpace()
	match := pattern.Find(p.rest)
	p.rest = p.rest[len(match):]
	return len(match) > 0
}

// expect consumes c, or fails with what as its description.
func (p *parser) expect(c byte, what string) {
	if !p.accept(c) {
		p.expected(what)
	}
}

const quotes = "\"'`"

// parseString reads a string, from its opening quote.
func (p *parser) parseString() string {
	start := p.rest
	quote := rune(p.rest[0])
	p.rest = p.rest[1:]
	// The string is gathered as UTF-16, since two escapes such as \ud83d\ude42 can make one character.
	var units []uint16
	for {
		c, size := utf8.DecodeRune(p.rest)
		switch {
		case c == quote:
			p.rest = p.rest[size:]
			return string(utf16.Decode(units))
		case size == 0 || c == '\n' || c == '\r':
			p.fail(start, wire.MalformedError("this string is not closed on its line"))
			return ""
		case c == utf8.RuneError && size == 1:
			p.fail(p.rest, wire.MalformedError("the text is not UTF-8; save it as that"))
			return ""
		case c == '\\':
			c, size = unescape(p.rest)
			if size == 0 {
				p.fail(p.rest, wire.MalformedError("a bad escape"))
				return ""
			}
		}
		p.rest = p.rest[size:]
		if utf16.IsSurrogate(c) {
			units = append(units, uint16(c))
		} else {
			units = utf16.AppendRune(units, c)
		}
	}
}

// escape matches the escapes of a JavaScript string. Hex digits are captured.
var escape = regexp.MustCompile(`^\\(?:u([[:xdigit:]]{4})|x([[:xdigit:]]{2})|u\{([[:xdigit:]]{1,6})\}|[^ux\r\n])`)

var shortEscapes = map[rune]rune{'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v', '0': 0}

// unescape returns the character that the escape at the start of text stands for, and
// the escape's size. The size is 0 for a bad escape.
func unescape(text []byte) (c rune, size int) {
	match := escape.FindSubmatch(text)
	if match == nil {
		return 0, 0
	}
	digits := bytes.Join(match[1:], nil) // At most one group has matched.
	if n, err := strconv.ParseInt(string(digits), 16, 32); err == nil {
		return rune(n), len(match[0])
	}
	c, _ = utf8.DecodeRune(text[1:])
	if short, ok := shortEscapes[c]; ok {
		c = short
	}
	return c, len(match[0])
}
