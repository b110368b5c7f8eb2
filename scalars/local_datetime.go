package scalars

import (
	"cmp"
	"encoding/binary"
	"strings"
	"time"

	"github.com/gel/gel/internal/clock"
)

// A LocalDateTime is a cal::local_datetime: a day in the years 1 to 9999 and a
// time on it, to the microsecond, with no zone. The zero value is
// 0001-01-01T00:00:00.
type LocalDateTime struct {
	micros int64 // since 0001-01-01; the bytes count from 2000-01-01
}

// NewLocalDateTime returns the time t on the given date. A t of 24:00:00 gives the start of the next day, which is an
// error on 9999-12-31.
func NewLocalDateTime(date LocalDate, t LocalTime) (LocalDateTime, error) {
	return LocalDateTimeOf(t.On(date, time.UTC))
}

// LocalDateTimeOf returns the date and time that t shows in its own zone, rounded half to even to the microsecond. The
// year must be from 1 to 9999.
func LocalDateTimeOf(t time.Time) (LocalDateTime, error) {
	micros, err := clock.Micros(clock.Wall(t))
	if err != nil {
		return LocalDateTime{}, err
	}
	return LocalDateTime{micros - clock.FirstMicro}, nil
}

// ParseLocalDateTime reads text such as 2019-05-06T12:10:05.25, "2019-05-06 12:10" or 20190506T121005: a date as for
// [ParseLocalDate], then a T or a space, then a time as for [ParseLocalTime]. Spaces around it are ignored.
func ParseLocalDateTime(text string) (LocalDateTime, error) {
	trimmed := trimSpace(text)
	if i := strings.IndexAny(trimmed, "Tt "); i >= 0 {
		day, dateOK := parseDate(trimmed[:i])
		t, timeOK := parseTimeOfDay(trimmed[i+1:])
		if dateOK && timeOK && day.Year() > 0 {
			return LocalDateTimeOf(day.Add(t.SinceMidnight()))
		}
	}
	return LocalDateTime{}, syntaxError("date and time without a zone", text, "2019-05-06T12:10:05")
}

// Split returns the day and the time on it.
func (dt LocalDateTime) Split() (LocalDate, LocalTime) {
	return LocalDate{int32(dt.micros / clock.DayMicros)}, LocalTime{dt.micros % clock.DayMicros}
}

// In returns the instant at which calendars and clocks in loc show dt.
func (dt LocalDateTime) In(loc *time.Location) time.Time {
	date, t := dt.Split()
	return t.On(date, loc)
}

// Compare returns -1, 0 or 1 as dt is before, the same as or after other.
func (dt LocalDateTime) Compare(other LocalDateTime) int { return cmp.Compare(dt.micros, other.micros) }

// Equal reports whether dt == other.
func (dt LocalDateTime) Equal(other LocalDateTime) bool { return dt == other }

// String returns dt in the form 2019-05-06T12:10:05.25.
func (dt LocalDateTime) String() string { return textOf(dt.AppendText(nil)) }

// AppendText implements [encoding.TextAppender].
func (dt LocalDateTime) AppendText(dst []byte) ([]byte, error) {
	return clock.AppendLocal(dst, dt.micros+clock.FirstMicro), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (dt LocalDateTime) MarshalText() ([]byte, error) { return dt.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (dt *LocalDateTime) UnmarshalText(text []byte) error {
	return unmarshalText(dt, text, ParseLocalDateTime)
}

// AppendBinary implements [encoding.BinaryAppender].
func (dt LocalDateTime) AppendBinary(dst []byte) ([]byte, error) {
	return binary.BigEndian.AppendUint64(dst, uint64(dt.micros+clock.FirstMicro)), nil
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (dt LocalDateTime) MarshalBinary() ([]byte, error) { return dt.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (dt *LocalDateTime) UnmarshalBinary(data []byte) error {
	micros, err := clock.ReadMicros(data)
	if err != nil {
		return err
	}
	dt.micros = micros - clock.FirstMicro
	return nil
}
