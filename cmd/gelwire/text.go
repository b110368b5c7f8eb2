package main

import (
	"fmt"
	"io"
	"strings"
	"unicode"
)

// harmless escapes, as JSON would, each character that a terminal could act on.
func harmless(text string) string {
	isActive := func(c rune) bool { return unicode.In(c, unicode.Cc, unicode.Bidi_Control) }
	if text = strings.ToValidUTF8(text, "\uFFFD"); !strings.ContainsFunc(text, isActive) {
		return text
	}
	var out strings.Builder
	for _, c := range text {
		if isActive(c) {
			fmt.Fprintf(&out, `\u%04x`, c)
		} else {
			out.WriteRune(c)
		}
	}
	return out.String()
}

// brief is harmless for text that must fit on a line.
func brief(text string) string {
	const most = 100
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return harmless(text)
}

// inOurTerms turns the library's advice into this program's.
var inOurTerms = strings.NewReplacer(
	"gel: ", "", "\n", "; ", "Protocol1()", "--protocol1", "Layout2019()", "--layout2019",
	"pass the query's output descriptor", "put the reply that describes them before it",
	io.ErrUnexpectedEOF.Error(), "the input is cut short (unexpected EOF)",
)

// phrase returns an error as one harmless line.
func phrase(err error) string { return harmless(inOurTerms.Replace(err.Error())) }
