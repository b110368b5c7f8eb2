package scalar

import (
	"math/big"
	"reflect"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// A numericType is one of the two scalars that have the layout of PostgreSQL's numeric.
type numericType typedesc.Base

const (
	decimal = numericType(typedesc.Decimal)
	bigint  = numericType(typedesc.BigInt)
)

// unpack checks the bytes of a number and makes n refer to them.
func (nt numericType) unpack(n *numeric.Number, data []byte) error {
	if nt == bigint {
		return n.ParseInteger(data)
	}
	return n.Parse(data)
}

// read is like unpack, but also charges the budget for the digits that the number has when
// it is written out.
func (nt numericType) read(s *bind.State, data []byte) (n numeric.Number, err error) {
	if err := nt.unpack(&n, data); err != nil {
		return n, err
	}
	return n, s.Spend(n.Digits(), 1)
}

// fromDecimal turns the encoded decimal in out[start:] into a value of this type. A decimal
// is left as it is. For a bigint, it is an error if the number is not whole.
func (nt numericType) fromDecimal(out []byte, start int) ([]byte, error) {
	if nt == decimal {
		return out, nil
	}
	return numeric.DropScale(out, start)
}

func (nt numericType) appendJSON(dst, data []byte) ([]byte, error) {
	var n numeric.Number
	if err := nt.unpack(&n, data); err != nil {
		return dst, err
	}
	if n.Finite() {
		return n.AppendText(dst), nil
	}
	dst = n.AppendText(append(dst, '"'))
	return append(dst, '"'), nil
}

func (nt numericType) parse(dst, text []byte) ([]byte, error) {
	out, err := numeric.AppendParsed(dst, text)
	if err != nil {
		return out, err
	}
	return nt.fromDecimal(out, len(dst))
}

func (nt numericType) text() textForm {
	return textForm{format: unquoted(nt.appendJSON), parse: nt.parse}
}

func (nt numericType) convert(spec conversionSpec) Conversion {
	t := spec.goType
	switch {
	case t.Kind() == reflect.String:
		return convertString(nt.text())
	case gotype.Is[apd.Decimal](t) || t == reflect.TypeFor[scalars.Decimal]():
		return nt.convertAPDDecimal()
	case gotype.Is[big.Rat](t):
		return Conversion{Decode: decodeNumber(spec, storeRat), Encode: encodeNumber(nt, numeric.AppendRat)}
	case gotype.Is[big.Int](t):
		return Conversion{Decode: decodeNumber(spec, storeBigInt), Encode: encodeNumber(nt, numeric.AppendInt)}
	case gotype.Is[apd.BigInt](t):
		return Conversion{Decode: decodeNumber(spec, storeAPDInt), Encode: encodeNumber(nt, appendAPDInt)}
	}
	if goInt, ok := plainInt(t); ok && nt == bigint {
		return convertBigIntAsInt(spec, goInt)
	}
	return noConversion
}

// decodeNumber reads a number into a T through store, which reports whether it fits.
func decodeNumber[T any](spec conversionSpec, store func(*numeric.Number, *T) bool) bind.Decode[[]byte] {
	nt := numericType(spec.wire.Base)
	return bind.DecodeAs(func(s *bind.State, data []byte, v *T) error {
		n, err := nt.read(s, data)
		if err == nil && !store(&n, v) {
			return bind.CannotStore(spec.wire.Brief(), n.String(), spec.goType)
		}
		return err
	})
}

// encodeNumber writes a T through appendDecimal.
func encodeNumber[T any](nt numericType, appendDecimal func([]byte, *T) ([]byte, error)) bind.Encode {
	return bind.EncodeAs(func(dst []byte, v *T) ([]byte, error) {
		out, err := appendDecimal(dst, v)
		if err != nil {
			return out, err
		}
		return nt.fromDecimal(out, len(dst))
	})
}

func (nt numericType) convertAPDDecimal() Conversion {
	conv := Conversion{Encode: encodeNumber(nt, numeric.AppendDecimal)}
	// This does not use decodeNumber, whose call through a function value would move n to
	// the heap. BenchmarkRead/ledger would show the loss.
	conv.Decode = func(s *bind.State, data []byte, p mem.Ptr) error {
		n, err := nt.read(s, data)
		if err == nil {
			n.Decimal(mem.As[apd.Decimal](p))
		}
		return err
	}
	if nt == decimal {
		conv.Op = OpDecimal
	}
	return conv
}

// The three functions below set v to n, and report whether it fits. They give v new
// storage, so that a copy of its old value is left alone.

func storeRat(n *numeric.Number, v *big.Rat) bool {
	if !n.Finite() {
		return false
	}
	*v = *n.Rat()
	return true
}

func storeBigInt(n *numeric.Number, v *big.Int) bool {
	if !n.IsInteger() {
		return false
	}
	*v = *n.Int()
	return true
}

func storeAPDInt(n *numeric.Number, v *apd.BigInt) bool {
	if !n.IsInteger() {
		return false
	}
	*v = apd.BigInt{}
	v.SetMathBigInt(n.Int())
	return true
}

func appendAPDInt(dst []byte, v *apd.BigInt) ([]byte, error) {
	return numeric.AppendInt(dst, v.MathBigInt())
}

// convertBigIntAsInt converts a bigint for an integer type of a fixed width.
func convertBigIntAsInt(spec conversionSpec, goInt *bind.Int) Conversion {
	return Conversion{
		Decode: func(_ *bind.State, data []byte, p mem.Ptr) error {
			var n numeric.Number
			if err := n.ParseInteger(data); err != nil {
				return err
			}
			if !storeInt(&n, goInt, p) {
				return wire.WithHint(bind.CannotStore(spec.wire.Brief(), n.String(), spec.goType), "use big.Int")
			}
			return nil
		},
		Encode: func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			bits, isNatural := goInt.LoadUint(p)
			if isNatural {
				return numeric.AppendMagnitude(dst, false, bits)
			}
			return numeric.AppendMagnitude(dst, true, -bits) // Two's complement gives the magnitude.
		},
	}
}

// storeInt stores n in the integer at p, and reports whether it fits.
func storeInt(n *numeric.Number, goInt *bind.Int, p mem.Ptr) bool {
	magnitude, ok := n.Magnitude()
	switch {
	case !ok:
		return false
	case n.Negative():
		return magnitude <= 1<<63 && goInt.Store(p, int64(-magnitude))
	}
	return goInt.StoreUint(p, magnitude)
}
