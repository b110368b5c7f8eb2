package jsontext

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// AppendFloat appends f, a float of size bits, as the server does: with the
// fewest digits that are nearer to f than to any other float, and as a string if
// it is not finite.
func AppendFloat(dst []byte, f float64, size int) []byte {
	if size == 32 {
		return AppendFloat32(dst, float32(f))
	}
	return appendGeneral(dst, f, size)
}

func appendGeneral(dst []byte, f float64, size int) []byte {
	plainBelow := 1e15
	if size == 32 {
		plainBelow = 1e6
	}
	switch abs := math.Abs(f); {
	case abs == 0 || abs >= 1e-4 && abs < plainBelow:
		return strconv.AppendFloat(dst, f, 'f', -1, size)
	case math.IsNaN(f):
		return append(dst, `"NaN"`...)
	case math.IsInf(f, 1):
		return append(dst, `"Infinity"`...)
	case math.IsInf(f, -1):
		return append(dst, `"-Infinity"`...)
	}
	// Unlike the server, strconv also takes a tie that parsing would break in f's favour.
	out := strconv.AppendFloat(dst, f, 'e', -1, size)
	for precision := 1; isTie(out[len(dst):], f, size); precision++ {
		longer := strconv.AppendFloat(nil, f, 'e', precision, size)
		if back, _ := strconv.ParseFloat(string(longer), size); back == f {
			out = append(out[:len(dst)], longer...)
		}
	}
	return out
}

// isTie reports whether text is exactly between f and a neighbour. That point has
// so few digits only among large whole numbers.
func isTie(text []byte, f float64, size int) bool {
	const exactPrecision = 256
	mantissa, abs := uint(53), math.Abs(f)
	if size == 32 {
		mantissa = 24
	}
	if abs < float64(uint64(1)<<mantissa) || abs > 1e42 {
		return false
	}
	exact, _, _ := big.ParseFloat(string(text), 10, exactPrecision, big.ToZero)
	return exact.MinPrec() == mantissa+1
}

var powersOfFive = [...]uint64{1, 5, 25, 125, 625, 3125, 15625, 78125, 390625, 1953125, 9765625, 48828125, 244140625}

// AppendFloat32 is AppendFloat for a float32. From 0.0001 up to a million, where
// those of a vector mostly are, the exact bounds of its digits fit in 64 bits, and
// that is far quicker than the general method.
func AppendFloat32(dst []byte, f float32) []byte {
	const least, million, fractionBits = 0x38d1b717, 0x49742400, 1<<23 - 1
	raw := math.Float32bits(f)
	if abs := raw &^ (1 << 31); abs < least || abs >= million || abs&fractionBits == 0 {
		return appendGeneral(dst, float64(f), 32) // A power of two has uneven neighbours.
	}
	// f is halves/2^binary, and its neighbours are two halves away. Counted in units
	// of 10^-places, what is nearer to f than to them is from one to ten units wide.
	halves, binary := uint64(raw&fractionBits|1<<23)<<1, 151-int(raw>>23&0xff)
	places := (binary-1)*1233>>12 + 1
	scale, shift := powersOfFive[places], uint(binary-places)&63
	exact := halves * scale
	n := (exact + 1<<shift>>1 - 1 + exact>>shift&1) >> shift // to the nearest, and half to even
	if tens := (exact + scale - 1) >> shift / 10 * 10; tens > (exact-scale)>>shift {
		n = tens
	}
	return appendFixed(append(dst, '-')[:len(dst)+int(raw>>31)], n, places)
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12}

// appendFixed appends n/10^places, with no zeros at the end of its fraction.
func appendFixed(dst []byte, n uint64, places int) []byte {
	if one := powersOfTen[places]; n < one {
		dst = append(dst, '0', '.')
	} else if dst, n = AppendInt(dst, int64(n/one)), n%one; n > 0 {
		dst = append(dst, '.')
	} else {
		return dst
	}
	if places > 8 {
		dst, places = appendLast(dst, eightDigits(uint32(n/1e8)), places-8), 8
	}
	digits := eightDigits(uint32(n % 1e8))
	dst = appendLast(dst, digits, places)
	return dst[:len(dst)-bits.LeadingZeros64(digits)/8] // n is below 2×10^8, so no more can be zero.
}
