package plan

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/jsonliteral"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// A vector is the width of the numbers in a vector or halfvec, in bytes.
type vector int

// open checks a vector's header, and returns its numbers.
func (size vector) open(data []byte) (n int, body []byte, err error) {
	if len(data) < 4 {
		return 0, nil, wire.CutShort(4, len(data))
	}
	n, body = int(binary.BigEndian.Uint16(data)), data[4:]
	if reserved := binary.BigEndian.Uint16(data[2:]); reserved != 0 {
		return 0, nil, wire.MalformedError("the reserved word of a vector is %d, not 0", reserved)
	}
	if len(body) != n*int(size) {
		return 0, nil, wire.MalformedError("a vector of %d numbers takes %d bytes, not %d", n, 4+n*int(size), len(data))
	}
	return n, body, nil
}

func (size vector) at(body []byte, i int) float32 {
	if size == 4 {
		return math.Float32frombits(be32(body[4*i:]))
	}
	return fromHalf(binary.BigEndian.Uint16(body[2*i:]))
}

// append refuses what the server does: a number that is not finite.
func (size vector) append(dst []byte, values []float32) ([]byte, error) {
	if len(values) > math.MaxUint16 {
		return dst, wire.RangeError("a vector has at most %d numbers, not %d", math.MaxUint16, len(values))
	}
	dst = append32(dst, uint32(len(values))<<16)
	limit := math.Inf(1)
	if size == 2 {
		limit = halfOverflow
	}
	for i, v := range values {
		switch {
		case !(math.Abs(float64(v)) < limit):
			return dst, wire.InIndex(wire.RangeError("this vector cannot hold %v", v), i)
		case size == 4:
			dst = append32(dst, math.Float32bits(v))
		default:
			dst = binary.BigEndian.AppendUint16(dst, toHalf(v))
		}
	}
	return dst, nil
}

func (size vector) convert(x pairing) conversion {
	list := bind.ListOf(x.goType)
	if list == nil || list.Elem.Kind() != reflect.Float32 {
		return conversion{}
	}
	return conversion{
		decode: func(s *bind.State, data []byte, p mem.Ptr) error {
			n, body, err := size.open(data)
			if err != nil {
				return err
			}
			first, err := list.Make(s, p, n)
			if err == nil {
				size.read(mem.Array[float32](first, n), body)
			}
			return err
		},
		encode: func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			return size.append(dst, mem.Array[float32](list.Items(p)))
		},
	}
}

func (size vector) read(to []float32, body []byte) {
	i := 0
	for rest := body; size == 4 && i+1 < len(to) && len(rest) >= 8; i, rest = i+2, rest[8:] {
		pair := be64(rest)
		to[i], to[i+1] = math.Float32frombits(uint32(pair>>32)), math.Float32frombits(uint32(pair))
	}
	for ; i < len(to); i++ {
		to[i] = size.at(body, i)
	}
}

func (size vector) forms() forms {
	text := func(dst, data []byte) ([]byte, error) {
		n, body, err := size.open(data)
		dst = append(dst, '[')
		for i := range n {
			dst = append(jsonliteral.AppendFloat32(dst, size.at(body, i)), ',')
		}
		return closeWith(dst, ']'), err
	}
	return forms{text, text, func(dst, text []byte) ([]byte, error) {
		var values []float32
		if err := json.Unmarshal(text, &values); err != nil {
			return dst, wire.RangeError("%s is not a vector, such as [1,-2,0.5]", wire.Excerpt(text))
		}
		return size.append(dst, values)
	}}
}

func sparseForms() forms {
	f := ownForms[scalars.SparseVector]()
	f.json = through((*scalars.SparseVector).UnmarshalBinary, func(v *scalars.SparseVector, dst []byte) ([]byte, error) {
		text, err := v.MarshalJSON()
		return append(dst, text...), err
	})
	return f
}

// IEEE 754 binary16 has a sign, five bits of exponent and ten of fraction.
const (
	halfSign     = 1 << 15
	halfInfinity = 0x1f << 10
	halfOverflow = 65520 // the least that rounds to infinity
)

func fromHalf(h uint16) float32 {
	sign, magnitude := uint32(h&halfSign)<<16, uint32(h&^halfSign)
	if magnitude >= halfInfinity {
		return math.Float32frombits(sign | 0xff<<23 | magnitude<<13)
	}
	// Moved into place, the bits are a float32 that is too small by the difference of the biases.
	return math.Float32frombits(sign|magnitude<<13) * 0x1p112
}

// toHalf rounds v, which is below halfOverflow, to the nearest, and half to even.
func toHalf(v float32) uint16 {
	sign, abs := uint16(math.Float32bits(v)>>16)&halfSign, math.Abs(float64(v))
	_, exponent := math.Frexp(max(abs, 0x1p-14))
	// The units of the last place include the leading bit, which adds one to the exponent.
	units := math.RoundToEven(math.Ldexp(abs, 11-exponent))
	return sign | (uint16(exponent+13)<<10 + uint16(units))
}
