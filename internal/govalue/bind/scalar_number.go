package bind

import (
	"encoding/json"
	"math/big"
	"reflect"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/wire"
)

// float128Precision is the number of bits in the significand of a binary128.
const float128Precision = 113

var jsonNumberType = reflect.TypeFor[json.Number]()

func (m Meaning) isInteger() bool { return m == MeansInteger || m == MeansBigInt }

func (m Meaning) isFloat() bool {
	return m == MeansFloat32 || m == MeansFloat64 || m == MeansFloat128
}

// precision returns the number of bits in the significand of a float.
func (m Meaning) precision() uint {
	switch m {
	case MeansFloat32:
		return 24
	case MeansFloat64:
		return 53
	}
	return float128Precision
}

// integers returns a codec between an integer scalar and a *big.Int. It uses the table's
// conversion of big.Int if there is one, and otherwise that of int64.
func (sc *Scalar[In]) integers() typedCodec[In, *big.Int] {
	if wide := codecOf[big.Int](sc); wide.read != nil {
		return typedCodec[In, *big.Int]{
			read: func(s *State, in In) (*big.Int, error) {
				n, err := wide.read(s, in)
				return &n, err
			},
			write: func(dst []byte, n *big.Int) ([]byte, error) { return wide.write(dst, *n) },
		}
	}
	narrow := codecOf[int64](sc)
	return typedCodec[In, *big.Int]{
		read: func(s *State, in In) (*big.Int, error) {
			n, err := narrow.read(s, in)
			return big.NewInt(n), err
		},
		write: func(dst []byte, n *big.Int) ([]byte, error) {
			if !n.IsInt64() {
				return dst, CannotSend(reflect.TypeFor[big.Int](), n, sc.Name)
			}
			return narrow.write(dst, n.Int64())
		},
	}
}

// jsonNumber converts a json.Number, and no other type, for an integer or a float.
func (sc *Scalar[In]) jsonNumber(t reflect.Type) Conversion[In] {
	if t != jsonNumberType || !sc.Meaning.isInteger() && !sc.Meaning.isFloat() {
		return Conversion[In]{}
	}
	number := sc.numberText(t)
	return Conversion[In]{
		Decode: DecodeAs(func(s *State, in In, v *string) (err error) {
			*v, err = number.read(s, in)
			return err
		}),
		Encode: EncodeAs(func(dst []byte, v *string) ([]byte, error) { return number.write(dst, *v) }),
	}
}

// numberText returns a codec for an integer or a float as decimal text. Its
// errors name the Go type t.
func (sc *Scalar[In]) numberText(t reflect.Type) typedCodec[In, string] {
	if sc.Meaning.isFloat() {
		return typedCodec[In, string]{read: sc.floatTextReader(t), write: sc.floatTextWriter(t)}
	}
	integers := sc.integers()
	return typedCodec[In, string]{
		read: func(s *State, in In) (string, error) {
			n, err := integers.read(s, in)
			return n.String(), err
		},
		write: func(dst []byte, text string) ([]byte, error) {
			n, ok := parseWhole(text)
			if !ok {
				return dst, CannotSend(t, wire.Excerpt(text), sc.Name)
			}
			return sc.writeInteger(integers, dst, n, t)
		},
	}
}

// writeInteger appends n. If n does not fit, the error names t, the user's Go type, instead
// of big.Int.
func (sc *Scalar[In]) writeInteger(integers typedCodec[In, *big.Int], dst []byte, n *big.Int, t reflect.Type) ([]byte, error) {
	out, err := integers.write(dst, n)
	if err != nil {
		return dst, CannotSend(t, n, sc.Name)
	}
	return out, nil
}

// parseWhole reads a whole number in any decimal notation, such as 7, 7.0 or 7e3.
func parseWhole(text string) (*big.Int, bool) {
	const mostDigits = 40 // more than any integer of a fixed width has
	d, _, err := apd.NewFromString(text)
	if err != nil || d.Form != apd.Finite {
		return nil, false
	}
	d.Reduce(d)
	if d.Exponent < 0 || d.Exponent > mostDigits {
		return nil, false
	}
	return new(big.Int).SetString(d.Text('f'), 10)
}

// floatTextReader returns a function that reads a float scalar as the text of a JSON
// number. An infinity or NaN is an error, which names the Go type t.
func (sc *Scalar[In]) floatTextReader(t reflect.Type) func(*State, In) (string, error) {
	if sc.Meaning == MeansFloat128 {
		wide := codecOf[big.Float](sc)
		return func(s *State, in In) (string, error) {
			f, err := wide.read(s, in)
			if err == nil && f.IsInf() {
				return "", CannotStore(sc.Name, &f, t)
			}
			return f.Text('g', -1), err
		}
	}
	narrow := codecOf[float64](sc)
	return func(s *State, in In) (string, error) {
		v, err := narrow.read(s, in)
		if err != nil {
			return "", err
		}
		var number any = v
		if sc.Meaning == MeansFloat32 {
			number = float32(v)
		}
		text, err := json.Marshal(number)
		if err != nil { // It is not finite.
			return "", CannotStore(sc.Name, v, t)
		}
		return string(text), nil
	}
}

// floatTextWriter returns a function that writes decimal text as a float scalar. Text with
// a point or an exponent is rounded to the nearest float, as a Go literal is. Text that is
// an integer is refused if it would read back as a different integer.
func (sc *Scalar[In]) floatTextWriter(t reflect.Type) func([]byte, string) ([]byte, error) {
	write := sc.floatWriter()
	return func(dst []byte, text string) ([]byte, error) {
		f, ok := parseFloat(text, sc.Meaning)
		if !ok {
			return dst, CannotSend(t, wire.Excerpt(text), sc.Name)
		}
		if !strings.ContainsAny(text, ".eE") && !sameInteger(text, f) {
			return dst, CannotSend(t, text, sc.Name)
		}
		return write(dst, f)
	}
}

// parseFloat returns the finite float of this width that is nearest to text.
func parseFloat(text string, meaning Meaning) (*big.Float, bool) {
	if d, _, err := apd.NewFromString(text); err != nil || d.Form != apd.Finite {
		return nil, false
	}
	if meaning == MeansFloat128 {
		f, _, err := big.ParseFloat(text, 10, float128Precision, big.ToNearestEven)
		return f, err == nil
	}
	bits := 64
	if meaning == MeansFloat32 {
		bits = 32
	}
	v, err := strconv.ParseFloat(text, bits)
	return big.NewFloat(v).SetPrec(meaning.precision()), err == nil
}

// sameInteger reports whether the integer in text survives as f: it is either the
// exact value of f, or the shortest decimal that rounds to f.
func sameInteger(text string, f *big.Float) bool {
	want, _ := new(big.Int).SetString(text, 10)
	exact, _ := f.Int(nil)
	printed, _ := new(big.Int).SetString(f.Text('f', -1), 10)
	return want != nil && (want.Cmp(exact) == 0 || printed != nil && want.Cmp(printed) == 0)
}

// floatWriter returns a function that writes a big.Float as the float scalar. The caller
// must pass a number that the scalar can hold exactly.
func (sc *Scalar[In]) floatWriter() func([]byte, *big.Float) ([]byte, error) {
	if sc.Meaning == MeansFloat128 {
		wide := codecOf[big.Float](sc)
		return func(dst []byte, f *big.Float) ([]byte, error) { return wide.write(dst, *f) }
	}
	narrow := codecOf[float64](sc)
	return func(dst []byte, f *big.Float) ([]byte, error) {
		v, _ := f.Float64()
		return narrow.write(dst, v)
	}
}
