package numeric

import (
	"encoding/binary"
	"math/big"
	"strconv"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/wire"
)

// maxBits is a little more than any number of the format takes in binary, since a decimal digit takes just under 10/3
// bits. A larger number is refused before the slow work of printing it.
const maxBits = (maxWholeDigits + maxScale) * 10 / 3

// maxUint64Digits is the length of the longest uint64 in decimal, and of the longest int64 with its sign.
const maxUint64Digits = 20

var (
	errTooLarge   = wire.RangeError("a number can have at most %d digits before the point", maxWholeDigits)
	errTooPrecise = wire.RangeError("a decimal can have at most %d digits after the point; round it first", maxScale)
)

func appendInfinity(dst []byte, negative bool) []byte {
	if negative {
		return appendHeader(dst, header{sign: signMinusInf})
	}
	return appendHeader(dst, header{sign: signPlusInf})
}

// appendDigits appends the binary form of digits × 10^exponent, where digits is an integer in ASCII. It writes the
// groups from the first that is not zero to the one that holds the last decimal place.
func appendDigits(dst []byte, negative bool, digits []byte, exponent int64) ([]byte, error) {
	for len(digits) > 0 && digits[0] == '0' {
		digits = digits[1:]
	}
	if exponent < -maxScale {
		return dst, errTooPrecise
	}
	scale := int(max(0, -exponent))
	if len(digits) == 0 {
		return appendHeader(dst, header{sign: signPlus, scale: scale}), nil
	}
	if int64(len(digits))+exponent > maxWholeDigits {
		return dst, errTooLarge
	}
	sign := uint16(signPlus)
	if negative {
		sign = signMinus
	}
	firstPower := len(digits) + int(exponent) - 1 // the power of ten of digits[0]
	firstWeight := weightOf(firstPower)
	lastWeight := weightOf(-scale)
	dst = appendHeader(dst, header{count: firstWeight - lastWeight + 1, weight: firstWeight, sign: sign, scale: scale})
	for weight := firstWeight; weight >= lastWeight; weight-- {
		end := firstPower - groupDigits*weight + 1 // the index in digits just past this group
		var group uint16
		for i := end - groupDigits; i < end; i++ {
			group *= 10
			if 0 <= i && i < len(digits) { // Places outside digits are zero.
				group += uint16(digits[i] - '0')
			}
		}
		dst = binary.BigEndian.AppendUint16(dst, group)
	}
	return dst, nil
}

// weightOf returns the weight of the group that holds the digit for 10^power. The shift divides by groupDigits and
// rounds down, where the / operator would round a negative power up.
func weightOf(power int) int { return power >> 2 }

// AppendMagnitude appends an integer given as a sign and an absolute value.
func AppendMagnitude(dst []byte, negative bool, magnitude uint64) ([]byte, error) {
	var buf [maxUint64Digits]byte
	return appendDigits(dst, negative, strconv.AppendUint(buf[:0], magnitude, 10), 0)
}

// AppendInt appends x with a scale of 0.
func AppendInt(dst []byte, x *big.Int) ([]byte, error) { return appendScaled(dst, false, x, 0) }

// appendScaled appends x times 10^exponent, negated if asked.
func appendScaled(dst []byte, negate bool, x *big.Int, exponent int64) ([]byte, error) {
	var buf [maxUint64Digits]byte
	var digits []byte
	switch {
	case x.BitLen() > maxBits:
		return dst, errTooLarge
	case x.IsInt64():
		digits = strconv.AppendInt(buf[:0], x.Int64(), 10)
	default:
		digits = x.Append(nil, 10)
	}
	if digits[0] == '-' {
		negate = !negate
		digits = digits[1:]
	}
	return appendDigits(dst, negate, digits, exponent)
}

// AppendDecimal appends d, with its scale.
func AppendDecimal(dst []byte, d *apd.Decimal) ([]byte, error) {
	switch {
	case d.Form == apd.NaN:
		return appendHeader(dst, header{sign: signNaN}), nil
	case d.Form == apd.Infinite:
		return appendInfinity(dst, d.Negative), nil
	case d.Form != apd.Finite:
		return dst, wire.RangeError("the format has no signaling NaN")
	case d.Coeff.IsUint64():
		var buf [maxUint64Digits]byte
		digits := strconv.AppendUint(buf[:0], d.Coeff.Uint64(), 10)
		return appendDigits(dst, d.Negative, digits, int64(d.Exponent))
	}
	return appendScaled(dst, d.Negative, d.Coeff.MathBigInt(), int64(d.Exponent))
}

// AppendRat appends x with the smallest scale that holds it exactly.
func AppendRat(dst []byte, x *big.Rat) ([]byte, error) {
	if x.Denom().BitLen() > maxBits {
		return dst, errTooPrecise
	}
	scale, exact := x.FloatPrec()
	if !exact {
		return dst, wire.RangeError("%s has no finite decimal form; round it first", wire.Excerpt(x.String()))
	}
	if scale > maxScale {
		return dst, errTooPrecise
	}
	scaled := timesPowerOfTen(new(big.Int).Set(x.Num()), scale)
	scaled.Quo(scaled, x.Denom())
	return appendScaled(dst, false, scaled, int64(-scale))
}

// DropScale rewrites the decimal in dst[start:] as a bigint, so that 12.00 becomes 12. It returns an error if the
// number is not an integer.
func DropScale(dst []byte, start int) ([]byte, error) {
	var n Number
	if err := n.Parse(dst[start:]); err != nil {
		return dst, err
	}
	if !n.IsInteger() {
		return dst, wire.RangeError("%s is not an integer", wire.Excerpt(n.String()))
	}
	if n.scale == 0 {
		return dst, nil
	}
	digits := appendGroups(nil, n.groups) // a copy, since the groups are about to be overwritten
	return appendDigits(dst[:start], n.Negative(), digits, int64(n.exponent))
}
