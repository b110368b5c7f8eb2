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

// DurationOf returns d rounded half to even.
func DurationOf(d time.Duration) Duration {
	return Duration(clock.Round(0, int64(d), time.Microsecond))
}

// ParseDuration reads an ISO 8601 duration without days or months, such as
// PT48H45M7.6S.
func ParseDuration(text string) (Duration, error) {
	relative, err := parseISO(text)
	if err != nil {
		return 0, err
	}
	return relative.exact()
}

func (d RelativeDuration) exact() (Duration, error) {
	if d.Months != 0 || d.Days != 0 {
		return 0, wire.Range("%s has days or months, which only scalars.RelativeDuration holds", d)
	}
	return Duration(d.Microseconds), nil
}

func (d Duration) relative() RelativeDuration { return RelativeDuration{Microseconds: int64(d)} }

// AsNanoseconds returns d as a [time.Duration], if that holds it.
func (d Duration) AsNanoseconds() (time.Duration, error) {
	if d < math.MinInt64/1000 || d > math.MaxInt64/1000 {
		return 0, wire.Range("cannot store %s in time.Duration, which ends at 292 years; use scalars.Duration", d)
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
func (d *Duration) UnmarshalText(text []byte) error { return parseInto(d, text, ParseDuration) }

// AppendBinary implements [encoding.BinaryAppender].
func (d Duration) AppendBinary(dst []byte) ([]byte, error) { return d.relative().AppendBinary(dst) }

// MarshalBinary implements [encoding.BinaryMarshaler].
func (d Duration) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (d *Duration) UnmarshalBinary(data []byte) error {
	exact, err := narrow(data, RelativeDuration.exact)
	if err == nil {
		*d = exact
	}
	return err
}

// narrow reads the bytes that all durations share into a type with fewer parts.
func narrow[T any](data []byte, convert func(RelativeDuration) (T, error)) (T, error) {
	var relative RelativeDuration
	if err := relative.UnmarshalBinary(data); err != nil {
		return *new(T), err
	}
	return convert(relative)
}
