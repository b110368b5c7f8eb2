package wire

import (
	"fmt"
	"strconv"
	"strings"
)

// Plural counts a noun for a message: "1 byte" or "2 bytes".
func Plural[N int | int32 | uint32 | uint64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Excerpt quotes text for a message, cut to a readable length.
func Excerpt[T string | []byte](text T) string {
	const maxLength = 64
	if len(text) > maxLength {
		return strconv.Quote(string(text[:maxLength])) + "…"
	}
	return strconv.Quote(string(text))
}

// Printable returns a name from the input as it is, or quoted if it is empty or
// could disturb a terminal or a log.
func Printable(name string) string {
	if name == "" || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(name)
	}
	return name
}

// Choices lists names from the input for a message, cut to a readable length.
func Choices(names []string) string {
	const maxNames = 32
	var quoted []string
	for _, name := range names[:min(len(names), maxNames)] {
		quoted = append(quoted, Excerpt(name))
	}
	if len(names) > maxNames {
		quoted = append(quoted, "…")
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
