package tdx

import (
	"math"
	"math/big"

	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/wire"
)

// A Binary128 is the bits of a float128, which is IEEE 754 binary128.
type Binary128 struct{ High, Low uint64 }

// From the top, a binary128 has a sign bit, an exponent field e of 15 bits, and a
// fraction f of 112. Its magnitude is a whole number of units, times a power of two:
//
//	e == 0         f           × 2^leastExponent            a subnormal number, or zero
//	0 < e < ones   (2^112 + f) × 2^(leastExponent + e - 1)  a normal number
//	e == ones      infinity if f is 0, and otherwise a NaN
const (
	signBit = 1 << 63 // in High; a decimal has its sign there too

	fractionBits  = 112
	precision     = fractionBits + 1
	exponentShift = fractionBits - 64 // in High
	exponentOnes  = 1<<15 - 1
	leastExponent = -16382 - fractionBits

	infinity = exponentOnes << exponentShift   // as High
	quietNaN = infinity | 1<<(exponentShift-1) // as High
)

// Binary128Of returns x rounded to the nearest, and half to even. Overflow is
// [ErrRange].
func Binary128Of(x *big.Float) (Binary128, error) {
	var sign uint64
	if x.Signbit() {
		sign = signBit
	}
	if x.IsInf() {
		return Binary128{High: sign | infinity}, nil
	}
	exponent := x.MantExp(nil) // 2^(exponent-1) <= |x| < 2^exponent
	if x.Sign() == 0 || exponent < leastExponent {
		return Binary128{High: sign}, nil
	}

	// Choose the unit that gives x all 113 bits, or the least unit if x is too small.
	unitExponent := max(exponent-precision, leastExponent)
	scaled := new(big.Float).SetMantExp(x, -unitExponent)
	scaled.Abs(scaled)
	units, _ := wideIntOf(roundHalfToEven(scaled)) // It is at most 2^113.

	// For a normal number the field must be e = unitExponent - leastExponent + 1. Bit 112
	// of units lies on the lowest bit of the field, so adding units supplies that 1. The
	// same sum leaves e at 0 for a subnormal number, which lacks the bit, and adds 2
	// where rounding has carried into bit 113.
	base := uint64(unitExponent - leastExponent)
	if base+(units.high>>exponentShift) >= exponentOnes {
		return Binary128{}, wire.RangeError("a number near 2^%d is too large for a float128", exponent)
	}
	high := (base << exponentShift) + units.high
	return Binary128{High: sign | high, Low: units.low}, nil
}

// roundHalfToEven returns the integer nearest to x, which must not be negative.
func roundHalfToEven(x *big.Float) *big.Int {
	whole, _ := x.Int(nil)
	fraction := new(big.Float).Sub(x, new(big.Float).SetInt(whole))
	againstHalf := fraction.Cmp(big.NewFloat(0.5))
	isOdd := whole.Bit(0) == 1
	if againstHalf > 0 || againstHalf == 0 && isOdd {
		whole.Add(whole, big.NewInt(1))
	}
	return whole
}

// Float returns the exact value of f, or nil if it is a NaN.
func (f Binary128) Float() *big.Float {
	const leadingBit = 1 << exponentShift // bit 112, in High
	exponent := int((f.High >> exponentShift) & exponentOnes)
	units := wideInt{high: f.High & (leadingBit - 1), low: f.Low}
	x := new(big.Float).SetPrec(precision)
	switch {
	case exponent == exponentOnes && units != wideInt{}:
		return nil
	case exponent == exponentOnes:
		x.SetInf(false)
	case exponent == 0:
		x.SetInt(units.bigInt())
		x.SetMantExp(x, leastExponent)
	default:
		units.high |= leadingBit
		x.SetInt(units.bigInt())
		x.SetMantExp(x, leastExponent+exponent-1)
	}
	if f.High&signBit != 0 {
		x.Neg(x)
	}
	return x
}

// String returns f in decimal, with enough digits to tell it from any other.
func (f Binary128) String() string {
	x := f.Float()
	if x == nil {
		return "NaN"
	}
	return x.Text('g', -1)
}

// MarshalJSON returns f as a JSON number, or as a string if it is not finite.
func (f Binary128) MarshalJSON() ([]byte, error) {
	x := f.Float()
	if x == nil || x.IsInf() {
		return jsonliteral.AppendFloat(nil, f.nearest(64), 64), nil
	}
	return []byte(f.String()), nil
}

// nearest rounds f to a float of 32 or 64 bits. It does so in one step, since
// rounding to 64 bits and then to 32 can give another result.
func (f Binary128) nearest(bits int) float64 {
	x := f.Float()
	if x == nil {
		return math.NaN()
	}
	if bits == 32 {
		v, _ := x.Float32()
		return float64(v)
	}
	v, _ := x.Float64()
	return v
}
