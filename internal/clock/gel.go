package clock

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/gel/gel/internal/wire"
)

// Gel counts microseconds and days from 2000-01-01, and takes the years 1 to 9999.
const (
	FirstDay   = -730119 // 0001-01-01
	LastDay    = 2921939 // 9999-12-31
	FirstMicro = FirstDay * DayMicros
	LastMicro  = (LastDay+1)*DayMicros - 1

	epochMicros = 946684800 * 1e6 // 2000-01-01 in Unix time
)

// errYear is the error for a date that Gel does not take.
var errYear = wire.RangeError("the year is outside 1 to 9999")

var errInfinite = wire.RangeError("the date is infinite, which the Go type cannot hold; read it as JSON or through a text unmarshaler")

// InRange reports whether micros after Gel's epoch is in the years that Gel takes.
func InRange(micros int64) bool { return FirstMicro <= micros && micros <= LastMicro }

// Time returns the instant micros after Gel's epoch, in UTC. InRange must hold.
func Time(micros int64) time.Time { return time.Unix(UnixParts(micros)).UTC() }

// UnixParts returns the same instant as the arguments of [time.Unix]. Unlike Time, it is
// small enough to be inlined.
func UnixParts(micros int64) (seconds, nanos int64) {
	// For speed, count from the first day: the number is then unsigned, so the division
	// needs no correction for a sign. BenchmarkUnmarshal measures this.
	const firstSecond = (FirstMicro + epochMicros) / 1e6 // in Unix time
	sinceFirst := uint64(micros - FirstMicro)
	return firstSecond + int64(sinceFirst/1e6), int64(sinceFirst%1e6) * 1e3
}

// Micros returns the microseconds from Gel's epoch to t, rounded half to even. It returns
// an error if the result is outside the years 1 to 9999.
func Micros(t time.Time) (int64, error) {
	// This repeats the function Unix with a constant unit, so that the compiler turns the
	// divisions into multiplications. BenchmarkAppend measures this.
	const firstSecond, lastSecond = (FirstMicro + epochMicros) / 1e6, (LastMicro + 1 + epochMicros) / 1e6
	seconds := t.Unix()
	// This rough check prevents overflow. The exact check comes after rounding, which
	// can move a time into or out of the range.
	if seconds < firstSecond-1 || seconds > lastSecond {
		return 0, errYear
	}
	micros := Round(seconds*1e6, int64(t.Nanosecond()), time.Microsecond) - epochMicros
	if !InRange(micros) {
		return 0, errYear
	}
	return micros, nil
}

// Wall returns t's date and time of day, as they read in its own zone, with the zone
// replaced by UTC.
func Wall(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// ReadMicros reads a date with a time of day, as microseconds from Gel's epoch.
func ReadMicros(data []byte) (int64, error) {
	if len(data) != 8 {
		return 0, wire.WidthError(8, data)
	}
	micros := int64(binary.BigEndian.Uint64(data))
	if !InRange(micros) {
		return micros, outOfRangeError(data)
	}
	return micros, nil
}

// ReadDays reads a date, as days from Gel's epoch.
func ReadDays(data []byte) (int32, error) {
	if len(data) != 4 {
		return 0, wire.WidthError(4, data)
	}
	days := int32(binary.BigEndian.Uint32(data))
	if days < FirstDay || days > LastDay {
		return days, outOfRangeError(data)
	}
	return days, nil
}

// outOfRangeError returns the error for the bytes of a date that Gel does not take.
func outOfRangeError(data []byte) error {
	if Infinity(data) != "" {
		return errInfinite
	}
	return errYear
}

// Infinity returns "infinity" if data is the largest signed integer of 4 or 8 bytes, and
// "-infinity" if it is the smallest. That is how PostgreSQL sends infinite dates and
// timestamps. For any other data it returns "".
func Infinity(data []byte) string {
	var n, largest int64
	switch len(data) {
	case 4:
		n, largest = int64(int32(binary.BigEndian.Uint32(data))), math.MaxInt32
	case 8:
		n, largest = int64(binary.BigEndian.Uint64(data)), math.MaxInt64
	default:
		return ""
	}
	switch n {
	case largest:
		return "infinity"
	case -largest - 1:
		return "-infinity"
	}
	return ""
}
