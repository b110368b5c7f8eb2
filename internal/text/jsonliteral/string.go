// Package jsonliteral appends JSON strings and numbers without allocating.
package jsonliteral

import (
	"encoding/binary"

	"github.com/gel/gel/internal/text/utf8check"
)

// These have the lowest and the highest bit of each byte in a word.
const lowBits, highBits = 0x0101010101010101, 0x8080808080808080

// AppendString appends text, which must be UTF-8, as a JSON string. Like the
// server, it escapes only what JSON demands.
func AppendString(dst, text []byte) []byte {
	dst = append(dst, '"')
	for {
		n := plainPrefix(text)
		dst = append(dst, text[:n]...)
		if n == len(text) {
			return append(dst, '"')
		}
		dst = appendEscape(dst, text[n])
		text = text[n+1:]
	}
}

// AppendIfUTF8 is [AppendString] for text that has not been checked. It reports whether
// text is UTF-8; if not, the caller must discard out.
//
// Most text is ASCII and needs no escape, and a single pass, eight bytes at a time, tests
// for both. BenchmarkAppendJSON measures this.
func AppendIfUTF8(dst, text []byte) (out []byte, ok bool) {
	if len(text) < 8 {
		return AppendString(dst, text), utf8check.Valid(text)
	}
	var seen, escapes uint64
	for i := 0; i < len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[min(i, len(text)-8):]) // The last word may overlap the one before.
		seen |= word
		escapes |= escapesIn(word)
	}
	ok = seen&highBits == 0 || utf8check.Valid(text)
	if escapes != 0 {
		return AppendString(dst, text), ok
	}
	dst = append(dst, '"')
	dst = append(dst, text...)
	return append(dst, '"'), ok
}

// escapesIn is zero unless one of the eight bytes in word needs an escape.
//
// Subtracting k from a byte that is below k wraps round, and so sets its high bit. A
// byte equals c when its XOR with c is below 1. Bytes whose high bit was already set
// are not ASCII, and are masked out.
func escapesIn(word uint64) uint64 {
	controls := word - lowBits*' '
	quotes := (word ^ lowBits*'"') - lowBits
	backslashes := (word ^ lowBits*'\\') - lowBits
	return (controls | quotes | backslashes) &^ word & highBits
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
	if shortEscapes[c] != 0 {
		return append(dst, '\\', shortEscapes[c])
	}
	return append(dst, '\\', 'u', '0', '0', digits[c>>4], digits[c&15])
}

// Unquote removes the quotes around a JSON string, and returns any other value as it is.
// It does not decode escapes.
func Unquote(value []byte) []byte {
	if len(value) >= 2 && value[0] == '"' && value[len(value)-1] == '"' {
		return value[1 : len(value)-1]
	}
	return value
}
