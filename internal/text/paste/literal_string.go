package paste

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

var (
	stringOpening = regexp.MustCompile("^([bB]?)([\"'`])")
	// encodingArgument matches the second argument of Buffer.from.
	encodingArgument = regexp.MustCompile(`^,\s*["']([\w-]+)["']`)
	// shortEscape matches octal and hex escapes, which C lets have fewer digits than Go
	// does, and escaped punctuation. strconv.UnquoteChar reads all other escapes.
	shortEscape = regexp.MustCompile(`^\\(?:([0-7]{1,3})|x([[:xdigit:]]{1,2})|(["'?` + "`" + `]))`)
)

// A character is one element of a string.
type character struct {
	value  rune
	isByte bool // it was an escape such as \xff, which most languages do not take as U+00FF
}

// parseStrings reads strings that stand side by side or are joined by +.
func (p *literalParser) parseStrings() ([]Reading, error) {
	start := p.rest
	var characters []character
	for {
		opening := p.accept(stringOpening)
		if opening == nil {
			break
		}
		if opening[1] != "" && p.encoding == "" {
			p.encoding = "bytes"
		}
		more, err := p.parseString(opening[2][0])
		if err != nil && !p.isCode && p.encoding == "" && !strings.Contains(start, `\x`) {
			return nil, errNotLiteral
		}
		if err != nil {
			return nil, err
		}
		characters = append(characters, more...)
		p.acceptByte('+')
	}
	hasEscapes := strings.Contains(start[:len(start)-len(p.rest)], `\`)
	if len(p.closers) > 0 {
		argument := p.accept(encodingArgument)
		if argument != nil {
			p.encoding = argument[1]
		}
	}
	if p.encoding == "" {
		return p.guessEncoding(characters, hasEscapes), nil
	}
	reading, err := decodeString(characters, p.encoding)
	readings := []Reading{reading}
	// Python's b64encode returns bytes, so b'GZw=' may be base64 too.
	if p.encoding == "bytes" && !hasEscapes {
		for _, encoded := range base64Readings(string(reading.Data), p.requested) {
			if encoded.Err == nil && !encoded.Weak {
				readings = append(readings, encoded)
			}
		}
	}
	return readings, err
}

// parseString reads the rest of a string whose opening quote has been consumed, up to and
// including the closing quote.
func (p *literalParser) parseString(quote byte) ([]character, error) {
	var characters []character
	for {
		switch {
		case p.rest == "" || p.rest[0] == '\n' && quote != '`':
			return nil, errors.New("the string is not closed on its line")
		case p.rest[0] == quote:
			p.rest = p.rest[1:]
			return characters, nil
		case strings.HasPrefix(p.rest, "\\\n"):
			p.rest = p.rest[2:]
		default:
			c, err := p.parseCharacter()
			if err != nil {
				return nil, err
			}
			characters = append(characters, c)
		}
	}
}

var errBadEscape = errors.New("a bad escape")

// parseCharacter reads one character or one escape of a string. An octal or hex escape
// stands for a byte, and not for a code point.
func (p *literalParser) parseCharacter() (character, error) {
	if p.rest[0] != '\\' {
		c, size := utf8.DecodeRuneInString(p.rest)
		if c == utf8.RuneError && size == 1 {
			return character{}, errors.New("the text is not UTF-8; save it as that")
		}
		p.rest = p.rest[size:]
		return character{value: c}, nil
	}
	match := shortEscape.FindStringSubmatch(p.rest)
	if match == nil {
		c, _, rest, err := strconv.UnquoteChar(p.rest, 0)
		if err != nil {
			return character{}, errBadEscape
		}
		p.rest = rest
		return character{value: c}, nil
	}
	var n uint64
	var err error
	octal, hex, punctuation := match[1], match[2], match[3]
	switch {
	case octal != "":
		n, err = strconv.ParseUint(octal, 8, 8)
	case hex != "":
		n, err = strconv.ParseUint(hex, 16, 8)
	default:
		n = uint64(punctuation[0])
	}
	if err != nil {
		return character{}, errBadEscape
	}
	p.rest = p.rest[len(match[0]):]
	return character{value: rune(n), isByte: true}, nil
}

// guessEncoding returns the readings of a string whose encoding the text does not name.
// The string may hold hex or base64, or be the bytes themselves, as from Go's %q.
func (p *literalParser) guessEncoding(characters []character, hasEscapes bool) []Reading {
	content := stringBytes(characters)
	itself := Reading{Notation: Hex, Form: "a string literal", Data: content, Weak: !hasEscapes}
	if !IsText(content) {
		return []Reading{itself}
	}
	var readings []Reading
	inHex := hexReading(string(content), p.requested)
	if inHex.Err == nil {
		readings = append(readings, inHex)
	}
	for _, encoded := range base64Readings(string(content), p.requested) {
		if encoded.Err == nil {
			readings = append(readings, encoded)
		}
	}
	return append(readings, itself)
}

// decodeString returns what a string stands for in a named encoding.
func decodeString(characters []character, encoding string) (Reading, error) {
	reading := Reading{Notation: Hex, Form: formLiteral}
	var err error
	switch encoding {
	case "bytes":
		reading.Data = stringBytes(characters)
	case "hex":
		reading.Data, err = decodeHex(string(stringBytes(characters)), splitAtLines)
	case "base64", "base64url":
		reading.Notation = Base64
		reading.Data, err = decodeBase64(joinLines(string(stringBytes(characters))))
	case "utf8", "utf-8":
		for _, c := range characters {
			reading.Data = utf8.AppendRune(reading.Data, c.value)
		}
	case "latin1", "latin-1", "binary":
		for _, c := range characters {
			if c.value > 0xff {
				return Reading{}, fmt.Errorf("%q is not in Latin-1", c.value)
			}
			reading.Data = append(reading.Data, byte(c.value))
		}
	default:
		err = fmt.Errorf("the encoding %q is none of hex, base64, latin1 and utf8", encoding)
	}
	return reading, err
}

// stringBytes returns the bytes of a string as Go and C have them.
func stringBytes(characters []character) []byte {
	var data []byte
	for _, c := range characters {
		if c.isByte {
			data = append(data, byte(c.value))
		} else {
			data = utf8.AppendRune(data, c.value)
		}
	}
	return data
}
