package main

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"

	"github.com/gel/gel"
)

// harmless escapes, as JSON would, each character that a terminal could act on.
func harmless(text string) string {
	isActive := func(c rune) bool { return unicode.In(c, unicode.Cc, unicode.Bidi_Control) }
	text = strings.ToValidUTF8(text, "\uFFFD")
	if !strings.ContainsFunc(text, isActive) {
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

// adviceInFlags turns the library's advice into what a user of this program can do.
var adviceInFlags = strings.NewReplacer(
	"so pass Protocol1()", "so pass --protocol1",
	"so pass Layout2019()", "so pass --layout2019",
	"; pass the query's output descriptor", "; put the reply that describes them before it",
	"as deep as the default MaxDepth, ", "to a depth of ",
)

// limitAdvice matches the advice to raise a limit, for which there is no flag.
var limitAdvice = regexp.MustCompile(`; to allow more, raise Limits\.\w+`)

// phrase returns an error as one harmless line, in this program's terms.
func phrase(err error) string {
	text := reword(err)
	if !errors.As(err, new(*gel.ServerError)) || errors.Is(err, gel.ErrLimit) {
		text = limitAdvice.ReplaceAllString(adviceInFlags.Replace(text), "")
	}
	return harmless(strings.ReplaceAll(text, "\n", "; "))
}

// reword returns the text of err without the library's prefix, and with a cut input called
// that. It follows the errors that err wraps, so that a name or a message from the input
// stays as it is, even if it ends in "gel".
func reword(err error) string {
	if err == io.ErrUnexpectedEOF { //nolint:errorlint // Wrapped errors are visited below.
		return "the input is cut short (unexpected EOF)"
	}
	const prefix = "gel: "
	text := err.Error()
	switch err := err.(type) { //nolint:errorlint // As above.
	case *gel.ServerError:
		return strings.TrimPrefix(text, prefix)
	case *gel.Error:
		return rewordWithin(strings.TrimPrefix(text, prefix), err.Err)
	case interface{ Unwrap() error }:
		return rewordWithin(text, err.Unwrap())
	case interface{ Unwrap() []error }:
		return rewordWithin(text, err.Unwrap()...)
	}
	return text
}

// rewordWithin rewords the parts of text that came from the wrapped errors.
func rewordWithin(text string, wrapped ...error) string {
	for _, err := range wrapped {
		if err != nil {
			text = replaceLast(text, err.Error(), reword(err))
		}
	}
	return text
}

func replaceLast(text, old, replacement string) string {
	i := strings.LastIndex(text, old)
	if i < 0 {
		return text
	}
	return text[:i] + replacement + text[i+len(old):]
}
