package plan

import (
	"math"
	"math/big"
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/jsonliteral"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

func readBool(data []byte) (bool, error) {
	switch {
	case len(data) != 1:
		return false, wire.WidthError(1, data)
	case data[0] > 1:
		return false, wire.NotBool(data[0])
	}
	return data[0] == 1, nil
}

func convertBool(x pairing) conversion {
	if x.goType.Kind() != reflect.Bool {
		return conversion{}
	}
	conv := typed(
		func(_ *bind.State, data []byte, v *bool) (err error) { *v, err = readBool(data); return err },
		func(dst []byte, v *bool) ([]byte, error) { return wire.AppendBool(dst, *v), nil })
	conv.op = opBool
	return conv
}

func appendBool(dst, data []byte) ([]byte, error) {
	v, err := readBool(data)
	return strconv.AppendBool(dst, v), err
}

func parseBool(dst, text []byte) ([]byte, error) {
	v, err := strconv.ParseBool(string(text))
	if err != nil {
		return dst, wire.RangeError("%s is neither true nor false", wire.Excerpt(text))
	}
	return wire.AppendBool(dst, v), nil
}

// An integer is the width of a wire integer, in bytes.
type integer int

func (size integer) read(data []byte) (int64, error) {
	switch {
	case len(data) != int(size):
		return 0, wire.WidthError(int(size), data)
	case size == 8:
		return int64(be64(data)), nil
	case size == 4:
		return int64(int32(be32(data))), nil
	}
	return int64(int16(data[0])<<8 | int16(data[1])), nil
}

// holds reports whether v fits.
func (size integer) holds(v int64) bool {
	spare := 64 - 8*size
	return v<<spare>>spare == v
}

func (size integer) append(dst []byte, v int64) []byte {
	switch size {
	case 8:
		return append64(dst, uint64(v))
	case 4:
		return append32(dst, uint32(v))
	}
	return append(dst, byte(v>>8), byte(v))
}

// plainInt returns nil unless t is an integer type that is not a duration, whose
// unit a Gel integer would not tell.
func plainInt(t reflect.Type) *bind.Int {
	if gotype.Of(t).DurationUnit != 0 {
		return nil
	}
	return bind.IntOf(t)
}

func (size integer) convert(x pairing) conversion {
	t := x.goType
	if gotype.Is[big.Int](t) {
		return size.convertBig(x)
	}
	n := plainInt(t)
	if n == nil {
		return conversion{}
	}
	conv := conversion{
		decode: func(_ *bind.State, data []byte, p mem.Ptr) error {
			v, err := size.read(data)
			if err == nil && !n.Store(p, v) {
				return bind.CannotStore(x.wire.Brief(), v, t)
			}
			return err
		},
		encode: func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			v, ok := n.Load(p)
			if !ok || !size.holds(v) {
				return dst, bind.CannotSend(t, n.Format(p), x.wire.Brief())
			}
			return size.append(dst, v), nil
		},
	}
	if n.Signed {
		conv.op = sizeOps[[2]uintptr{uintptr(size), n.Size}]
	}
	return conv
}

// sizeOps has the op for a wire number and a Go number of these sizes.
var sizeOps = map[[2]uintptr]op{{8, 8}: op8, {4, 4}: op4, {4, 8}: op4To8}

func (size integer) convertBig(x pairing) conversion {
	return typed(
		func(_ *bind.State, data []byte, v *big.Int) error {
			n, err := size.read(data)
			*v = *big.NewInt(n)
			return err
		},
		func(dst []byte, v *big.Int) ([]byte, error) {
			if !v.IsInt64() || !size.holds(v.Int64()) {
				return dst, bind.CannotSend(x.goType, v, x.wire.Brief())
			}
			return size.append(dst, v.Int64()), nil
		})
}

func (size integer) forms() forms {
	text := func(dst, data []byte) ([]byte, error) {
		v, err := size.read(data)
		return jsonliteral.AppendInt(dst, v), err
	}
	return forms{text, text, func(dst, text []byte) ([]byte, error) {
		v, err := strconv.ParseInt(string(text), 10, 8*int(size))
		if err != nil {
			return dst, wire.RangeError("%s is not an integer of %d bits", wire.Excerpt(text), 8*size)
		}
		return size.append(dst, v), nil
	}}
}

func convertMemory(x pairing) conversion {
	conv := integer(8).convert(x)
	if conv.decode == nil {
		return conv
	}
	return conversion{
		decode: func(s *bind.State, data []byte, p mem.Ptr) error {
			if err := new(scalars.Memory).UnmarshalBinary(data); err != nil {
				return err
			}
			return conv.decode(s, data, p)
		},
		encode: func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			out, err := conv.encode(dst, p, depth)
			if err != nil {
				return dst, err
			}
			return scalars.Memory(be64(out[len(dst):])).AppendBinary(out[:len(dst)])
		},
	}
}

// A float is the width of a wire float, in bytes.
type float int

func (size float) read(data []byte) (float64, error) {
	switch {
	case len(data) != int(size):
		return 0, wire.WidthError(int(size), data)
	case size == 8:
		return math.Float64frombits(be64(data)), nil
	}
	return float64(math.Float32frombits(be32(data))), nil
}

// append rounds v to the nearest, and reports whether that did not overflow.
func (size float) append(dst []byte, v float64) ([]byte, bool) {
	if size == 8 {
		return append64(dst, math.Float64bits(v)), true
	}
	narrow, ok := bind.Narrow(v)
	return append32(dst, math.Float32bits(narrow)), ok
}

func (size float) convert(x pairing) conversion {
	t := x.goType
	f := bind.FloatOf(t)
	if f == nil {
		return conversion{}
	}
	conv := conversion{
		decode: func(_ *bind.State, data []byte, p mem.Ptr) error {
			v, err := size.read(data)
			if err == nil && !f.Store(p, v) {
				return bind.CannotStore(x.wire.Brief(), v, t)
			}
			return err
		},
		encode: func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			out, ok := size.append(dst, f.Load(p))
			if !ok {
				return dst, bind.CannotSend(t, f.Load(p), x.wire.Brief())
			}
			return out, nil
		},
	}
	if f.Size == uintptr(size) {
		conv.op = sizeOps[[2]uintptr{f.Size, f.Size}]
	}
	return conv
}

func (size float) forms() forms {
	json := func(dst, data []byte) ([]byte, error) {
		v, err := size.read(data)
		return jsonliteral.AppendFloat(dst, v, 8*int(size)), err
	}
	return forms{unquoted(json), json, func(dst, text []byte) ([]byte, error) {
		v, err := strconv.ParseFloat(string(text), 8*int(size))
		if err != nil {
			return dst, wire.RangeError("%s is not a float of %d bits", wire.Excerpt(text), 8*size)
		}
		out, _ := size.append(dst, v)
		return out, nil
	}}
}

// unquoted gives the text of a number whose JSON is a string when not finite.
func unquoted(json transform) transform {
	return func(dst, data []byte) ([]byte, error) {
		out, err := json(dst, data)
		if err != nil || out[len(dst)] != '"' {
			return out, err
		}
		return append(out[:len(dst)], jsonliteral.Unquote(out[len(dst):])...), nil
	}
}
