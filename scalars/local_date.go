package scalars

import (
	"cmp"
	"encoding/binary"
	"time"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/wire"
)

// A LocalDate is a cal::local_date: a day in the years 1 to 9999, with no zone.
// The zero value is 0001-01-01.
type LocalDate struct {
	days int32 // since 0001-01-01; the bytes count from 2000-01-01
}

// NewLocalDate returns the given day, which must exist.
func NewLocalDate(year int, month time.Month, day int) (LocalDate, error) {
	t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	if t.Year() != year || t.Month() != month || t.Day() != day { // time.Date turns April 31 into May 1.
		return LocalDate{}, wire.RangeError("there is no date %04d-%02d-%02d", year, month, day)
	}
	return LocalDateOf(t)
}

// LocalDateOf returns the day that t falls on in its own zone.
func LocalDateOf(t time.Time) (LocalDate, error) {
	// Drop the fraction of a second, or clock.Micros could round the last instant of a day up to the next day.
	micros, err := clock.Micros(clock.Wall(t).Truncate(time.Second))
	if err != nil {
		return LocalDate{}, err
	}
	return LocalDate{int32((micros - clock.FirstMicro) / clock.DayMicros)}, nil
}

// ParseLocalDate reads a date in the form 2019-05-06 or 20190506. Spaces around it are ignored.
func ParseLocalDate(text string) (LocalDate, error) {
	t, ok := parseDate(trimSpace(text))
	if !ok {
		return LocalDate{}, syntaxError("date", text, "2019-05-06")
	}
	return LocalDateOf(t)
}

// parseDate returns the start of a day, in UTC.
func parseDate(text string) (t time.Time, ok bool) {
	layout := time.DateOnly
	if len(text) == len("20060102") {
		layout = "20060102"
	}
	t, err := time.Parse(layout, text)
	return t, err == nil
}

// Date returns the year, month and day.
func (d LocalDate) Date() (year int, month time.Month, day int) {
	return clock.Time(int64(d.days+clock.FirstDay) * clock.DayMicros).Date()
}

// In returns midnight at the start of d in loc.
func (d LocalDate) In(loc *time.Location) time.Time { return LocalTime{}.On(d, loc) }

// Compare returns -1, 0 or 1 as d is before, the same as or after other.
func (d LocalDate) Compare(other LocalDate) int { return cmp.Compare(d.days, other.days) }

// Equal reports whether d == other.
func (d LocalDate) Equal(other LocalDate) bool { return d == other }

// String returns d in the form 2019-05-06.
func (d LocalDate) String() string { return textOf(d.AppendText(nil)) }

// AppendText implements [encoding.TextAppender].
func (d LocalDate) AppendText(dst []byte) ([]byte, error) {
	return clock.AppendDate(dst, d.days+clock.FirstDay), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (d LocalDate) MarshalText() ([]byte, error) { return d.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *LocalDate) UnmarshalText(text []byte) error { return unmarshalText(d, text, ParseLocalDate) }

// AppendBinary implements [encoding.BinaryAppender].
func (d LocalDate) AppendBinary(dst []byte) ([]byte, error) {
	return binary.BigEndian.AppendUint32(dst, uint32(d.days+clock.FirstDay)), nil
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (d LocalDate) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (d *LocalDate) UnmarshalBinary(data []byte) error {
	days, err := clock.ReadDays(data)
	if err != nil {
		return err
	}
	d.days = days - clock.FirstDay
	return nil
}
