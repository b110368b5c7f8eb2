// Package savedtext turns text, as editors and shells save it, into UTF-8 with no
// byte-order mark.
//
// It takes UTF-8 and UTF-16 in either byte order, each with or without a mark.
// UTF-16 with no mark is recognized only if its first character is ASCII. All else
// counts as UTF-8 and is passed on unchecked, so that the caller can say where a bad
// byte is, or overlook one in a comment. Line endings are left as they are.
// It also finds Markdown's fences, which come along when people copy from a manual, a bug
// report or a chat.
package savedtext

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

const byteOrderMark = '\uFEFF'

var (
	errBadUTF16 = errors.New("the text looks like UTF-16, but is cut short or damaged")
	errUTF32    = errors.New("the text is UTF-32; save it as UTF-8")
)

// ToUTF8 returns a copy of text in UTF-8. On an error, it also returns the text that it
// had converted up to that point.
func ToUTF8(text []byte) ([]byte, error) {
	return io.ReadAll(NewReader(bytes.NewReader(text)))
}

// NewReader is [ToUTF8] for a stream. It blocks until it has read the first four bytes,
// which tell the encoding. After that, Read waits for r only when it has nothing to
// return.
func NewReader(r io.Reader) io.Reader {
	source := bufio.NewReader(r)
	head, err := source.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return failedReader{err}
	}
	if string(head) == "\xff\xfe\x00\x00" || string(head) == "\x00\x00\xfe\xff" {
		return failedReader{errUTF32}
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if isUTF16(head, order) {
			source = bufio.NewReader(&utf16Reader{source: source, order: order})
			break
		}
	}
	first, _, err := source.ReadRune()
	if err != nil {
		return failedReader{err}
	}
	if first != byteOrderMark {
		_ = source.UnreadRune() // It cannot fail after ReadRune.
	}
	return source
}

// isUTF16 reports whether head, read as UTF-16 in the given byte order, starts with a
// byte-order mark or an ASCII character. UTF-8 text cannot start in either way, since it
// has neither the byte 0xff nor 0x00.
func isUTF16(head []byte, order binary.ByteOrder) bool {
	if len(head) < 2 {
		return false
	}
	first := order.Uint16(head)
	return first == byteOrderMark || 0 < first && first < utf8.RuneSelf
}

// A failedReader returns its error from every Read.
type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// A utf16Reader converts UTF-16 to UTF-8.
type utf16Reader struct {
	source    *bufio.Reader
	order     binary.ByteOrder
	converted bytes.Buffer // not yet returned
	err       error        // returned once converted is empty
}

func (r *utf16Reader) Read(p []byte) (int, error) {
	// Wait for input only while there is nothing to return.
	canConvertWithoutWaiting := func() bool { return r.source.Buffered() >= 2 && r.converted.Len() < len(p) }
	for r.err == nil && (r.converted.Len() == 0 || canConvertWithoutWaiting()) {
		var c rune
		c, r.err = r.readRune()
		if r.err == nil {
			r.converted.WriteRune(c)
		}
	}
	if r.converted.Len() == 0 {
		return 0, r.err
	}
	return r.converted.Read(p)
}

func (r *utf16Reader) readRune() (rune, error) {
	first, err := r.readUnit()
	if err != nil || !utf16.IsSurrogate(first) {
		return first, err
	}
	second, err := r.readUnit()
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	c := utf16.DecodeRune(first, second)
	if c == utf8.RuneError {
		return 0, errBadUTF16
	}
	return c, nil
}

// readUnit reads one 16-bit code unit.
func (r *utf16Reader) readUnit() (rune, error) {
	unit, err := r.source.Peek(2)
	if len(unit) == 1 && errors.Is(err, io.EOF) {
		return 0, errBadUTF16
	}
	if err != nil {
		return 0, err
	}
	c := rune(r.order.Uint16(unit))
	_, err = r.source.Discard(len(unit))
	return c, err
}
