package settings

import (
	"errors"
	"regexp"
	"strings"
	"time"
)

// decimal matches a number with no sign.
const decimal = `(?:\d+\.?\d*|\.\d+)`

var (
	isoDurationPattern  = regexp.MustCompile(`^pt(` + decimal + `h)?(` + decimal + `m)?(` + decimal + `s)?$`)
	durationPartPattern = regexp.MustCompile(`^(` + decimal + `)\s*(\pL+)\s*`)
)

// durationUnits gives each unit's name in [time.ParseDuration].
var durationUnits = map[string]string{
	"h": "h", "hr": "h", "hrs": "h", "hour": "h", "hours": "h",
	"m": "m", "min": "m", "mins": "m", "minute": "m", "minutes": "m",
	"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s",
	"ms": "ms", "millisecond": "ms", "milliseconds": "ms",
	"us": "us", "µs": "us", "microsecond": "us", "microseconds": "us",
	"ns": "ns",
}

var errDuration = errors.New("the duration must be like 30s, 1 hour 30 minutes or PT1H30M, and not negative")

// parseDuration parses an ISO 8601 duration in hours, minutes and seconds, like PT1H30M,
// or numbers with units in any order, like "1 hour 30 minutes". It accepts anything that
// [time.Duration.String] prints, except a negative duration.
func parseDuration(text string) (time.Duration, error) {
	rest := strings.ToLower(strings.TrimSpace(text))
	if isoDurationPattern.MatchString(rest) {
		rest = strings.TrimPrefix(rest, "pt")
	}
	var goSyntax strings.Builder
	for rest != "" {
		part := durationPartPattern.FindStringSubmatch(rest)
		if part == nil {
			return 0, errDuration
		}
		unit, ok := durationUnits[part[2]]
		if !ok {
			return 0, errDuration
		}
		goSyntax.WriteString(part[1] + unit)
		rest = rest[len(part[0]):]
	}
	d, err := time.ParseDuration(goSyntax.String())
	if err != nil {
		return 0, errDuration
	}
	return d, nil
}
