// Package jsontext appends JSON strings and numbers without allocating.
package jsontext

import (
	"encoding/binary"
	"unicode/utf8"
)

const ones, highs = 0x0101010101010101, 0x8080808080808080

// AppendString appends text, which must be UTF-8, as a JSON string. Like the
// server, it escapes only what JSON demands.
func AppendString(dst, text []byte) []byte {
	dst = append(dst, '"')
	for {
		n := plainPrefix(text)
		if dst = append(dst, text[:n]...); n == len(text) {
			return append(dst, '"')
		}
		dst, text = appendEscape(dst, text[n]), text[n+1:]
	}
}

// AppendIfUTF8 is AppendString for text that has not been checked. Most text is
// ASCII and has no escapes, and one pass finds out both.
func AppendIfUTF8(dst, text []byte) (out []byte, ok bool) {
	if len(text) < 8 {
		return AppendString(dst, text), utf8.Valid(text)
	}
	var seen, escapes uint64
	for i := 0; i < len(text); i += 8 {
		w := binary.LittleEndian.Uint64(text[min(i, len(text)-8):])
		seen, escapes = seen|w, escapes|escapesIn(w)
	}
	ok = seen&highs == 0 || utf8.Valid(text)
	if escapes != 0 {
		return AppendString(dst, text), ok
	}
	return append(append(append(dst, '"'), text...), '"'), ok
}

// escapesIn is zero unless one of eight bytes needs an escape. Subtracting sets the
// high bit of a byte that is below what is taken.
func escapesIn(w uint64) uint64 {
	return ((w - ones*' ') | (w ^ ones*'"' - ones) | (w ^ ones*'\\' - ones)) &^ w & highs
}

// plainPrefix counts the leading bytes that need no escape.
func plainPrefix(text []byte) int {
	n := 0
	for n+8 <= len(text) && escapesIn(binary.LittleEndian.Uint64(text[n:])) == 0 {
		n += 8
	}
	for n < len(text) && text[n] >= ' ' && text[n] != '"' && text[n] != '\\' {
		n++
	}
	return n
}

var shortEscapes = [...]byte{'\b': 'b', '\t': 't', '\n': 'n', '\f': 'f', '\r': 'r', '"': '"', '\\': '\\'}

func appendEscape(dst []byte, c byte) []byte {
	const digits = "0123456789abcdef"
	if short := shortEscapes[c]; short != 0 {
		return append(dst, '\\', short)
	}
	return append(dst, '\\', 'u', '0', '0', digits[c>>4], digits[c&15])
}

// Unquote returns a JSON scalar that has no escapes without its quotes, if any.
func Unquote(value []byte) []byte {
	if len(value) >= 2 && value[0] == '"' && value[len(value)-1] == '"' {
		return value[1 : len(value)-1]
	}
	return value
}
