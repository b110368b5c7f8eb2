package numeric

import (
	"encoding/binary"
	"math/big"
	"sync/atomic"
)

// fromGroups returns the integer that groups spell. It splits a long run in two,
// so that the time grows more slowly than the square of its length.
func fromGroups(groups []byte) *big.Int {
	const longRun = 2 * powerStep // bytes; a byte is two digits
	if len(groups) > longRun {
		cut := len(groups) / 4 * 2
		high := timesPowerOfTen(fromGroups(groups[:cut]), 2*(len(groups)-cut))
		return high.Add(high, fromGroups(groups[cut:]))
	}
	var value, word big.Int
	for len(groups) > 0 {
		sum, base := uint64(0), uint64(1)
		for ; len(groups) > 0 && base < 1e16; groups = groups[2:] {
			sum, base = sum*groupBase+uint64(binary.BigEndian.Uint16(groups)), base*groupBase
		}
		value.Mul(&value, word.SetUint64(base))
		value.Add(&value, word.SetUint64(sum))
	}
	return &value
}

const powerStep = 512

// powersOfFive holds 5^(i×powerStep) from its first use on. Ten bytes of input
// can ask for 10^147455, and working that out each time would take longer than
// the memory it is charged for suggests. Full, the table takes 6 MB.
var powersOfFive [(maxWhole+maxScale)/powerStep + 1]atomic.Pointer[big.Int]

func powerOfFive(n int) *big.Int { return new(big.Int).Exp(big.NewInt(5), big.NewInt(int64(n)), nil) }

// timesPowerOfTen multiplies value by 10^n in place.
func timesPowerOfTen(value *big.Int, n int) *big.Int {
	if n < len(powersOfTen) {
		return value.Mul(value, new(big.Int).SetUint64(powersOfTen[n]))
	}
	slot := &powersOfFive[n/powerStep]
	if slot.Load() == nil {
		slot.Store(powerOfFive(n - n%powerStep))
	}
	value.Mul(value, powerOfFive(n%powerStep))
	value.Mul(value, slot.Load())
	return value.Lsh(value, uint(n))
}
