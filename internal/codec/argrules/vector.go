package argrules

import (
	"math"

	"github.com/gel/gel/internal/wire"
)

// The limits of pgvector.
const (
	maxVectorNumbers   = 16_000
	maxSparseDimension = 1_000_000_000
)

func checkVectorSize(value []byte) error {
	if len(value) < 2 {
		return nil
	}
	if n := be.Uint16(value); n < 1 || n > maxVectorNumbers {
		return wire.RangeError("the server takes a vector of 1 to %d numbers, not %d", maxVectorNumbers, n)
	}
	return nil
}

// sparseHeaderSize covers a sparse vector's dimension, its count and a reserved word.
const sparseHeaderSize = 12

// splitSparse returns the indexes and the numbers of a sparse vector, four bytes each.
func splitSparse(value []byte) (indexes, numbers []byte, ok bool) {
	if len(value) < sparseHeaderSize {
		return nil, nil, false
	}
	count := be.Uint32(value[4:])
	body := value[sparseHeaderSize:]
	if uint64(len(body)) != 8*uint64(count) {
		return nil, nil, false
	}
	return body[:len(body)/2], body[len(body)/2:], true
}

func isZeroFloat32(number []byte) bool { return math.Float32frombits(be.Uint32(number)) == 0 }

// dropSparseZeros removes the entries that are zero, in place. That leaves the
// meaning of the vector as it was.
func dropSparseZeros(value []byte) []byte {
	indexes, numbers, ok := splitSparse(value)
	if !ok {
		return value
	}
	kept := 0 // bytes, of the indexes and of the numbers alike
	for at := 0; at < len(numbers); at += 4 {
		if !isZeroFloat32(numbers[at:]) {
			copy(indexes[kept:], indexes[at:at+4])
			copy(numbers[kept:], numbers[at:at+4])
			kept += 4
		}
	}
	be.PutUint32(value[4:], uint32(kept/4))
	return append(value[:sparseHeaderSize+kept], numbers[:kept]...)
}

func checkSparseVector(value []byte) error {
	_, numbers, ok := splitSparse(value)
	if !ok {
		return nil
	}
	if dimension := be.Uint32(value); dimension < 1 || dimension > maxSparseDimension {
		return wire.RangeError("the server takes a sparse vector of dimension 1 to %d, not %d", maxSparseDimension, dimension)
	}
	if n := len(numbers) / 4; n > maxVectorNumbers {
		return wire.RangeError("the server takes a sparse vector of at most %d entries, not %d", maxVectorNumbers, n)
	}
	for at := 0; at < len(numbers); at += 4 {
		if isZeroFloat32(numbers[at:]) { // Enforce drops zeros, so this one comes from a Raw.
			return wire.RangeError("the server takes no zero among the entries of a sparse vector")
		}
	}
	return nil
}
