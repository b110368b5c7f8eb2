package scalar

import (
	"math"
	"time"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

func convertDateTime(spec conversionSpec) Conversion {
	if !gotype.Is[time.Time](spec.goType) {
		return noConversion
	}
	conv := convertAs(readDateTime, writeDateTime)
	conv.Op = OpDateTime
	return conv
}

func readDateTime(_ *bind.State, data []byte, t *time.Time) error {
	micros, err := clock.ReadMicros(data)
	if err != nil {
		return err
	}
	*t = clock.Time(micros)
	return nil
}

func writeDateTime(dst []byte, t *time.Time) ([]byte, error) {
	micros, err := clock.Micros(*t)
	return be.AppendUint64(dst, uint64(micros)), err
}

func formatDateTime(dst, data []byte) ([]byte, error) {
	micros, err := clock.ReadMicros(data)
	if err != nil {
		return dst, err
	}
	return clock.AppendInstant(dst, micros), nil
}

func parseDateTime(dst, text []byte) ([]byte, error) {
	t, err := time.Parse(time.RFC3339, string(text))
	if err != nil {
		return dst, wire.RangeError("%s is not a date and time with a zone, such as 2019-05-06T12:00:00Z", wire.Excerpt(text))
	}
	return writeDateTime(dst, &t)
}

// formattingInfinity extends form, the text form of a date or timestamp of width bytes, to
// print SQL's infinite values as "infinity" and "-infinity".
func formattingInfinity(form textForm, width int) textForm {
	formatFinite := form.format
	form.format = func(dst, data []byte) ([]byte, error) {
		if word := clock.Infinity(data); word != "" && len(data) == width {
			return append(dst, word...), nil
		}
		return formatFinite(dst, data)
	}
	return form
}

// parsingInfinity extends form, the text form of a date or timestamp of width bytes, to
// parse "infinity" and "-infinity". They are encoded as the largest and the smallest
// integer of that width.
func parsingInfinity(form textForm, width int) textForm {
	size := integerSize(width)
	largest := int64(math.MaxInt64) >> (64 - 8*width)
	parseFinite := form.parse
	form.parse = func(dst, text []byte) ([]byte, error) {
		switch string(text) {
		case "infinity":
			return size.append(dst, largest), nil
		case "-infinity":
			return size.append(dst, -largest-1), nil
		}
		return parseFinite(dst, text)
	}
	return form
}

// A localType holds the functions for a date or time scalar that has no zone. T is its type
// in package scalars. The functions take and return a T by value, because a pointer that is
// passed to a method of a type parameter escapes to the heap.
type localType[T any, P ownType[T]] struct {
	read       func(data []byte) (T, error)
	write      func(v T, dst []byte) ([]byte, error)
	appendText func(v T, dst []byte) ([]byte, error)
	fromTime   func(time.Time) (T, error)
	toTime     func(T) (time.Time, error)
}

var localDateTime = localType[scalars.LocalDateTime, *scalars.LocalDateTime]{
	read: func(data []byte) (v scalars.LocalDateTime, err error) {
		err = v.UnmarshalBinary(data)
		return v, err
	},
	write:      scalars.LocalDateTime.AppendBinary,
	appendText: scalars.LocalDateTime.AppendText,
	fromTime:   scalars.LocalDateTimeOf,
	toTime:     func(v scalars.LocalDateTime) (time.Time, error) { return v.In(time.UTC), nil },
}

var localDate = localType[scalars.LocalDate, *scalars.LocalDate]{
	read: func(data []byte) (v scalars.LocalDate, err error) {
		err = v.UnmarshalBinary(data)
		return v, err
	},
	write:      scalars.LocalDate.AppendBinary,
	appendText: scalars.LocalDate.AppendText,
	fromTime:   scalars.LocalDateOf,
	toTime:     func(v scalars.LocalDate) (time.Time, error) { return v.In(time.UTC), nil },
}

var localTime = localType[scalars.LocalTime, *scalars.LocalTime]{
	read: func(data []byte) (v scalars.LocalTime, err error) {
		err = v.UnmarshalBinary(data)
		return v, err
	},
	write:      scalars.LocalTime.AppendBinary,
	appendText: scalars.LocalTime.AppendText,
	fromTime:   func(t time.Time) (scalars.LocalTime, error) { return scalars.LocalTimeOf(t), nil },
	toTime:     timeOnDayZero,
}

// timeOnDayZero returns v as a time on January 1 of year 0 in UTC, which is the date that
// time.Parse gives to a time of day.
func timeOnDayZero(v scalars.LocalTime) (time.Time, error) {
	if v.SinceMidnight() == 24*time.Hour {
		return time.Time{}, wire.RangeError("no wall clock shows 24:00:00; use scalars.LocalTime")
	}
	midnight := time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)
	return midnight.Add(v.SinceMidnight()), nil
}

// convert returns the conversion for T or for time.Time. Of a time.Time it writes the date
// and clock reading, without the zone.
func (l localType[T, P]) convert(spec conversionSpec) Conversion {
	if gotype.Is[time.Time](spec.goType) {
		return convertAs(l.readTime, l.writeTime)
	}
	return convertOwn[T, P](spec)
}

func (l localType[T, P]) readTime(_ *bind.State, data []byte, t *time.Time) error {
	v, err := l.read(data)
	if err != nil {
		return err
	}
	*t, err = l.toTime(v)
	return err
}

func (l localType[T, P]) writeTime(dst []byte, t *time.Time) ([]byte, error) {
	v, err := l.fromTime(*t)
	if err != nil {
		return dst, err
	}
	return l.write(v, dst)
}

// text is ownText, but formats without allocating.
func (l localType[T, P]) text() textForm {
	form := ownText[T, P]()
	form.format = func(dst, data []byte) ([]byte, error) {
		v, err := l.read(data)
		if err != nil {
			return dst, err
		}
		return l.appendText(v, dst)
	}
	return form
}
