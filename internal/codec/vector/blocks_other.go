//go:build !amd64 || purego

package vector

// Without assembly, every number is left to the portable code.

func decodeBlocks([]float32, []byte) (done int) { return 0 }

func encodeBlocks([]byte, []float32) (done int, finite bool) { return 0, true }
