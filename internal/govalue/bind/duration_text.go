package bind

import (
	"regexp"
	"strings"
	"time"

	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// ParseMethodDuration reads the text that a MarshalText or Value method gave for a duration. It
// takes only text with one meaning, whereas the parsers of package scalars follow the server,
// which takes 90 for seconds and -1h30m for -30 minutes. HasMonths says that the wire type has
// months, for which an m might stand.
func ParseMethodDuration(text string, hasMonths bool) (scalars.RelativeDuration, error) {
	if strings.HasPrefix(strings.TrimLeft(text, "+-"), "P") {
		return scalars.ParseRelativeDuration(text)
	}
	if !hasMonths || !mayNameMonths(text) {
		if d, err := time.ParseDuration(text); err == nil {
			return scalars.RelativeDuration{Microseconds: int64(scalars.DurationOf(d))}, nil
		}
		if partsWithUnits.MatchString(text) && !hasLooseSign(text) {
			return scalars.ParseRelativeDuration(text)
		}
	}
	return scalars.RelativeDuration{}, wire.RangeError(
		"%s is not a duration with one meaning, such as PT1H30M, 1h30m0s or 01:30:00", wire.Excerpt(text))
}

// GoDurationText returns the text of the [time.Duration] that equals d, if there is one.
func GoDurationText(d scalars.RelativeDuration) (text string, ok bool) {
	nanos, err := scalars.Duration(d.Microseconds).AsNanoseconds()
	return nanos.String(), err == nil && d.Months == 0 && d.Days == 0
}

// durationPartPattern matches a number with its unit, or hours, minutes and seconds with colons.
const durationPartPattern = `[-+]?(?:\d+(?:\.\d+)? ?(?:[A-Za-z]{2,}|[a-z])|\d+:\d\d:\d\d(?:\.\d+)?)`

var (
	durationPart   = regexp.MustCompile(durationPartPattern)
	partsWithUnits = regexp.MustCompile(`^(?:` + durationPartPattern + `,? ?)+(?: ago)?$`)
)

// hasLooseSign reports whether text begins with a minus that may belong to the first part or
// to the whole, because a later part has no sign.
func hasLooseSign(text string) bool {
	if !strings.HasPrefix(text, "-") {
		return false
	}
	for _, part := range durationPart.FindAllString(text, -1) {
		if part[0] != '-' && part[0] != '+' {
			return true
		}
	}
	return false
}

// mayNameMonths reports whether text has the unit m with neither h before it nor s after it.
func mayNameMonths(text string) bool {
	var units []string
	for _, part := range durationPart.FindAllString(text, -1) {
		units = append(units, strings.TrimLeft(part, "+-0123456789.: "))
	}
	for i, unit := range units {
		followsHours := i > 0 && units[i-1] == "h"
		precedesSeconds := i+1 < len(units) && units[i+1] == "s"
		if unit == "m" && !followsHours && !precedesSeconds {
			return true
		}
	}
	return false
}
