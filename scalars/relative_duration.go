package scalars

import (
	"encoding/binary"
	"time"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/wire"
)

// A RelativeDuration is a cal::relative_duration. Its parts are kept apart, since
// the length of a month or a day depends on the date.
type RelativeDuration struct {
	Months, Days int32
	Microseconds int64
}

// ParseRelativeDuration reads a duration as the server does:
//
//   - Numbers with units, such as "1 year 2 months", "-1 hour 15 min" or 1h30m. The units run from microseconds to
//     millennia, in any case and with the usual abbreviations, and each may be given once. A sign belongs to one
//     number, and "ago" negates the whole. A last number with no unit is seconds.
//   - A time with colons, alone or among such numbers: 12:34 is hours and minutes, and "2 days 03:04:05.5" has seconds too.
//   - ISO 8601, such as P1Y2M-3DT4H5.5S or P0001-02-03T04:05:06. A sign before the P applies to the whole.
//
// A number may have a fraction. A fraction of a year or a longer unit is rounded to months. Any other fraction is
// carried down to microseconds, at 30 days to the month and 24 hours to the day. The seconds of ISO 8601 are rounded
// half to even.
func ParseRelativeDuration(text string) (RelativeDuration, error) { return parseDuration(text) }

// AddTo returns t moved by the months, then the days, then the microseconds. As on
// the server, a month after January 31 is the last day of February.
func (d RelativeDuration) AddTo(t time.Time) time.Time {
	if d.Months != 0 || d.Days != 0 {
		year, month, day := t.Date()
		month += time.Month(d.Months)
		lastDay := time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day() // day 0 of the next month
		day = min(day, lastDay) + int(d.Days)
		t = time.Date(year, month, day, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), t.Location())
	}
	// Time.Add would overflow beyond 292 years.
	unix := t.Unix() + d.Microseconds/clock.SecondMicros
	nanos := int64(t.Nanosecond()) + d.Microseconds%clock.SecondMicros*1000
	return time.Unix(unix, nanos).In(t.Location())
}

// String returns d in the form P1Y2M-3DT4H5.5S.
func (d RelativeDuration) String() string { return textOf(d.AppendText(nil)) }

// AppendText implements [encoding.TextAppender].
func (d RelativeDuration) AppendText(dst []byte) ([]byte, error) {
	return appendISO(dst, d, "PT0S"), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (d RelativeDuration) MarshalText() ([]byte, error) { return d.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *RelativeDuration) UnmarshalText(text []byte) error {
	return unmarshalText(d, text, ParseRelativeDuration)
}

// AppendBinary implements [encoding.BinaryAppender].
func (d RelativeDuration) AppendBinary(dst []byte) ([]byte, error) {
	dst = binary.BigEndian.AppendUint64(dst, uint64(d.Microseconds))
	dst = binary.BigEndian.AppendUint32(dst, uint32(d.Days))
	return binary.BigEndian.AppendUint32(dst, uint32(d.Months)), nil
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (d RelativeDuration) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (d *RelativeDuration) UnmarshalBinary(data []byte) error {
	if len(data) != 16 {
		return wire.WidthError(16, data)
	}
	d.Microseconds = int64(binary.BigEndian.Uint64(data))
	d.Days = int32(binary.BigEndian.Uint32(data[8:]))
	d.Months = int32(binary.BigEndian.Uint32(data[12:]))
	return nil
}
