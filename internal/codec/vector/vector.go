// Package vector moves float32 numbers to and from their big-endian bytes, which is
// nearly all the work in an embedding.
//
// On amd64 with AVX2 it uses assembly. Other machines, and the build tag purego, get
// the Go in this file. BenchmarkEveryday/vector shows the difference.
package vector

import (
	"encoding/binary"
	"math"
)

// Decode fills dst from src, which must have four bytes for each number.
func Decode(dst []float32, src []byte) {
	src = src[:4*len(dst)]
	done := decodeBlocks(dst, src)
	decodePortable(dst[done:], src[4*done:])
}

// Encode fills dst, which must have four bytes for each number, from src. It reports
// whether every number is finite.
func Encode(dst []byte, src []float32) (finite bool) {
	dst = dst[:4*len(src)]
	done, blocksFinite := encodeBlocks(dst, src)
	restFinite := encodePortable(dst[4*done:], src[done:])
	return blocksFinite && restFinite
}

// decodePortable takes four numbers at a time, so that they share their bounds checks.
func decodePortable(dst []float32, src []byte) {
	for len(dst) >= 4 && len(src) >= 16 {
		first, second := binary.BigEndian.Uint64(src), binary.BigEndian.Uint64(src[8:])
		dst[0] = math.Float32frombits(uint32(first >> 32))
		dst[1] = math.Float32frombits(uint32(first))
		dst[2] = math.Float32frombits(uint32(second >> 32))
		dst[3] = math.Float32frombits(uint32(second))
		dst, src = dst[4:], src[16:]
	}
	for i := range dst {
		dst[i] = math.Float32frombits(binary.BigEndian.Uint32(src[4*i:]))
	}
}

// encodePortable checks two numbers at once, without a branch. A number is infinite
// or NaN when all eight bits of its exponent are set. Only then does adding one to
// the exponent carry into the place of the sign.
func encodePortable(dst []byte, src []float32) (finite bool) {
	const exponents, ones, signs = 0x7f800000_7f800000, 0x00800000_00800000, 0x80000000_80000000
	var carries uint64
	for len(src) >= 4 && len(dst) >= 16 {
		first := uint64(math.Float32bits(src[0]))<<32 | uint64(math.Float32bits(src[1]))
		second := uint64(math.Float32bits(src[2]))<<32 | uint64(math.Float32bits(src[3]))
		binary.BigEndian.PutUint64(dst, first)
		binary.BigEndian.PutUint64(dst[8:], second)
		carries |= (first&exponents + ones) | (second&exponents + ones)
		dst, src = dst[16:], src[4:]
	}
	for i, v := range src {
		bits := math.Float32bits(v)
		binary.BigEndian.PutUint32(dst[4*i:], bits)
		carries |= uint64(bits)&exponents + ones
	}
	return carries&signs == 0
}
