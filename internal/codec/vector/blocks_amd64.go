//go:build !purego

package vector

import "golang.org/x/sys/cpu"

// blockSize is how many numbers one turn of the assembly's loops moves.
const blockSize = 32

// decodeBlocks decodes as many whole blocks as there are, and returns how many numbers it
// decoded. That is 0 on a processor without AVX2.
func decodeBlocks(dst []float32, src []byte) (done int) {
	blocks := len(dst) / blockSize
	if blocks == 0 || !cpu.X86.HasAVX2 {
		return 0
	}
	decodeAVX2(&dst[0], &src[0], blocks)
	return blocks * blockSize
}

// encodeBlocks encodes as many whole blocks as there are. It returns how many numbers it
// encoded, which is 0 on a processor without AVX2, and whether they are all finite.
func encodeBlocks(dst []byte, src []float32) (done int, finite bool) {
	blocks := len(src) / blockSize
	if blocks == 0 || !cpu.X86.HasAVX2 {
		return 0, true
	}
	return blocks * blockSize, encodeAVX2(&dst[0], &src[0], blocks)
}

// Both assembly functions need at least one block. Their pointers need not be aligned.

//go:noescape
func decodeAVX2(dst *float32, src *byte, blocks int)

//go:noescape
func encodeAVX2(dst *byte, src *float32, blocks int) (finite bool)
