// Package frame knows how Gel lays out its containers: the counts, lengths and flags
// around the scalars. It uses no reflection and knows nothing of Go types.
//
// A [Walker] steps through the elements of any container. The other functions each
// read or write one piece of framing, for the loops that must be fast.
//
// Throughout, an absent value is a nil slice, and an empty one is never nil. Results are
// subslices of the input that keep its capacity, because [wire.At] computes the offset of
// an error from the capacity.
package frame

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

var be = binary.BigEndian

// LengthSize is the size of the length that comes before each element, and of a count.
const LengthSize = 4

// AbsentLength is the length, -1, of an element that is not there.
const AbsentLength = math.MaxUint32

// ErrNoValues is the error for an object type or a compound type. Other blocks refer
// to those, but no value has one as its own type.
var ErrNoValues = wire.MismatchError("the descriptor names an object type where a shape is needed")

// A Layout describes the one difference in size between the framing of 2019 and today's:
// the reserved words.
type Layout struct {
	// Reserved is the size of the word before each element of a record, and of the
	// third word of an array's header. In 2019 there is neither.
	Reserved int
}

// LayoutOf returns the layout of 2019 or of today.
func LayoutOf(is2019 bool) Layout {
	if is2019 {
		return Layout{}
	}
	return Layout{Reserved: 4}
}

// Is2019 reports whether l is the layout of 2019.
func (l Layout) Is2019() bool { return l.Reserved == 0 }

// AppendReserved appends a reserved word, if the layout has them.
func (l Layout) AppendReserved(dst []byte) []byte {
	if l.Is2019() {
		return dst
	}
	return be.AppendUint32(dst, 0)
}

// CheckDepth returns an error if values of type t nest deeper than the limits allow.
func CheckDepth(t *typedesc.Type, limits wire.Limits) error {
	if t.Depth > wire.MaxDepth(limits) {
		return wire.TooDeep()
	}
	return nil
}

// Cut passes over skip bytes, reads a length, and returns the value of that length and the
// bytes after it. The value is nil if the element is absent.
func Cut(data []byte, skip int) (value, rest []byte, err error) {
	if len(data) < skip+LengthSize {
		return nil, nil, wire.At(wire.CutShort(uint64(skip+LengthSize), len(data)), data)
	}
	size := be.Uint32(data[skip:])
	body := data[skip+LengthSize:]
	switch {
	case uint64(size) <= uint64(len(body)):
		return body[:size], body[size:], nil
	case size == AbsentLength:
		return nil, body, nil
	case size > math.MaxInt32:
		return nil, nil, wire.At(wire.MalformedError("a negative length, %d", int32(size)), data[skip:])
	}
	return nil, nil, wire.At(wire.CutShort(uint64(size), len(body)), data[skip:])
}

// Peek returns the value after the length that data starts with, if the value is
// present and complete. Unlike [Cut], it is small enough to be inlined.
func Peek(data []byte) (value []byte, ok bool) {
	if len(data) < LengthSize || uint64(be.Uint32(data)) > uint64(len(data)-LengthSize) {
		return nil, false
	}
	return data[LengthSize:][:be.Uint32(data)], true
}

// errAbsent returns the error for an absent element, starting at the given bytes, in a
// place that needs a value.
func errAbsent(at []byte) error {
	return wire.At(wire.MalformedError("this value cannot be absent"), at)
}

// OpenRecord checks that a record has n elements, and returns what follows the count.
func OpenRecord(data []byte, n int) (body []byte, err error) {
	if len(data) < LengthSize || be.Uint32(data) != uint32(n) {
		return nil, CountError(data, n)
	}
	return data[LengthSize:], nil
}

// ElementAt returns the value of the element at index in a record of n elements. It reads
// no further than that element.
func (l Layout) ElementAt(record []byte, n, index int) (value []byte, err error) {
	rest, err := OpenRecord(record, n)
	for i := 0; i <= index && err == nil; i++ {
		value, rest, err = Cut(rest, l.Reserved)
	}
	return value, err
}

// CountError returns the error for a record that does not start with the count n.
func CountError(data []byte, n int) error {
	if len(data) < LengthSize {
		return wire.CutShort(LengthSize, len(data))
	}
	count := int32(be.Uint32(data))
	return wire.MalformedError("the value has %s where its type has %d", wire.Plural(count, "element"), n)
}

// CheckEnd returns an error if any bytes are left after the last element.
func CheckEnd(rest []byte) error {
	if len(rest) > 0 {
		return wire.SpareBytes(rest)
	}
	return nil
}

// BeginElement appends the length -1, and returns the position after it, where the value
// will start. Left like that, the element is absent. To make it present, append the value
// and call [EndElement], which corrects the length.
func BeginElement(dst []byte) (out []byte, start int) {
	return be.AppendUint32(dst, AbsentLength), len(dst) + LengthSize
}

// EndElement sets the length of the value that runs from start to the end of dst.
func EndElement(dst []byte, start int) {
	be.PutUint32(dst[start-LengthSize:], uint32(len(dst)-start))
}

// Extend returns dst with n more bytes, and those bytes for the caller to fill.
func Extend(dst []byte, n int) (all, added []byte) {
	all = slices.Grow(dst, n)[:len(dst)+n]
	return all, all[len(dst):]
}
