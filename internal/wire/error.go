package wire

import (
	"errors"
	"fmt"
)

// The classes of error, for [errors.Is].
var (
	ErrMalformed = errors.New("malformed data")
	ErrMismatch  = errors.New("type mismatch")
	ErrRange     = errors.New("value out of range")
	ErrLimit     = errors.New("limit exceeded")
)

// Two kinds of mismatch that a caller may want to put in its own words. [WithClass] adds them.
var (
	ErrUnknownKey = errors.New("a map key matches no element")
	ErrNoField    = errors.New("a struct has no field for an element")
)

// A classed is a reason that errors.Is also matches to a class. Its text is the reason's alone.
type classed struct{ class, reason error }

func (c *classed) Error() string   { return c.reason.Error() }
func (c *classed) Unwrap() []error { return []error{c.class, c.reason} }

// MalformedError formats an error for bytes that break the format.
func MalformedError(format string, args ...any) error {
	return &classed{ErrMalformed, fmt.Errorf(format, args...)}
}

// MismatchError formats an error for a Go type that does not fit the wire type.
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
