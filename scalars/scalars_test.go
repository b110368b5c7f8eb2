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
	{"local_datetime", new(scalars.LocalDateTime)}, {"local_date", new(scalars.LocalDate)}, {"local_time", new(scalars.LocalTime)},
	{"duration", new(scalars.Duration)}, {"relative_duration", new(scalars.RelativeDuration)}, {"date_duration", new(scalars.DateDuration)},
	{"memory", new(scalars.Memory)}, {"decimal", new(scalars.Decimal)}, {"sparsevec", new(scalars.SparseVector)},
	{"range of int32", new(scalars.Range[int32])}, {"range of float64", new(scalars.Range[float64])},
	{"range of decimal", new(scalars.Range[*apd.Decimal])}, {"range of decimal", new(scalars.Range[apd.Decimal])},
	{"range of datetime", new(scalars.Range[time.Time])}, {"range of local_date", new(scalars.Range[scalars.LocalDate])},
}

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

func TestParsing(t *testing.T) {
	for _, c := range []struct {
		model textual
		texts map[string]string // what String then gives, or "" for an error
	}{
		{new(scalars.LocalDate), map[string]string{"2024-02-29": "2024-02-29", "2023-02-29": "", "0000-12-31": "", "2019-5-6": ""}},
		{new(scalars.LocalTime), map[string]string{
			"12:10": "12:10:00", "24:00:00": "24:00:00", "24:00:01": "", "25:00": "", "00:00:00.0000025": "00:00:00.000002", "23:59:59.9999995": "24:00:00",
		}},
		{new(scalars.LocalDateTime), map[string]string{
			"2019-05-06 12:00": "2019-05-06T12:00:00", "2019-05-06T24:00": "2019-05-07T00:00:00", "9999-12-31T24:00": "", "2019-05-06T12:00:00Z": "",
		}},
		{new(scalars.RelativeDuration), map[string]string{
			"P2W": "P14D", "-P1DT1H": "P-1DT-1H", "PT0.0000015S": "PT0.000002S", "PT-0.0000025S": "PT-0.000002S", "PT010M": "PT10M",
			"P": "", "PT": "", "P1DT": "", "P1.5D": "", "P1S": "", "P2147483648D": "", "PT9223372036855S": "",
			"PT-2562047788H-54.775808S": "PT-2562047788H-54.775808S",
		}},
		{new(scalars.Duration), map[string]string{"PT90M": "PT1H30M", "P1D": ""}},
		{new(scalars.DateDuration), map[string]string{"PT0S": "P0D", "PT1S": ""}},
		{new(scalars.Memory), map[string]string{"1024KiB": "1MiB", "1024PiB": "1024PiB", "8192PiB": "", "-1B": "", "1KB": "", "B": ""}},
		{new(scalars.Decimal), map[string]string{"+1.50E1": "15.0", ".5": "0.5", "-0": "0", "nan": "NaN", "-inf": "-Infinity", "1e": "", ".": "", "": "", "1_0": ""}},
		{new(scalars.SparseVector), map[string]string{"{7:-2, 4:1.5}/10": "{4:1.5,7:-2}/10", "{}/3": "{}/3", "{0:1}/3": "", "{1:1,1:2}/3": "", "{4:1}/3": ""}},
		{new(scalars.Range[float64]), map[string]string{"[,2.5]": "(,2.5]", "[1, Infinity)": "[1,Infinity)", "empty": "empty", "1,2": "", "[a,2)": ""}},
	} {
		for text, want := range c.texts {
			v := fresh(c.model)
			if err := v.UnmarshalText([]byte(text)); want == "" {
				testkit.Fails(t, &gel.Error{Err: err}, gel.ErrRange)
			} else if err != nil || v.String() != want {
				t.Errorf("%T of %q is %v, %v; want %s", v, text, v, err, want)
			}
		}
	}
}

func TestConversions(t *testing.T) {
	oslo := time.FixedZone("", 3600)
	at := time.Date(2024, 1, 31, 0, 30, 5, 2500, oslo)
	date, clock := testkit.Must(scalars.NewLocalDate(2024, 1, 31))(t), testkit.Must(scalars.NewLocalTime(0, 30, 5, 2))(t)
	both := testkit.Must(scalars.NewLocalDateTime(date, clock))(t)
	testkit.Equal(t, date, testkit.Must(scalars.LocalDateOf(at))(t))
	testkit.Equal(t, clock, scalars.LocalTimeOf(at))
	testkit.Equal(t, both, testkit.Must(scalars.LocalDateTimeOf(at))(t))
	testkit.Equal(t, at.Add(-500), both.In(oslo))
	testkit.Equal(t, time.Date(2024, 1, 31, 0, 0, 0, 0, oslo), date.In(oslo))
	testkit.Equal(t, []int{1, 1, 1}, []int{date.Compare(scalars.LocalDate{}), clock.Compare(scalars.LocalTime{}), both.Compare(scalars.LocalDateTime{})})
	testkit.Equal(t, time.Date(2024, 3, 1, 0, 30, 5, 2500, oslo), scalars.DateDuration{Months: 1, Days: 1}.AddTo(at))
	testkit.Equal(t, at.Add(-1500*time.Millisecond), scalars.RelativeDuration{Microseconds: -15e5}.AddTo(at))
	testkit.Equal(t, 2*time.Microsecond, testkit.Must(scalars.DurationOf(2500).AsNanoseconds())(t))

	_, noDate := scalars.NewLocalDate(2023, 2, 29)
	_, noTime := scalars.NewLocalTime(24, 0, 0, 1)
	_, tooLong := scalars.Duration(math.MaxInt64).AsNanoseconds()
	for _, err := range []error{noDate, noTime, tooLong} {
		testkit.Fails(t, &gel.Error{Err: err}, gel.ErrRange)
	}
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
