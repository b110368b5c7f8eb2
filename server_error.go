package gel

import (
	"fmt"

	"github.com/gel/gel/internal/codec/message"
)

// A ServerError is an error that the server reported, in an ErrorResponse message.
type ServerError struct {
	Code     uint32 // the class of the error; see [ServerError.Is]
	Message  string
	Severity uint8 // 120 is an error, 200 is fatal and 255 is a panic

	// Hint and Details are further text for a person, or "".
	Hint, Details string

	// Start and End are the byte offsets of the fault in the query. Line and Column
	// are where it starts, counted from 1. All four are 0 if the server gave no place.
	Start, End   int
	Line, Column int

	// Attributes has all that the server attached, by key, the above included.
	Attributes map[uint16][]byte
}

// Is reports whether target is one of package client's classes of error, such as
// ErrConstraintViolation, and e is in that class or in one below it.
func (e *ServerError) Is(target error) bool { return message.IsInClass(e.Code, target) }

// Error returns the name of the class, or the code if the class is unknown, and the
// message. The place and the hint follow, if any.
func (e *ServerError) Error() string {
	class := message.ClassName(e.Code)
	if class == "" {
		class = fmt.Sprintf("server error 0x%08x", e.Code)
	}
	text := "gel: " + class + ": " + e.Message
	if e.Line > 0 {
		text += fmt.Sprintf(" (line %d, column %d)", e.Line, e.Column)
	}
	if e.Hint != "" {
		text += "; hint: " + e.Hint
	}
	return text
}
