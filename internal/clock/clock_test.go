package clock

import (
	"encoding/hex"
	"errors"
	"testing"
	"time"

	"github.com/gel/gel/internal/wire"
)

func TestRound(t *testing.T) {
	for _, c := range []struct {
		name               string
		whole, nanos, want int64
	}{
		{name: "below half", whole: 1, nanos: 499, want: 1},
		{name: "above half", whole: 2, nanos: 501, want: 3},
		{name: "half, from an even number", whole: 2, nanos: 500, want: 2},
		{name: "half, from an odd number", whole: 1, nanos: 500, want: 2},
		{name: "several units", whole: 1, nanos: 2500, want: 4},
		{name: "minus half", nanos: -500, want: 0},
		{name: "minus one and a half", nanos: -1500, want: -2},
	} {
		got := Round(c.whole, c.nanos, time.Microsecond)
		if got != c.want {
			t.Errorf("%s: %d µs and %d ns round to %d µs, want %d", c.name, c.whole, c.nanos, got, c.want)
		}
	}
}

func TestInstants(t *testing.T) {
	for _, c := range []struct {
		name   string
		micros int64
		text   string
	}{
		{name: "the epoch", micros: 0, text: "2000-01-01T00:00:00+00:00"},
		{name: "just before it", micros: -1, text: "1999-12-31T23:59:59.999999+00:00"},
		{name: "a short fraction", micros: 59*DayMicros + 250_000, text: "2000-02-29T00:00:00.25+00:00"},
		{name: "the first", micros: FirstMicro, text: "0001-01-01T00:00:00+00:00"},
		{name: "the last", micros: LastMicro, text: "9999-12-31T23:59:59.999999+00:00"},
	} {
		t.Run(c.name, func(t *testing.T) {
			want, _ := time.Parse(time.RFC3339Nano, c.text)
			if !Time(c.micros).Equal(want) {
				t.Errorf("Time(%d) = %v, want %v", c.micros, Time(c.micros), want)
			}
			if got, err := Micros(want); got != c.micros || err != nil {
				t.Errorf("Micros(%v) = %d, %v; want %d", want, got, err, c.micros)
			}
			text := string(AppendInstant(nil, c.micros))
			if text != c.text {
				t.Errorf("AppendInstant(%d) = %s, want %s", c.micros, text, c.text)
			}
		})
	}
}

func TestInstantsOutOfRange(t *testing.T) {
	for name, instant := range map[string]time.Time{
		"the year 0":                    time.Date(0, 12, 31, 23, 59, 59, 0, time.UTC),
		"rounding up into 10000":        time.Date(9999, 12, 31, 23, 59, 59, 999_999_500, time.UTC),
		"past an int64 of microseconds": time.Unix(1<<60, 0),
	} {
		if _, err := Micros(instant); !errors.Is(err, wire.ErrRange) {
			t.Errorf("%s: got error %v, want ErrRange", name, err)
		}
	}
}

func TestReadDays(t *testing.T) {
	for _, c := range []struct {
		name, hex    string
		want         int32
		wantErr      error
		wantInfinity string
	}{
		{name: "2019-05-06", hex: "00001b99", want: 7065},
		{name: "10000-01-01", hex: "002c95d4", wantErr: wire.ErrRange},
		{name: "infinity", hex: "7fffffff", wantErr: wire.ErrRange, wantInfinity: "infinity"},
		{name: "minus infinity", hex: "80000000", wantErr: wire.ErrRange, wantInfinity: "-infinity"},
		{name: "too short", hex: "0000", wantErr: wire.ErrMalformed},
	} {
		t.Run(c.name, func(t *testing.T) {
			data, _ := hex.DecodeString(c.hex)
			if got, err := ReadDays(data); !errors.Is(err, c.wantErr) || err == nil && got != c.want {
				t.Errorf("ReadDays(%s) = %d, %v; want %d, %v", c.hex, got, err, c.want, c.wantErr)
			}
			if Infinity(data) != c.wantInfinity {
				t.Errorf("Infinity(%s) = %q, want %q", c.hex, Infinity(data), c.wantInfinity)
			}
		})
	}
}
