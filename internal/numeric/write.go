package numeric

import (
	"encoding/binary"
	"math/big"
	"strconv"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/wire"
)

// maxBits is a little more than any number of the format takes in binary. A
// larger one is refused before the slow work of printing it.
const maxBits = (maxWhole + maxScale) * 10 / 3

var (
	errTooLarge = wire.Range("a number can have at most %d digits before the point", maxWhole)
	errTooFine  = wire.Range("a decimal can have at most %d digits after the point; round it first", maxScale)
)

func appendHeader(dst []byte, count, weight int, sign uint16, scale int) []byte {
	return binary.BigEndian.AppendUint64(dst, uint64(count)<<48|uint64(uint16(weight))<<32|uint64(sign)<<16|uint64(scale))
}

func appendInfinity(dst []byte, negative bool) []byte {
	if negative {
		return appendHeader(dst, 0, 0, signMinusInf, 0)
	}
	return appendHeader(dst, 0, 0, signPlusInf, 0)
}

// appendDigits appends the ASCII digits times 10^exponent. Groups run from the
// first that is not zero to the last that the scale reaches.
func appendDigits(dst []byte, negative bool, digits []byte, exponent int64) ([]byte, error) {
	for len(digits) > 0 && digits[0] == '0' {
		digits = digits[1:]
	}
	if exponent < -maxScale {
		return dst, errTooFine
	}
	scale := int(max(0, -exponent))
	if len(digits) == 0 {
		return appendHeader(dst, 0, 0, signPlus, scale), nil
	}
	if int64(len(digits))+exponent > maxWhole {
		return dst, errTooLarge
	}
	sign := uint16(signPlus)
	if negative {
		sign = signMinus
	}
	top := len(digits) + int(exponent) - 1 // the power of ten of the first digit
	weight, last := top>>2, -scale>>2
	dst = appendHeader(dst, weight-last+1, weight, sign, scale)
	for w := weight; w >= last; w-- {
		var group uint16
		for i := top - 4*w - 3; i <= top-4*w; i++ {
			if group *= 10; 0 <= i && i < len(digits) {
				group += uint16(digits[i] - '0')
			}
		}
		dst = binary.BigEndian.AppendUint16(dst, group)
	}
	return dst, nil
}

// AppendMagnitude appends an integer given as a sign and an absolute value.
func AppendMagnitude(dst []byte, negative bool, magnitude uint64) ([]byte, error) {
	var buf [20]byte
	return appendDigits(dst, negative, strconv.AppendUint(buf[:0], magnitude, 10), 0)
}

// AppendInt appends x with a scale of 0.
func AppendInt(dst []byte, x *big.Int) ([]byte, error) { return appendScaled(dst, false, x, 0) }

// appendScaled appends x times 10^exponent, negated if asked.
func appendScaled(dst []byte, negate bool, x *big.Int, exponent int64) ([]byte, error) {
	var buf [20]byte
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
		negate, digits = !negate, digits[1:]
	}
	return appendDigits(dst, negate, digits, exponent)
}

// AppendDecimal appends d, with its scale.
func AppendDecimal(dst []byte, d *apd.Decimal) ([]byte, error) {
	switch {
	case d.Form == apd.NaN:
		return appendHeader(dst, 0, 0, signNaN, 0), nil
	case d.Form == apd.Infinite:
		return appendInfinity(dst, d.Negative), nil
	case d.Form != apd.Finite:
		return dst, wire.Range("the format has no signaling NaN")
	case d.Coeff.IsUint64():
		var buf [20]byte
		return appendDigits(dst, d.Negative, strconv.AppendUint(buf[:0], d.Coeff.Uint64(), 10), int64(d.Exponent))
	}
	return appendScaled(dst, d.Negative, d.Coeff.MathBigInt(), int64(d.Exponent))
}

// AppendRat appends x with the smallest scale that holds it exactly.
func AppendRat(dst []byte, x *big.Rat) ([]byte, error) {
	if x.Denom().BitLen() > maxBits {
		return dst, errTooFine
	}
	scale, exact := x.FloatPrec()
	if !exact {
		return dst, wire.Range("%s has no finite decimal form; round it first", wire.Excerpt(x.String()))
	}
	if scale > maxScale {
		return dst, errTooFine
	}
	scaled := timesPowerOfTen(new(big.Int).Set(x.Num()), scale)
	return appendScaled(dst, false, scaled.Quo(scaled, x.Denom()), int64(-scale))
}

// DropScale makes a bigint of the number that runs from start to the end of dst.
// Zeros after the point are dropped, and any other fraction is an error.
func DropScale(dst []byte, start int) ([]byte, error) {
	var n Number
	switch err := n.Parse(dst[start:]); {
	case err != nil:
		return dst, err
	case !n.IsInteger():
		return dst, wire.Range("%s is not an integer", wire.Excerpt(n.String()))
	case n.scale == 0:
		return dst, nil
	}
	return appendDigits(dst[:start], n.Negative(), appendGroups(nil, n.groups), int64(n.exponent))
}
