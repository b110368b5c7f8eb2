package jsontext

import (
	"math"
	"math/big"
	"strconv"
)

// AppendFloat appends f, a float of this many bits, as the server does: with the
// fewest digits that are nearer to f than to any other float, and as a string if
// it is not finite.
func AppendFloat(dst []byte, f float64, bits int) []byte {
	plainBelow := 1e15
	if bits == 32 {
		plainBelow = 1e6
	}
	switch abs := math.Abs(f); {
	case bits == 32 && abs >= 0x1.a36e2ep-14 && abs < plainBelow: // from the float32 that prints as 0.0001
		return appendPlain32(dst, float32(f))
	case abs == 0 || abs >= 1e-4 && abs < plainBelow:
		return strconv.AppendFloat(dst, f, 'f', -1, bits)
	case math.IsNaN(f):
		return append(dst, `"NaN"`...)
	case math.IsInf(f, 1):
		return append(dst, `"Infinity"`...)
	case math.IsInf(f, -1):
		return append(dst, `"-Infinity"`...)
	}
	// Unlike the server, strconv also takes a tie that parsing would break in f's favour.
	out := strconv.AppendFloat(dst, f, 'e', -1, bits)
	for precision := 1; isTie(out[len(dst):], f, bits); precision++ {
		longer := strconv.AppendFloat(nil, f, 'e', precision, bits)
		if back, _ := strconv.ParseFloat(string(longer), bits); back == f {
			out = append(dst, longer...)
		}
	}
	return out
}

// isTie reports whether text is exactly between f and a neighbour. That point has
// so few digits only among large whole numbers.
func isTie(text []byte, f float64, bits int) bool {
	const exactPrecision = 256
	mantissa, abs := uint(53), math.Abs(f)
	if bits == 32 {
		mantissa = 24
	}
	if abs < float64(uint64(1)<<mantissa) || abs > 1e42 {
		return false
	}
	exact, _, _ := big.ParseFloat(string(text), 10, exactPrecision, big.ToZero)
	return exact.MinPrec() == mantissa+1
}

var powersOfFive = [...]uint64{1, 5, 25, 125, 625, 3125, 15625, 78125, 390625, 1953125, 9765625, 48828125, 244140625}

// appendPlain32 prints a float32 from 0.0001 up to a million, as those of a vector
// mostly are. There the exact bounds fit in 64 bits, which makes it far quicker
// than the general method.
func appendPlain32(dst []byte, f float32) []byte {
	raw := math.Float32bits(f)
	if f < 0 {
		dst = append(dst, '-')
	}
	// f is quarters/2^binary, and its neighbours are four quarters away, or two
	// below a power of two.
	quarters, binary := uint64(raw&(1<<23-1)|1<<23)<<2, 152-int(raw>>23&0xff)
	below := uint64(2)
	if quarters == 1<<25 {
		below = 1
	}
	// Count in units of 10^-places, which are finer than a quarter.
	places := binary*1233>>12 + 1
	scale, shift := powersOfFive[places], uint(binary-places)&63
	low, high := (quarters-below)*scale>>shift+1, ((quarters+2)*scale-1)>>shift
	unit := uint64(1) << shift
	for places > 0 && high/10 >= (low+9)/10 {
		low, high, unit, places = (low+9)/10, high/10, unit*10, places-1
	}
	n, rest := quarters*scale/unit, quarters*scale%unit
	n = min(max(n+(unit-2*rest-n&1)>>63, low), high) // to the nearest, and half to even
	return appendFixed(dst, n, places)
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12}

// appendFixed appends n with a point before its last places digits.
func appendFixed(dst []byte, n uint64, places int) []byte {
	if one := powersOfTen[places]; n < one {
		dst = append(dst, '0', '.')
	} else if dst, n = AppendInt(dst, int64(n/one)), n%one; places > 0 {
		dst = append(dst, '.')
	} else {
		return dst
	}
	if places > 8 {
		dst, places = appendLast(dst, eightDigits(uint32(n/1e8)), places-8), 8
	}
	return appendLast(dst, eightDigits(uint32(n%1e8)), places)
}
