package scalars

import (
	"encoding/binary"
	"time"

	"github.com/gel/gel/internal/wire"
)

// A RelativeDuration is a cal::relative_duration. Its parts are kept apart, since
// the length of a month or a day depends on the date.
type RelativeDuration struct {
	Months, Days int32
	Microseconds int64
}

// ParseRelativeDuration reads an ISO 8601 duration such as P1Y2M-3DT4H5.5S. Only
// the seconds may have a fraction, which is rounded half to even.
func ParseRelativeDuration(text string) (RelativeDuration, error) { return parseISO(text) }

// AddTo returns t moved by the months, then the days, then the rest. As on the
// server, a month after January 31 is the last day of February.
func (d RelativeDuration) AddTo(t time.Time) time.Time {
	if d.Months != 0 || d.Days != 0 {
		year, month, day := t.Date()
		month += time.Month(d.Months)
		day = min(day, time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day())
		t = time.Date(year, month, day+int(d.Days), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), t.Location())
	}
	return time.Unix(t.Unix()+d.Microseconds/1e6, int64(t.Nanosecond())+d.Microseconds%1e6*1e3).In(t.Location())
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
func (d *RelativeDuration) UnmarshalText(text []byte) error { return parseInto(d, text, parseISO) }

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
		return wire.Width(16, data)
	}
	d.Microseconds = int64(binary.BigEndian.Uint64(data))
	d.Days = int32(binary.BigEndian.Uint32(data[8:]))
	d.Months = int32(binary.BigEndian.Uint32(data[12:]))
	return nil
}
