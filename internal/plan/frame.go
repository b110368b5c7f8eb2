package plan

import (
	"encoding/binary"
	"math"

	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// absentLength is the length of an element that is not there.
const absentLength = math.MaxUint32

func be32(data []byte) uint32 { return binary.BigEndian.Uint32(data) }
func be64(data []byte) uint64 { return binary.BigEndian.Uint64(data) }

func append32(dst []byte, n uint32) []byte { return binary.BigEndian.AppendUint32(dst, n) }
func append64(dst []byte, n uint64) []byte { return binary.BigEndian.AppendUint64(dst, n) }

// A layout is where the framing of 2019 and of today differ.
type layout struct {
	// reserved is the size of the word before each element of a record, and of the
	// second word of an array's header. In 2019 there is neither.
	reserved int
}

func layoutOf(is2019 bool) layout {
	if is2019 {
		return layout{}
	}
	return layout{reserved: 4}
}

func (l layout) appendReserved(dst []byte) []byte {
	if l.reserved == 0 {
		return dst
	}
	return append32(dst, 0)
}

// cut reads skip bytes, a length and that many bytes. An absent value is nil.
func cut(data []byte, skip int) (value, rest []byte, err error) {
	if len(data) < skip+4 {
		return nil, nil, wire.At(wire.CutShort(uint64(skip+4), len(data)), data)
	}
	size, body := be32(data[skip:]), data[skip+4:]
	switch {
	case uint64(size) <= uint64(len(body)):
		return body[:size], body[size:], nil
	case size == absentLength:
		return nil, body, nil
	case size > math.MaxInt32:
		return nil, nil, wire.At(wire.MalformedError("a negative length, %d", int32(size)), data[skip:])
	}
	return nil, nil, wire.At(wire.CutShort(uint64(size), len(body)), data[skip:])
}

// whole returns the value after the length that data starts with, if it is all there.
func whole(data []byte) (value []byte, ok bool) {
	if len(data) < 4 || uint64(be32(data)) > uint64(len(data)-4) {
		return nil, false
	}
	return data[4:][:be32(data)], true
}

// cutPresent is cut for a value that cannot be absent.
func cutPresent(data []byte) (value, rest []byte, err error) {
	if value, rest, err = cut(data, 0); value == nil && err == nil {
		err = wire.At(wire.MalformedError("this value cannot be absent"), data)
	}
	return value, rest, err
}

// cutCount reads the count of elements that take at least size bytes each.
func cutCount(data []byte, size int) (n int, body []byte, err error) {
	r := wire.Reader{Rest: data}
	n = r.Count(uint64(r.Uint32()), size)
	return n, r.Rest, r.Err
}

// openRecord checks that a record has n elements, and returns them.
func openRecord(data []byte, n int) (body []byte, err error) {
	if len(data) < 4 || be32(data) != uint32(n) {
		return nil, badRecord(data, n)
	}
	return data[4:], nil
}

func badRecord(data []byte, n int) error {
	if len(data) < 4 {
		return wire.CutShort(4, len(data))
	}
	return wire.MalformedError("the value has %s where its type has %d", wire.Plural(int32(be32(data)), "element"), n)
}

// finished returns an error if any of a value is left.
func finished(rest []byte) error {
	if len(rest) > 0 {
		return wire.SpareBytes(rest)
	}
	return nil
}

// open appends a length for [seal] to fill in, and returns where the value starts.
func open(dst []byte) ([]byte, int) { return append32(dst, absentLength), len(dst) + 4 }

// seal sets the length of the value that runs from start to the end of dst.
func seal(dst []byte, start int) { binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start)) }

// isEnveloped reports whether each element of the array or set w comes inside a
// tuple of one element.
func isEnveloped(w *typedesc.Type) bool { return w.Elem.Kind == typedesc.Array }

// openEnvelope returns the array inside a tuple of one element.
func (l layout) openEnvelope(data []byte) (value []byte, err error) {
	body, err := openRecord(data, 1)
	if err != nil {
		return nil, wire.At(err, data)
	}
	value, rest, err := cut(body, l.reserved)
	if err != nil {
		return nil, err
	}
	return value, finished(rest)
}

// cutItem reads one element of an array or set.
func (l layout) cutItem(data []byte, enveloped bool) (value, rest []byte, err error) {
	if value, rest, err = cut(data, 0); enveloped && value != nil {
		value, err = l.openEnvelope(value)
	}
	return value, rest, err
}

// maxRank is the most dimensions that PostgreSQL allows.
const maxRank = 6

// An arrayHeader is what precedes the elements of an array or set.
type arrayHeader struct {
	dims [maxRank]int // of an empty array, a single 0
	rank int
	oid  uint32 // of the elements, or 0
}

// read returns the elements of the array in data, having checked that the bytes
// left can hold them all. Only SQL has more than one dimension.
func (h *arrayHeader) read(l layout, data []byte, sql bool) (body []byte, err error) {
	start := 8 + l.reserved
	if len(data) < start {
		return nil, wire.CutShort(uint64(start), len(data))
	}
	rank := be32(data)
	if rank > maxRank || rank > 1 && !sql {
		return nil, wire.MalformedError("an array cannot have %d dimensions here", int32(rank))
	}
	if len(data) < start+8*int(rank) {
		return nil, wire.CutShort(uint64(start)+8*uint64(rank), len(data))
	}
	if l.reserved > 0 {
		h.oid = be32(data[8:])
	}
	body, total := data[start+8*int(rank):], uint64(min(rank, 1))
	for i := range int(rank) {
		dim := data[start+8*i:]
		n := int64(int32(be32(dim)))
		if l.reserved == 0 { // In 2019 it is the upper bound.
			n -= int64(int32(be32(dim[4:]))) - 1
		}
		if total *= uint64(n); n < 0 || total > uint64(len(body)/4) {
			return nil, wire.At(wire.TooMany(n, len(body)), dim)
		}
		h.dims[i] = int(n)
	}
	if h.rank = int(rank); total == 0 {
		h.rank, h.dims[0] = 1, 0
	}
	return body, nil
}

// appendArrayHeader writes an empty array with one dimension too, since servers
// have failed on none.
func (l layout) appendArrayHeader(dst []byte, dims ...int) []byte {
	dst = l.appendReserved(append64(dst, uint64(len(dims))<<32))
	for _, n := range dims {
		dst = append64(dst, uint64(n)<<32|1)
	}
	return dst
}

// The flags of a range.
const (
	rangeEmpty = 1 << iota
	rangeIncLower
	rangeIncUpper
	rangeNoLower
	rangeNoUpper
	rangeFlags = 1<<iota - 1
)

// A bound is one end of a range, in the flags and in paths.
type bound struct {
	name               string
	inclusive, missing byte
}

var bounds = [2]bound{{"lower", rangeIncLower, rangeNoLower}, {"upper", rangeIncUpper, rangeNoUpper}}

// cutRange returns a range's flags and its bounds, which are nil where missing.
func cutRange(data []byte) (flags byte, values [2][]byte, err error) {
	if len(data) == 0 {
		return 0, values, wire.CutShort(1, 0)
	}
	flags, rest := data[0], data[1:]
	if flags&^rangeFlags != 0 {
		return 0, values, wire.MalformedError("unknown range flags %#02x", flags)
	}
	for i, b := range bounds {
		if flags&(rangeEmpty|b.missing) != 0 {
			flags &^= b.inclusive
		} else if values[i], rest, err = cutPresent(rest); err != nil {
			return 0, values, wire.InField(err, b.name)
		}
	}
	return flags, values, finished(rest)
}

// eachSparse calls visit for each element that a sparse object of w lists. The value
// is nil for one that is listed as empty.
func eachSparse(w *typedesc.Type, data []byte, visit func(i int, value []byte) error) error {
	n, rest, err := cutCount(data, 8)
	if err != nil {
		return err
	}
	seen := make(map[uint32]bool)
	for range n {
		var value []byte
		at := rest
		if value, rest, err = cut(at, 4); err != nil {
			return err
		}
		i := be32(at)
		if uint64(i) >= uint64(len(w.Fields)) || seen[i] {
			return wire.At(wire.MalformedError("element index %d is repeated, or not among the %d of the shape", int32(i), len(w.Fields)), at)
		}
		seen[i] = true
		if err := visit(int(i), value); err != nil {
			return wire.InField(err, w.Fields[i].Key())
		}
	}
	return finished(rest)
}

// eachRange calls visit for each range of a multirange, after start has had the count.
func eachRange(data []byte, start func(n int) error, visit func(i int, value []byte) error) error {
	n, rest, err := cutCount(data, 5)
	if err == nil {
		err = start(n)
	}
	for i := 0; i < n && err == nil; i++ {
		var value []byte
		if value, rest, err = cutPresent(rest); err == nil {
			err = visit(i, value)
		}
		if err != nil {
			err = wire.InIndex(err, i)
		}
	}
	if err != nil {
		return err
	}
	return finished(rest)
}
