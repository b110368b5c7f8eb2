package scalars_test

import (
	"math"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

func TestConversions(t *testing.T) {
	oslo := time.FixedZone("", 3600)
	at := time.Date(2024, 1, 31, 0, 30, 5, 2500, oslo) // 2.5 microseconds, which round to 2
	date := testkit.Must(scalars.NewLocalDate(2024, 1, 31))(t)
	clock := testkit.Must(scalars.NewLocalTime(0, 30, 5, 2))(t)
	both := testkit.Must(scalars.NewLocalDateTime(date, clock))(t)

	t.Run("from time.Time", func(t *testing.T) {
		testkit.Equal(t, date, testkit.Must(scalars.LocalDateOf(at))(t))
		testkit.Equal(t, clock, scalars.LocalTimeOf(at))
		testkit.Equal(t, both, testkit.Must(scalars.LocalDateTimeOf(at))(t))
	})
	t.Run("to time.Time", func(t *testing.T) {
		testkit.Equal(t, at.Add(-500), both.In(oslo))
		testkit.Equal(t, time.Date(2024, 1, 31, 0, 0, 0, 0, oslo), date.In(oslo))
	})
	t.Run("after the zero value", func(t *testing.T) {
		testkit.Equal(t, 1, date.Compare(scalars.LocalDate{}))
		testkit.Equal(t, 1, clock.Compare(scalars.LocalTime{}))
		testkit.Equal(t, 1, both.Compare(scalars.LocalDateTime{}))
	})
	t.Run("durations", func(t *testing.T) {
		testkit.Equal(t, time.Date(2024, 3, 1, 0, 30, 5, 2500, oslo), scalars.DateDuration{Months: 1, Days: 1}.AddTo(at))
		testkit.Equal(t, at.Add(-1500*time.Millisecond), scalars.RelativeDuration{Microseconds: -15e5}.AddTo(at))
		testkit.Equal(t, 2*time.Microsecond, testkit.Must(scalars.DurationOf(2500).AsNanoseconds())(t))
	})
	t.Run("out of range", func(t *testing.T) {
		_, noDate := scalars.NewLocalDate(2023, 2, 29)
		_, noTime := scalars.NewLocalTime(24, 0, 0, 1)
		_, tooLong := scalars.Duration(math.MaxInt64).AsNanoseconds()
		for _, err := range []error{noDate, noTime, tooLong} {
			testkit.Fails(t, &gel.Error{Err: err}, gel.ErrRange)
		}
	})
}
