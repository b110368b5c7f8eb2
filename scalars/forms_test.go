package scalars_test

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// A textual is a pointer to a value with a text form.
type textual interface {
	fmt.Stringer
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}

// typesForVectors has a Go type for each vector of results that it suits.
var typesForVectors = []struct {
	name   string
	vector string
	model  textual
}{
	{name: "LocalDateTime", vector: "local_datetime", model: new(scalars.LocalDateTime)},
	{name: "LocalDate", vector: "local_date", model: new(scalars.LocalDate)},
	{name: "LocalTime", vector: "local_time", model: new(scalars.LocalTime)},
	{name: "Duration", vector: "duration", model: new(scalars.Duration)},
	{name: "RelativeDuration", vector: "relative_duration", model: new(scalars.RelativeDuration)},
	{name: "DateDuration", vector: "date_duration", model: new(scalars.DateDuration)},
	{name: "Memory", vector: "memory", model: new(scalars.Memory)},
	{name: "Decimal", vector: "decimal", model: new(scalars.Decimal)},
	{name: "SparseVector", vector: "sparsevec", model: new(scalars.SparseVector)},
	{name: "Range[int32]", vector: "range of int32", model: new(scalars.Range[int32])},
	{name: "Range[float64]", vector: "range of float64", model: new(scalars.Range[float64])},
	{name: "Range[*apd.Decimal]", vector: "range of decimal", model: new(scalars.Range[*apd.Decimal])},
	{name: "Range[apd.Decimal]", vector: "range of decimal", model: new(scalars.Range[apd.Decimal])},
	{name: "Range[time.Time]", vector: "range of datetime", model: new(scalars.Range[time.Time])},
	{name: "Range[LocalDate]", vector: "range of local_date", model: new(scalars.Range[scalars.LocalDate])},
}

// newLike returns a pointer to a new value of the type that model points to.
func newLike(model textual) textual {
	return reflect.New(reflect.TypeOf(model).Elem()).Interface().(textual)
}

func TestFormsMatchTheServers(t *testing.T) {
	for _, c := range typesForVectors {
		t.Run(c.name, func(t *testing.T) {
			vector := testkit.ResultNamed(t, c.vector)
			for i, row := range vector.Rows {
				v, fromJSON, fromText := newLike(c.model), newLike(c.model), newLike(c.model)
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

func FuzzText(f *testing.F) {
	for i, c := range typesForVectors {
		for _, text := range testkit.ResultNamed(f, c.vector).JSON {
			v := newLike(c.model)
			testkit.Equal(f, nil, json.Unmarshal([]byte(text), v))
			f.Add(uint8(i), v.String())
			f.Add(uint8(i), text)
		}
	}
	for _, typed := range []string{
		"-1.5 years 2d3h 15 ms ago",
		"1-2 3 04:05:06.5",
		"P1-2-3T040506",
		" 20240229t0930.5",
	} {
		for i := range typesForVectors {
			f.Add(uint8(i), typed)
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, text string) {
		model := typesForVectors[int(which)%len(typesForVectors)].model
		v, fromText, fromJSON := newLike(model), newLike(model), newLike(model)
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
			fromBytes := newLike(model)
			testkit.Equal(t, nil, gel.Unmarshal(data, fromBytes))
			testkit.Equal(t, v.String(), fromBytes.String())
		} else if !strings.Contains(err.Error(), "vector cannot hold") {
			t.Fatal(err)
		}
	})
}
