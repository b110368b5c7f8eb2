package paste

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

const formHex = "hex"

// hexReading returns the reading of text as plain hex. A failed reading is weak unless the
// text is all hex, and its only fault is in how the digits pair up.
func hexReading(text string, requested Notation) Reading {
	data, err := decodeHex(text, splitAtLines)
	reading := Reading{Notation: Hex, Form: formHex, Data: data, Err: err}
	switch {
	case err != nil:
		_, err = decodeHex(text, splitAnywhere)
		hasOnlyHex := err == nil || errors.Is(err, errOddDigits)
		reading.Weak = !hasOnlyHex
	// Text with no digits spells no bytes only if hex was requested or it has a comment.
	case len(data) == 0 && requested != Hex && !strings.ContainsAny(text, "#/"):
		return Reading{Notation: Hex, Form: formHex, Weak: true, Err: errors.New("the text has no hex digits")}
	}
	return reading
}

// A splitRule says what may come between the two digits of a byte.
type splitRule int

const (
	splitAtLines  splitRule = iota // a line break, as when a terminal wraps the text
	splitAnywhere                  // any separator
)

func decodeHex(text string, split splitRule) ([]byte, error) {
	data, err := io.ReadAll(&hexReader{text: bufio.NewReader(strings.NewReader(text)), split: split, line: 1})
	if err != nil {
		return nil, err
	}
	return data, nil
}

// NewHexReader returns the bytes that the UTF-8 text in r spells in plain hex. It waits
// for text only while it has nothing to return.
//
// Runs of digits, in either case, may start with 0x or \x. Between them may come white
// space, commas, colons, quotes, brackets and comments. A run has an even number of
// digits, but may be wrapped over lines, and one digit after a prefix is a byte.
func NewHexReader(r io.Reader) io.Reader { return &hexReader{text: bufio.NewReader(r), line: 1} }

type hexReader struct {
	text         *bufio.Reader
	split        splitRule
	line, column int // of the last character read
	err          error

	digits   int  // how many the current run of digits has so far
	prefixed bool // the run started with 0x or \x
	high     byte // the first digit of a byte, when digits is odd
}

const hexSeparators = ",:;\"'[]{}\uFEFF"

var errOddDigits = errors.New("an odd number of hex digits comes before this")

func (r *hexReader) Read(p []byte) (n int, err error) {
	for n < len(p) && r.err == nil && (n == 0 || r.text.Buffered() > 0) {
		line, column := r.line, r.column+1
		b, complete, err := r.readToken()
		if err != nil && (r.err == nil || errors.Is(r.err, io.EOF)) {
			r.err = fmt.Errorf("bad hex at line %d, column %d: %w", line, column, err)
		}
		if complete {
			p[n] = b
			n++
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

// readToken consumes a digit, a prefix, a separator or a comment, and returns the byte
// that it completes, if any.
func (r *hexReader) readToken() (b byte, complete bool, err error) {
	c := r.next()
	isPrefix := (c == '0' && r.digits%2 == 0 || c == '\\') && r.accept("xX")
	if digit, ok := hexDigit(c); ok && !isPrefix {
		r.digits++
		if r.digits%2 == 1 {
			r.high = digit
			return 0, false, nil
		}
		return r.high<<4 | digit, true, nil
	}
	if !isPrefix {
		if err := r.skipSeparator(c); err != nil {
			return 0, false, err
		}
	}
	complete, err = r.endRun(c)
	r.prefixed = isPrefix
	return r.high, complete, err
}

// endRun is called when c, a separator or the start of a prefix, ends a run of digits. It
// reports whether the run was a prefix and one digit, such as 0x5, which is a whole byte.
// Any other odd digit pairs with the next run's first if r.split allows, and is an error
// if not.
func (r *hexReader) endRun(c rune) (isByte bool, err error) {
	isByte = r.prefixed && r.digits == 1
	maySplit := r.err == nil && (r.split == splitAnywhere || c == '\n' || c == '\r')
	switch {
	case r.prefixed && r.digits == 0 && r.split != splitAnywhere:
		return false, errors.New("no digits follow the prefix")
	case isByte || r.digits%2 == 0:
		r.digits = 0
	case !maySplit:
		return false, errOddDigits
	}
	return isByte, nil
}

// skipSeparator checks that c is a separator, or consumes the comment that it starts.
func (r *hexReader) skipSeparator(c rune) error {
	switch {
	case unicode.IsSpace(c) || strings.ContainsRune(hexSeparators, c):
	case c == '#' || c == '/' && r.accept("/"):
		for r.err == nil && !r.nextIsOneOf("\r\n") {
			r.next()
		}
	case c == '/' && r.accept("*"):
		for r.next() != '*' || !r.accept("/") {
			if r.err != nil {
				return errors.New("this comment is not closed")
			}
		}
	case c == '*':
		return errors.New("* stands for repeated lines, and only offsets can say how many; print it again with -v")
	default:
		return fmt.Errorf("%q is not a hex digit", c)
	}
	return nil
}

// next consumes a character. The end of the text counts as a line break.
func (r *hexReader) next() rune {
	c, _, err := r.text.ReadRune()
	r.column++
	if err != nil {
		r.err = err
		return '\n'
	}
	if c == '\n' {
		r.line++
		r.column = 0
	}
	return c
}

func (r *hexReader) nextIsOneOf(set string) bool {
	ahead, err := r.text.Peek(1)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return len(ahead) == 1 && strings.IndexByte(set, ahead[0]) >= 0
}

// accept consumes the next character if it is one of set.
func (r *hexReader) accept(set string) bool {
	found := r.nextIsOneOf(set)
	if found {
		r.next()
	}
	return found
}

func hexDigit(c rune) (digit byte, ok bool) {
	switch {
	case '0' <= c && c <= '9':
		return byte(c - '0'), true
	case 'a' <= c && c <= 'f':
		return byte(c-'a') + 10, true
	case 'A' <= c && c <= 'F':
		return byte(c-'A') + 10, true
	}
	return 0, false
}
