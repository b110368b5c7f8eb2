package tdx

import (
	"math"
	"math/big"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/jsonliteral"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// A Binary128 is the bits of a float128, which is IEEE 754 binary128.
type Binary128 struct{ High, Low uint64 }

const (
	signBit = 1 << 63

	fractionBits  = 112
	precision     = fractionBits + 1
	exponentShift = fractionBits - 64 // in High
	exponentOnes  = 1<<15 - 1
	leastExponent = -16382 - fractionBits // of the last place of the smallest numbers
)

// Binary128Of returns x rounded to the nearest, and half to even. Overflow is
// [ErrRange].
func Binary128Of(x *big.Float) (Binary128, error) {
	sign := fill(x.Signbit()) & signBit
	switch {
	case x.IsInf():
		return Binary128{High: sign | exponentOnes<<exponentShift}, nil
	case x.Sign() == 0 || x.MantExp(nil) < leastExponent:
		return Binary128{High: sign}, nil
	}
	// Count units of the last place. Their leading bit adds one to the exponent.
	last := max(x.MantExp(nil)-precision, leastExponent)
	scaled := new(big.Float).SetMantExp(x, -last)
	units, _ := scaled.Abs(scaled).Int(nil)
	if half := scaled.Sub(scaled, new(big.Float).SetInt(units)).Cmp(big.NewFloat(0.5)); half > 0 || half == 0 && units.Bit(0) == 1 {
		units.Add(units, big.NewInt(1))
	}
	w, _ := wideOf(units)
	if exponent := uint64(last - leastExponent); exponent+w.high>>exponentShift < exponentOnes {
		return Binary128{sign | (exponent<<exponentShift + w.high), w.low}, nil
	}
	return Binary128{}, wire.RangeError("a number near 2^%d is too large for a float128", x.MantExp(nil))
}

// Float returns the exact value of f, or nil if it is a NaN.
func (f Binary128) Float() *big.Float {
	exponent := int(f.High >> exponentShift & exponentOnes)
	units := wide{high: f.High & (1<<exponentShift - 1), low: f.Low}
	x := new(big.Float).SetPrec(precision)
	switch {
	case exponent == exponentOnes && units != wide{}:
		return nil
	case exponent == exponentOnes:
		x.SetInf(false)
	case exponent == 0:
		x.SetMantExp(x.SetInt(units.big()), leastExponent)
	default:
		units.high |= 1 << exponentShift
		x.SetMantExp(x.SetInt(units.big()), leastExponent+exponent-1)
	}
	if f.High&signBit != 0 {
		x.Neg(x)
	}
	return x
}

// String returns f in decimal, with enough digits to tell it from any other.
func (f Binary128) String() string {
	if x := f.Float(); x != nil {
		return x.Text('g', -1)
	}
	return "NaN"
}

// MarshalJSON returns f as a JSON number, or as a string if it is not finite.
func (f Binary128) MarshalJSON() ([]byte, error) {
	if x := f.Float(); x == nil || x.IsInf() {
		return jsonliteral.AppendFloat(nil, f.nearest(64), 64), nil
	}
	return []byte(f.String()), nil
}

// nearest rounds f once, to a float of this many bits.
func (f Binary128) nearest(bits int) float64 {
	switch x := f.Float(); {
	case x == nil:
		return math.NaN()
	case bits == 32:
		v, _ := x.Float32()
		return float64(v)
	default:
		v, _ := x.Float64()
		return v
	}
}

func readBinary128(data []byte) Binary128 { return Binary128{le.Uint64(data[8:]), le.Uint64(data)} }

func appendBinary128(dst []byte, f Binary128) []byte {
	return le.AppendUint64(le.AppendUint64(dst, f.Low), f.High)
}

func appendBigFloat(dst []byte, x *big.Float) ([]byte, error) {
	f, err := Binary128Of(x)
	return appendBinary128(dst, f), err
}

func readBigFloat(_ *bind.State, data []byte, v *big.Float) error {
	x := readBinary128(data).Float()
	if x == nil {
		return wire.RangeError("big.Float has no NaN; use tdx.Binary128")
	}
	*v = *x
	return nil
}

func convertFloat128(k *kind, t reflect.Type) (store, bind.Encode) {
	if gotype.Is[big.Float](t) {
		return bind.DecodeAs(readBigFloat), bind.EncodeAs(appendBigFloat)
	}
	narrow := bind.FloatOf(t)
	if narrow == nil {
		return plain(gotype.Is[Binary128](t), readBinary128, appendBinary128)
	}
	read := func(_ *bind.State, data []byte, p mem.Ptr) error {
		f := readBinary128(data)
		if v := f.nearest(t.Bits()); math.IsInf(v, 0) && !f.Float().IsInf() || !narrow.Store(p, v) {
			return bind.CannotStore(k.name, f, t)
		}
		return nil
	}
	return read, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		const quietNaN = exponentOnes<<exponentShift | 1<<(exponentShift-1)
		if v := narrow.Load(p); !math.IsNaN(v) {
			return appendBigFloat(dst, big.NewFloat(v))
		}
		return appendBinary128(dst, Binary128{High: quietNaN}), nil
	}
}
