package tdx

import (
	"math"
	"math/big"
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

func convertFloat32(info *typeInfo, t reflect.Type) conversion {
	if t.Kind() == reflect.Float32 {
		return infallible(le.Uint32, le.AppendUint32) // As bits, so that even a signaling NaN is kept.
	}
	if t.Kind() != reflect.Float64 {
		return conversion{}
	}
	decode := func(_ *bind.State, data []byte, v *float64) error {
		narrow := math.Float32frombits(le.Uint32(data))
		*v = float64(narrow)
		return nil
	}
	encode := func(dst []byte, v *float64) ([]byte, error) {
		narrow, ok := bind.Narrow(*v)
		if !ok {
			return dst, bind.CannotSend(t, *v, info.name)
		}
		return le.AppendUint32(dst, math.Float32bits(narrow)), nil
	}
	return conversion{Decode: bind.DecodeAs(decode), Encode: bind.EncodeAs(encode)}
}

func convertFloat64(info *typeInfo, t reflect.Type) conversion {
	if t.Kind() == reflect.Float64 {
		return infallible(le.Uint64, le.AppendUint64) // As bits, so that even a signaling NaN is kept.
	}
	if t.Kind() != reflect.Float32 {
		return conversion{}
	}
	goFloat := bind.FloatOf(t)
	decode := func(_ *bind.State, data []byte, p mem.Ptr) error {
		v := math.Float64frombits(le.Uint64(data))
		if !goFloat.Store(p, v) {
			return bind.CannotStore(info.name, v, t)
		}
		return nil
	}
	encode := func(dst []byte, v *float32) ([]byte, error) {
		bits := math.Float64bits(float64(*v))
		return le.AppendUint64(dst, bits), nil
	}
	return conversion{Decode: decode, Encode: bind.EncodeAs(encode)}
}

func convertFloat128(info *typeInfo, t reflect.Type) conversion {
	if gotype.Is[Binary128](t) {
		return infallible(readBinary128, appendBinary128)
	}
	if gotype.Is[big.Float](t) {
		return conversion{Decode: bind.DecodeAs(decodeBigFloat), Encode: bind.EncodeAs(appendBigFloat)}
	}
	goFloat := bind.FloatOf(t)
	if goFloat == nil {
		return conversion{}
	}
	decode := func(_ *bind.State, data []byte, p mem.Ptr) error {
		f := readBinary128(data)
		v := f.nearest(t.Bits())
		overflowed := math.IsInf(v, 0) && !f.Float().IsInf()
		if overflowed || !goFloat.Store(p, v) {
			return bind.CannotStore(info.name, f, t)
		}
		return nil
	}
	encode := func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		v := goFloat.Load(p)
		if math.IsNaN(v) { // A big.Float has no NaN.
			return appendBinary128(dst, Binary128{High: quietNaN}), nil
		}
		return appendBigFloat(dst, big.NewFloat(v))
	}
	return conversion{Decode: decode, Encode: encode}
}

func readBinary128(data []byte) Binary128 {
	return Binary128{Low: le.Uint64(data), High: le.Uint64(data[8:])}
}

func appendBinary128(dst []byte, f Binary128) []byte {
	dst = le.AppendUint64(dst, f.Low)
	return le.AppendUint64(dst, f.High)
}

func decodeBigFloat(_ *bind.State, data []byte, v *big.Float) error {
	x := readBinary128(data).Float()
	if x == nil {
		return wire.RangeError("big.Float has no NaN; use tdx.Binary128")
	}
	*v = *x
	return nil
}

func appendBigFloat(dst []byte, x *big.Float) ([]byte, error) {
	f, err := Binary128Of(x)
	if err != nil {
		return dst, err
	}
	return appendBinary128(dst, f), nil
}
