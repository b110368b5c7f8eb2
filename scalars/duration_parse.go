package scalars

import (
	"errors"
	"math"
	"math/big"
	"strings"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/wire"
)

const daysPerMonth = 30 // for a fraction of a month only

// maxDurationText is the longest text that is parsed, which bounds the time spent on big numbers. PostgreSQL's limit
// for a duration in words is lower, at about 256 bytes.
const maxDurationText = 1024

// errDurationSyntax is the reason for refusing a duration when there is none more precise.
var errDurationSyntax = errors.New("write it like 2 hours 16 minutes, 02:16:00 or PT2H16M")

// parseDuration reads any kind of duration as the server does, which is by PostgreSQL's rules for an interval.
func parseDuration(text string) (RelativeDuration, error) {
	var sum durationSum
	var err error
	switch {
	case len(text) > maxDurationText:
		err = errDurationSyntax
	case strings.HasPrefix(strings.TrimLeft(text, "+-"), "P"):
		err = sum.addISO(text)
	default:
		err = sum.addWords(text)
	}
	if err != nil {
		return RelativeDuration{}, wire.RangeError("%s is not a valid duration: %v", wire.Excerpt(text), err)
	}
	if !clock.FitsInt32(&sum.months) || !clock.FitsInt32(&sum.days) || !sum.micros.IsInt64() {
		return RelativeDuration{}, wire.RangeError("the duration %s is too long", wire.Excerpt(text))
	}
	return RelativeDuration{
		Months:       int32(sum.months.Int64()),
		Days:         int32(sum.days.Int64()),
		Microseconds: sum.micros.Int64(),
	}, nil
}

// A durationUnit is a unit of time, measured in months, days or microseconds. Only one of the three is not zero.
type durationUnit struct {
	name                 string
	months, days, micros int64
}

var (
	microseconds = durationUnit{name: "microseconds", micros: 1}
	milliseconds = durationUnit{name: "milliseconds", micros: 1000}
	seconds      = durationUnit{name: "seconds", micros: clock.SecondMicros}
	minutes      = durationUnit{name: "minutes", micros: clock.MinuteMicros}
	hours        = durationUnit{name: "hours", micros: clock.HourMicros}
	days         = durationUnit{name: "days", days: 1}
	weeks        = durationUnit{name: "weeks", days: 7}
	months       = durationUnit{name: "months", months: 1}
	years        = durationUnit{name: "years", months: 12}
	decades      = durationUnit{name: "decades", months: 120}
	centuries    = durationUnit{name: "centuries", months: 1200}
	millennia    = durationUnit{name: "millennia", months: 12000}
)

// A durationSum adds up the parts of a duration. Its integers have no bounds, so one check at the end finds overflow.
type durationSum struct {
	months, days, micros big.Int
}

// add adds a whole number of units.
func (s *durationSum) add(n *big.Int, unit durationUnit) {
	s.months.Add(&s.months, new(big.Int).Mul(n, big.NewInt(unit.months)))
	s.days.Add(&s.days, new(big.Int).Mul(n, big.NewInt(unit.days)))
	s.micros.Add(&s.micros, new(big.Int).Mul(n, big.NewInt(unit.micros)))
}

// addFraction adds a fraction of a unit, between -1 and 1. For years and longer units the result is rounded to whole
// months. For shorter units it is carried down to days and microseconds: half a week is 3 days and 12 hours.
//
// The steps are in floating point, as the server's are, so that they round alike. Each float64 conversion keeps the
// compiler from fusing a multiplication with the subtraction after it.
func (s *durationSum) addFraction(fraction float64, unit durationUnit) {
	switch {
	case unit.months >= years.months:
		inYears := fraction * float64(unit.months/years.months)
		s.add(big.NewInt(int64(math.RoundToEven(inYears*12))), months)
	case unit.micros == 0: // months, weeks and days
		inDays := float64(fraction * float64(unit.months*daysPerMonth+unit.days))
		whole, rest := math.Modf(inDays)
		s.add(big.NewInt(int64(whole)), days)
		s.addFraction(rest, durationUnit{micros: clock.DayMicros})
	default:
		whole, rest := math.Modf(float64(fraction * float64(unit.micros)))
		if math.Abs(rest) > 0.5 { // The server rounds exactly half towards zero.
			whole += math.Copysign(1, rest)
		}
		s.add(big.NewInt(int64(whole)), microseconds)
	}
}

func (s *durationSum) negate() {
	s.months.Neg(&s.months)
	s.days.Neg(&s.days)
	s.micros.Neg(&s.micros)
}
