package awkward

import (
	"database/sql/driver"
	"fmt"
	"strconv"
	"sync"
	"time"
)

// The types in this file have names or methods that suggest a meaning which they lack.

// A Duration has the name of Gel's type, and the text of Go's.
type Duration time.Duration

// MarshalText returns text such as -1h30m0s.
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText is the reverse of MarshalText.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	*d = Duration(parsed)
	return err
}

// Millis is a length of time whose text is a number with no unit.
type Millis struct{ n int64 }

// MillisOf returns n milliseconds.
func MillisOf(n int64) Millis { return Millis{n: n} }

// MarshalText returns the number.
func (m Millis) MarshalText() ([]byte, error) { return strconv.AppendInt(nil, m.n, 10), nil }

// UnmarshalText is the reverse of MarshalText.
func (m *Millis) UnmarshalText(text []byte) (err error) {
	m.n, err = strconv.ParseInt(string(text), 10, 64)
	return err
}

// An Alarm is a time of day whose text has no seconds.
type Alarm struct{ Hour, Minute int }

// MarshalText returns text such as 07:30.
func (a Alarm) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%02d:%02d", a.Hour, a.Minute), nil
}

// UnmarshalText is the reverse of MarshalText.
func (a *Alarm) UnmarshalText(text []byte) error {
	t, err := time.Parse("15:04", string(text))
	*a = Alarm{Hour: t.Hour(), Minute: t.Minute()}
	return err
}

// A Stock is a record whose Missing method is about the warehouse.
type Stock struct {
	mu  sync.Mutex
	SKU string
	Qty int32
}

// Missing reports whether none are left.
func (s *Stock) Missing() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.Qty == 0
}

// A Password is a string whose Set changes what it is given.
type Password string

// Get returns the hash, if there is one.
func (p Password) Get() (string, bool) { return string(p), p != "" }

// Set keeps a stand-in for the hash of plain.
func (p *Password) Set(plain string) { *p = Password("#" + plain) }

// A Level is an integer with Get and Set, for which 0 is none.
type Level int8

// Get returns the level, if there is one.
func (l Level) Get() (int8, bool) { return int8(l), l != 0 }

// Set sets it.
func (l *Level) Set(n int8) { *l = Level(n) }

// A Vote is an optional bool in an integer: 1 is yes, -1 is no and 0 is neither.
type Vote int8

// Get returns the vote, if there is one.
func (v Vote) Get() (bool, bool) { return v > 0, v != 0 }

// Set sets it.
func (v *Vote) Set(yes bool) {
	*v = -1
	if yes {
		*v = 1
	}
}

// A Queue is a list whose Get and Set are about one element.
type Queue []int64

// Get returns the first element, if there is one.
func (q Queue) Get() (int64, bool) {
	if len(q) == 0 {
		return 0, false
	}
	return q[0], true
}

// Set makes n the only element.
func (q *Queue) Set(n int64) { *q = Queue{n} }

// A Deadline is a time whose Set leaves an hour to spare.
type Deadline time.Time

// Get returns the time, unless it is zero.
func (d Deadline) Get() (time.Time, bool) { return time.Time(d), !time.Time(d).IsZero() }

// Set sets it to an hour before t.
func (d *Deadline) Set(t time.Time) { *d = Deadline(t.Add(-time.Hour)) }

// A Secret is a string with Get, and with a Scan and a Value that change it.
type Secret string

// Get returns the text, unless it is empty.
func (s Secret) Get() (string, bool) { return string(s), s != "" }

// Scan keeps src behind a mark.
func (s *Secret) Scan(src any) error {
	*s = Secret(fmt.Sprint("#", src))
	return nil
}

// Value returns the text.
func (s Secret) Value() (driver.Value, error) { return string(s), nil }
