package scalar

import (
	"math/big"
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// An integerSize is the width of an int16, int32 or int64, in bytes.
type integerSize int

func (size integerSize) read(data []byte) (int64, error) {
	switch {
	case len(data) != int(size):
		return 0, wire.WidthError(int(size), data)
	case size == 8:
		return int64(be.Uint64(data)), nil
	case size == 4:
		return int64(int32(be.Uint32(data))), nil
	}
	return int64(int16(be.Uint16(data))), nil
}

// holds reports whether v fits in an integer of this size. The two shifts truncate v to
// that size and sign-extend it again, which leaves it unchanged only if it fits.
func (size integerSize) holds(v int64) bool {
	spareBits := 64 - 8*size
	return v<<spareBits>>spareBits == v
}

// append appends v, which must fit.
func (size integerSize) append(dst []byte, v int64) []byte {
	switch size {
	case 8:
		return be.AppendUint64(dst, uint64(v))
	case 4:
		return be.AppendUint32(dst, uint32(v))
	}
	return be.AppendUint16(dst, uint16(v))
}

func (size integerSize) format(dst, data []byte) ([]byte, error) {
	v, err := size.read(data)
	return jsonliteral.AppendInt(dst, v), err
}

func (size integerSize) parse(dst, text []byte) ([]byte, error) {
	bits := 8 * int(size)
	v, err := strconv.ParseInt(string(text), 10, bits)
	if err != nil {
		return dst, wire.RangeError("%s is not an integer of %d bits", wire.Excerpt(text), bits)
	}
	return size.append(dst, v), nil
}

// plainInt describes t, and reports whether it is an integer type other than a duration.
// Durations are left out because a Gel integer has no unit.
func plainInt(t reflect.Type) (n *bind.Int, ok bool) {
	n = bind.IntOf(t)
	return n, n != nil && gotype.Of(t).DurationUnit == 0
}

func (size integerSize) convert(spec conversionSpec) Conversion {
	if gotype.Is[big.Int](spec.goType) {
		return size.convertBigInt(spec)
	}
	goInt, ok := plainInt(spec.goType)
	if !ok {
		return noConversion
	}
	return Conversion{
		Decode: func(_ *bind.State, data []byte, p mem.Ptr) error {
			v, err := size.read(data)
			if err == nil && !goInt.Store(p, v) {
				return bind.CannotStore(spec.wire.Brief(), v, spec.goType)
			}
			return err
		},
		Encode: func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			v, ok := goInt.Load(p)
			if !ok || !size.holds(v) {
				return dst, bind.CannotSend(spec.goType, goInt.Format(p), spec.wire.Brief())
			}
			return size.append(dst, v), nil
		},
		Op: size.opFor(goInt),
	}
}

// opFor returns the op for this scalar and goInt, or OpNone if there is none.
func (size integerSize) opFor(goInt *bind.Int) Op {
	switch {
	case !goInt.Signed:
		return OpNone
	case size == 8 && goInt.Size == 8:
		return Op64
	case size == 4 && goInt.Size == 4:
		return Op32
	case size == 4 && goInt.Size == 8:
		return Op32In64
	}
	return OpNone
}

func (size integerSize) convertBigInt(spec conversionSpec) Conversion {
	return convertAs(
		func(_ *bind.State, data []byte, v *big.Int) error {
			n, err := size.read(data)
			*v = *big.NewInt(n)
			return err
		},
		func(dst []byte, v *big.Int) ([]byte, error) {
			if !v.IsInt64() || !size.holds(v.Int64()) {
				return dst, bind.CannotSend(spec.goType, v, spec.wire.Brief())
			}
			return size.append(dst, v.Int64()), nil
		},
	)
}

// convertMemory converts as for an int64, and adds the checks of [scalars.Memory].
func convertMemory(spec conversionSpec) Conversion {
	asInt64 := integerSize(8).convert(spec)
	if asInt64.Decode == nil {
		return noConversion
	}
	return Conversion{
		Decode: func(s *bind.State, data []byte, p mem.Ptr) error {
			if err := new(scalars.Memory).UnmarshalBinary(data); err != nil {
				return err
			}
			return asInt64.Decode(s, data, p)
		},
		Encode: func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			out, err := asInt64.Encode(dst, p, depth)
			if err != nil {
				return dst, err
			}
			size := scalars.Memory(be.Uint64(out[len(dst):]))
			return size.AppendBinary(out[:len(dst)])
		},
	}
}
