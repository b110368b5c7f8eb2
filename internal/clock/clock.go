// Package clock counts time in the units of a wire format.
package clock

import (
	"math"
	"time"
)

// Lengths of time in microseconds, the unit of Gel and PostgreSQL.
const (
	SecondMicros = 1_000_000
	MinuteMicros = 60 * SecondMicros
	HourMicros   = 60 * MinuteMicros
	DayMicros    = 24 * HourMicros
)

// Round converts nanos nanoseconds to units and adds them to whole, a count of units. It
// rounds the sum half to even: Round(2, 1500, time.Microsecond) is 4. The unit must divide
// a second.
func Round(whole, nanos int64, unit time.Duration) int64 {
	n := whole + nanos/int64(unit)
	rest := nanos % int64(unit)
	if rest < 0 { // Make the division round down, and not towards zero.
		n--
		rest += int64(unit)
	}
	isOdd := n&1 == 1
	if 2*rest > int64(unit) || 2*rest == int64(unit) && isOdd {
		n++
	}
	return n
}

// Unix returns the number of units from 1970 to t, rounded half to even, and whether it
// fits in an int64. The unit must divide a second.
func Unix(t time.Time, unit time.Duration) (int64, bool) {
	perSecond := int64(time.Second / unit)
	maxSeconds := math.MaxInt64/perSecond - 1 // The - 1 leaves room to add the fraction.
	seconds := t.Unix()
	if seconds < -maxSeconds || seconds > maxSeconds {
		return 0, false
	}
	return Round(seconds*perSecond, int64(t.Nanosecond()), unit), true
}
