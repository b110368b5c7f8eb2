// Package numeric reads and writes the layout of std::decimal and std::bigint, which is PostgreSQL's numeric.
//
// A number is a header and then its groups. Each group is a digit in base 10000, so it holds four decimal digits, and
// the most significant comes first. The header's fields and the groups are all 16 bits, big-endian:
//
//	count   the number of groups
//	weight  the power of 10000 of the first group; signed
//	sign    plus, minus, NaN or one of the infinities
//	scale   the number of decimal digits shown after the point
//
// So -15000.625 has count 3, weight 1 and scale 3, and the groups 1, 5000 and 6250. Groups of zeros at either end may
// be left out. Digits beyond the scale, such as the last of 6250, are padding and must be zero.
package numeric

import "encoding/binary"

const (
	headerSize  = 8 // bytes
	groupSize   = 2 // bytes
	groupDigits = 4
	groupBase   = 10000

	maxScale       = 16383
	maxWholeDigits = 131072 // before the point

	signPlus     = 0x0000
	signMinus    = 0x4000
	signNaN      = 0xC000
	signPlusInf  = 0xD000
	signMinusInf = 0xF000
)

var powersOfTen = [...]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

type header struct {
	count, weight int
	sign          uint16
	scale         int
}

// readHeader returns the header of data, which has at least headerSize bytes.
func readHeader(data []byte) header {
	word := binary.BigEndian.Uint64(data)
	return header{
		count:  int(word >> 48),
		weight: int(int16(word >> 32)),
		sign:   uint16(word >> 16),
		scale:  int(uint16(word)),
	}
}

func appendHeader(dst []byte, h header) []byte {
	word := uint64(h.count)<<48 | uint64(uint16(h.weight))<<32 | uint64(h.sign)<<16 | uint64(h.scale)
	return binary.BigEndian.AppendUint64(dst, word)
}

// isFinite reports whether sign is signPlus or signMinus, which differ in one bit.
func isFinite(sign uint16) bool { return sign&^signMinus == signPlus }

func firstGroup(groups []byte) uint16 { return binary.BigEndian.Uint16(groups) }

func lastGroup(groups []byte) uint16 { return binary.BigEndian.Uint16(groups[len(groups)-groupSize:]) }

// digitCount returns the number of decimal digits in groups, with any leading zeros.
func digitCount(groups []byte) int { return len(groups) * (groupDigits / groupSize) }
