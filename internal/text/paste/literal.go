package paste

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

const (
	formLiteral  = "a literal"
	formList     = "a decimal list"
	formBareList = "decimal numbers" // with no brackets
)

// A literalParser reads bytes as Go, C, Python and JavaScript write or print them. All
// have one shape: perhaps a declaration, then type names and opening brackets, then
// numbers or strings, then the closing brackets.
type literalParser struct {
	text, rest string
	requested  Notation

	isCode   bool   // the text has a declaration or a type's name
	encoding string // of the strings, if the code names one: "hex", "base64", "latin1", "utf8" or "bytes"
	size     int    // the number of bytes that the code declares, or -1
	closers  []byte // the closing brackets still expected, innermost last
}

// errNotLiteral means that the text is not meant as a literal at all. It gives no reading,
// whereas any other error gives a failed reading that the user may see.
var errNotLiteral = errors.New("not a literal")

// literalReadings returns the readings of text as a literal or a list of numbers.
func literalReadings(text string, requested Notation) []Reading {
	p := &literalParser{text: text, rest: text, requested: requested, size: -1}
	readings, err := p.parse()
	switch {
	case err == nil:
		return readings
	case errors.Is(err, errNotLiteral), requested == Hex && !p.isCode && p.encoding == "":
		return nil
	}
	err = fmt.Errorf("bad literal at %s: %w", position(text, p.rest), err)
	return []Reading{{Notation: cmp.Or(requested, Hex), Form: formLiteral, Err: err}}
}

func (p *literalParser) parse() ([]Reading, error) {
	p.parseOpening()
	var readings []Reading
	var err error
	switch {
	case p.accept(nodeHexOpening) != nil:
		readings, err = p.parseNodeHex()
	case stringOpening.MatchString(p.rest):
		readings, err = p.parseStrings()
	default:
		readings, err = p.parseNumbers()
	}
	if err != nil {
		return nil, err
	}
	if err := p.parseClosing(); err != nil {
		if !p.isCode && p.encoding == "" && p.rest != "" && p.requested != Decimal {
			return nil, errNotLiteral // Prose may start with a number or a quotation.
		}
		return nil, err
	}
	got := len(readings[0].Data)
	if p.size >= 0 && got != p.size {
		return nil, fmt.Errorf("its size is given as %d, but is %d", p.size, got)
	}
	return readings, nil
}

var (
	// declaration matches `unsigned char reply[3] =`, `var reply []byte =` and `reply :=`.
	declaration = regexp.MustCompile(`^[A-Za-z_][\w \t*.:]*(?:\[(\d*)\][\w \t]*)?:?=`)
	// sizeDeclaration matches the last line from xxd -i.
	sizeDeclaration = regexp.MustCompile(`^unsigned int \w+_(?:len|LEN) = (\d+);`)
	byteLength      = regexp.MustCompile(`^byteLength: (\d+)`)
	nodeHexOpening  = regexp.MustCompile(`^(?:<Buffer\b|\[Uint8Contents\]: <)`)
)

// typeNames match the types and functions that may come before an opening bracket. A
// pattern's capture group, if it has one, is the declared size. Each pattern has a single
// ^ at its start: with one in each alternative, regexp would scan the whole text.
var typeNames = []struct {
	pattern  *regexp.Regexp
	encoding string
}{
	{pattern: regexp.MustCompile(`^\[(?:(\d*)|\.\.\.)\](?:byte|uint8)`), encoding: "bytes"},
	{pattern: regexp.MustCompile(`^(?:Uint8Array|Buffer)\((\d+)\)(?: \[Uint8Array\])?`)},
	{pattern: regexp.MustCompile(`^(?:new\s+)?(?:Uint8Array|Buffer)(?:\.from)?\b`), encoding: "utf8"},
	{pattern: regexp.MustCompile(`^(?:"?type"?:\s*["']Buffer["'],\s*"?data"?:|ArrayBuffer\b)`)},
	{pattern: regexp.MustCompile(`^(?:(?:bytes|bytearray)\.fromhex|hex\.DecodeString|geltest\.Hex)\b`), encoding: "hex"},
	{pattern: regexp.MustCompile(`^base64\.(?:b64decode|\w+Encoding\.DecodeString)\b`), encoding: "base64"},
	{pattern: regexp.MustCompile(`^(?:bytes|bytearray)\b`), encoding: "bytes"},
}

// parseOpening consumes all that comes before the numbers or strings.
func (p *literalParser) parseOpening() {
	const openers, closers = "([{", ")]}"
	p.acceptCode(declaration)
	for {
		for _, name := range typeNames {
			if p.acceptCode(name.pattern) {
				p.encoding = name.encoding
				break
			}
		}
		p.skipSpace()
		if p.rest == "" || nodeHexOpening.MatchString(p.rest) {
			return
		}
		i := strings.IndexByte(openers, p.rest[0])
		if i < 0 {
			return
		}
		p.closers = append(p.closers, closers[i])
		p.rest = p.rest[1:]
	}
}

// parseClosing consumes all that comes after the numbers or strings.
func (p *literalParser) parseClosing() error {
	for i := len(p.closers) - 1; i >= 0; i-- {
		p.acceptByte(',')
		p.acceptCode(byteLength)
		if !p.acceptByte(p.closers[i]) {
			return p.expected(string(p.closers[i]))
		}
	}
	p.acceptByte(',')
	p.acceptByte(';')
	p.acceptCode(sizeDeclaration)
	p.skipSpace()
	if declaration.MatchString(p.rest) {
		return errors.New("this is a second declaration; keep only the one with the bytes")
	}
	if p.rest != "" {
		return p.expected("the end")
	}
	return nil
}

var (
	elision     = regexp.MustCompile(`^(?:\.\.\.|…)`)
	errElided   = errors.New("the rest was left out when it was printed; in Node, print buffer.toString('hex')")
	nodeHexByte = regexp.MustCompile(`^[[:xdigit:]]{2}\b`)
)

// expected returns the error for text that does not continue with what.
func (p *literalParser) expected(what string) error {
	if elision.MatchString(p.rest) {
		return errElided
	}
	if p.rest == "" {
		return fmt.Errorf("the text ends where %s is due", what)
	}
	return fmt.Errorf("expected %s", what)
}

// parseNodeHex reads the rest of <Buffer 19 9c>.
func (p *literalParser) parseNodeHex() ([]Reading, error) {
	p.isCode = true
	var data []byte
	for !p.acceptByte('>') {
		match := p.accept(nodeHexByte)
		if match == nil {
			return nil, p.expected("a byte or >")
		}
		b, _ := strconv.ParseUint(match[0], 16, 8) // The pattern has checked it.
		data = append(data, byte(b))
	}
	return []Reading{{Notation: Hex, Form: formLiteral, Data: data}}, nil
}

// parseNumbers reads a list, up to its closing bracket.
func (p *literalParser) parseNumbers() ([]Reading, error) {
	isBracketed := len(p.closers) > 0
	if p.isCode && (!isBracketed || p.closers[len(p.closers)-1] == ')') {
		return nil, errNotLiteral // x = 5 is no list, and neither is Python's bytes(5).
	}
	reading := Reading{Notation: Hex, Form: formLiteral}
	for {
		p.skipSpace()
		word := p.rest[:len(p.rest)-len(strings.TrimLeftFunc(p.rest, isWordCharacter))]
		if word == "" {
			break
		}
		b, err := p.parseNumber(word)
		if err != nil {
			return nil, err
		}
		reading.Data = append(reading.Data, b)
		if len(word) > 1 && !hasHexPrefix(word) {
			reading.Notation = Decimal
		}
		p.rest = p.rest[len(word):]
		if !p.acceptByte(',') && p.isCode {
			break
		}
	}
	switch {
	case elision.MatchString(p.rest) && isBracketed:
		return nil, errElided
	case len(reading.Data) == 0 && !isBracketed:
		return nil, errNotLiteral
	case p.requested == Decimal || !p.isCode:
		reading.Notation = Decimal
	}
	if reading.Notation == Decimal {
		reading.Form = formList
	}
	if !isBracketed {
		reading.Form = formBareList
	}
	return []Reading{reading}, nil
}

func isWordCharacter(c rune) bool {
	return unicode.IsLetter(c) || unicode.IsDigit(c) || c == '-' || c == '_'
}

func hasHexPrefix(word string) bool {
	return strings.HasPrefix(word, "0x") || strings.HasPrefix(word, "0X")
}

// parseNumber reads one byte of a list. In code, a leading zero means octal. Outside code,
// and unless decimal was requested, a leading zero or a bad number suggests that the text
// is plain hex, and gives errNotLiteral. The exception is a number from 256 to 999 inside
// brackets, which is reported as a mistake in a list.
func (p *literalParser) parseNumber(word string) (byte, error) {
	base := 10
	if p.isCode || hasHexPrefix(word) {
		base = 0
	}
	n, err := strconv.ParseUint(word, base, 8)
	if !p.isCode && p.requested != Decimal {
		hasLeadingZero := base == 10 && len(word) > 1 && word[0] == '0'
		isNearMiss := errors.Is(err, strconv.ErrRange) && len(word) == len("256") && len(p.closers) > 0
		if hasLeadingZero || err != nil && !isNearMiss {
			return 0, errNotLiteral
		}
	}
	if err != nil {
		return 0, fmt.Errorf("%.20q is not a number from 0 to 255", word)
	}
	return byte(n), nil
}

// skipSpace passes white space, comments, and a backslash that continues a line.
func (p *literalParser) skipSpace() {
	for {
		p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
		switch {
		case strings.HasPrefix(p.rest, "//"), strings.HasPrefix(p.rest, "#"), strings.HasPrefix(p.rest, "\\\n"):
			_, p.rest, _ = strings.Cut(p.rest, "\n")
		case strings.HasPrefix(p.rest, "/*") && strings.Contains(p.rest[2:], "*/"):
			_, p.rest, _ = strings.Cut(p.rest[2:], "*/")
		default:
			return
		}
	}
}

// acceptByte consumes c if it is the next token.
func (p *literalParser) acceptByte(c byte) bool {
	p.skipSpace()
	if p.rest == "" || p.rest[0] != c {
		return false
	}
	p.rest = p.rest[1:]
	return true
}

// accept consumes a match of pattern if one comes next, and returns it with its groups.
func (p *literalParser) accept(pattern *regexp.Regexp) []string {
	p.skipSpace()
	match := pattern.FindStringSubmatch(p.rest)
	if match != nil {
		p.rest = p.rest[len(match[0]):]
	}
	return match
}

// acceptCode is accept for a pattern that only source code would match. On a match it sets
// p.isCode, and sets p.size if the pattern's last group captured a number.
func (p *literalParser) acceptCode(pattern *regexp.Regexp) bool {
	match := p.accept(pattern)
	if match == nil {
		return false
	}
	p.isCode = true
	size, err := strconv.Atoi(match[len(match)-1])
	if err == nil {
		p.size = size
	}
	return true
}
