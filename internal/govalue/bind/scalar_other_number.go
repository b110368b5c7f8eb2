package bind

import (
	"math"
	"math/big"
	"reflect"

	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// otherNumber converts a Go float to a wire integer, or a Go integer to a wire float, if
// nothing is lost. It reads only where a tag chose the wire type. Elsewhere a wrong Go type
// should fail when the plan is compiled, and not at some later value.
func (sc *Scalar[In]) otherNumber(t reflect.Type) (conv Conversion[In]) {
	if f := FloatOf(t); f != nil && sc.Meaning.isInteger() {
		conv = Conversion[In]{Decode: sc.integerIntoFloat(t, f), Encode: sc.floatAsInteger(t, f)}
	}
	if n := IntOf(t); n != nil && sc.Meaning.isFloat() && gotype.Of(t).DurationUnit == 0 {
		conv = Conversion[In]{Decode: sc.floatIntoInteger(t, n), Encode: sc.integerAsFloat(t, n)}
	}
	if !sc.Origin.isTag() {
		conv.Decode = nil
	}
	return conv
}

func (sc *Scalar[In]) floatAsInteger(t reflect.Type, f *Float) Encode {
	integers := sc.integers()
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		v := f.Load(p)
		if math.IsInf(v, 0) || v != math.Trunc(v) {
			// The fault may be in the value or in the type, so the error is both ErrRange
			// and ErrMismatch.
			return dst, wire.WithClass(CannotSend(t, v, sc.Name), wire.ErrMismatch)
		}
		n, _ := big.NewFloat(v).Int(nil)
		return sc.writeInteger(integers, dst, n, t)
	}
}

func (sc *Scalar[In]) integerAsFloat(t reflect.Type, n *Int) Encode {
	write := sc.floatWriter()
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		var f big.Float
		if v, ok := n.Load(p); ok {
			f.SetInt64(v)
		} else {
			f.SetUint64(uint64(v))
		}
		if f.MinPrec() > sc.Meaning.precision() {
			return dst, CannotSend(t, n.Format(p), sc.Name)
		}
		return write(dst, &f)
	}
}

func (sc *Scalar[In]) integerIntoFloat(t reflect.Type, f *Float) Decode[In] {
	integers := sc.integers()
	return func(s *State, in In, p mem.Ptr) error {
		n, err := integers.read(s, in)
		if err != nil {
			return err
		}
		v, accuracy := n.Float64()
		roundsInFloat32 := f.Size == 4 && float64(float32(v)) != v
		if accuracy != big.Exact || roundsInFloat32 || !f.Store(p, v) {
			return CannotStore(sc.Name, n, t)
		}
		return nil
	}
}

func (sc *Scalar[In]) floatIntoInteger(t reflect.Type, n *Int) Decode[In] {
	read := sc.floatReader(t)
	return func(s *State, in In, p mem.Ptr) error {
		f, err := read(s, in)
		if err != nil {
			return err
		}
		if f.IsInt() {
			whole, _ := f.Int(nil)
			if whole.IsInt64() && n.Store(p, whole.Int64()) || whole.IsUint64() && n.StoreUint(p, whole.Uint64()) {
				return nil
			}
		}
		return CannotStore(sc.Name, f, t)
	}
}

// floatReader returns a function that reads the float scalar exactly. A NaN is an error,
// which names the Go type t.
func (sc *Scalar[In]) floatReader(t reflect.Type) func(*State, In) (*big.Float, error) {
	if sc.Meaning == MeansFloat128 {
		wide := codecOf[big.Float](sc)
		return func(s *State, in In) (*big.Float, error) {
			f, err := wide.read(s, in)
			return &f, err
		}
	}
	narrow := codecOf[float64](sc)
	return func(s *State, in In) (*big.Float, error) {
		v, err := narrow.read(s, in)
		switch {
		case err != nil:
			return nil, err
		case math.IsNaN(v):
			return nil, CannotStore(sc.Name, v, t)
		}
		return big.NewFloat(v), nil
	}
}
