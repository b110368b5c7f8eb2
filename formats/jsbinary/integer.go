package jsbinary

import (
	"encoding/binary"

	"github.com/gel/gel/internal/wire"
)

// An integer is big-endian and takes 1, 2, 4 or 8 bytes. A prefix in its first byte
// says which, and the other bits hold the value, in two's complement for an int:
//
//	0xxxxxxx                 7 bits
//	10xxxxxx and 1 byte     14 bits
//	110xxxxx and 3 bytes    29 bits
//	111xxxxx and 7 bytes    61 bits
//
// Only the narrowest form that holds a value is valid.

// A signedness tells the scalar int from uint.
type signedness bool

const (
	signed   signedness = true
	unsigned signedness = false
)

// A width is one of the four forms of an integer.
type width struct {
	size   int    // in bytes
	bits   uint   // of the value
	prefix uint64 // in its place above those bits
}

var widths = [...]width{
	{size: 1, bits: 7, prefix: 0b0 << 7},
	{size: 2, bits: 14, prefix: 0b10 << 14},
	{size: 4, bits: 29, prefix: 0b110 << 29},
	{size: 8, bits: 61, prefix: 0b111 << 61},
}

// widthIndex gives an index into widths for the first three bits of an integer.
var widthIndex = [8]uint8{
	0b000: 0, 0b001: 0, 0b010: 0, 0b011: 0,
	0b100: 1, 0b101: 1,
	0b110: 2,
	0b111: 3,
}

// truncate keeps the low w.bits of v, and extends them to 64 bits again. A shift to
// the left drops the other bits, and the shift back fills their place: with copies
// of the sign for an int64, and with zeros for a uint64.
func (w *width) truncate(v uint64, sign signedness) uint64 {
	// The mask changes nothing, but spares the compiler a check for shifts beyond 63.
	spare := (64 - w.bits) & 63
	if sign == signed {
		return uint64(int64(v<<spare) >> spare)
	}
	return v << spare >> spare
}

// holds reports whether v can be written in the form w.
func (w *width) holds(v uint64, sign signedness) bool { return w.truncate(v, sign) == v }

// readInteger reads a uint, or an int as its two's complement. If it fails, it
// returns 0 and sets r.Err.
func readInteger(r *wire.Reader, sign signedness) uint64 {
	start := r.Rest
	if len(start) == 0 {
		r.Fail(wire.CutShort(1, 0))
		return 0
	}
	i := widthIndex[start[0]>>5]
	w := &widths[i]
	data := r.Take(uint64(w.size))

	var v uint64
	switch len(data) {
	case 1:
		v = uint64(data[0])
	case 2:
		v = uint64(binary.BigEndian.Uint16(data))
	case 4:
		v = uint64(binary.BigEndian.Uint32(data))
	case 8:
		v = binary.BigEndian.Uint64(data)
	}
	v = w.truncate(v, sign) // This drops the prefix.

	if i > 0 && r.Err == nil && widths[i-1].holds(v, sign) {
		r.Rest = start
		r.Fail(wire.MalformedError("the integer %d is written in %d bytes, which is more than it needs", int64(v), w.size))
		return 0
	}
	return v
}

// appendInteger appends what readInteger reads, and reports whether v is in range.
func appendInteger(dst []byte, v uint64, sign signedness) ([]byte, bool) {
	for i := range widths {
		w := &widths[i]
		if w.holds(v, sign) {
			var buf [8]byte
			binary.BigEndian.PutUint64(buf[:], w.prefix|w.truncate(v, unsigned))
			return append(dst, buf[8-w.size:]...), true
		}
	}
	return dst, false
}

// appendCount appends a length or a number of elements, which is always in range.
func appendCount(dst []byte, n int) []byte {
	dst, _ = appendInteger(dst, uint64(n), unsigned)
	return dst
}
