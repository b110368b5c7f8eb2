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

// A hand decodes one query's rows with code written for that query alone. It checks
// every bound, width and string, and says only whether a row was good.
type hand struct {
	slab []byte
	bad  bool
}

var be = binary.BigEndian

// fixed checks that the next element has size bytes, and returns them and the rest.
// After a failure the value is zeros.
func (h *hand) fixed(data []byte, size int) (value, rest []byte) {
	if len(data) < 8+size || be.Uint32(data[4:]) != uint32(size) {
		h.bad = true
		return zeros[:size], nil
	}
	return data[8 : 8+size], data[8+size:]
}

var zeros [16]byte

// sized returns the value after skip bytes and a length, and the rest.
func (h *hand) sized(data []byte, skip int) (value, rest []byte) {
	if len(data) >= skip+4 {
		size, body := be.Uint32(data[skip:]), data[skip+4:]
		if uint64(size) <= uint64(len(body)) {
			return body[:size], body[size:]
		}
	}
	h.bad = true
	return nil, nil
}

func isAbsent(data []byte) bool { return len(data) >= 8 && be.Uint32(data[4:]) == math.MaxUint32 }

func (h *hand) record(data []byte, n uint32) []byte {
	if len(data) < 4 || be.Uint32(data) != n {
		h.bad = true
		return nil
	}
	return data[4:]
}

func (h *hand) array(data []byte) (n int, body []byte) {
	switch {
	case len(data) == 12 && be.Uint32(data) == 0:
		return 0, nil
	case len(data) < 20 || be.Uint32(data) != 1 || uint64(be.Uint32(data[12:])) > uint64(len(data)/4):
		h.bad = true
		return 0, nil
	}
	return int(be.Uint32(data[12:])), data[20:]
}

func (h *hand) end(rest []byte) { h.bad = h.bad || len(rest) != 0 }

func (h *hand) text(data []byte) string {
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

func (h *hand) instant(data []byte) time.Time {
	micros := int64(be.Uint64(data))
	if micros < -63082281600e6 || micros >= 252455616000e6 {
		h.bad = true
	}
	return time.UnixMicro(micros + 946684800e6).UTC()
}

var tens = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16}

// decimal reads up to 16 digits through a uint64, and more through big.Int.
func (h *hand) decimal(data []byte, d *apd.Decimal) {
	if len(data) < 8 || len(data) != 8+2*int(be.Uint16(data)) || be.Uint16(data[4:])&^0x4000 != 0 {
		h.bad = true
		return
	}
	n, scale := int(be.Uint16(data)), int(be.Uint16(data[6:]))
	shift := 4*(int(int16(be.Uint16(data[2:])))+1-n) + scale
	var small uint64
	for i := 8; i+1 < len(data); i += 2 {
		group := be.Uint16(data[i:])
		small, h.bad = small*10000+uint64(group), h.bad || group > 9999
	}
	d.Negative, d.Exponent = data[4] != 0, int32(-scale)
	switch {
	case n == 0 || shift < -3:
		h.bad = h.bad || n != 0
	case n > 4 || 4*n+shift > 16:
		d.Coeff.SetMathBigInt(largeCoefficient(data[8:], shift))
	case shift < 0:
		d.Coeff.SetUint64(small / tens[-shift])
	default:
		d.Coeff.SetUint64(small * tens[shift])
	}
}

func largeCoefficient(groups []byte, shift int) *big.Int {
	n := new(big.Int)
	for group := range slices.Chunk(groups, 2) {
		n.Add(n.Mul(n, big.NewInt(10000)), big.NewInt(int64(be.Uint16(group))))
	}
	n.Mul(n, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(shift+3)), nil))
	return n.Quo(n, big.NewInt(1000))
}

func (h *hand) user(data []byte, u *user) {
	v, data := h.fixed(h.record(data, 9), 16)
	u.ID = uuid.UUID(v)
	v, data = h.sized(data, 4)
	u.Name = h.text(v)
	v, data = h.sized(data, 4)
	u.Email = h.text(v)
	v, data = h.fixed(data, 4)
	u.Age = int32(be.Uint32(v))
	v, data = h.fixed(data, 8)
	u.Score = math.Float64frombits(be.Uint64(v))
	v, data = h.fixed(data, 1)
	u.Active, h.bad = v[0] == 1, h.bad || v[0] > 1
	v, data = h.fixed(data, 8)
	u.CreatedAt = h.instant(v)
	data = h.optionalText(data, &u.Bio)
	if isAbsent(data) {
		u.LastSeen, data = null[time.Time]{}, data[8:]
	} else {
		v, data = h.fixed(data, 8)
		u.LastSeen = null[time.Time]{h.instant(v), true}
	}
	h.end(data)
}

func (h *hand) optionalText(data []byte, to *null[string]) (rest []byte) {
	if isAbsent(data) {
		*to = null[string]{}
		return data[8:]
	}
	v, rest := h.sized(data, 4)
	*to = null[string]{h.text(v), true}
	return rest
}

// named reads the id and the name that a shape of n elements starts with.
func (h *hand) named(data []byte, n uint32, id *uuid.UUID, name *string) (rest []byte) {
	v, data := h.fixed(h.record(data, n), 16)
	*id = uuid.UUID(v)
	v, data = h.sized(data, 4)
	*name = h.text(v)
	return data
}

func (h *hand) movie(data []byte, m *movie) {
	v, data := h.fixed(h.named(data, 7, &m.ID, &m.Title), 4)
	m.ReleaseYear = int32(be.Uint32(v))
	v, data = h.fixed(data, 8)
	m.Rating = math.Float64frombits(be.Uint64(v))

	v, data = h.sized(data, 4)
	n, items := h.array(v)
	m.Tags = make([]string, n)
	for i := range m.Tags {
		v, items = h.sized(items, 0)
		m.Tags[i] = h.text(v)
	}
	h.end(items)

	v, data = h.sized(data, 4)
	v, items = h.fixed(h.named(v, 3, &m.Director.ID, &m.Director.Name), 8)
	m.Director.Born = h.instant(v)
	h.end(items)

	v, data = h.sized(data, 4)
	n, items = h.array(v)
	m.Actors = make([]actor, n)
	for i := range m.Actors {
		a := &m.Actors[i]
		v, items = h.sized(items, 0)
		h.end(h.optionalText(h.named(v, 3, &a.ID, &a.Name), &a.Character))
	}
	h.end(items)
	h.end(data)
}

func (h *hand) entry(data []byte, e *entry) {
	v, data := h.sized(h.named(data, 5, &e.ID, &e.Account), 4)
	h.decimal(v, (*apd.Decimal)(&e.Amount))
	v, data = h.sized(data, 4)
	h.decimal(v, (*apd.Decimal)(&e.Rate))
	v, data = h.fixed(data, 8)
	e.BookedAt = h.instant(v)
	h.end(data)
}

func (h *hand) integers(data []byte, to *[]int64) {
	n, body := h.array(data)
	if len(body) != 12*n {
		h.bad = true
		return
	}
	values, wrong := make([]int64, n), uint32(0)
	for i := range values {
		item := body[12*i : 12*i+12]
		values[i], wrong = int64(be.Uint64(item[4:])), wrong|(be.Uint32(item)^8)
	}
	*to, h.bad = values, h.bad || wrong != 0
}

func (h *hand) embedding(data []byte, to *[]float32) {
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

func appendArguments(dst []byte, a *arguments) ([]byte, bool) {
	dst = append(be.AppendUint64(be.AppendUint32(dst, 3), uint64(len(a.Title))), a.Title...)
	dst = be.AppendUint32(be.AppendUint64(dst, 4), uint32(a.ReleaseYear))
	return append(be.AppendUint64(dst, 16), a.ID[:]...), utf8.ValidString(a.Title) && strings.IndexByte(a.Title, 0) < 0
}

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
