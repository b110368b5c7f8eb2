// Package bind is the Go side of reading and writing, shared by all three formats.
// It knows how to reach and fill Go values (pointers, optionals, embedded structs,
// lists, maps, interfaces, numbers and text), and nothing of any format's bytes.
//
// Its constructors inspect a type once, and return functions that work on addresses: a
// [Decode] to read, and an [Encode] to write.
//
// # Compiling a plan
//
// A format first gets past a type's pointers and optionals. It describes the wire value in a
// [Peeler], and itself compiles only the type inside:
//
//	filler, err := bind.NewFiller(peeler, t, compileDecoder) // to read
//
//	w, err := peeler.Peel(t) // to write
//	encode, err := compileEncoder(w.Inner)
//	encode = w.From(encode)
//
// There is one way in for each kind of inner type:
//
//   - A scalar: the format describes it in a [Scalar], whose Convert extends the format's
//     own table to the types that can stand in for those. The table is built from [DecodeAs],
//     [EncodeAs], [IntOf], [FloatOf], [ConvertText], [ConvertBytes] and [JSON].
//   - A slice or an array: [ListOf].
//   - A map: [MapOf].
//   - A struct: for each field, [Filler.InField] to read and [FromField] to write, at its [Offset].
//   - An interface: [Box] and [FillHeld] to read, and [Unbox] and [Dynamic] to write.
//
// # Running a plan
//
// To read, a call finds its [Target], has a [Footprint] detach the input from it, and passes
// a [State] to the decoder. To write, it gives the encoder to [Marshal]. An encoder that finds
// no value returns [ErrAbsent], which its container either writes as absent or passes to
// [Required].
package bind

import (
	"slices"
	"sync"

	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Decode fills the Go value at p from in. The type In is whatever the format reads from,
// such as a []byte. A Decode is called only for a value that is present.
type Decode[In any] func(s *State, in In, p mem.Ptr) error

// An Encode appends the Go value at p to dst, or returns dst and [ErrAbsent] if
// there is none. Depth is how many more levels of nesting are allowed.
type Encode func(dst []byte, p mem.Ptr, depth int) ([]byte, error)

// DecodeAs turns a function that fills a *T into a [Decode]. T must have the memory layout
// of the Go type that is decoded.
func DecodeAs[In, T any](read func(s *State, in In, v *T) error) Decode[In] {
	// A mem.Ptr and a *T are passed in the same way, so read can be reinterpreted as a
	// Decode. Wrapping it in a closure would cost a call for each value.
	return *mem.As[Decode[In]](mem.To(&read))
}

// EncodeAs is [DecodeAs] for an Encode.
func EncodeAs[T any](write func(dst []byte, v *T) ([]byte, error)) Encode {
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) { return write(dst, mem.As[T](p)) }
}

// ErrAbsent is how an [Encode] reports an absent value to the record or list that
// holds it. It must not be wrapped, since [IsAbsent] compares with ==. A container
// that needs the value reports [ErrRequired] instead.
var ErrAbsent = wire.MismatchError("the value is absent")

// ErrRequired is the error for an absent value where one is needed.
var ErrRequired = wire.MismatchError("a value is required here, but it is nil, unset or missing")

// ErrFieldRequired is the error for reading an absent value into a field that is tagged required.
var ErrFieldRequired = wire.MismatchError("the value is absent, but its field is tagged required")

// IsAbsent reports whether an [Encode] found no value.
func IsAbsent(err error) bool {
	return err == ErrAbsent //nolint:errorlint // It is never wrapped, and this is a hot path.
}

// Required turns [ErrAbsent] into [ErrRequired], and leaves other errors alone.
func Required(err error) error {
	if IsAbsent(err) {
		return ErrRequired
	}
	return err
}

var scratch = sync.Pool{New: func() any { return &[]byte{} }}

// Marshal returns what write appends. Writing to a spare buffer first lets the
// result be allocated once, at the right size.
func Marshal(write func(dst []byte) ([]byte, error)) ([]byte, error) {
	const largestKept = 256 << 10
	buf, _ := scratch.Get().(*[]byte)
	defer scratch.Put(buf)
	out, err := write((*buf)[:0])
	if err != nil {
		return nil, err
	}
	if cap(out) > largestKept { // It is too large for the pool, so the caller gets it without a copy.
		return out, nil
	}
	*buf = out
	return slices.Clone(out), nil
}
