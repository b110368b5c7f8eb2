package scalars_test

import (
	"encoding"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

type textual interface {
	fmt.Stringer
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}

// types has a Go type for each vector of results that it suits.
var types = []struct {
	vector string
	model  textual
}{
	{vector: "local_datetime", model: new(scalars.LocalDateTime)},
	{vector: "local_date", model: new(scalars.LocalDate)},
	{vector: "local_time", model: new(scalars.LocalTime)},
	{vector: "duration", model: new(scalars.Duration)},
	{vector: "relative_duration", model: new(scalars.RelativeDuration)},
	{vector: "date_duration", model: new(scalars.DateDuration)},
	{vector: "memory", model: new(scalars.Memory)},
	{vector: "decimal", model: new(scalars.Decimal)},
	{vector: "sparsevec", model: new(scalars.SparseVector)},
	{vector: "range of int32", model: new(scalars.Range[int32])},
	{vector: "range of float64", model: new(scalars.Range[float64])},
	{vector: "range of decimal", model: new(scalars.Range[*apd.Decimal])},
	{vector: "range of decimal", model: new(scalars.Range[apd.Decimal])},
	{vector: "range of datetime", model: new(scalars.Range[time.Time])},
	{vector: "range of local_date", model: new(scalars.Range[scalars.LocalDate])},
}

// fresh returns a pointer to a new value of the type that model points to.
func fresh(model textual) textual {
	return reflect.New(reflect.TypeOf(model).Elem()).Interface().(textual)
}

func TestFormsMatchTheServers(t *testing.T) {
	for _, c := range types {
		t.Run(c.vector, func(t *testing.T) {
			vector := testkit.ResultNamed(t, c.vector)
			for i, row := range vector.Rows {
				v, fromJSON, fromText := fresh(c.model), fresh(c.model), fresh(c.model)
				testkit.Equal(t, nil, gel.Unmarshal(row, v, vector.Parse(t)))
				testkit.SameJSON(t, vector.JSON[i], string(testkit.Must(json.Marshal(v))(t)))
				testkit.Equal(t, nil, json.Unmarshal([]byte(vector.JSON[i]), fromJSON))
				testkit.Equal(t, nil, fromText.UnmarshalText([]byte(v.String())))
				testkit.Equal(t, []textual{v, v}, []textual{fromJSON, fromText})
				if b, ok := v.(encoding.BinaryMarshaler); ok {
					testkit.Equal(t, row, testkit.Must(b.MarshalBinary())(t))
				}
			}
		})
	}
}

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

func FuzzText(f *testing.F) {
	for i, c := range types {
		for _, text := range testkit.ResultNamed(f, c.vector).JSON {
			v := fresh(c.model)
			testkit.Equal(f, nil, json.Unmarshal([]byte(text), v))
			f.Add(uint8(i), v.String())
			f.Add(uint8(i), text)
		}
	}
	for _, typed := range []string{"-1.5 years 2d3h 15 ms ago", "1-2 3 04:05:06.5", "P1-2-3T040506", " 20240229t0930.5"} {
		for i := range types {
			f.Add(uint8(i), typed)
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, text string) {
		model := types[int(which)%len(types)].model
		v, fromText, fromJSON := fresh(model), fresh(model), fresh(model)
		if v.UnmarshalText([]byte(text)) != nil && json.Unmarshal([]byte(text), v) != nil {
			return
		}
		printed, err := v.MarshalText()
		if err != nil && strings.Contains(err.Error(), "year") { // A time.Time holds more than Gel does.
			return
		}
		testkit.Equal(t, nil, fromText.UnmarshalText(testkit.Must(printed, err)(t)))
		testkit.Equal(t, nil, json.Unmarshal(testkit.Must(json.Marshal(v))(t), fromJSON))
		testkit.Equal(t, []string{v.String(), v.String()}, []string{fromText.String(), fromJSON.String()})
		if data, err := gel.Marshal(v); err == nil {
			fromBytes := fresh(model)
			testkit.Equal(t, nil, gel.Unmarshal(data, fromBytes))
			testkit.Equal(t, v.String(), fromBytes.String())
		} else if !strings.Contains(err.Error(), "vector cannot hold") {
			t.Fatal(err)
		}
	})
}

func Example() {
	premiere, _ := scalars.ParseLocalDate("1999-03-31")
	run, _ := scalars.ParseDateDuration("P5M")
	end, _ := scalars.LocalDateOf(run.AddTo(premiere.In(time.UTC)))
	fmt.Println(scalars.NewRange(premiere, end))
	// Output: [1999-03-31,1999-08-31)
}

func ExampleParseDuration() {
	for _, text := range []string{"2 hours 16 minutes", "1h30m", "12:34:56.789", "1 hour 1 hour"} {
		d, err := scalars.ParseDuration(text)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(d)
	}
	// Output:
	// PT2H16M
	// PT1H30M
	// PT12H34M56.789S
	// "1 hour 1 hour" is not a valid duration: it gives the hours twice
}
