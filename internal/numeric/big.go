package numeric

import (
	"math/big"
	"sync/atomic"
)

// powerStep is the distance between the exponents in powersOfFive.
const powerStep = 512

// powersOfFive caches 5^(i×powerStep) at index i, computed on first use. Ten bytes of input can ask for a power as
// large as 10^147455. The caller's limit on memory bounds the size of such results, but not the time that it would
// take to compute each from scratch. When every entry is filled, the table takes 6 MB.
var powersOfFive [(maxWholeDigits+maxScale)/powerStep + 1]atomic.Pointer[big.Int]

func powerOfFive(n int) *big.Int { return new(big.Int).Exp(big.NewInt(5), big.NewInt(int64(n)), nil) }

// timesPowerOfTen multiplies value by 10^n in place. For a large n it uses 10^n = 5^n × 2^n. The 5^n is a cached power
// times a small one, and the 2^n is a shift.
func timesPowerOfTen(value *big.Int, n int) *big.Int {
	if n < len(powersOfTen) {
		return value.Mul(value, new(big.Int).SetUint64(powersOfTen[n]))
	}
	cached := &powersOfFive[n/powerStep]
	if cached.Load() == nil {
		cached.Store(powerOfFive(n - n%powerStep)) // Goroutines that race here store equal values.
	}
	value.Mul(value, powerOfFive(n%powerStep))
	value.Mul(value, cached.Load())
	return value.Lsh(value, uint(n))
}

// groupsToBig returns the integer whose digits in base 10000 are groups. It converts each half of a long run
// separately, so that the time grows more slowly than the square of the length.
func groupsToBig(groups []byte) *big.Int {
	const longRun = 2048 // digits
	if digitCount(groups) > longRun {
		count := len(groups) / groupSize
		middle := count / 2 * groupSize
		high, low := groups[:middle], groups[middle:]
		value := timesPowerOfTen(groupsToBig(high), digitCount(low))
		return value.Add(value, groupsToBig(low))
	}
	var value, operand big.Int
	for len(groups) > 0 {
		// Gather four groups in a uint64, to take fewer steps with big numbers.
		chunk := uint64(0)
		base := uint64(1)
		for len(groups) > 0 && base < 1e16 {
			chunk = chunk*groupBase + uint64(firstGroup(groups))
			base *= groupBase
			groups = groups[groupSize:]
		}
		value.Mul(&value, operand.SetUint64(base))
		value.Add(&value, operand.SetUint64(chunk))
	}
	return &value
}
