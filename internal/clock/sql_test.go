package clock

import (
	"math"
	"testing"
)

// The texts follow PostgreSQL's manual on the default IntervalStyle.
func TestInterval(t *testing.T) {
	tests := []struct {
		name     string
		interval Interval
		text     string
	}{
		{name: "zero", text: "00:00:00"},
		{name: "years and months", interval: Interval{Months: 14}, text: "1 year 2 mons"},
		{name: "days and time", interval: Interval{Days: 3, Microseconds: 14706e6}, text: "3 days 04:05:06"},
		{
			name:     "mixed signs",
			interval: Interval{Months: -14, Days: 3, Microseconds: -14706e6}, text: "-1 years -2 mons +3 days -04:05:06",
		},
		{name: "fraction", interval: Interval{Days: -1, Microseconds: 5e5}, text: "-1 days +00:00:00.5"},
		{name: "least", interval: Interval{Microseconds: math.MinInt64}, text: "-2562047788:00:54.775808"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got := FormatInterval(test.interval)
			if got != test.text {
				t.Errorf("FormatInterval(%+v) = %q, want %q", test.interval, got, test.text)
			}
			if got, ok := ParseInterval(test.text); !ok || got != test.interval {
				t.Errorf("ParseInterval(%q) = %+v, %t, want %+v", test.text, got, ok, test.interval)
			}
		})
	}
	for _, text := range []string{"", "P1D", "1 week", "2147483648 days", "2562047788:00:54.775808", "00:60:00"} {
		if got, ok := ParseInterval(text); ok {
			t.Errorf("ParseInterval(%q) = %+v, want a refusal", text, got)
		}
	}
}
