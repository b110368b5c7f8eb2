package scalar

import "math"

// A half is an IEEE 754 binary16: a sign, five bits of exponent with a bias of 15, and ten
// bits of fraction. A float32 has a sign, eight bits of exponent with a bias of 127, and 23
// bits of fraction.
const (
	halfSign     = 1 << 15
	halfInfinity = 0x1f << 10
	halfOverflow = 65520 // the least number that rounds to infinity
)

// fromHalf returns the value of a half, which a float32 holds exactly.
func fromHalf(h uint16) float32 {
	const float32Infinity = 0xff << 23
	sign := uint32(h&halfSign) << 16
	magnitude := uint32(h &^ halfSign)
	bits := sign | magnitude<<(23-10) // The fractions now start at the same bit.
	if magnitude >= halfInfinity {
		return math.Float32frombits(bits | float32Infinity)
	}
	// The exponent still has a half's bias, so the number is too small by 2^(127-15).
	// Multiplying also normalizes a subnormal.
	return math.Float32frombits(bits) * 0x1p112
}

// toHalf rounds v, whose magnitude is below halfOverflow, to the nearest half, and a
// tie to the even one.
func toHalf(v float32) uint16 {
	const smallestNormal = 0x1p-14
	sign := uint16(math.Float32bits(v)>>16) & halfSign
	magnitude := math.Abs(float64(v))
	// The magnitude is below 2^exponent. Subnormals share the smallest exponent.
	_, exponent := math.Frexp(max(magnitude, smallestNormal))
	// Scale it to the eleven bits of a significand, and round.
	significand := uint16(math.RoundToEven(math.Ldexp(magnitude, 11-exponent)))
	// The biased exponent is exponent-1+15, which is exponent+14. The significand still has
	// its leading bit, which a half does not store. That bit lands on the lowest bit of the
	// exponent field and adds 1 to it, so only 13 is added here. If rounding carried out of
	// the significand, the same addition raises the exponent once more.
	return sign | (uint16(exponent+13)<<10 + significand)
}
