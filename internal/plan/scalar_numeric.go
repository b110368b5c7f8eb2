package plan

import (
	"math/big"
	"reflect"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// parseNumber checks a decimal or a bigint, as base says.
func parseNumber(n *numeric.Number, data []byte, base typedesc.Base) error {
	if base == typedesc.BigInt {
		return n.ParseInteger(data)
	}
	return n.Parse(data)
}

// readNumber is parseNumber with a charge for the digits that the bytes stand for.
func readNumber(s *bind.State, data []byte, base typedesc.Base) (n numeric.Number, err error) {
	if err := parseNumber(&n, data, base); err != nil {
		return n, err
	}
	return n, s.Spend(n.Digits(), 1)
}

// viaNumber converts a Go type that store can set, where it reports true.
func viaNumber[T any](x pairing, store func(*numeric.Number, *T) bool, write func([]byte, *T) ([]byte, error)) conversion {
	return typed(
		func(s *bind.State, data []byte, v *T) error {
			n, err := readNumber(s, data, x.base)
			if err == nil && !store(&n, v) {
				return bind.CannotStore(x.wire.Brief(), n.String(), x.goType)
			}
			return err
		},
		func(dst []byte, v *T) ([]byte, error) {
			out, err := write(dst, v)
			if err != nil || x.base == typedesc.Decimal {
				return out, err
			}
			return numeric.DropScale(out, len(dst))
		})
}

// convertNumber serves decimal and bigint.
func convertNumber(x pairing) conversion {
	switch t := x.goType; {
	case t.Kind() == reflect.String:
		return throughString(scalarTable[x.base].forms)
	case gotype.Is[apd.Decimal](t) || t == reflect.TypeFor[scalars.Decimal]():
		conv := viaNumber(x, nil, numeric.AppendDecimal)
		// Called directly, this keeps a small decimal off the heap.
		conv.decode = func(s *bind.State, data []byte, p mem.Ptr) error {
			n, err := readNumber(s, data, x.base)
			if err == nil {
				n.Decimal(mem.As[apd.Decimal](p))
			}
			return err
		}
		if x.base == typedesc.Decimal {
			conv.op = opDecimal
		}
		return conv
	case gotype.Is[big.Rat](t):
		return viaNumber(x, storeRat, numeric.AppendRat)
	case gotype.Is[big.Int](t):
		return viaNumber(x, storeInt, numeric.AppendInt)
	case gotype.Is[apd.BigInt](t):
		return viaNumber(x, storeAPDInt, func(dst []byte, v *apd.BigInt) ([]byte, error) { return numeric.AppendInt(dst, v.MathBigInt()) })
	case x.base == typedesc.BigInt && plainInt(t) != nil:
		return convertSmallBigInt(x, plainInt(t))
	}
	return conversion{}
}

// These give the target new storage, so that a copy of its old value is left alone.

func storeRat(n *numeric.Number, v *big.Rat) bool {
	if n.Finite() {
		*v = *n.Rat()
	}
	return n.Finite()
}

func storeInt(n *numeric.Number, v *big.Int) bool {
	if n.IsInteger() {
		*v = *n.Int()
	}
	return n.IsInteger()
}

func storeAPDInt(n *numeric.Number, v *apd.BigInt) bool {
	if n.IsInteger() {
		*v = apd.BigInt{}
		v.SetMathBigInt(n.Int())
	}
	return n.IsInteger()
}

func convertSmallBigInt(x pairing, to *bind.Int) conversion {
	return conversion{
		decode: func(_ *bind.State, data []byte, p mem.Ptr) error {
			var n numeric.Number
			if err := n.ParseInteger(data); err != nil {
				return err
			}
			magnitude, fits := n.Magnitude()
			if fits && n.Negative() {
				fits = magnitude <= 1<<63 && to.Store(p, int64(-magnitude))
			} else if fits {
				fits = to.StoreUint(p, magnitude)
			}
			if !fits {
				return wire.WithHint(bind.CannotStore(x.wire.Brief(), n.String(), x.goType), "use big.Int")
			}
			return nil
		},
		encode: func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			magnitude, positive := to.LoadUint(p)
			if !positive {
				magnitude = -magnitude
			}
			return numeric.AppendMagnitude(dst, !positive, magnitude)
		},
	}
}

func numberForms(base typedesc.Base) forms {
	json := func(dst, data []byte) ([]byte, error) {
		var n numeric.Number
		if err := parseNumber(&n, data, base); err != nil {
			return dst, err
		}
		if !n.Finite() {
			return append(n.AppendText(append(dst, '"')), '"'), nil
		}
		return n.AppendText(dst), nil
	}
	return forms{unquoted(json), json, func(dst, text []byte) ([]byte, error) {
		out, err := numeric.AppendParsed(dst, text)
		if err != nil || base == typedesc.Decimal {
			return out, err
		}
		return numeric.DropScale(out, len(dst))
	}}
}
