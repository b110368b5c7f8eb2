package scalar

import (
	"encoding/json"
	"math"
	"reflect"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/vector"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// A vectorElemSize is the width of the numbers in a vector or a halfvec, in bytes.
type vectorElemSize int

const (
	fullPrecision vectorElemSize = 4
	halfPrecision vectorElemSize = 2
)

// vectorHeaderSize covers the count and a reserved word, of 16 bits each.
const vectorHeaderSize = 4

// open checks a vector's header, and returns the count and the bytes of its numbers.
func (size vectorElemSize) open(data []byte) (n int, body []byte, err error) {
	if len(data) < vectorHeaderSize {
		return 0, nil, wire.CutShort(vectorHeaderSize, len(data))
	}
	if reserved := be.Uint16(data[2:]); reserved != 0 {
		return 0, nil, wire.MalformedError("the reserved word of a vector is %d, not 0", reserved)
	}
	n = int(be.Uint16(data))
	if want := vectorHeaderSize + n*int(size); len(data) != want {
		return 0, nil, wire.MalformedError("a vector of %d numbers takes %d bytes, not %d", n, want, len(data))
	}
	return n, data[vectorHeaderSize:], nil
}

// at returns number i of a vector's body.
func (size vectorElemSize) at(body []byte, i int) float32 {
	if size == fullPrecision {
		return math.Float32frombits(be.Uint32(body[4*i:]))
	}
	return fromHalf(be.Uint16(body[2*i:]))
}

// read fills values from a body that has as many numbers.
func (size vectorElemSize) read(values []float32, body []byte) {
	if size == fullPrecision {
		vector.Decode(values, body)
		return
	}
	for i := range values {
		values[i] = size.at(body, i)
	}
}

// holds reports whether v is finite at this precision, as the server demands.
func (size vectorElemSize) holds(v float32) bool {
	magnitude := math.Abs(float64(v))
	if size == halfPrecision {
		return magnitude < halfOverflow
	}
	return magnitude <= math.MaxFloat32
}

func (size vectorElemSize) append(dst []byte, values []float32) ([]byte, error) {
	if len(values) > math.MaxUint16 {
		return dst, wire.RangeError("a vector has at most %d numbers, not %d", math.MaxUint16, len(values))
	}
	out := be.AppendUint16(dst, uint16(len(values)))
	out = be.AppendUint16(out, 0)
	out, body := frame.Extend(out, len(values)*int(size))
	if size == fullPrecision && vector.Encode(body, values) {
		return out, nil
	}
	// For a halfvec, this loop checks and writes the numbers. For a vector, it runs only if
	// Encode met a number that is not finite, and finds that number for the error.
	for i, v := range values {
		if !size.holds(v) {
			return dst, wire.InIndex(wire.RangeError("this vector cannot hold %v", v), i)
		}
		if size == halfPrecision {
			be.PutUint16(body[2*i:], toHalf(v))
		}
	}
	return out, nil
}

func (size vectorElemSize) convert(spec conversionSpec) Conversion {
	list := bind.ListOf(spec.goType)
	if list == nil || list.Elem.Kind() != reflect.Float32 {
		return noConversion
	}
	return Conversion{
		Decode: func(s *bind.State, data []byte, p mem.Ptr) error {
			n, body, err := size.open(data)
			if err != nil {
				return err
			}
			first, err := list.Make(s, p, n)
			if err != nil {
				return err
			}
			size.read(mem.Array[float32](first, n), body)
			return nil
		},
		Encode: func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			first, n := list.Items(p)
			return size.append(dst, mem.Array[float32](first, n))
		},
	}
}

// format appends the numbers as a JSON array, which is also the server's text.
func (size vectorElemSize) format(dst, data []byte) ([]byte, error) {
	n, body, err := size.open(data)
	dst = append(dst, '[')
	for i := range n {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = jsonliteral.AppendFloat32(dst, size.at(body, i))
	}
	return append(dst, ']'), err
}

func (size vectorElemSize) parse(dst, text []byte) ([]byte, error) {
	var values []float32
	if err := json.Unmarshal(text, &values); err != nil {
		return dst, wire.RangeError("%s is not a vector, such as [1,-2,0.5]", wire.Excerpt(text))
	}
	return size.append(dst, values)
}

func appendSparseJSON(dst, data []byte) ([]byte, error) {
	var v scalars.SparseVector
	if err := v.UnmarshalBinary(data); err != nil {
		return dst, err
	}
	text, err := v.MarshalJSON()
	return append(dst, text...), err
}

// A half is an IEEE 754 binary16: a sign, five bits of exponent with a bias of 15, and ten
// bits of fraction. A float32 has a sign, eight bits of exponent with a bias of 127, and 23
// bits of fraction.
const (
	halfSign     = 1 << 15
	halfInfinity = 0x1f << 10
	halfOverflow = 65520 // the least number that rounds to infinity
)

// fromHalf returns the value of a half, which a float32 holds exactly.
func fromHalf(h uint16) float32 {
	const float32Infinity = 0xff << 23
	sign := uint32(h&halfSign) << 16
	magnitude := uint32(h &^ halfSign)
	bits := sign | magnitude<<(23-10) // The fractions now start at the same bit.
	if magnitude >= halfInfinity {
		return math.Float32frombits(bits | float32Infinity)
	}
	// The exponent still has a half's bias, so the number is too small by 2^(127-15).
	// Multiplying also normalizes a subnormal.
	return math.Float32frombits(bits) * 0x1p112
}

// toHalf rounds v, whose magnitude is below halfOverflow, to the nearest half, and a
// tie to the even one.
func toHalf(v float32) uint16 {
	const smallestNormal = 0x1p-14
	sign := uint16(math.Float32bits(v)>>16) & halfSign
	magnitude := math.Abs(float64(v))
	// The magnitude is below 2^exponent. Subnormals share the smallest exponent.
	_, exponent := math.Frexp(max(magnitude, smallestNormal))
	// Scale it to the eleven bits of a significand, and round.
	significand := uint16(math.RoundToEven(math.Ldexp(magnitude, 11-exponent)))
	// The biased exponent is exponent-1+15, which is exponent+14. The significand still has
	// its leading bit, which a half does not store. That bit lands on the lowest bit of the
	// exponent field and adds 1 to it, so only 13 is added here. If rounding carried out of
	// the significand, the same addition raises the exponent once more.
	return sign | (uint16(exponent+13)<<10 + significand)
}
