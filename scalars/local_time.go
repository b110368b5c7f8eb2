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
type LocalTime struct {
	sinceMidnight int64 // in microseconds
}

// NewLocalTime returns the given time of day, which must exist.
func NewLocalTime(hour, minute, second, microsecond int) (LocalTime, error) {
	micros := clockMicros(hour, minute, second) + int64(microsecond)
	// Converting to uint makes a negative number huge, so each comparison checks both ends.
	inRange := uint(hour) <= 24 && uint(minute) < 60 && uint(second) < 60 && uint(microsecond) < clock.SecondMicros
	if !inRange || micros > clock.DayMicros {
		return LocalTime{}, wire.RangeError("there is no time of day %02d:%02d:%02d.%06d", hour, minute, second, microsecond)
	}
	return LocalTime{micros}, nil
}

func clockMicros(hour, minute, second int) int64 {
	return int64(hour)*clock.HourMicros + int64(minute)*clock.MinuteMicros + int64(second)*clock.SecondMicros
}

// LocalTimeOf returns the time of day that t shows in its own zone, rounded half to even to the microsecond.
func LocalTimeOf(t time.Time) LocalTime {
	whole := clockMicros(t.Clock())
	return LocalTime{clock.Round(whole, int64(t.Nanosecond()), time.Microsecond)}
}

// ParseLocalTime reads a time such as 12:10, 9:30 or 12:10:05.25, or one without colons such as 0930 or 093005.25.
// Spaces around it are ignored. A fraction is rounded half to even, and second 60 is the start of the next minute.
func ParseLocalTime(text string) (LocalTime, error) {
	t, ok := parseTimeOfDay(trimSpace(text))
	// The server refuses any text for the end of the day. String prints it as 24:00:00, so that must parse here. The
	// spellings 2400 and 23:59:60 are still refused.
	if t.sinceMidnight == clock.DayMicros && (!strings.Contains(text, ":") || strings.Contains(text, ":60")) {
		ok = false
	}
	if !ok {
		return LocalTime{}, syntaxError("time of day", text, "12:10:05.25")
	}
	return t, nil
}

// These capture the hour, the minute, the second and the digits of its fraction.
var (
	colonTimePattern  = lazyRegexp(`^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?$`)
	packedTimePattern = lazyRegexp(`^(\d\d)(\d\d)(\d\d)?(?:\.(\d+))?$`)
)

func parseTimeOfDay(text string) (t LocalTime, ok bool) {
	pattern := packedTimePattern
	if strings.Contains(text, ":") {
		pattern = colonTimePattern
	}
	match := pattern().FindStringSubmatch(text)
	if match == nil {
		return LocalTime{}, false
	}
	hour, minute, second := atoi(match[1]), atoi(match[2]), atoi(match[3])
	micros := clockMicros(hour, minute, second) + fractionMicros("."+match[4])
	if minute > 59 || second > 60 || micros > clock.DayMicros {
		return LocalTime{}, false
	}
	return LocalTime{micros}, true
}

// SinceMidnight returns how far into the day t is.
func (t LocalTime) SinceMidnight() time.Duration {
	return time.Duration(t.sinceMidnight) * time.Microsecond
}

// On returns the instant at which clocks in loc show t on the given day.
func (t LocalTime) On(date LocalDate, loc *time.Location) time.Time {
	year, month, day := date.Date()
	second := int(t.sinceMidnight / clock.SecondMicros)
	nanosecond := int(t.sinceMidnight%clock.SecondMicros) * 1000
	return time.Date(year, month, day, 0, 0, second, nanosecond, loc)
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
func (t *LocalTime) UnmarshalText(text []byte) error { return unmarshalText(t, text, ParseLocalTime) }

// AppendBinary implements [encoding.BinaryAppender].
func (t LocalTime) AppendBinary(dst []byte) ([]byte, error) {
	return binary.BigEndian.AppendUint64(dst, uint64(t.sinceMidnight)), nil
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (t LocalTime) MarshalBinary() ([]byte, error) { return t.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (t *LocalTime) UnmarshalBinary(data []byte) error {
	if len(data) != 8 {
		return wire.WidthError(8, data)
	}
	micros := int64(binary.BigEndian.Uint64(data))
	if micros < 0 || micros > clock.DayMicros {
		return wire.RangeError("%d microseconds is not a time of day", micros)
	}
	t.sinceMidnight = micros
	return nil
}
