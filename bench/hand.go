package main

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
	"unsafe"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"
)

// A handReader decodes rows with code written for each query alone. It checks every bound,
// width and string, but records only whether a check failed. Its methods carry on after a
// failure, so the caller tests bad once for each row.
//
// A record is a count of 4 bytes and then its elements. Each element is a reserved word of
// 4 bytes, a length of 4 bytes and the value. An array's items have no reserved word.
type handReader struct {
	slab []byte // the unused part of a buffer that short strings share
	bad  bool   // a check has failed
}

var be = binary.BigEndian

// epochSeconds is Gel's epoch, 2000-01-01, in Unix time.
const epochSeconds = 946684800

// fixedElement reads a record's next element, which must have size bytes. It returns the
// value and the data after it. After a failure the value is zeros, so that the caller can
// read it without a check.
func (h *handReader) fixedElement(data []byte, size int) (value, rest []byte) {
	if len(data) < 8+size || be.Uint32(data[4:]) != uint32(size) {
		h.bad = true
		return zeros[:size], nil
	}
	return data[8 : 8+size], data[8+size:]
}

var zeros [16]byte

// lengthPrefixed skips skip bytes and reads a length and a value. It returns the value and
// the data after it. The caller skips 4 bytes in a record, for the reserved word, and 0 in
// an array or a range.
func (h *handReader) lengthPrefixed(data []byte, skip int) (value, rest []byte) {
	if len(data) >= skip+4 {
		size, body := be.Uint32(data[skip:]), data[skip+4:]
		if uint64(size) <= uint64(len(body)) {
			return body[:size], body[size:]
		}
	}
	h.bad = true
	return nil, nil
}

// isAbsent reports whether a record's next element has the length -1.
func isAbsent(data []byte) bool { return len(data) >= 8 && be.Uint32(data[4:]) == math.MaxUint32 }

// record checks that data starts a record of n elements, and returns the elements.
func (h *handReader) record(data []byte, n uint32) []byte {
	if len(data) < 4 || be.Uint32(data) != n {
		h.bad = true
		return nil
	}
	return data[4:]
}

// array returns the number of items in an array, and their bytes. The header has the
// number of dimensions and two reserved words. Unless the array is empty, the upper and
// the lower bound follow.
func (h *handReader) array(data []byte) (n int, body []byte) {
	switch {
	case len(data) == 12 && be.Uint32(data) == 0:
		return 0, nil
	case len(data) < 20 || be.Uint32(data) != 1 || uint64(be.Uint32(data[12:])) > uint64(len(data)/4):
		h.bad = true
		return 0, nil
	}
	return int(be.Uint32(data[12:])), data[20:]
}

// expectEnd records a failure if any bytes are left over.
func (h *handReader) expectEnd(rest []byte) { h.bad = h.bad || len(rest) != 0 }

// text checks that data is UTF-8 and copies it to a string. Short strings are cut from
// h.slab, so that many share one allocation.
func (h *handReader) text(data []byte) string {
	if !utf8.Valid(data) {
		h.bad = true
	}
	if len(data) == 0 || len(data) > 256 {
		return string(data)
	}
	if len(data) > len(h.slab) {
		h.slab = make([]byte, 1024)
	}
	text := unsafe.String(&h.slab[0], copy(h.slab, data))
	h.slab = h.slab[len(data):]
	return text
}

// instant reads a datetime, which counts microseconds from 2000-01-01.
func (h *handReader) instant(data []byte) time.Time {
	const year1, year10000 = -63082281600e6, 252455616000e6 // the start of each
	micros := int64(be.Uint64(data))
	if micros < year1 || micros >= year10000 {
		h.bad = true
	}
	return time.UnixMicro(micros + epochSeconds*1e6).UTC()
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16}

// decimal reads a finite decimal into d: up to 16 digits through a uint64, and more
// through a big.Int. The data has a count, a weight, a sign and a scale, and then groups
// of four decimal digits, all of 16 bits. Package internal/numeric explains the layout.
func (h *handReader) decimal(data []byte, d *apd.Decimal) {
	if len(data) < 8 || len(data) != 8+2*int(be.Uint16(data)) || be.Uint16(data[4:])&^0x4000 != 0 {
		h.bad = true
		return
	}
	n := int(be.Uint16(data))
	scale := int(be.Uint16(data[6:]))
	// The coefficient is the integer that the n groups spell, times 10^shift.
	shift := 4*(int(int16(be.Uint16(data[2:])))+1-n) + scale
	var small uint64
	for i := 8; i+1 < len(data); i += 2 {
		group := be.Uint16(data[i:])
		small = small*10000 + uint64(group)
		h.bad = h.bad || group > 9999
	}
	d.Negative = data[4] != 0
	d.Exponent = int32(-scale)
	switch {
	case n == 0 || shift < -3:
		h.bad = h.bad || n != 0
	case n > 4 || 4*n+shift > 16:
		d.Coeff.SetMathBigInt(largeCoefficient(data[8:], shift))
	case shift < 0:
		d.Coeff.SetUint64(small / powersOfTen[-shift])
	default:
		d.Coeff.SetUint64(small * powersOfTen[shift])
	}
}

// largeCoefficient returns the integer that groups spell, times 10^shift. The shift may be
// as low as -3, so it multiplies by 10^(shift+3) and then divides by 1000.
func largeCoefficient(groups []byte, shift int) *big.Int {
	n := new(big.Int)
	for group := range slices.Chunk(groups, 2) {
		n.Add(n.Mul(n, big.NewInt(10000)), big.NewInt(int64(be.Uint16(group))))
	}
	n.Mul(n, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(shift+3)), nil))
	return n.Quo(n, big.NewInt(1000))
}

func (h *handReader) user(data []byte, u *user) {
	v, data := h.fixedElement(h.record(data, 9), 16)
	u.ID = uuid.UUID(v)
	v, data = h.lengthPrefixed(data, 4)
	u.Name = h.text(v)
	v, data = h.lengthPrefixed(data, 4)
	u.Email = h.text(v)
	v, data = h.fixedElement(data, 4)
	u.Age = int32(be.Uint32(v))
	v, data = h.fixedElement(data, 8)
	u.Score = math.Float64frombits(be.Uint64(v))
	v, data = h.fixedElement(data, 1)
	u.Active = v[0] == 1
	h.bad = h.bad || v[0] > 1
	v, data = h.fixedElement(data, 8)
	u.CreatedAt = h.instant(v)
	data = h.optionalText(data, &u.Bio)
	if isAbsent(data) {
		u.LastSeen = null[time.Time]{}
		data = data[8:]
	} else {
		v, data = h.fixedElement(data, 8)
		u.LastSeen = null[time.Time]{V: h.instant(v), Valid: true}
	}
	h.expectEnd(data)
}

func (h *handReader) optionalText(data []byte, to *null[string]) (rest []byte) {
	if isAbsent(data) {
		*to = null[string]{}
		return data[8:]
	}
	v, rest := h.lengthPrefixed(data, 4)
	*to = null[string]{V: h.text(v), Valid: true}
	return rest
}

// idAndName reads the start of a record of n elements, whose first two are a uuid and a
// string. It returns the remaining elements.
func (h *handReader) idAndName(data []byte, n uint32, id *uuid.UUID, name *string) (rest []byte) {
	v, data := h.fixedElement(h.record(data, n), 16)
	*id = uuid.UUID(v)
	v, data = h.lengthPrefixed(data, 4)
	*name = h.text(v)
	return data
}

func (h *handReader) movie(data []byte, m *movie) {
	v, data := h.fixedElement(h.idAndName(data, 7, &m.ID, &m.Title), 4)
	m.ReleaseYear = int32(be.Uint32(v))
	v, data = h.fixedElement(data, 8)
	m.Rating = math.Float64frombits(be.Uint64(v))

	v, data = h.lengthPrefixed(data, 4)
	n, items := h.array(v)
	m.Tags = make([]string, n)
	for i := range m.Tags {
		v, items = h.lengthPrefixed(items, 0)
		m.Tags[i] = h.text(v)
	}
	h.expectEnd(items)

	v, data = h.lengthPrefixed(data, 4)
	v, items = h.fixedElement(h.idAndName(v, 3, &m.Director.ID, &m.Director.Name), 8)
	m.Director.Born = h.instant(v)
	h.expectEnd(items)

	v, data = h.lengthPrefixed(data, 4)
	n, items = h.array(v)
	m.Actors = make([]actor, n)
	for i := range m.Actors {
		a := &m.Actors[i]
		v, items = h.lengthPrefixed(items, 0)
		h.expectEnd(h.optionalText(h.idAndName(v, 3, &a.ID, &a.Name), &a.Character))
	}
	h.expectEnd(items)
	h.expectEnd(data)
}

func (h *handReader) entry(data []byte, e *entry) {
	v, data := h.lengthPrefixed(h.idAndName(data, 5, &e.ID, &e.Account), 4)
	h.decimal(v, (*apd.Decimal)(&e.Amount))
	v, data = h.lengthPrefixed(data, 4)
	h.decimal(v, (*apd.Decimal)(&e.Rate))
	v, data = h.fixedElement(data, 8)
	e.BookedAt = h.instant(v)
	h.expectEnd(data)
}

// integers reads an array<int64>. Each item takes 12 bytes: its length and its value.
func (h *handReader) integers(data []byte, to *[]int64) {
	n, body := h.array(data)
	if len(body) != 12*n {
		h.bad = true
		return
	}
	values := make([]int64, n)
	wrong := uint32(0) // not zero once an item's length has differed from 8
	for i := range values {
		item := body[12*i : 12*i+12]
		values[i] = int64(be.Uint64(item[4:]))
		wrong |= be.Uint32(item) ^ 8
	}
	*to = values
	h.bad = h.bad || wrong != 0
}

// embedding reads a vector: a count and a reserved word, of 16 bits each, and the floats.
func (h *handReader) embedding(data []byte, to *[]float32) {
	if len(data) < 4 || len(data) != 4+4*int(be.Uint16(data)) || be.Uint16(data[2:]) != 0 {
		h.bad = true
		return
	}
	values := make([]float32, be.Uint16(data))
	for i := range values {
		values[i] = math.Float32frombits(be.Uint32(data[4+4*i : 8+4*i]))
	}
	*to = values
}

type arguments struct {
	Title       string
	ReleaseYear int32
	ID          uuid.UUID
}

// appendArguments appends a as a record of three elements, and reports whether the title
// is valid text. Each element's reserved word and length are written as one uint64.
func appendArguments(dst []byte, a *arguments) ([]byte, bool) {
	dst = append(be.AppendUint64(be.AppendUint32(dst, 3), uint64(len(a.Title))), a.Title...)
	dst = be.AppendUint32(be.AppendUint64(dst, 4), uint32(a.ReleaseYear))
	return append(be.AppendUint64(dst, 16), a.ID[:]...), utf8.ValidString(a.Title) && strings.IndexByte(a.Title, 0) < 0
}

// appendIntegers appends an array<int64> that is not empty. The header is five words of 32
// bits: 1 dimension, two reserved zeros, the upper bound and the lower bound of 1.
func appendIntegers(dst []byte, values []int64) []byte {
	dst = be.AppendUint64(be.AppendUint32(be.AppendUint64(dst, 1<<32), 0), uint64(len(values))<<32|1)
	start := len(dst)
	dst = slices.Grow(dst, 12*len(values))[:start+12*len(values)]
	for i, v := range values {
		item := dst[start+12*i : start+12*i+12]
		be.PutUint32(item, 8)
		be.PutUint64(item[4:], uint64(v))
	}
	return dst
}
