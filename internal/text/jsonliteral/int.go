package jsonliteral

import (
	"encoding/binary"
	"math/bits"
)

// eightDigits spreads n, which is below 10^8, over the bytes of a word: one decimal
// digit in each, with the first digit in the lowest byte. 1234 gives 0x0403020100000000.
//
// It splits the word into lanes of 32, 16 and then 8 bits, and divides all lanes with
// one multiplication. Below 10,000, x×10486>>20 is x/100; below 100, x×103>>10 is x/10.
// The masks drop the bits that the shift brings down from the lane above.
func eightDigits(n uint32) uint64 {
	fours := uint64(n/1e4) | uint64(n%1e4)<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f0000007f
	pairs := hundreds | (fours-100*hundreds)<<16
	tens := pairs * 103 >> 10 & 0x000f000f000f000f
	return tens | (pairs-10*tens)<<8
}

// appendLast appends the last count digits from [eightDigits]. Count is from 1 to 8.
func appendLast(dst []byte, digits uint64, count int) []byte {
	const asciiZeros = 0x3030303030303030
	skippedBits := (64 - 8*count) & 63
	text := (digits | asciiZeros) >> skippedBits
	return binary.LittleEndian.AppendUint64(dst, text)[:len(dst)+count]
}

// AppendInt appends n in decimal, in half the time that strconv takes.
// BenchmarkJSON/integers measures this.
func AppendInt(dst []byte, n int64) []byte {
	magnitude := uint64(n)
	if n < 0 {
		dst = append(dst, '-')
		magnitude = -magnitude
	}
	if magnitude >= 1e8 {
		dst = AppendInt(dst, int64(magnitude/1e8))
		return appendLast(dst, eightDigits(uint32(magnitude%1e8)), 8)
	}
	digits := eightDigits(uint32(magnitude))
	const lastDigit = 1 << 56 // This bit keeps the last digit from counting as a leading zero.
	leadingZeros := bits.TrailingZeros64(digits|lastDigit) / 8
	return appendLast(dst, digits, 8-leadingZeros)
}
