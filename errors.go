package gel

import (
	"fmt"
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/wire"
)

// An Error says where in a value something went wrong, and why:
//
//	gel: actors[2].age: cannot store std::int64 300 in uint8 (byte 118)
//
// It is returned as a pointer, by the client and the sibling formats too.
type Error struct {
	// Path leads from the whole value to the part at fault, as in actors[2].age. It
	// is empty for the value itself, and [] in it stands for every element.
	Path string

	// Offset is the index in the input of the bytes at fault. It is -1 if there are
	// none, as when writing, or for a mismatch of types.
	Offset int

	// GelType is the type that the bytes at Path have, or "" if that is not known.
	GelType string

	// GoType is the Go type at Path, or nil if that is not known.
	GoType reflect.Type

	// Err is the reason. It is a hook's error, or else matches [ErrMalformed],
	// [ErrMismatch], [ErrRange] or [ErrLimit].
	Err error
}

// Error returns the path, the reason and the offset on one line. It leaves out the
// middle of a very long path, such as that of a cycle.
func (e *Error) Error() string {
	text := "gel: "
	if e.Path != "" {
		text += shortenPath(e.Path) + ": "
	}
	text += fmt.Sprint(e.Err)
	if e.Offset >= 0 {
		text += " (byte " + strconv.Itoa(e.Offset) + ")"
	}
	return text
}

func shortenPath(path string) string {
	const kept = 100 // characters at each end
	runes := []rune(path)
	if len(runes) <= 2*kept {
		return path
	}
	return string(runes[:kept]) + "…" + string(runes[len(runes)-kept:])
}

// Unwrap returns the reason.
func (e *Error) Unwrap() error {
	if e == nil { // A hook can return a nil *Error as an error.
		return nil
	}
	return e.Err
}

// finish turns an error from an internal package into an [*Error], with an offset into
// input. It returns nil for nil.
func finish(err error, input []byte) error { return wire.Finish[Error](err, input) }

// The classes of [Error], for [errors.Is].
var (
	// ErrMalformed means that the bytes break the format.
	ErrMalformed = errMalformed() // "malformed data"

	// ErrMismatch means that a Go type or its tags do not suit the descriptor,
	// or that a required value is missing.
	ErrMismatch = errMismatch() // "type mismatch"

	// ErrRange means that the types suit each other, but this value does not fit.
	ErrRange = errRange() // "value out of range"

	// ErrLimit means that one of the [Limits] was reached.
	ErrLimit = errLimit() // "limit exceeded"
)

// The classes are made in package wire, since packages below this one return them.
// As in package io/fs, these functions keep that name out of the documentation.
func errMalformed() error { return wire.ErrMalformed }
func errMismatch() error  { return wire.ErrMismatch }
func errRange() error     { return wire.ErrRange }
func errLimit() error     { return wire.ErrLimit }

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
func (e *ServerError) Is(target error) bool { return fault.IsInClass(e.Code, target) }

// Error returns the name of the class, or the code if the class is unknown, and the
// message. The place and the hint follow, if any.
func (e *ServerError) Error() string {
	class := fault.ClassName(e.Code)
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
