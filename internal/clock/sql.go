package clock

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
	"time"
)

// An Interval is the three parts of a PostgreSQL interval.
type Interval struct {
	Months, Days int32
	Microseconds int64
}

// FormatInterval spells v in PostgreSQL's default style, such as
// "1 year 2 mons -3 days +04:05:06.5".
func FormatInterval(v Interval) string {
	var parts []string
	plus := "" // It is "+" after a negative part, where a positive part shows its sign.
	add := func(n int32, unit string) {
		if n == 0 {
			return
		}
		if n != 1 {
			unit += "s"
		}
		if n < 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, unit))
			plus = "+"
		} else {
			parts = append(parts, fmt.Sprintf("%s%d %s", plus, n, unit))
			plus = ""
		}
	}
	add(v.Months/12, "year")
	add(v.Months%12, "mon")
	add(v.Days, "day")
	if v.Microseconds == 0 && len(parts) > 0 {
		return strings.Join(parts, " ")
	}
	sign := plus
	micros := uint64(v.Microseconds)
	if v.Microseconds < 0 {
		sign = "-"
		micros = -micros
	}
	hours, minutes, seconds := micros/HourMicros, micros/MinuteMicros%60, micros/SecondMicros%60
	text := fmt.Appendf(nil, "%s%02d:%02d:%02d", sign, hours, minutes, seconds)
	text = AppendFraction(text, uint32(micros%SecondMicros))
	return strings.Join(append(parts, string(text)), " ")
}

// intervalPattern captures the years, months and days, and then the time's sign, hours,
// minutes, seconds and fraction. Each of the first three, and the time, is optional.
var intervalPattern = regexp.MustCompile(`^(?:([-+]?\d+) years? ?)?(?:([-+]?\d+) mon(?:th)?s? ?)?(?:([-+]?\d+) days? ?)?` +
	`(?:([-+]?)(\d+):([0-5]\d):([0-5]\d)(?:\.(\d{1,6}))?)?$`)

// ParseInterval is the reverse of [FormatInterval]. A unit may be singular or plural.
func ParseInterval(text string) (Interval, bool) {
	const longest = 100
	if text == "" || len(text) > longest {
		return Interval{}, false
	}
	groups := intervalPattern.FindStringSubmatch(text)
	if groups == nil {
		return Interval{}, false
	}
	yearText, monthText, dayText := groups[1], groups[2], groups[3]
	sign, hours, minutes, seconds, fraction := groups[4], groups[5], groups[6], groups[7], groups[8]
	months := new(big.Int).Add(scaled(yearText, 12), scaled(monthText, 1))
	days := scaled(dayText, 1)

	micros := scaled((fraction + "000000")[:6], 1) // The fraction is padded to six digits.
	micros.Add(micros, scaled(hours, HourMicros))
	micros.Add(micros, scaled(minutes, MinuteMicros))
	micros.Add(micros, scaled(seconds, SecondMicros))
	if sign == "-" {
		micros.Neg(micros)
	}
	if !FitsInt32(months) || !FitsInt32(days) || !micros.IsInt64() {
		return Interval{}, false
	}
	return Interval{Months: int32(months.Int64()), Days: int32(days.Int64()), Microseconds: micros.Int64()}, true
}

// scaled parses digits as an integer and multiplies it by unit. Empty text counts as 0.
func scaled(digits string, unit int64) *big.Int {
	n, ok := new(big.Int).SetString(digits, 10)
	if !ok {
		return new(big.Int)
	}
	return n.Mul(n, big.NewInt(unit))
}

// FitsInt32 reports whether n fits the days or the months of an interval.
func FitsInt32(n *big.Int) bool {
	return n.IsInt64() && math.MinInt32 <= n.Int64() && n.Int64() <= math.MaxInt32
}

// timestampLayouts leave out the fraction of a second, which time.Parse takes anyway.
var timestampLayouts = []string{
	time.DateOnly, time.DateTime, time.DateTime + "Z07", time.DateTime + "Z07:00",
}

// ParseTimestamp reads a date, perhaps with a time of day and a zone, as PostgreSQL
// or RFC 3339 spells it. With no zone it is in UTC.
func ParseTimestamp(text string) (time.Time, bool) {
	text = strings.Replace(text, "T", " ", 1)
	for _, layout := range timestampLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}
