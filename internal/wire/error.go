// Package wire holds what every format needs to face untrusted bytes: a
// bounds-checked reader, the limits, and errors that say where they arose.
//
// Code that fails returns a classed error, such as one from [MalformedError]. Each
// caller adds what it knows while the stack unwinds ([InField], [At], [WithTypes]),
// and the entry point turns the result into a *gel.Error with [Finish]. Success
// therefore pays nothing for paths and offsets.
package wire

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The classes of error, for [errors.Is].
var (
	ErrMalformed = errors.New("malformed data")
	ErrMismatch  = errors.New("type mismatch")
	ErrRange     = errors.New("value out of range")
	ErrLimit     = errors.New("limit exceeded")
)

// classed is a reason that matches its class without repeating its text.
type classed struct{ class, reason error }

func (c *classed) Error() string   { return c.reason.Error() }
func (c *classed) Unwrap() []error { return []error{c.class, c.reason} }

// MalformedError formats an error for bytes that break the format.
func MalformedError(format string, args ...any) error {
	return &classed{ErrMalformed, fmt.Errorf(format, args...)}
}

// MismatchError formats an error for a Go type or shape that does not fit the wire's.
func MismatchError(format string, args ...any) error {
	return &classed{ErrMismatch, fmt.Errorf(format, args...)}
}

// RangeError formats an error for a value that its destination cannot hold.
func RangeError(format string, args ...any) error {
	return &classed{ErrRange, fmt.Errorf(format, args...)}
}

// SpareBytes returns the error for bytes that follow a complete value.
func SpareBytes(rest []byte) error {
	return At(MalformedError("%s to spare after the value", Plural(len(rest), "byte")), rest)
}

// WidthError returns the error for a value that should take size bytes.
func WidthError(size int, data []byte) error {
	return MalformedError("this type takes %s, not %d", Plural(size, "byte"), len(data))
}

// Plural counts a noun for a message: "1 byte" or "2 bytes".
func Plural[N int | int32 | uint32 | uint64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Excerpt quotes text for a message, cut to a readable length.
func Excerpt[T string | []byte](text T) string {
	const most = 64
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "…"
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
	const most = 32
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, Excerpt(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
