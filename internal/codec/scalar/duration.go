package scalar

import (
	"time"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// durationText formats a std::duration as a relative one, since in the layout of 2019
// it may have days and months.
var durationText = unambiguousDuration(textForm{
	format: ownText[scalars.RelativeDuration]().format,
	parse:  ownText[scalars.Duration]().parse,
}, false)

// convertDuration is the convert function of all the duration scalars, which share one
// layout: microseconds, days and months. Decoding fails if a part that the Go type cannot
// hold is not zero.
func convertDuration(spec conversionSpec) Conversion {
	base := spec.wire.Base
	unit := gotype.Of(spec.goType).DurationUnit
	switch {
	case gotype.Is[scalars.RelativeDuration](spec.goType):
		return convertRelativeDuration(spec)
	case gotype.Is[scalars.DateDuration](spec.goType) && base != typedesc.Duration:
		return ownConversion[scalars.DateDuration]()
	case base == typedesc.DateDuration:
		return noConversion
	case unit == time.Microsecond:
		return ownConversion[scalars.Duration]()
	case unit == time.Nanosecond:
		return convertAs(readNanoseconds, writeNanoseconds)
	}
	return noConversion
}

func readNanoseconds(_ *bind.State, data []byte, d *time.Duration) (err error) {
	var micros scalars.Duration
	if err := micros.UnmarshalBinary(data); err != nil {
		return err
	}
	*d, err = micros.AsNanoseconds()
	return err
}

func writeNanoseconds(dst []byte, d *time.Duration) ([]byte, error) {
	return scalars.DurationOf(*d).AppendBinary(dst)
}

// convertRelativeDuration converts any duration scalar for a scalars.RelativeDuration.
// Encoding fails if a part that the wire type lacks is not zero.
func convertRelativeDuration(spec conversionSpec) Conversion {
	lacksTime := spec.wire.Base == typedesc.DateDuration
	lacksDate := spec.wire.Base == typedesc.Duration && !spec.Layout2019
	conv := ownConversion[scalars.RelativeDuration]()
	conv.Encode = bind.EncodeAs(func(dst []byte, d *scalars.RelativeDuration) ([]byte, error) {
		switch {
		case lacksTime && d.Microseconds != 0:
			return dst, wire.RangeError("%s has a time part, which a date duration cannot hold", *d)
		case lacksDate && (d.Days != 0 || d.Months != 0):
			return dst, wire.RangeError("%s has days or months, which a std::duration has only under Layout2019(); "+
				"send a relative_duration", *d)
		}
		return d.AppendBinary(dst)
	})
	return conv
}
