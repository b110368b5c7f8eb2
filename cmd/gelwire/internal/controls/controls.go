// Package controls finds and escapes the characters that a terminal could act on.
package controls

import (
	"encoding/binary"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Is reports whether c is a control character, or changes the direction of text.
func Is(c rune) bool { return unicode.In(c, unicode.Cc, unicode.Bidi_Control) }

// Escape escapes each such character as JSON would, and replaces bytes that are not UTF-8.
func Escape(text string) string {
	text = strings.ToValidUTF8(text, "\uFFFD")
	if !strings.ContainsFunc(text, Is) {
		return text
	}
	var out strings.Builder
	for _, c := range text {
		if Is(c) {
			fmt.Fprintf(&out, `\u%04x`, c)
		} else {
			out.WriteRune(c)
		}
	}
	return out.String()
}

// Contains reports whether text, which is UTF-8, has such a character. Exports call it on all
// that they write, so it passes over printable ASCII eight bytes at a time.
func Contains(text []byte) bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for i := 0; i < len(text); {
		// A byte below a space gets its high bit from the subtraction, and DEL from the addition.
		if i+8 <= len(text) {
			word := binary.LittleEndian.Uint64(text[i:])
			if (word|(word-ones*' ')|(word+ones))&highBits == 0 {
				i += 8
				continue
			}
		}
		for end := min(i+8, len(text)); i < end; i++ {
			if !mayStart[text[i]] {
				continue
			}
			if c, _ := utf8.DecodeRune(text[i:]); Is(c) {
				return true
			}
		}
	}
	return false
}

// mayStart has the bytes that can start such a character. The last of them is U+2069.
var mayStart = func() (table [256]bool) {
	for c := range rune(0x206a) {
		if Is(c) {
			table[string(c)[0]] = true
		}
	}
	return table
}()
