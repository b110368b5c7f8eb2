// Package clock counts time in the units of a wire format.
package clock

import (
	"math"
	"time"
)

// Round returns whole plus nanos in units, to the nearest, and half to even.
// The unit must divide a second.
func Round(whole, nanos int64, unit time.Duration) int64 {
	n, rest := whole+nanos/int64(unit), nanos%int64(unit)
	if rest < 0 {
		n, rest = n-1, rest+int64(unit)
	}
	if twice := 2 * rest; twice > int64(unit) || twice == int64(unit) && n&1 == 1 {
		n++
	}
	return n
}

// Unix returns the units from 1970 to t, rounded half to even, and whether an
// int64 holds them. The unit must divide a second.
func Unix(t time.Time, unit time.Duration) (int64, bool) {
	seconds, farthest := t.Unix(), math.MaxInt64/int64(time.Second/unit)-1
	if seconds < -farthest || seconds > farthest {
		return 0, false
	}
	return Round(seconds*int64(time.Second/unit), int64(t.Nanosecond()), unit), true
}
