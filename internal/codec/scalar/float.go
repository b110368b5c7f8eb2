package scalar

import (
	"math"
	"strconv"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/wire"
)

// A floatSize is the width of a float32 or float64, in bytes.
type floatSize int

func (size floatSize) bits() int { return 8 * int(size) }

func (size floatSize) read(data []byte) (float64, error) {
	switch {
	case len(data) != int(size):
		return 0, wire.WidthError(int(size), data)
	case size == 8:
		return math.Float64frombits(be.Uint64(data)), nil
	}
	return float64(math.Float32frombits(be.Uint32(data))), nil
}

// append rounds v to the nearest float of this size. Ok is false if that overflows.
func (size floatSize) append(dst []byte, v float64) (out []byte, ok bool) {
	if size == 8 {
		return be.AppendUint64(dst, math.Float64bits(v)), true
	}
	narrow, ok := bind.Narrow(v)
	return be.AppendUint32(dst, math.Float32bits(narrow)), ok
}

func (size floatSize) appendJSON(dst, data []byte) ([]byte, error) {
	v, err := size.read(data)
	return jsonliteral.AppendFloat(dst, v, size.bits()), err
}

func (size floatSize) parse(dst, text []byte) ([]byte, error) {
	v, err := strconv.ParseFloat(string(text), size.bits())
	if err != nil {
		return dst, wire.RangeError("%s is not a float of %d bits", wire.Excerpt(text), size.bits())
	}
	out, _ := size.append(dst, v) // ParseFloat has refused an overflow.
	return out, nil
}

func (size floatSize) convert(spec conversionSpec) Conversion {
	goFloat := bind.FloatOf(spec.goType)
	if goFloat == nil {
		return noConversion
	}
	return Conversion{
		Decode: func(_ *bind.State, data []byte, p mem.Ptr) error {
			v, err := size.read(data)
			if err == nil && !goFloat.Store(p, v) {
				return bind.CannotStore(spec.wire.Brief(), v, spec.goType)
			}
			return err
		},
		Encode: func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			v := goFloat.Load(p)
			out, ok := size.append(dst, v)
			if !ok {
				return dst, bind.CannotSend(spec.goType, v, spec.wire.Brief())
			}
			return out, nil
		},
		Op: size.opFor(goFloat),
	}
}

// opFor returns the op for this scalar and goFloat, or OpNone if their widths differ.
func (size floatSize) opFor(goFloat *bind.Float) Op {
	switch {
	case goFloat.Size != uintptr(size):
		return OpNone
	case size == 8:
		return Op64
	}
	return Op32
}
