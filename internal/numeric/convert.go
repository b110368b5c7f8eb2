package numeric

import (
	"math/big"
	"math/bits"

	"github.com/cockroachdb/apd/v3"
)

// Magnitude returns the absolute value of n, if a uint64 holds it. IsInteger must hold.
func (n *Number) Magnitude() (uint64, bool) { return n.shiftedUint64(n.exponent) }

// Int returns n, for which IsInteger must hold.
func (n *Number) Int() *big.Int { return n.withSign(n.shiftedBig(n.exponent)) }

// Rat returns n, which must be finite.
func (n *Number) Rat() *big.Rat {
	if n.exponent >= 0 {
		return new(big.Rat).SetInt(n.Int())
	}
	numerator := n.withSign(groupsToBig(n.groups))
	denominator := timesPowerOfTen(big.NewInt(1), -n.exponent)
	return new(big.Rat).SetFrac(numerator, denominator)
}

// Decimal sets d to n, with its scale. It shares nothing with d's old value.
func (n *Number) Decimal(d *apd.Decimal) {
	*d = apd.Decimal{Negative: n.Negative()}
	switch {
	case n.sign == signNaN:
		d.Form = apd.NaN
	case !n.Finite():
		d.Form = apd.Infinite
	default:
		d.Exponent = int32(-n.scale)
		shift := n.exponent + n.scale
		if coefficient, ok := n.shiftedUint64(shift); ok {
			d.Coeff.SetUint64(coefficient)
		} else {
			d.Coeff.SetMathBigInt(n.shiftedBig(shift))
		}
	}
}

// shiftedUint64 reads n.groups as an integer and multiplies it by 10^shift. It reports false if the result does not
// fit in a uint64. A negative shift must be at least -3, and drop only zeros from the end of the last group.
func (n *Number) shiftedUint64(shift int) (value uint64, ok bool) {
	if len(n.groups) == 0 {
		return 0, true
	}
	if shift >= len(powersOfTen) {
		return 0, false
	}
	var overflow uint64 // not zero once any step has overflowed
	for rest := n.groups; len(rest) >= groupSize; rest = rest[groupSize:] {
		group := uint32(firstGroup(rest))
		base := uint64(groupBase)
		if len(rest) == groupSize && shift < 0 {
			// Drop the last group's zeros before adding it, since the value might overflow with them.
			group /= uint32(powersOfTen[-shift])
			base = powersOfTen[groupDigits+shift]
		}
		high, low := bits.Mul64(value, base)
		sum, carry := bits.Add64(low, uint64(group), 0)
		value = sum
		overflow |= high | carry
	}
	high, low := bits.Mul64(value, powersOfTen[max(shift, 0)])
	return low, overflow|high == 0
}

// shiftedBig is shiftedUint64 for any size.
func (n *Number) shiftedBig(shift int) *big.Int {
	value := groupsToBig(n.groups)
	if shift < 0 {
		return value.Quo(value, new(big.Int).SetUint64(powersOfTen[-shift]))
	}
	return timesPowerOfTen(value, shift)
}

// withSign gives magnitude the sign of n, in place.
func (n *Number) withSign(magnitude *big.Int) *big.Int {
	if n.Negative() {
		magnitude.Neg(magnitude)
	}
	return magnitude
}

// ReadSmall does the work of [Number.Parse] and [Number.Decimal] in one pass, for the common case: a finite number
// that is not zero, has at most four groups, and has its last decimal place in its last group. For anything else, bad
// data included, it returns false and leaves d alone.
//
// It exists for speed, which BenchmarkRead/ledger measures.
func ReadSmall(d *apd.Decimal, data []byte) bool {
	const maxGroups = 4 // 16 digits, which cannot overflow a uint64
	if len(data) <= headerSize || len(data) > headerSize+maxGroups*groupSize {
		return false
	}
	h := readHeader(data)
	var value uint64
	var invalid uint64 // not zero once a check has failed; one branch at the end tests them all
	for i := headerSize; i+groupSize <= len(data); i += groupSize {
		group := uint64(firstGroup(data[i:]))
		value = value*groupBase + group
		invalid |= (groupBase - 1 - group) >> 63 // Above 9999 the difference wraps, which sets its top bit.
	}
	// Divide away the padding, which is the digits beyond the scale and must be zeros.
	// One case for each divisor: the compiler turns division by a constant into a multiplication.
	padding := groupDigits*(h.count-1-h.weight) - h.scale
	switch padding {
	case 0:
	case 1:
		invalid |= value % 10
		value /= 10
	case 2:
		invalid |= value % 100
		value /= 100
	case 3:
		invalid |= value % 1000
		value /= 1000
	default:
		return false
	}
	if invalid != 0 || value == 0 || len(data) != headerSize+groupSize*h.count || !isFinite(h.sign) || h.scale > maxScale {
		return false
	}
	d.Form = apd.Finite
	d.Negative = h.sign == signMinus
	d.Exponent = int32(-h.scale)
	d.Coeff.SetUint64(value)
	return true
}
