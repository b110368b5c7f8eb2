package gel

import (
	"fmt"

	"github.com/gel/gel/internal/message"
	"github.com/gel/gel/internal/wire"
)

// An Error says where in a value something went wrong, and why:
//
//	gel: actors[2].age: cannot store std::int64 300 in uint8 (byte 118)
//
// It is returned as a pointer, by the sibling formats too. Its fields are:
//
//	Path    string       // empty for the value itself; [] stands for every element
//	Offset  int          // index into the input, or -1 if no input byte is at fault
//	GelType string       // the wire type at Path, if known
//	GoType  reflect.Type // the Go type at Path, if known
//	Err     error        // the reason: one of the classes below, or a hook's error
type Error = wire.Error

// The classes of [Error], for [errors.Is].
var (
	// ErrMalformed means that the bytes break the format.
	ErrMalformed = wire.ErrMalformed
	// ErrMismatch means that a Go type or its tags do not suit the descriptor,
	// or that a required value is missing.
	ErrMismatch = wire.ErrMismatch
	// ErrRange means that the types suit each other, but this value does not fit.
	ErrRange = wire.ErrRange
	// ErrLimit means that one of the [Limits] was reached.
	ErrLimit = wire.ErrLimit
)

// A ServerError is an ErrorResponse message.
type ServerError struct {
	Code     uint32
	Message  string
	Severity uint8 // 120 is an error, 200 is fatal and 255 is a panic

	Hint, Details string
	// The place in the query. All are 0 if the server gave none.
	Start, End   int // byte offsets
	Line, Column int // counted from 1

	// Attributes has all that the server attached, by key, the above included.
	Attributes map[uint16][]byte
}

// Is reports whether target is one of package client's classes of error, such as
// ErrConstraintViolation, and e is in that class or in one below it.
func (e *ServerError) Is(target error) bool { return message.IsInClass(e.Code, target) }

// Error returns the code and the message, then the place and the hint if any.
func (e *ServerError) Error() string {
	text := fmt.Sprintf("gel: server error 0x%08x: %s", e.Code, e.Message)
	if e.Line > 0 {
		text += fmt.Sprintf(" (line %d, column %d)", e.Line, e.Column)
	}
	if e.Hint != "" {
		text += "; hint: " + e.Hint
	}
	return text
}
