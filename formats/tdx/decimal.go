package tdx

import (
	"math/big"
	"reflect"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/wire"
)

// A decimal is IEEE 754 decimal128 with a binary coefficient. Its high word has a
// sign, 14 bits of exponent, and the top of the coefficient.
const (
	decimalDigits   = 34
	decimalShift    = 49
	decimalLeast    = -6176 // exponent
	decimalGreatest = 6111

	decimalOversize  = 0b11 << 61 // the exponent is two bits lower, and the coefficient out of range
	decimalInfinity  = 0b11110 << 58
	decimalNaN       = 0b11111 << 58
	decimalSignaling = 0b111111 << 57
)

var decimalLimit = new(big.Int).Exp(big.NewInt(10), big.NewInt(decimalDigits), nil)

// readDecimal follows IEEE 754 in taking a coefficient that is too large as zero.
func readDecimal(_ *bind.State, data []byte, d *apd.Decimal) error {
	const exponentMask = 1<<14 - 1
	w := readWide(data, false)
	*d = apd.Decimal{Negative: w.high&signBit != 0}
	switch {
	case w.high&decimalSignaling == decimalSignaling:
		d.Form = apd.NaNSignaling
	case w.high&decimalNaN == decimalNaN:
		d.Form = apd.NaN
	case w.high&decimalInfinity == decimalInfinity:
		d.Form = apd.Infinite
	case w.high&decimalOversize == decimalOversize:
		d.Exponent = int32(w.high>>(decimalShift-2)&exponentMask) + decimalLeast
	default:
		d.Exponent = int32(w.high>>decimalShift&exponentMask) + decimalLeast
		if w.high &= 1<<decimalShift - 1; w.high == 0 {
			d.Coeff.SetUint64(w.low)
		} else if coefficient := w.big(); coefficient.Cmp(decimalLimit) < 0 {
			d.Coeff.SetMathBigInt(coefficient)
		}
	}
	return nil
}

var decimalForms = map[apd.Form]uint64{apd.Infinite: decimalInfinity, apd.NaN: decimalNaN, apd.NaNSignaling: decimalSignaling}

func appendDecimal(dst []byte, d *apd.Decimal) ([]byte, error) {
	w := wide{high: decimalForms[d.Form]}
	if d.Form == apd.Finite {
		coefficient, exponent, ok := fitDecimal(d)
		if !ok {
			return dst, wire.RangeError("a decimal has at most %d digits, with an exponent from %d to %d, and cannot be %s",
				decimalDigits, decimalLeast, decimalGreatest, wire.Excerpt(d.Text('e')))
		}
		w, _ = wideOf(coefficient)
		w.high |= uint64(exponent-decimalLeast) << decimalShift
	}
	return le.AppendUint64(le.AppendUint64(dst, w.low), w.high|fill(d.Negative)&signBit), nil
}

// fitDecimal trades zeros at the end of the coefficient for exponent, as few as
// will make d fit, and reports whether any number will.
func fitDecimal(d *apd.Decimal) (coefficient *big.Int, exponent int64, ok bool) {
	if d.IsZero() {
		return new(big.Int), min(max(int64(d.Exponent), decimalLeast), decimalGreatest), true
	}
	all := d.Coeff.String()
	digits := strings.TrimRight(all, "0")
	highest := int64(d.Exponent) + int64(len(all)-len(digits)) // the exponent with no zeros
	lowest := max(highest-int64(decimalDigits-len(digits)), decimalLeast)
	if exponent = min(max(int64(d.Exponent), lowest), highest, decimalGreatest); exponent < lowest {
		return nil, 0, false
	}
	coefficient, ok = new(big.Int).SetString(digits+strings.Repeat("0", int(highest-exponent)), 10)
	return coefficient, exponent, ok && coefficient.Sign() > 0
}

var rawDecimalType = reflect.TypeFor[[16]byte]()

func convertDecimal(_ *kind, t reflect.Type) (store, bind.Encode) {
	switch {
	case gotype.Is[apd.Decimal](t):
		return bind.DecodeAs(readDecimal), bind.EncodeAs(appendDecimal)
	case t == rawDecimalType:
		return bind.StoreBytes(t), bind.AppendBytes(t)
	case t.Kind() != reflect.String:
		return nil, nil
	}
	read := func(s *bind.State, data []byte, text *string) error {
		var d apd.Decimal
		err := readDecimal(s, data, &d)
		*text = d.String()
		return err
	}
	return bind.DecodeAs(read), bind.EncodeAs(func(dst []byte, text *string) ([]byte, error) {
		d, _, err := apd.NewFromString(*text)
		if err != nil {
			return dst, wire.RangeError("%s is not a decimal number", wire.Excerpt(*text))
		}
		return appendDecimal(dst, d)
	})
}

// isCanonicalDecimal reports whether an apd.Decimal keeps every bit of data.
func isCanonicalDecimal(data []byte) bool {
	var d apd.Decimal
	_ = readDecimal(nil, data, &d) // It cannot fail.
	again, _ := appendDecimal(nil, &d)
	return string(again) == string(data)
}
