package scalars

import (
	"time"

	"github.com/gel/gel/internal/wire"
)

// A DateDuration is a cal::date_duration: a [RelativeDuration] of whole days.
type DateDuration struct{ Months, Days int32 }

// ParseDateDuration reads a duration such as "2 years 3 weeks" or P1Y2M3D. It takes the forms that
// [ParseRelativeDuration] does, but returns an error if the result has a time part.
func ParseDateDuration(text string) (DateDuration, error) {
	relative, err := parseDuration(text)
	if err != nil {
		return DateDuration{}, err
	}
	return relative.toDateDuration()
}

func (d RelativeDuration) toDateDuration() (DateDuration, error) {
	if d.Microseconds != 0 {
		return DateDuration{}, wire.RangeError("%s has a time part, which a date duration cannot hold", d)
	}
	return DateDuration{Months: d.Months, Days: d.Days}, nil
}

func (d DateDuration) relative() RelativeDuration {
	return RelativeDuration{Months: d.Months, Days: d.Days}
}

// AddTo returns t moved as by [RelativeDuration.AddTo].
func (d DateDuration) AddTo(t time.Time) time.Time { return d.relative().AddTo(t) }

// String returns d in the form P1Y2M3D.
func (d DateDuration) String() string { return textOf(d.AppendText(nil)) }

// AppendText implements [encoding.TextAppender].
func (d DateDuration) AppendText(dst []byte) ([]byte, error) {
	return appendISO(dst, d.relative(), "P0D"), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (d DateDuration) MarshalText() ([]byte, error) { return d.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *DateDuration) UnmarshalText(text []byte) error {
	return unmarshalText(d, text, ParseDateDuration)
}

// AppendBinary implements [encoding.BinaryAppender].
func (d DateDuration) AppendBinary(dst []byte) ([]byte, error) { return d.relative().AppendBinary(dst) }

// MarshalBinary implements [encoding.BinaryMarshaler].
func (d DateDuration) MarshalBinary() ([]byte, error) { return d.AppendBinary(nil) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (d *DateDuration) UnmarshalBinary(data []byte) error {
	var relative RelativeDuration
	if err := relative.UnmarshalBinary(data); err != nil {
		return err
	}
	converted, err := relative.toDateDuration()
	if err != nil {
		return err
	}
	*d = converted
	return nil
}
