// Package textfile reads text in the encodings that editors and shells save it in.
package textfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// NewReader returns the text of r as UTF-8, without a byte-order mark. It tells
// UTF-16 by that mark, or else by a first character that is ASCII.
func NewReader(r io.Reader) io.Reader {
	in := bufio.NewReader(r)
	head, _ := in.Peek(2)
	switch {
	case len(head) < 2:
	case head[0] == 0xff && head[1] == 0xfe || head[0] != 0 && head[1] == 0:
		in = bufio.NewReader(&utf16Reader{in: in, order: binary.LittleEndian})
	case head[0] == 0xfe && head[1] == 0xff || head[0] == 0 && head[1] != 0:
		in = bufio.NewReader(&utf16Reader{in: in, order: binary.BigEndian})
	}
	if first, _, err := in.ReadRune(); err != nil {
		return failed{err}
	} else if first != '\uFEFF' {
		_ = in.UnreadRune() // It cannot fail straight after ReadRune.
	}
	return in
}

type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

// A utf16Reader is only read through a bufio.Reader, which leaves room for a rune.
type utf16Reader struct {
	in    *bufio.Reader
	order binary.ByteOrder
	err   error
}

var errBadUTF16 = errors.New("the text looks like UTF-16, but is cut short or damaged")

func (r *utf16Reader) unit() rune {
	var unit [2]byte
	if _, r.err = io.ReadFull(r.in, unit[:]); errors.Is(r.err, io.ErrUnexpectedEOF) {
		r.err = errBadUTF16
	}
	return rune(r.order.Uint16(unit[:]))
}

func (r *utf16Reader) Read(p []byte) (n int, err error) {
	for r.err == nil && len(p)-n >= utf8.UTFMax && (n == 0 || r.in.Buffered() > 0) {
		c := r.unit()
		if utf16.IsSurrogate(c) && r.err == nil {
			if c = utf16.DecodeRune(c, r.unit()); c == utf8.RuneError {
				r.err = errBadUTF16
			}
		}
		if r.err == nil {
			n += utf8.EncodeRune(p[n:], c)
		}
	}
	return n, r.err
}
