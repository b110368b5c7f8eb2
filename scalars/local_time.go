package scalars

import (
	"cmp"
	"encoding/binary"
	"strings"
	"time"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/wire"
)

// A LocalTime is a cal::local_time: a time of day from 00:00:00 to 24:00:00, to
// the microsecond, with no zone. The zero value is 00:00:00.
type LocalTime struct{ sinceMidnight int64 }

// NewLocalTime returns the given time of day, which must exist.
func NewLocalTime(hour, minute, second, microsecond int) (LocalTime, error) {
	micros := ((int64(hour)*60+int64(minute))*60+int64(second))*1e6 + int64(microsecond)
	if uint(hour) > 24 || uint(minute) > 59 || uint(second) > 59 || uint(microsecond) >= 1e6 || micros > clock.DayMicros {
		return LocalTime{}, wire.Range("there is no time of day %02d:%02d:%02d.%06d", hour, minute, second, microsecond)
	}
	return LocalTime{micros}, nil
}

// LocalTimeOf returns what t's wall clock shows, rounded half to even.
func LocalTimeOf(t time.Time) LocalTime {
	hour, minute, second := t.Clock()
	return LocalTime{clock.Round(int64((hour*60+minute)*60+second)*1e6, int64(t.Nanosecond()), time.Microsecond)}
}

// ParseLocalTime reads a time such as 12:10, 12:10:05 or 12:10:05.25.
func ParseLocalTime(text string) (LocalTime, error) {
	// Package time has no hour 24, so the end of the day is read as its start.
	rest, endOfDay := strings.CutPrefix(text, "24:")
	if endOfDay {
		rest = "00:" + rest
	}
	for _, layout := range []string{time.TimeOnly, "15:04"} {
		t, err := time.Parse(layout, rest)
		switch parsed := LocalTimeOf(t); {
		case err != nil:
		case !endOfDay:
			return parsed, nil
		case parsed == LocalTime{}:
			return LocalTime{clock.DayMicros}, nil
		}
	}
	return LocalTime{}, notA("time of day", text, "12:10:05.25")
}

// SinceMidnight returns how far into the day t is.
func (t LocalTime) SinceMidnight() time.Duration {
	return time.Duration(t.sinceMidnight) * time.Microsecond
}

// On returns the instant at which clocks in loc show t on the given day.
func (t LocalTime) On(date LocalDate, loc *time.Location) time.Time {
	year, month, day := date.Date()
	return time.Date(year, month, day, 0, 0, int(t.sinceMidnight/1e6), int(t.sinceMidnight%1e6)*1e3, loc)
}

// Compare returns -1, 0 or 1 as t is before, the same as or after other.
func (t LocalTime) Compare(other LocalTime) int {
	return cmp.Compare(t.sinceMidnight, other.sinceMidnight)
}

// Equal reports whether t == other.
func (t LocalTime) Equal(other LocalTime) bool { return t == other }

// String returns t in the form 12:10:05.25.
func (t LocalTime) String() string { return textOf(t.AppendText(nil)) }

// AppendText implements [encoding.TextAppender].
func (t LocalTime) AppendText(dst []byte) ([]byte, error) {
	return clock.AppendTimeOfDay(dst, t.sinceMidnight), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (t LocalTime) MarshalText() ([]byte, error) { return t.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *LocalTime) UnmarshalText(text []byte) error { return parseInto(t, text, ParseLocalTime) }

// AppendBinary implements [encoding.BinaryAppender].
func (t LocalTime) AppendBinary(dst []byte) ([]byte, error) {
	return binary.BigEndian.AppendUint64(dst, uint64(t.sinceMidnight)), nil
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (t LocalTime) MarshalBinary() ([]byte, error) { return t.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (t *LocalTime) UnmarshalBinary(data []byte) error {
	if len(data) != 8 {
		return wire.Width(8, data)
	}
	micros := int64(binary.BigEndian.Uint64(data))
	if micros < 0 || micros > clock.DayMicros {
		return wire.Range("%d microseconds is not a time of day", micros)
	}
	t.sinceMidnight = micros
	return nil
}
