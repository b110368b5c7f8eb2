package main

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/controls"
)

// abbreviate cuts text so that it fits on a line, and escapes its control characters.
func abbreviate(text string) string {
	const maxBytes = 100
	if len(text) > maxBytes {
		text = strings.ToValidUTF8(text[:maxBytes], "") + "…"
	}
	return controls.Escape(text)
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

// errorLine returns an error as one line that is safe to print. Advice that names the
// library's options is reworded to name flags, unless the text is a server's.
func errorLine(err error) string {
	text := reword(err)
	isFromServer := errors.As(err, new(*gel.ServerError)) && !errors.Is(err, gel.ErrLimit)
	if !isFromServer {
		text = adviceInFlags.Replace(text)
		text = limitAdvice.ReplaceAllString(text, "")
	}
	return controls.Escape(strings.ReplaceAll(text, "\n", "; "))
}

// reword returns the text of err without the library's prefix "gel: ", and with an
// unexpected EOF explained. It follows the errors that err wraps and does not search the
// text, so that a name or a message from the input stays as it is, even if it ends in "gel".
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
