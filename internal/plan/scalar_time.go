package plan

import (
	"time"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

func writeDateTime(dst []byte, t *time.Time) ([]byte, error) {
	micros, err := clock.Micros(*t)
	return append64(dst, uint64(micros)), err
}

func convertDateTime(x pairing) conversion {
	if !bind.Is[time.Time](x.goType) {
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
		return dst, wire.Range("%s is not a date and time with a zone, such as 2019-05-06T12:00:00Z", wire.Excerpt(text))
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

// convertLocal converts T itself, and time.Time by its wall clock.
func convertLocal[T any, P ownType[T]](x pairing, of func(time.Time) (T, error), to func(T) (time.Time, error)) conversion {
	if !bind.Is[time.Time](x.goType) {
		return convertOwn[T, P](x)
	}
	return typed(
		func(_ *bind.State, data []byte, t *time.Time) error {
			var local T
			err := P(&local).UnmarshalBinary(data)
			if err == nil {
				*t, err = to(local)
			}
			return err
		},
		func(dst []byte, t *time.Time) ([]byte, error) {
			local, err := of(*t)
			if err != nil {
				return dst, err
			}
			return P(&local).AppendBinary(dst)
		})
}

func convertLocalDateTime(x pairing) conversion {
	return convertLocal(x, scalars.LocalDateTimeOf, func(dt scalars.LocalDateTime) (time.Time, error) { return dt.In(time.UTC), nil })
}

func convertLocalDate(x pairing) conversion {
	return convertLocal(x, scalars.LocalDateOf, func(d scalars.LocalDate) (time.Time, error) { return d.In(time.UTC), nil })
}

// convertLocalTime puts a time of day on January 1 of year 0, as time.Parse does.
func convertLocalTime(x pairing) conversion {
	return convertLocal(x,
		func(t time.Time) (scalars.LocalTime, error) { return scalars.LocalTimeOf(t), nil },
		func(t scalars.LocalTime) (time.Time, error) {
			if t.SinceMidnight() == 24*time.Hour {
				return time.Time{}, wire.Range("no wall clock shows 24:00:00; use scalars.LocalTime")
			}
			return time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC).Add(t.SinceMidnight()), nil
		})
}

// convertDuration serves all durations, which share one layout. Each Go type
// refuses the parts that it has no room for.
func convertDuration(x pairing) conversion {
	var conv conversion
	switch unit := durationUnit(x.goType); {
	case bind.Is[scalars.RelativeDuration](x.goType):
		conv = convertRelative(x)
	case x.base != typedesc.Duration && bind.Is[scalars.DateDuration](x.goType):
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
				return dst, wire.Range("%s has a time part, which a date duration cannot hold", *d)
			case x.base == typedesc.Duration && !x.layout2019 && (d.Days != 0 || d.Months != 0):
				return dst, wire.Range("%s has days or months, which a std::duration has only under Layout2019(); send a relative_duration", *d)
			}
			return d.AppendBinary(dst)
		})
}

// durationForms prints the days and months of 2019 too.
func durationForms() forms {
	return forms{text: ownForms[scalars.RelativeDuration]().text, parse: ownForms[scalars.Duration]().parse}
}
