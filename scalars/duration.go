package scalars

import (
	"math"
	"time"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/wire"
)

// A Duration is a std::duration, in microseconds. It reaches a thousand times as
// far as a [time.Duration], which ends at 292 years.
type Duration int64

// DurationOf returns d in microseconds, rounded half to even.
func DurationOf(d time.Duration) Duration {
	return Duration(clock.Round(0, int64(d), time.Microsecond))
}

// ParseDuration reads a duration such as "2 hours 16 minutes", 1h30m, 12:34:56.789 or PT48H45M7.6S. It takes the forms
// that [ParseRelativeDuration] does, but returns an error if the result has days or months.
func ParseDuration(text string) (Duration, error) {
	relative, err := parseDuration(text)
	if err != nil {
		return 0, err
	}
	return relative.toDuration()
}

func (d RelativeDuration) toDuration() (Duration, error) {
	if d.Months != 0 || d.Days != 0 {
		return 0, wire.RangeError("%s has days or months, which only scalars.RelativeDuration holds", d)
	}
	return Duration(d.Microseconds), nil
}

func (d Duration) relative() RelativeDuration { return RelativeDuration{Microseconds: int64(d)} }

// AsNanoseconds returns d as a [time.Duration], or an error if it is too long for one.
func (d Duration) AsNanoseconds() (time.Duration, error) {
	if d < math.MinInt64/1000 || d > math.MaxInt64/1000 {
		return 0, wire.RangeError("cannot store %s in time.Duration, which ends at 292 years; use scalars.Duration", d)
	}
	return time.Duration(d) * time.Microsecond, nil
}

// String returns d in the form PT48H45M7.6S.
func (d Duration) String() string { return d.relative().String() }

// AppendText implements [encoding.TextAppender].
func (d Duration) AppendText(dst []byte) ([]byte, error) { return d.relative().AppendText(dst) }

// MarshalText implements [encoding.TextMarshaler].
func (d Duration) MarshalText() ([]byte, error) { return d.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Duration) UnmarshalText(text []byte) error { return unmarshalText(d, text, ParseDuration) }

// AppendBinary implements [encoding.BinaryAppender].
func (d Duration) AppendBinary(dst []byte) ([]byte, error) { return d.relative().AppendBinary(dst) }

// MarshalBinary implements [encoding.BinaryMarshaler].
func (d Duration) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (d *Duration) UnmarshalBinary(data []byte) error {
	var relative RelativeDuration
	if err := relative.UnmarshalBinary(data); err != nil {
		return err
	}
	converted, err := relative.toDuration()
	if err != nil {
		return err
	}
	*d = converted
	return nil
}
