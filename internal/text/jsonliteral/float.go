package jsonliteral

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// AppendFloat appends f as the server does. Size is 32 for a float32 and 64 for a float64.
// The text has the fewest digits that are nearer to f than to any other float of that
// size. NaN and the infinities are written as JSON strings.
func AppendFloat(dst []byte, f float64, size int) []byte {
	if size == 32 {
		return AppendFloat32(dst, float32(f))
	}
	return appendGeneral(dst, f, size)
}

// appendGeneral is AppendFloat by way of strconv.
func appendGeneral(dst []byte, f float64, size int) []byte {
	plainBelow := 1e15 // From here up, the server writes an exponent.
	if size == 32 {
		plainBelow = 1e6
	}
	abs := math.Abs(f)
	switch {
	case abs == 0 || abs >= 1e-4 && abs < plainBelow:
		return strconv.AppendFloat(dst, f, 'f', -1, size)
	case math.IsNaN(f):
		return append(dst, `"NaN"`...)
	case math.IsInf(f, 1):
		return append(dst, `"Infinity"`...)
	case math.IsInf(f, -1):
		return append(dst, `"-Infinity"`...)
	}
	// Strconv may choose a number that is exactly half-way between f and the next float,
	// if parsing would round it back to f. The server never prints such a number, so add
	// digits until the text is no longer half-way.
	out := strconv.AppendFloat(dst, f, 'e', -1, size)
	for precision := 1; isHalfway(out[len(dst):], f, size); precision++ {
		longer := strconv.AppendFloat(nil, f, 'e', precision, size)
		parsed, _ := strconv.ParseFloat(string(longer), size)
		if parsed == f {
			out = append(out[:len(dst)], longer...)
		}
	}
	return out
}

// isHalfway reports whether the number in text is exactly between f and a float next
// to it. Such a number needs one bit more than a float has.
func isHalfway(text []byte, f float64, size int) bool {
	const exactPrecision = 256
	mantissaBits := uint(53)
	if size == 32 {
		mantissaBits = 24
	}
	// Outside this range a half-way point has too many digits to be the shortest text.
	abs := math.Abs(f)
	if abs < float64(uint64(1)<<mantissaBits) || abs > 1e42 {
		return false
	}
	exact, _, _ := big.ParseFloat(string(text), 10, exactPrecision, big.ToZero)
	return exact.MinPrec() == mantissaBits+1
}

var powersOfFive = [...]uint64{1, 5, 25, 125, 625, 3125, 15625, 78125, 390625, 1953125, 9765625, 48828125, 244140625}

// The layout of a float32.
const (
	signBit      = 1 << 31
	fractionBits = 23
	fractionMask = 1<<fractionBits - 1
	exponentBias = 127
)

// AppendFloat32 is AppendFloat for a float32.
//
// Most numbers in a vector are from 0.0001 up to a million. In that range the digits can
// be worked out exactly in 64 bits, which is far quicker than strconv.
// BenchmarkJSON/embeddings measures this.
func AppendFloat32(dst []byte, f float32) []byte {
	const tenThousandth, million = 0x38d1b717, 0x49742400 // float32 bits, which order positive floats by value
	raw := math.Float32bits(f)
	abs := raw &^ signBit
	// The method below needs both neighbors of f to be equally far away. The float below
	// a power of two is nearer than the one above.
	isPowerOfTwo := abs&fractionMask == 0
	if abs < tenThousandth || abs >= million || isPowerOfTwo {
		return appendGeneral(dst, float64(f), 32)
	}

	// Measure |f| in half-steps, where a step is the distance to the next float. Then |f|
	// is halfSteps / 2^binaryPlaces. Any number that is less than one half-step from f
	// reads back as f, so the text may be any number in that interval.
	halfSteps := uint64(abs&fractionMask|1<<fractionBits) << 1
	binaryPlaces := exponentBias + fractionBits + 1 - int(abs>>fractionBits)

	// Take just enough decimal places for the interval to be from one to ten units wide,
	// where a unit is 10^-places. 1233/4096 approximates log10(2).
	places := (binaryPlaces-1)*1233>>12 + 1

	// In those units |f| is halfSteps × 10^places / 2^binaryPlaces, which reduces to scaled
	// / 2^shift. The interval reaches radius / 2^shift to each side of it.
	radius := powersOfFive[places]
	scaled := halfSteps * radius
	shift := uint(binaryPlaces-places) & 63 // The mask lets the compiler omit its check for shifts of 64 or more.

	// Round to the nearest unit, and half to even: add just under a half, and one more
	// if the quotient is odd.
	odd := scaled >> shift & 1
	units := (scaled + 1<<shift>>1 - 1 + odd) >> shift

	// Lowest and highest are the first and last whole units inside the interval. At most
	// one multiple of ten lies between them. Prefer it, since it prints a digit shorter.
	lowest, highest := (scaled-radius)>>shift+1, (scaled+radius-1)>>shift
	tens := highest / 10 * 10
	if tens >= lowest {
		units = tens
	}

	// Always append a minus, and then cut it off unless the sign bit is set. A branch would
	// be slower, since the processor cannot predict the signs in a vector.
	dst = append(dst, '-')[:len(dst)+int(raw>>31)]
	return appendFixed(dst, units, places)
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12}

// appendFixed appends n/10^places, with no zeros at the end of its fraction. N is
// positive and below 2×10^8.
func appendFixed(dst []byte, n uint64, places int) []byte {
	one := powersOfTen[places]
	if n < one {
		dst = append(dst, '0')
	} else {
		dst = AppendInt(dst, int64(n/one))
		n %= one
		if n == 0 {
			return dst
		}
	}
	dst = append(dst, '.')
	if places > 8 {
		dst = appendLast(dst, eightDigits(uint32(n/1e8)), places-8)
		places = 8
	}
	digits := eightDigits(uint32(n % 1e8))
	dst = appendLast(dst, digits, places)

	// The last digit is in the highest byte of digits, so the text's trailing zeros are the
	// word's leading zero bytes. They never reach beyond these eight digits: if all eight
	// are zero then n is 10^8, and the digit before them is 1.
	trailingZeros := bits.LeadingZeros64(digits) / 8
	return dst[:len(dst)-trailingZeros]
}
