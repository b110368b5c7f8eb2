package tdx

import (
	"bytes"
	"math/big"
	"reflect"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// A decimal is IEEE 754 decimal128 with a binary coefficient. From the top, it has a
// sign bit, 14 bits that hold the exponent less decimalMinExponent, and 113 bits of
// coefficient.
const (
	decimalDigits      = 34
	decimalMinExponent = -6176
	decimalMaxExponent = 6111

	decimalExponentShift = 113 - 64 // in the high word
	decimalExponentMask  = 1<<14 - 1
)

// These patterns, just below the sign in the high word, mark the other forms. Each
// includes the bits of those that follow it, so they are tested in this order.
const (
	decimalSignaling = 0b111111 << 57
	decimalNaN       = 0b11111 << 58
	decimalInfinity  = 0b11110 << 58
	decimalOversize  = 0b11 << 61 // the exponent is two bits lower, and the coefficient out of range
)

// decimalLimit is the least coefficient that is out of range.
var decimalLimit = new(big.Int).Exp(big.NewInt(10), big.NewInt(decimalDigits), nil)

// rawDecimalType holds the very bytes of a decimal.
var rawDecimalType = reflect.TypeFor[[16]byte]()

func convertDecimal(_ *typeInfo, t reflect.Type) conversion {
	switch {
	case gotype.Is[apd.Decimal](t):
		return conversion{Decode: bind.DecodeAs(decodeDecimal), Encode: bind.EncodeAs(appendDecimal)}
	case t == rawDecimalType:
		return bind.ConvertBytes(t)
	case t.Kind() == reflect.String:
		return conversion{Decode: bind.DecodeAs(decodeDecimalText), Encode: bind.EncodeAs(appendDecimalText)}
	}
	return conversion{}
}

func decodeDecimal(_ *bind.State, data []byte, d *apd.Decimal) error {
	readDecimal(data, d)
	return nil
}

func decodeDecimalText(_ *bind.State, data []byte, text *string) error {
	var d apd.Decimal
	readDecimal(data, &d)
	*text = d.String()
	return nil
}

// readDecimal sets d from 16 bytes, any of which are a decimal. It follows IEEE 754 in
// taking a coefficient that is too large as zero.
func readDecimal(data []byte, d *apd.Decimal) {
	low := le.Uint64(data)
	high := le.Uint64(data[8:])
	*d = apd.Decimal{Negative: high&signBit != 0}
	switch {
	case high&decimalSignaling == decimalSignaling:
		d.Form = apd.NaNSignaling
	case high&decimalNaN == decimalNaN:
		d.Form = apd.NaN
	case high&decimalInfinity == decimalInfinity:
		d.Form = apd.Infinite
	case high&decimalOversize == decimalOversize:
		d.Exponent = decimalExponent(high >> (decimalExponentShift - 2))
	default:
		d.Exponent = decimalExponent(high >> decimalExponentShift)
		setCoefficient(d, wideInt{high: high & (1<<decimalExponentShift - 1), low: low})
	}
}

// decimalExponent returns the exponent that is stored, with a bias, in the low bits of word.
func decimalExponent(word uint64) int32 {
	return int32(word&decimalExponentMask) + decimalMinExponent
}

// setCoefficient gives d the coefficient w, unless that is out of range.
func setCoefficient(d *apd.Decimal, w wideInt) {
	if w.high == 0 {
		d.Coeff.SetUint64(w.low)
		return
	}
	coefficient := w.bigInt()
	if coefficient.Cmp(decimalLimit) < 0 {
		d.Coeff.SetMathBigInt(coefficient)
	}
}

func appendDecimalText(dst []byte, text *string) ([]byte, error) {
	d, _, err := apd.NewFromString(*text)
	if err != nil {
		return dst, wire.RangeError("%s is not a decimal number", wire.Excerpt(*text))
	}
	return appendDecimal(dst, d)
}

func appendDecimal(dst []byte, d *apd.Decimal) ([]byte, error) {
	var w wideInt
	switch d.Form {
	case apd.NaNSignaling:
		w.high = decimalSignaling
	case apd.NaN:
		w.high = decimalNaN
	case apd.Infinite:
		w.high = decimalInfinity
	case apd.Finite:
		coefficient, exponent, ok := fitDecimal(d)
		if !ok {
			return dst, wire.RangeError("a decimal has at most %d digits, with an exponent from %d to %d, and cannot be %s",
				decimalDigits, decimalMinExponent, decimalMaxExponent, wire.Excerpt(d.Text('e')))
		}
		w, _ = wideIntOf(coefficient) // 34 digits take 113 bits.
		w.high |= uint64(exponent-decimalMinExponent) << decimalExponentShift
	}
	if d.Negative {
		w.high |= signBit
	}
	dst = le.AppendUint64(dst, w.low)
	return le.AppendUint64(dst, w.high), nil
}

// fitDecimal returns the finite d with a coefficient and an exponent that are both in
// range, if it has such a form. A zero added to the end of the coefficient lowers the
// exponent by one and keeps the value. Of the forms that fit, it picks the one whose
// exponent is nearest to that of d.
func fitDecimal(d *apd.Decimal) (coefficient *big.Int, exponent int64, ok bool) {
	given := int64(d.Exponent)
	if d.IsZero() {
		return new(big.Int), clamp(given, decimalMinExponent, decimalMaxExponent), true
	}
	digits := d.Coeff.String()
	significant := strings.TrimRight(digits, "0")
	withNoZeros := given + int64(len(digits)-len(significant))
	withMostZeros := withNoZeros - int64(decimalDigits-len(significant))

	lowest := max(withMostZeros, decimalMinExponent)
	highest := min(withNoZeros, decimalMaxExponent)
	if lowest > highest {
		return nil, 0, false
	}
	exponent = clamp(given, lowest, highest)
	zeros := strings.Repeat("0", int(withNoZeros-exponent))
	coefficient, ok = new(big.Int).SetString(significant+zeros, 10)
	return coefficient, exponent, ok && coefficient.Sign() > 0 // A valid apd.Decimal has no sign in Coeff.
}

func clamp(n, lowest, highest int64) int64 { return min(max(n, lowest), highest) }

// isCanonicalDecimal reports whether an apd.Decimal keeps every bit of data.
func isCanonicalDecimal(data []byte) bool {
	var d apd.Decimal
	readDecimal(data, &d)
	again, err := appendDecimal(nil, &d)
	return err == nil && bytes.Equal(again, data)
}
