package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// newHexReader returns the bytes that the UTF-8 text in r spells. Runs of digits, in
// either case, may start with 0x or \x. Between them may come white space, commas,
// colons, quotes, brackets and comments. A run has an even number of digits, but
// may be wrapped over lines, and one digit after 0x is a byte.
func newHexReader(r io.Reader) io.Reader { return &hexReader{in: bufio.NewReader(r), line: 1} }

type hexReader struct {
	in           *bufio.Reader
	line, column int
	err          error

	digits   int // in the current run
	prefixed bool
	high     byte // the first digit of a byte, when digits is odd
}

// Read waits for input only while it has nothing to return.
func (r *hexReader) Read(p []byte) (n int, err error) {
	for n < len(p) && r.err == nil && (n == 0 || r.in.Buffered() > 0) {
		var complete bool
		if p[n], complete = r.step(); complete {
			n++
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

func (r *hexReader) next() rune {
	c, _, err := r.in.ReadRune()
	if r.column++; err != nil {
		r.err = err
		return '\n'
	}
	if c == '\n' {
		r.line, r.column = r.line+1, 0
	}
	return c
}

// accept consumes the next character if it is one of set.
func (r *hexReader) accept(set string) bool {
	ahead, _ := r.in.Peek(1)
	return len(ahead) == 1 && strings.IndexByte(set, ahead[0]) >= 0 && r.next() != 0
}

// step consumes one token, and returns the byte that it completes, if any.
func (r *hexReader) step() (b byte, complete bool) {
	line, column := r.line, r.column+1
	fail := func(format string, args ...any) {
		if r.err == nil || errors.Is(r.err, io.EOF) {
			r.err = fmt.Errorf("bad hex at line %d, column %d: %s", line, column, fmt.Sprintf(format, args...))
		}
	}
	c := r.next()
	prefix := (c == '0' && r.digits%2 == 0 || c == '\\') && r.accept("xX")
	if digit := strings.IndexRune("0123456789abcdef", unicode.ToLower(c)); digit >= 0 && !prefix {
		if r.digits++; r.digits%2 == 1 {
			r.high = byte(digit)
		}
		return r.high<<4 | byte(digit), r.digits%2 == 0
	}
	switch complete = r.prefixed && r.digits == 1; {
	case r.prefixed && r.digits == 0:
		fail("no digits follow the prefix")
	case r.digits%2 == 1 && !complete && (c == '\n' || c == '\r') && r.err == nil:
		return 0, false
	case r.digits%2 == 1 && !complete:
		fail("an odd number of hex digits comes before this")
	}
	r.digits, r.prefixed = 0, prefix
	switch {
	case prefix || unicode.IsSpace(c) || strings.ContainsRune(",:;\"'[]{}\uFEFF", c):
	case c == '#' || c == '/' && r.accept("/"):
		for c != '\n' && c != '\r' {
			c = r.next()
		}
	case c == '/' && r.accept("*"):
		for r.next() != '*' || !r.accept("/") {
			if r.err != nil {
				fail("this comment is not closed")
				break
			}
		}
	default:
		fail("%q is not a hex digit; a dump must have the bytes alone, as from xxd -p", c)
	}
	return r.high, complete
}
