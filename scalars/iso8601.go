package scalars

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/wire"
)

const (
	secondMicros = 1e6
	minuteMicros = 60 * secondMicros
	hourMicros   = 60 * minuteMicros
)

// appendISO writes d as the server does, with a sign on each part that needs one.
func appendISO(dst []byte, d RelativeDuration, zero string) []byte {
	if d == (RelativeDuration{}) {
		return append(dst, zero...)
	}
	dst = appendPart(append(dst, 'P'), int64(d.Months/12), 'Y')
	dst = appendPart(dst, int64(d.Months%12), 'M')
	dst = appendPart(dst, int64(d.Days), 'D')
	if d.Microseconds == 0 {
		return dst
	}
	dst = appendPart(append(dst, 'T'), d.Microseconds/hourMicros, 'H')
	dst = appendPart(dst, d.Microseconds%hourMicros/minuteMicros, 'M')
	rest := d.Microseconds % minuteMicros
	if rest == 0 {
		return dst
	}
	if rest < 0 {
		dst, rest = append(dst, '-'), -rest
	}
	dst = strconv.AppendInt(dst, rest/secondMicros, 10)
	return append(clock.AppendFraction(dst, uint32(rest%secondMicros)), 'S')
}

func appendPart(dst []byte, n int64, unit byte) []byte {
	if n == 0 {
		return dst
	}
	return append(strconv.AppendInt(dst, n, 10), unit)
}

// isoPattern captures the sign of the whole, then one number for each of isoUnits.
var isoPattern = sync.OnceValue(func() *regexp.Regexp {
	const pattern = `^([-+]?)P(?:(#)Y)?(?:(#)M)?(?:(#)W)?(?:(#)D)?(?:T(?:(#)H)?(?:(#)M)?(?:(#(?:\.\d{1,40})?)S)?)?$`
	return regexp.MustCompile(strings.ReplaceAll(pattern, "#", `[-+]?\d{1,20}`))
})

// The parts of a duration.
const inMonths, inDays, inMicros = 0, 1, 2

var isoUnits = []struct {
	part int
	size int64
}{{inMonths, 12}, {inMonths, 1}, {inDays, 7}, {inDays, 1}, {inMicros, hourMicros}, {inMicros, minuteMicros}, {inMicros, secondMicros}}

// parseISO adds up exact fractions, so no size of input overflows unnoticed.
func parseISO(text string) (RelativeDuration, error) {
	match := isoPattern().FindStringSubmatch(text)
	if match == nil || strings.HasSuffix(text, "P") || strings.HasSuffix(text, "T") {
		return RelativeDuration{}, notA("ISO 8601 duration", text, "P1Y2M3DT4H5M6.5S")
	}
	var sums [3]big.Rat
	for i, unit := range isoUnits {
		if n, ok := new(big.Rat).SetString(match[2+i]); ok {
			sums[unit.part].Add(&sums[unit.part], n.Mul(n, big.NewRat(unit.size, 1)))
		}
	}
	var parts [3]int64
	for i, most := range [3]int64{inMonths: math.MaxInt32, inDays: math.MaxInt32, inMicros: math.MaxInt64} {
		n := roundHalfEven(&sums[i])
		if match[1] == "-" {
			n.Neg(n)
		}
		if parts[i] = n.Int64(); !n.IsInt64() || parts[i] > most || parts[i] < -most-1 {
			return RelativeDuration{}, wire.Range("the duration %s is too long", wire.Excerpt(text))
		}
	}
	return RelativeDuration{int32(parts[inMonths]), int32(parts[inDays]), parts[inMicros]}, nil
}

func roundHalfEven(x *big.Rat) *big.Int {
	n, rest := new(big.Int).DivMod(x.Num(), x.Denom(), new(big.Int))
	if half := rest.Lsh(rest, 1).Cmp(x.Denom()); half > 0 || half == 0 && n.Bit(0) == 1 {
		n.Add(n, big.NewInt(1))
	}
	return n
}
