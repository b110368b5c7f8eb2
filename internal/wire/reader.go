package wire

import (
	"encoding/binary"
	"fmt"
	"unicode/utf8"
)

// A Reader consumes a slice and never reads past its end. Its first failure
// sticks: from then on it yields zeros, so a run of reads needs one check.
type Reader struct {
	Rest []byte // what is not yet read
	Err  error  // the first failure, with its position
}

// Fail records err at the current position, unless a failure came before. It drops the
// rest of the input, so that later reads fail too.
func (r *Reader) Fail(err error) {
	if r.Err == nil {
		r.Err = At(err, r.Rest)
	}
	r.Rest = r.Rest[len(r.Rest):]
}

// Take returns the next n bytes, or fails and returns nil if fewer are left.
func (r *Reader) Take(n uint64) (taken []byte) {
	if n > uint64(len(r.Rest)) {
		r.Fail(cutShortError{n, len(r.Rest)})
	} else {
		taken, r.Rest = r.Rest[:n], r.Rest[n:]
	}
	return taken
}

// A cutShortError is for input that ends too soon. It is formatted only when it is
// printed, which keeps Take small enough to be inlined.
type cutShortError struct {
	need uint64
	left int
}

func (e cutShortError) Unwrap() error { return ErrMalformed }

func (e cutShortError) Error() string {
	return fmt.Sprintf("cut short: %s needed and %d left", Plural(e.need, "byte"), e.left)
}

// CutShort returns the error for a value that is cut off.
func CutShort(need uint64, left int) error { return cutShortError{need, left} }

// zeros is what Fixed returns after a failure.
var zeros [16]byte

// Fixed returns the next n bytes, or n zeros if fewer are left. The result is
// read-only, and n is at most 16.
func (r *Reader) Fixed(n int) []byte {
	if taken := r.Take(uint64(n)); taken != nil {
		return taken
	}
	return zeros[:n]
}

// Uint8 reads one byte.
func (r *Reader) Uint8() uint8 { return r.Fixed(1)[0] }

// Uint16 reads a big-endian integer.
func (r *Reader) Uint16() uint16 { return binary.BigEndian.Uint16(r.Fixed(2)) }

// Uint32 reads a big-endian integer.
func (r *Reader) Uint32() uint32 { return binary.BigEndian.Uint32(r.Fixed(4)) }

// Bool reads a byte that must be 0 or 1.
func (r *Reader) Bool() bool {
	if len(r.Rest) > 0 && r.Rest[0] > 1 {
		r.Fail(NotBool(r.Rest[0]))
	}
	taken := r.Take(1)
	return len(taken) == 1 && taken[0] == 1
}

// NotBool returns the error for a boolean that is neither 0 nor 1.
func NotBool(b byte) error { return MalformedError("a boolean is 0 or 1, not %d", b) }

// Bytes reads a big-endian uint32 length and that many bytes.
func (r *Reader) Bytes() []byte { return r.Take(uint64(r.Uint32())) }

// Text reads what Bytes does, which must be UTF-8.
func (r *Reader) Text() string {
	text := r.Bytes()
	if !utf8.Valid(text) {
		r.Rest = text // Step back, so that the error has the offset of the text.
		r.Fail(ErrNotUTF8)
		return ""
	}
	return string(text)
}

// ErrNotUTF8 is the error for input text that is not UTF-8.
var ErrNotUTF8 = MalformedError("text is not valid UTF-8")

// Count returns n if the bytes left can hold n items of at least size bytes
// each, and otherwise fails and returns 0. So the caller can allocate for the result
// without trusting the input. Size must be positive.
func (r *Reader) Count(n uint64, size int) int {
	if n > uint64(len(r.Rest)/size) {
		r.Fail(TooMany(n, len(r.Rest)))
		return 0
	}
	return int(n)
}

// TooMany returns the error for a count that the bytes left are too few for.
func TooMany[N int64 | uint64](count N, left int) error {
	return MalformedError("a count of %d with only %s left", count, Plural(left, "byte"))
}

// Close returns the first failure, or an error if bytes are left over.
func (r *Reader) Close() error {
	if r.Err == nil && len(r.Rest) > 0 {
		return SpareBytes(r.Rest)
	}
	return r.Err
}

// AppendBytes appends what [Reader.Bytes] reads.
func AppendBytes[T string | []byte](dst []byte, data T) []byte {
	return append(binary.BigEndian.AppendUint32(dst, uint32(len(data))), data...)
}

// AppendBool appends what [Reader.Bool] reads.
func AppendBool(dst []byte, v bool) []byte {
	if v {
		return append(dst, 1)
	}
	return append(dst, 0)
}
