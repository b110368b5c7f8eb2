package scalars

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/gel/gel/internal/clock"
)

// appendISO appends d in ISO 8601 as the server does, with a minus on each negative part. If d is zero it appends the
// text zero, which is P0D for a date duration and PT0S for the others.
func appendISO(dst []byte, d RelativeDuration, zero string) []byte {
	if d == (RelativeDuration{}) {
		return append(dst, zero...)
	}
	dst = append(dst, 'P')
	dst = appendISOPart(dst, int64(d.Months/12), 'Y')
	dst = appendISOPart(dst, int64(d.Months%12), 'M')
	dst = appendISOPart(dst, int64(d.Days), 'D')
	if d.Microseconds == 0 {
		return dst
	}
	dst = append(dst, 'T')
	dst = appendISOPart(dst, d.Microseconds/clock.HourMicros, 'H')
	dst = appendISOPart(dst, d.Microseconds%clock.HourMicros/clock.MinuteMicros, 'M')
	rest := d.Microseconds % clock.MinuteMicros
	if rest == 0 {
		return dst
	}
	if rest < 0 {
		dst = append(dst, '-')
		rest = -rest
	}
	dst = strconv.AppendInt(dst, rest/clock.SecondMicros, 10)
	dst = clock.AppendFraction(dst, uint32(rest%clock.SecondMicros))
	return append(dst, 'S')
}

// appendISOPart appends a number and its unit's letter, unless the number is zero.
func appendISOPart(dst []byte, n int64, letter byte) []byte {
	if n == 0 {
		return dst
	}
	dst = strconv.AppendInt(dst, n, 10)
	return append(dst, letter)
}

// An isoSection describes the part of an ISO 8601 duration before the T, or the part after it. Each has three forms:
// with letters (1Y2M3D), with separators (0001-02-03) and packed (00010203).
type isoSection struct {
	letters     map[byte]durationUnit
	positions   [3]durationUnit // the unit of each number in the separated and packed forms
	separator   string
	packedWidth int
}

var (
	isoDate = isoSection{
		letters:     map[byte]durationUnit{'Y': years, 'M': months, 'W': weeks, 'D': days},
		positions:   [3]durationUnit{years, months, days},
		separator:   "-",
		packedWidth: len("YYYYMMDD"),
	}
	isoTime = isoSection{
		letters:     map[byte]durationUnit{'H': hours, 'M': minutes, 'S': seconds},
		positions:   [3]durationUnit{hours, minutes, seconds},
		separator:   ":",
		packedWidth: len("hhmmss"),
	}

	isoNumberPattern = lazyRegexp(`^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?`)
)

// cutISONumber splits text after the number that it begins with. The number is empty if there is none.
func cutISONumber(text string) (number, rest string) {
	number = isoNumberPattern().FindString(text)
	return number, text[len(number):]
}

// addISO adds an ISO 8601 duration to an empty sum.
func (s *durationSum) addISO(text string) error {
	sign, body, _ := strings.Cut(text, "P")
	if len(sign) > 1 || body == "" {
		return errDurationSyntax
	}
	dateText, timeText, _ := strings.Cut(body, "T")
	if !s.addISOSection(dateText, isoDate) {
		return errDurationSyntax
	}
	if !s.addISOSection(timeText, isoTime) {
		return errDurationSyntax
	}
	if sign == "-" {
		s.negate()
	}
	return nil
}

// addISOSection adds a section in any of its forms, and reports whether it is valid.
func (s *durationSum) addISOSection(text string, section isoSection) bool {
	number, rest := cutISONumber(text)
	unsigned := strings.TrimLeft(number, "+-")
	wholeDigits := len(unsigned) - len(strings.TrimLeft(unsigned, decimalDigits))
	switch {
	case rest == "" && wholeDigits == section.packedWidth:
		return s.addISOPacked(text, section)
	case number != "" && (rest == "" || strings.HasPrefix(rest, section.separator)):
		return s.addISOSeparated(text, section)
	}
	return s.addISOLettered(text, section)
}

// addISOLettered adds a section such as 1Y2M3D, and reports whether it is valid.
func (s *durationSum) addISOLettered(text string, section isoSection) bool {
	for text != "" {
		number, rest := cutISONumber(text)
		if rest == "" {
			return false
		}
		unit, ok := section.letters[rest[0]]
		if !ok || !s.addISONumber(number, unit) {
			return false
		}
		text = rest[1:]
	}
	return true
}

// addISOSeparated adds a section such as 0001-02-03, which may stop after one or two numbers, and reports whether it
// is valid.
func (s *durationSum) addISOSeparated(text string, section isoSection) bool {
	for _, unit := range section.positions {
		number, rest := cutISONumber(text)
		if !s.addISONumber(number, unit) {
			return false
		}
		if rest == "" {
			return true
		}
		if !strings.HasPrefix(rest, section.separator) {
			return false
		}
		text = rest[1:]
	}
	return false
}

// addISOPacked adds a section such as 00010203, and reports whether it is valid.
func (s *durationSum) addISOPacked(text string, section isoSection) bool {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return false
	}
	s.add(big.NewInt(n/10000), section.positions[0])
	s.add(big.NewInt(n/100%100), section.positions[1])
	s.add(big.NewInt(n%100), section.positions[2])
	return true
}

// addISONumber adds a number of units, and reports whether the number is valid. The server reads all numbers as
// floats. Here integers and seconds are read exactly, so that parsing a duration's String always gives the same
// duration.
func (s *durationSum) addISONumber(number string, unit durationUnit) bool {
	if n, ok := new(big.Int).SetString(number, 10); ok {
		s.add(n, unit)
		return true
	}
	if unit == seconds {
		exact, ok := new(big.Rat).SetString(number)
		if ok {
			exact.Mul(exact, big.NewRat(clock.SecondMicros, 1))
			s.add(roundHalfEven(exact), microseconds)
		}
		return ok
	}
	float, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return false
	}
	whole, fraction := math.Modf(float)
	n, _ := big.NewFloat(whole).Int(nil)
	s.add(n, unit)
	s.addFraction(fraction, unit)
	return true
}

func roundHalfEven(x *big.Rat) *big.Int {
	floor, remainder := new(big.Int).DivMod(x.Num(), x.Denom(), new(big.Int))
	versusHalf := remainder.Lsh(remainder, 1).Cmp(x.Denom())
	if versusHalf > 0 || versusHalf == 0 && floor.Bit(0) == 1 {
		return floor.Add(floor, big.NewInt(1))
	}
	return floor
}
