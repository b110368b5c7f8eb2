package frame

import (
	"math"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// MaxRank is the most dimensions that PostgreSQL allows an array.
const MaxRank = 6

// DimensionSize is the size of one dimension in an array's header: a count and a lower
// bound.
const DimensionSize = 8

// An ArrayHeader is what precedes the elements of an array or a set. The elements of
// all dimensions follow in one run, with the last index changing fastest.
type ArrayHeader struct {
	Rank    int
	Sizes   [MaxRank]int
	ElemOID uint32 // the PostgreSQL id of the elements, or 0
}

// Dims returns the size of each dimension. After Read, every empty array has the single size 0.
func (h *ArrayHeader) Dims() []int { return h.Sizes[:h.Rank] }

// ArrayPrefixSize returns the size of what precedes the dimensions in an array's header:
// the rank, the flags and, except in the layout of 2019, the type id of the elements.
func (l Layout) ArrayPrefixSize() int { return 8 + l.Reserved }

// Read fills h from the array in data, and returns the bytes after the header. It checks
// that those are enough to hold a length for every element. More than one dimension is an
// error unless sql is set.
func (h *ArrayHeader) Read(l Layout, data []byte, sql bool) (body []byte, err error) {
	return h.read(l, data, sql, false)
}

// read is Read, or its counterpart for [Walker.Partial] if partial is set. That takes the
// dimensions as they are listed, with each size forced into the range from 0 to MaxInt32.
func (h *ArrayHeader) read(l Layout, data []byte, sql, partial bool) (body []byte, err error) {
	rank, err := l.readRank(data, sql)
	if err != nil {
		return nil, err
	}
	if !l.Is2019() {
		h.ElemOID = be.Uint32(data[8:])
	}
	dims := data[l.ArrayPrefixSize():]
	body = dims[DimensionSize*rank:]
	// The number of elements is the product of the sizes, or 0 if there are no dimensions.
	total := uint64(min(rank, 1))
	for i := range rank {
		dim := dims[DimensionSize*i:]
		count, _ := l.ReadDimension(dim)
		total *= uint64(count)
		if partial {
			count = min(max(count, 0), math.MaxInt32)
		} else if count < 0 || total > uint64(len(body)/LengthSize) {
			return nil, wire.At(wire.TooMany(count, len(body)), dim)
		}
		h.Sizes[i] = int(count)
	}
	h.Rank = rank
	if total == 0 && !partial {
		h.Rank = 1
		h.Sizes[0] = 0
	}
	return body, nil
}

// count returns the number of elements in all dimensions, or MaxInt32 if that is less.
func (h *ArrayHeader) count() int {
	total := int64(min(h.Rank, 1))
	for _, size := range h.Dims() {
		total = min(total*int64(size), math.MaxInt32)
	}
	return int(total)
}

// readRank returns the number of dimensions, having checked that data holds a header
// with that many.
func (l Layout) readRank(data []byte, sql bool) (int, error) {
	prefix := l.ArrayPrefixSize()
	if len(data) < prefix {
		return 0, wire.CutShort(uint64(prefix), len(data))
	}
	rank := be.Uint32(data)
	if rank > MaxRank || rank > 1 && !sql {
		return 0, wire.MalformedError("an array cannot have %d dimensions here", int32(rank))
	}
	if size := prefix + DimensionSize*int(rank); len(data) < size {
		return 0, wire.CutShort(uint64(size), len(data))
	}
	return int(rank), nil
}

// ReadDimension reads the dimension at the start of data, which has DimensionSize bytes
// or more. It does not check the count.
func (l Layout) ReadDimension(data []byte) (count, lowerBound int64) {
	count = int64(int32(be.Uint32(data)))
	lowerBound = int64(int32(be.Uint32(data[4:])))
	if l.Is2019() { // The first number is the upper bound.
		count -= lowerBound - 1
	}
	return count, lowerBound
}

// AppendArrayHeader appends the header of an array with dimensions of these sizes. For an
// empty array pass the single size 0, because servers have failed on a header with no
// dimensions.
func (l Layout) AppendArrayHeader(dst []byte, dims ...int) []byte {
	const noFlags, lowerBound = 0, 1
	dst = be.AppendUint32(dst, uint32(len(dims)))
	dst = be.AppendUint32(dst, noFlags)
	dst = l.AppendReserved(dst)
	for _, n := range dims {
		dst = be.AppendUint32(dst, uint32(n))
		dst = be.AppendUint32(dst, lowerBound)
	}
	return dst
}

// HasEnvelopes reports whether each element of the array or set t comes in an envelope:
// a tuple of one element. That is how PostgreSQL holds an array inside another.
func HasEnvelopes(t *typedesc.Type) bool { return t.Elem.Kind == typedesc.Array }

// envelopeOf returns the type of the envelope around an array of type t.
func envelopeOf(t *typedesc.Type) *typedesc.Type {
	envelope := &typedesc.Type{Kind: typedesc.Tuple, Fields: []typedesc.Field{{Type: t}}}
	return envelope.Seal()
}

// IsEnvelope reports whether t is the type that a [Walker] reports for an envelope; see
// [HasEnvelopes]. It differs from a real tuple of one element in that the element has no
// name.
func IsEnvelope(t *typedesc.Type) bool {
	return t.Kind == typedesc.Tuple && len(t.Fields) == 1 && t.Fields[0].Name == ""
}

// CutItem reads one element of an array or a set, and takes it out of its envelope if
// it has one.
func (l Layout) CutItem(data []byte, enveloped bool) (value, rest []byte, err error) {
	value, rest, err = Cut(data, 0)
	if enveloped && value != nil {
		value, err = l.openEnvelope(value)
	}
	return value, rest, err
}

func (l Layout) openEnvelope(envelope []byte) (value []byte, err error) {
	body, err := OpenRecord(envelope, 1)
	if err != nil {
		return nil, wire.At(err, envelope)
	}
	value, rest, err := Cut(body, l.Reserved)
	if err != nil {
		return nil, err
	}
	return value, CheckEnd(rest)
}
