package wire

import (
	"reflect"
	"strconv"
)

// A note is one fact that is added to an error as the stack unwinds. Each function
// in this file makes one kind, and [Finish] gathers them. Notes are immutable, so a
// cached error can be given different notes by different calls.
type note struct {
	err error

	step     string // one step of the path, such as ".age" or "[2]"
	place    place  // says what position means
	position int
	wireType string
	goType   reflect.Type
	hint     string
	class    error // a second class that the error belongs to
}

// A place is the way in which a note says where in the input an error arose.
type place uint8

const (
	placeNone     place = iota // the note is about something else
	placeCapacity              // position is the capacity of the input from the fault on
	placeOffset                // position is the offset itself
	placeForeign               // the notes inside this one are about other bytes
)

func (n *note) Error() string { return n.err.Error() }
func (n *note) Unwrap() error { return n.err }

// InField notes that err arose in the named element.
func InField(err error, name string) error {
	const maxNameLength = 128
	if len(name) > maxNameLength {
		name = Excerpt(name)
	}
	return &note{err: err, step: "." + Printable(name)}
}

// InIndex notes that err arose in element i of a list.
func InIndex(err error, i int) error {
	return &note{err: err, step: "[" + strconv.Itoa(i) + "]"}
}

// InElements notes that err concerns every element of a list.
func InElements(err error) error { return &note{err: err, step: "[]"} }

// At notes that err arose at the start of rest, which is a part of the input. The
// innermost position wins.
//
// The offset is later worked out as cap(input) - cap(rest), which spares the decoders
// from counting. So rest must be cut from the input without a third index.
func At(err error, rest []byte) error {
	return &note{err: err, place: placeCapacity, position: cap(rest)}
}

// AtOffset is [At] for a caller that knows the offset in the whole input or stream.
func AtOffset(err error, offset int) error {
	return &note{err: err, place: placeOffset, position: offset}
}

// WithoutOffset drops the positions that were noted on err. It is for an error from
// bytes that are not a part of the input.
func WithoutOffset(err error) error { return &note{err: err, place: placeForeign} }

// WithTypes notes the two types that met where err arose. The innermost pair wins.
func WithTypes(err error, wireType string, goType reflect.Type) error {
	return &note{err: err, wireType: wireType, goType: goType}
}

// WithHint adds a remark to the end of err's reason.
func WithHint(err error, hint string) error { return &note{err: err, hint: hint} }

// WithClass makes the finished error match one more class.
func WithClass(err, class error) error { return &note{err: err, class: class} }
