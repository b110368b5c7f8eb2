package tdx

import (
	"math"
	"reflect"
	"time"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// convertTimespan takes only time.Duration, since another int64 may count other units.
func convertTimespan(_ *typeInfo, t reflect.Type) conversion {
	if t != reflect.TypeFor[time.Duration]() {
		return conversion{}
	}
	return infallible(readTimespan, appendTimespan)
}

func readTimespan(data []byte) time.Duration { return time.Duration(le.Uint64(data)) }

func appendTimespan(dst []byte, d time.Duration) []byte { return le.AppendUint64(dst, uint64(d)) }

func convertDateTime(_ *typeInfo, t reflect.Type) conversion {
	if !gotype.Is[time.Time](t) {
		return conversion{}
	}
	return conversion{Decode: decodeDateTime, Encode: bind.EncodeAs(appendDateTime)}
}

// decodeDateTime reads an int64 of nanoseconds since 1970, and then an int16 of
// minutes east of UTC.
func decodeDateTime(_ *bind.State, data []byte, p mem.Ptr) error {
	nanos := int64(le.Uint64(data))
	minutes := int16(le.Uint16(data[8:]))
	zone := time.UTC
	if minutes != 0 {
		zone = time.FixedZone("", 60*int(minutes))
	}
	*mem.As[time.Time](p) = time.Unix(0, nanos).In(zone)
	return nil
}

var (
	earliestDateTime = time.Unix(0, math.MinInt64)
	latestDateTime   = time.Unix(0, math.MaxInt64)
)

func appendDateTime(dst []byte, t *time.Time) ([]byte, error) {
	if t.Before(earliestDateTime) || t.After(latestDateTime) {
		return dst, wire.RangeError(
			"a datetime runs from 1677 to 2262, and cannot be %s; for no time, use a pointer or omitzero",
			t.Format(time.RFC3339Nano))
	}
	_, seconds := t.Zone()
	minutes := int16(seconds / 60)
	if 60*int(minutes) != seconds {
		return dst, wire.RangeError(
			"a zone is a whole number of minutes from UTC, not %d seconds; use the time's UTC method", seconds)
	}
	dst = le.AppendUint64(dst, uint64(t.UnixNano()))
	return le.AppendUint16(dst, uint16(minutes)), nil
}
