package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// asUTF8 returns text that starts with head as UTF-8. It tells UTF-16 by its
// byte-order mark, or else by two first characters that are ASCII.
func asUTF8(text io.Reader, head []byte) io.Reader {
	isASCII := func(unit uint16) bool { return 0 < unit && unit < utf8.RuneSelf }
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(head) >= 4 && (order.Uint16(head) == '\uFEFF' || isASCII(order.Uint16(head)) && isASCII(order.Uint16(head[2:]))) {
			return &utf16Reader{in: bufio.NewReader(text), order: order}
		}
	}
	return text
}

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
