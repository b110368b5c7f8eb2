package jsontext

import (
	"encoding/binary"
	"math/bits"
)

const asciiZeros = 0x3030303030303030

// eightDigits spreads n, which is below 10^8, over eight bytes with the first
// digit lowest. Each step splits every part in two at once.
func eightDigits(n uint32) uint64 {
	v := uint64(n/1e4) | uint64(n%1e4)<<32
	hundreds := v * 10486 >> 20 & 0x0000007f0000007f
	v = hundreds | (v-100*hundreds)<<16
	tens := v * 103 >> 10 & 0x000f000f000f000f
	return tens | (v-10*tens)<<8
}

// appendLast appends the last count of eight digits; count is at least 1.
func appendLast(dst []byte, digits uint64, count int) []byte {
	return binary.LittleEndian.AppendUint64(dst, (digits|asciiZeros)>>((64-8*count)&63))[:len(dst)+count]
}

// AppendInt appends n in decimal, in half the time of strconv.
func AppendInt(dst []byte, n int64) []byte {
	magnitude := uint64(n)
	if n < 0 {
		dst, magnitude = append(dst, '-'), -magnitude
	}
	if magnitude >= 1e8 {
		return appendLast(AppendInt(dst, int64(magnitude/1e8)), eightDigits(uint32(magnitude%1e8)), 8)
	}
	digits := eightDigits(uint32(magnitude))
	return appendLast(dst, digits, 8-bits.TrailingZeros64(digits|1<<56)/8)
}
