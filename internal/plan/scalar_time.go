package plan

import (
	"math"
	"time"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

func writeDateTime(dst []byte, t *time.Time) ([]byte, error) {
	micros, err := clock.Micros(*t)
	return append64(dst, uint64(micros)), err
}

func convertDateTime(x pairing) conversion {
	if !gotype.Is[time.Time](x.goType) {
		return conversion{}
	}
	conv := typed(func(_ *bind.State, data []byte, t *time.Time) error {
		micros, err := clock.ReadMicros(data)
		if err == nil {
			*t = clock.Time(micros)
		}
		return err
	}, writeDateTime)
	conv.op = opInstant
	return conv
}

func appendDateTime(dst, data []byte) ([]byte, error) {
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

// orInfinite adds SQL's infinite dates, of size bytes, to what f prints.
func orInfinite(size int, f forms) forms {
	finite := f.text
	f.text = func(dst, data []byte) ([]byte, error) {
		if word := clock.Infinity(data); word != "" && len(data) == size {
			return append(dst, word...), nil
		}
		return finite(dst, data)
	}
	return f
}

// parsingInfinity adds to f the reverse of orInfinite, for a type that only SQL has.
func parsingInfinity(base typedesc.Base, f forms) forms {
	size, greatest := integer(8), int64(math.MaxInt64)
	if base == typedesc.PGDate {
		size, greatest = 4, math.MaxInt32
	} else if base != typedesc.PGTimestamp && base != typedesc.PGTimestampTZ {
		return f
	}
	finite := f.parse
	f.parse = func(dst, text []byte) ([]byte, error) {
		switch string(text) {
		case "infinity":
			return size.append(dst, greatest), nil
		case "-infinity":
			return size.append(dst, -greatest-1), nil
		}
		return finite(dst, text)
	}
	return f
}

// A local is a date or time without a zone. Its functions take and return values,
// since a pointer passed through a type parameter would move to the heap.
type local[T any, P ownType[T]] struct {
	read        func([]byte) (T, error)
	write, text func(T, []byte) ([]byte, error)
	fromTime    func(time.Time) (T, error)
	toTime      func(T) (time.Time, error)
}

var localDateTime = local[scalars.LocalDateTime, *scalars.LocalDateTime]{
	read:  func(data []byte) (v scalars.LocalDateTime, err error) { err = v.UnmarshalBinary(data); return v, err },
	write: scalars.LocalDateTime.AppendBinary, text: scalars.LocalDateTime.AppendText, fromTime: scalars.LocalDateTimeOf,
	toTime: func(v scalars.LocalDateTime) (time.Time, error) { return v.In(time.UTC), nil },
}

var localDate = local[scalars.LocalDate, *scalars.LocalDate]{
	read:  func(data []byte) (v scalars.LocalDate, err error) { err = v.UnmarshalBinary(data); return v, err },
	write: scalars.LocalDate.AppendBinary, text: scalars.LocalDate.AppendText, fromTime: scalars.LocalDateOf,
	toTime: func(v scalars.LocalDate) (time.Time, error) { return v.In(time.UTC), nil },
}

var localTime = local[scalars.LocalTime, *scalars.LocalTime]{
	read:  func(data []byte) (v scalars.LocalTime, err error) { err = v.UnmarshalBinary(data); return v, err },
	write: scalars.LocalTime.AppendBinary, text: scalars.LocalTime.AppendText,
	fromTime: func(t time.Time) (scalars.LocalTime, error) { return scalars.LocalTimeOf(t), nil },
	toTime: func(v scalars.LocalTime) (time.Time, error) {
		if v.SinceMidnight() == 24*time.Hour {
			return time.Time{}, wire.RangeError("no wall clock shows 24:00:00; use scalars.LocalTime")
		}
		return time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC).Add(v.SinceMidnight()), nil // the day that time.Parse gives
	},
}

// convert serves T itself, and time.Time by its wall clock.
func (l local[T, P]) convert(x pairing) conversion {
	if !gotype.Is[time.Time](x.goType) {
		return convertOwn[T, P](x)
	}
	return typed(
		func(_ *bind.State, data []byte, t *time.Time) error {
			v, err := l.read(data)
			if err == nil {
				*t, err = l.toTime(v)
			}
			return err
		},
		func(dst []byte, t *time.Time) ([]byte, error) {
			v, err := l.fromTime(*t)
			if err != nil {
				return dst, err
			}
			return l.write(v, dst)
		})
}

func (l local[T, P]) forms() forms {
	return forms{parse: ownForms[T, P]().parse, text: func(dst, data []byte) ([]byte, error) {
		v, err := l.read(data)
		if err != nil {
			return dst, err
		}
		return l.text(v, dst)
	}}
}

// convertDuration serves all durations, which share one layout. Each Go type
// refuses the parts that it has no room for.
func convertDuration(x pairing) conversion {
	var conv conversion
	switch unit := gotype.Of(x.goType).DurationUnit; {
	case gotype.Is[scalars.RelativeDuration](x.goType):
		conv = convertRelative(x)
	case x.base != typedesc.Duration && gotype.Is[scalars.DateDuration](x.goType):
		conv = convertOwn[scalars.DateDuration](x)
	case x.base == typedesc.DateDuration:
	case unit == time.Microsecond:
		conv = typed(
			func(_ *bind.State, data []byte, d *scalars.Duration) error { return d.UnmarshalBinary(data) },
			func(dst []byte, d *scalars.Duration) ([]byte, error) { return d.AppendBinary(dst) })
	case unit == time.Nanosecond:
		conv = typed(readNanoseconds, func(dst []byte, d *time.Duration) ([]byte, error) { return scalars.DurationOf(*d).AppendBinary(dst) })
	}
	return conv
}

func readNanoseconds(_ *bind.State, data []byte, d *time.Duration) error {
	var micros scalars.Duration
	err := micros.UnmarshalBinary(data)
	if err == nil {
		*d, err = micros.AsNanoseconds()
	}
	return err
}

// convertRelative refuses to write the parts that the wire type lacks.
func convertRelative(x pairing) conversion {
	return typed(
		func(_ *bind.State, data []byte, d *scalars.RelativeDuration) error { return d.UnmarshalBinary(data) },
		func(dst []byte, d *scalars.RelativeDuration) ([]byte, error) {
			switch {
			case x.base == typedesc.DateDuration && d.Microseconds != 0:
				return dst, wire.RangeError("%s has a time part, which a date duration cannot hold", *d)
			case x.base == typedesc.Duration && !x.config.Layout2019 && (d.Days != 0 || d.Months != 0):
				return dst, wire.RangeError("%s has days or months, which a std::duration has only under Layout2019(); send a relative_duration", *d)
			}
			return d.AppendBinary(dst)
		})
}

// durationForms prints the days and months of 2019 too.
func durationForms() forms {
	return forms{text: ownForms[scalars.RelativeDuration]().text, parse: ownForms[scalars.Duration]().parse}
}
