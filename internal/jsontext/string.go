// Package jsontext appends JSON strings and numbers without allocating.
package jsontext

import "encoding/binary"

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

// plainPrefix counts the leading bytes that need no escape, eight at a time
// while it can.
func plainPrefix(text []byte) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	n := 0
	for ; n+8 <= len(text); n += 8 {
		// Subtracting sets the high bit of a byte that is below what is taken.
		w := binary.LittleEndian.Uint64(text[n:])
		if ((w-ones*' ')|(w^ones*'"'-ones)|(w^ones*'\\'-ones))&^w&highs != 0 {
			break
		}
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
