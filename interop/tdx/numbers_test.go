// Package tdx_test checks TDX's decimal against the MongoDB driver's Decimal128, and
// its float128 against gcc's __float128.
package tdx_test

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/gel/gel/formats/tdx"
)

const rounds = 20_000

type oneField[T any] struct{ A T }

// valueAt is where the 16 bytes of its one value lie in a set, counted from the end.
// After them come the size and the count of the links, and the end of the document.
const valueAt = 16 + 4 + 2 + 1

// bitsOf returns the two words that v is written as.
func bitsOf[T any](v T) (high, low uint64, err error) {
	data, err := tdx.Marshal(oneField[T]{A: v})
	if err != nil {
		return 0, 0, err
	}
	data = data[len(data)-valueAt:]
	return binary.LittleEndian.Uint64(data[8:]), binary.LittleEndian.Uint64(data), nil
}

// valueOf reads two words into a T. Their wire type is the one that a Wire is written as.
func valueOf[Wire, T any](high, low uint64) (T, error) {
	var v oneField[T]
	data, err := tdx.Marshal(oneField[Wire]{})
	if err != nil {
		return v.A, err
	}
	binary.LittleEndian.PutUint64(data[len(data)-valueAt:], low)
	binary.LittleEndian.PutUint64(data[len(data)-valueAt+8:], high)
	err = tdx.Unmarshal(data, &v)
	return v.A, err
}

func pick[T any](r *rand.Rand, list ...T) T { return list[r.IntN(len(list))] }
