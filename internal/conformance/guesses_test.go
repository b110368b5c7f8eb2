package conformance_test

import (
	"database/sql"
	"database/sql/driver"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testkit/awkward"
	"github.com/gel/gel/scalars"
)

// A fixedText has whatever text it is given, through MarshalText.
type fixedText struct{ text string }

func (f fixedText) MarshalText() ([]byte, error) { return []byte(f.text), nil }

// A fixedValue has it through Value.
type fixedValue struct{ text string }

func (f fixedValue) Value() (driver.Value, error) { return f.text, nil }

func TestTextFromAMethodHasOneMeaning(t *testing.T) {
	tests := []struct {
		gelType string
		value   any
		want    any // nil if the value is refused
	}{
		{gelType: "duration", value: awkward.Duration(-90 * time.Minute), want: -90 * time.Minute},
		{gelType: "duration", value: fixedText{"1.5ms"}, want: 1500 * time.Microsecond},
		{gelType: "duration", value: fixedText{"5m"}, want: 5 * time.Minute},
		{gelType: "duration", value: fixedText{"-PT1H30M"}, want: -90 * time.Minute},
		{gelType: "duration", value: fixedText{"90"}},
		{gelType: "duration", value: fixedText{"01:30"}},
		{gelType: "duration", value: fixedText{"-1 hour 30 minutes"}},
		{gelType: "duration", value: fixedText{"-01:30:00"}, want: -90 * time.Minute},
		{gelType: "duration", value: fixedText{"1 hour 30 minutes"}, want: 90 * time.Minute},
		{gelType: "duration", value: fixedText{"1h 30m"}, want: 90 * time.Minute},
		{gelType: "duration", value: fixedText{"2 hours ago"}, want: -2 * time.Hour},
		{gelType: "duration", value: fixedText{"-1h 30m"}},
		{gelType: "duration", value: fixedText{"1 hour 30"}},
		{gelType: "relative_duration", value: fixedText{"-1 days +02:00:00"}, want: scalars.RelativeDuration{Days: -1, Microseconds: 7200e6}},
		{gelType: "relative_duration", value: fixedText{"-1 day, 2:00:00"}},
		{gelType: "relative_duration", value: fixedText{"1y2m3d4h"}},
		{gelType: "relative_duration", value: fixedText{"3m0s"}, want: 3 * time.Minute},
		{gelType: "date_duration", value: fixedText{"1y2d"}, want: scalars.DateDuration{Months: 12, Days: 2}},
		{gelType: "relative_duration", value: fixedText{"-1h30m"}, want: -90 * time.Minute},
		{gelType: "relative_duration", value: fixedText{"3m"}},
		{gelType: "pg::interval", value: fixedText{"-1d2h"}},
		{gelType: "date_duration", value: fixedText{"P2D"}, want: scalars.DateDuration{Days: 2}},
		{gelType: "date_duration", value: fixedText{"-1y2d"}},
		{gelType: "local_time", value: fixedText{"1230"}},
		{gelType: "local_date", value: fixedText{"01021012"}},
		{gelType: "local_datetime", value: fixedText{"2019-05-06 1230"}},
		{gelType: "duration", value: fixedValue{"-1h30m0s"}, want: -90 * time.Minute},
		{gelType: "duration", value: fixedValue{"-01:30:00"}, want: -90 * time.Minute},
		{gelType: "duration", value: fixedValue{"-1500 microseconds"}, want: -1500 * time.Microsecond},
		{gelType: "duration", value: fixedValue{"1 hour 30 minutes"}, want: 90 * time.Minute},
		{gelType: "duration", value: fixedValue{"-1 hour 30 minutes"}},
		{gelType: "duration", value: fixedValue{"90"}},
		{gelType: "relative_duration", value: fixedValue{"3m"}},
	}
	for _, test := range tests {
		t.Run(fmt.Sprintf("%s/%T%v", test.gelType, test.value, test.value), func(t *testing.T) {
			d := testkit.Type(test.gelType)
			data, err := gel.Marshal(test.value, d)
			if test.want == nil {
				testkit.Fails(t, err, gel.ErrRange)
				return
			}
			testkit.Equal(t, testkit.Must(gel.Marshal(test.want, d))(t), testkit.Must(data, err)(t))
		})
	}
}

// A leadingNumber takes the number that its text begins with for milliseconds.
type leadingNumber struct{ millis int }

func (n leadingNumber) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%dms", n.millis), nil }

func (n *leadingNumber) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "%d", &n.millis)
	return err
}

func TestAnotherSpellingMustGiveTheSameValue(t *testing.T) {
	d := testkit.Type("duration")
	var n leadingNumber
	testkit.Equal(t, nil, gel.Unmarshal(testkit.Must(gel.Marshal(5*time.Millisecond))(t), &n, d))
	testkit.Equal(t, 5, n.millis)
	testkit.Fails(t, gel.Unmarshal(testkit.Must(gel.Marshal(5*time.Second))(t), &n, d), gel.ErrRange, "PT5S")
}

// A goColumn is a duration whose Value and Scan use Go's text.
type goColumn time.Duration

func (c goColumn) Value() (driver.Value, error) { return time.Duration(c).String(), nil }

func (c *goColumn) Scan(src any) error {
	d, err := time.ParseDuration(fmt.Sprint(src))
	*c = goColumn(d)
	return err
}

// A wholeHours is a duration whose text has colons.
type wholeHours struct{ Hours int }

func (h wholeHours) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%02d:00:00", h.Hours), nil
}

func (h *wholeHours) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "%d:00:00", &h.Hours)
	return err
}

func TestWhatADerivedTypeWritesComesBack(t *testing.T) {
	type asJSON[T any] struct {
		A T `gel:",type=json" jsbinary:",type=json" tdx:",type=json"`
	}
	type asText[T any] struct {
		A T `gel:",type=str" jsbinary:",type=string" tdx:",type=utf8"`
	}
	type asInt[T any] struct {
		A T `gel:",type=int64" jsbinary:",type=int" tdx:",type=int64"`
	}
	type asFloat[T any] struct {
		A T `gel:",type=float64" jsbinary:",type=float" tdx:",type=float64"`
	}
	type asWide struct {
		Big   float64 `gel:",type=bigint" tdx:",type=int128"`
		Exact uint64  `tdx:",type=float128"`
	}
	type asClock struct {
		A awkward.Alarm `gel:",type=local_time"`
	}
	type asDuration struct {
		Column goColumn   `gel:",type=duration" jsbinary:",type=int" tdx:",type=timespan"`
		Colons wholeHours `gel:",type=duration"`
	}
	for name, want := range map[string]any{
		"other texts for a duration": asDuration{Column: goColumn(-90 * time.Minute), Colons: wholeHours{Hours: 36}},
		"Go's text for a duration":   coupleOf(awkward.Duration(-90*time.Minute), awkward.Duration(time.Millisecond)),
		"a time without seconds":     asClock{A: awkward.Alarm{Hour: 7, Minute: 30}},
		"a missing record":           singleOf(awkward.Stock{SKU: "A1"}),
		"a missing record as json":   asJSON[*awkward.Stock]{A: &awkward.Stock{SKU: "A1"}},
		"a missing integer":          asInt[awkward.Score]{A: -1},
		"a string with Set":          asText[awkward.Password]{A: "#a"},
		"a string with Scan":         asText[awkward.Secret]{A: "#a"},
		"an embedded one":            asText[struct{ awkward.Password }]{A: struct{ awkward.Password }{"#a"}},
		"a list with Set":            asInt[awkward.Queue]{A: awkward.Queue{1, 2}},
		"a time with Set":            singleOf(awkward.Deadline(someTime)),
		"integers as floats":         asFloat[[]int]{A: []int{-7, 0, 1 << 30}},
		"a float as an integer":      asInt[*float32]{A: ptr[float32](7)},
		"wide numbers":               asWide{Big: 1e30, Exact: 1<<60 + 1},
		"a list with None":           asText[[]awkward.Option[string]]{A: []awkward.Option[string]{{}, awkward.Some("null")}},
	} {
		for _, s := range testkit.Storages {
			t.Run(name+"/"+s.Name, func(t *testing.T) {
				data := testkit.Must(s.Marshal(want))(t)
				testkit.Equal(t, want, testkit.Must(s.Read(data, want))(t), testkit.Unexported)
			})
		}
	}
}

func TestTaggedNumberRefusesWhatItCannotHold(t *testing.T) {
	type asFloat[T any] struct {
		A T `gel:",type=float64" jsbinary:",type=float" tdx:",type=float64"`
	}
	type asInt[T any] struct {
		A T `gel:",type=int64" jsbinary:",type=int" tdx:",type=int64"`
	}
	tests := []struct {
		name            string
		written, target any
	}{
		{name: "fraction", written: singleOf(0.5), target: asFloat[int]{}},
		{name: "NaN", written: singleOf(math.NaN()), target: asFloat[int]{}},
		{name: "infinity", written: singleOf(math.Inf(1)), target: asFloat[int]{}},
		{name: "too large", written: singleOf(256.0), target: asFloat[uint8]{}},
		{name: "rounds in a float64", written: singleOf(int64(1<<53 + 1)), target: asInt[float64]{}},
		{name: "rounds in a float32", written: singleOf(int64(1<<24 + 1)), target: asInt[float32]{}},
	}
	for _, test := range tests {
		for _, s := range testkit.Storages {
			t.Run(test.name+"/"+s.Name, func(t *testing.T) {
				_, err := s.Read(testkit.Must(s.Marshal(test.written))(t), test.target)
				testkit.Fails(t, err, gel.ErrRange)
			})
		}
	}
}

func TestMissingDropsNothingFromAServersJSON(t *testing.T) {
	testkit.CheckTwins(t, []testkit.Twin{{
		Name: "Stock", Wire: asJSON,
		Value: &awkward.Stock{SKU: "A1"},
		Plain: struct {
			SKU string
			Qty int32
		}{SKU: "A1"},
	}})
}

// The bytes here are those of release 72a1b34, whose form for these types was not kept.
func TestSecondReleasesFormsCanBeRead(t *testing.T) {
	type level[T any] struct {
		A T `jsbinary:",type=int"`
	}
	testkit.Equal(t, []byte{3}, testkit.Must(jsbinary.Marshal(level[awkward.Level]{A: 3}))(t))
	var optional level[*awkward.Level]
	testkit.Equal(t, nil, jsbinary.Unmarshal([]byte{1, 3}, &optional))
	testkit.Equal(t, ptr[awkward.Level](3), optional.A)

	type queue[T any] struct {
		A T `gel:",type=int64" jsbinary:",type=int" tdx:",type=int64"`
	}
	for _, s := range testkit.Storages {
		if s.Name == "encoder" || s.Name == "tdx" { // These say whether they hold a list.
			data := testkit.Must(s.Marshal(queue[*int64]{A: ptr[int64](7)}))(t)
			want := queue[awkward.Queue]{A: awkward.Queue{7}}
			testkit.Equal[any](t, want, testkit.Must(s.Read(data, want))(t))
		}
	}

	type options[T any] struct {
		A []T `gel:",type=str"`
	}
	saved := parsedAgain(t, testkit.Must(gel.DescriptorOf[options[awkward.Option[string]]]())(t))
	var literal options[string]
	testkit.Equal(t, nil, gel.Unmarshal(fromHex(recordHex(arrayHex(textHex("null")))), &literal, saved))
	testkit.Equal(t, []string{"null"}, literal.A)
}

// parsedAgain returns d as it is after being saved.
func parsedAgain(t *testing.T, d *gel.Descriptor) *gel.Descriptor {
	return testkit.Must(gel.ParseDescriptor(testkit.Must(d.MarshalBinary())(t)))(t)
}

func TestJSONTagTakesAnImplicitIDOnlyForAUUID(t *testing.T) {
	type called[T any] struct {
		Slug T `json:"id"`
	}
	implicit := testkit.ServerType("Movie{id: implicit uuid}")
	row := fromHex(recordHex(fmt.Sprintf("%x", someID[:])))
	for _, want := range []any{
		called[string]{}, called[int]{}, called[[]byte]{}, called[any]{}, called[sql.NullString]{},
		called[uuid.UUID]{Slug: someID}, called[*[16]byte]{Slug: (*[16]byte)(&someID)},
		called[uuid.NullUUID]{Slug: uuid.NullUUID{UUID: someID, Valid: true}},
		called[struct{ uuid.UUID }]{Slug: struct{ uuid.UUID }{someID}},
	} {
		testkit.Equal(t, want, testkit.Must(decodeAs(want, row, implicit))(t))
	}
	testkit.Equal(t, fromHex(recordHex(absent)), testkit.Must(gel.Marshal(called[string]{Slug: "heat"}, implicit))(t))

	var asked called[string]
	testkit.Equal(t, nil, gel.Unmarshal(row, &asked, testkit.ServerType("Movie{id: uuid}")))
	testkit.Equal(t, someID.String(), asked.Slug)
}

func TestJSONTagPassesOverAnElementThatDoesNotSuit(t *testing.T) {
	type called[T any] struct {
		Other T `db:"a"`
	}
	tests := []struct {
		name          string
		written, want any
		isRefused     bool
	}{
		{name: "suits", written: singleOf("x"), want: called[string]{Other: "x"}},
		{name: "scalar", written: singleOf("x"), want: called[int]{}},
		{name: "inside a record", written: singleOf(singleOf("x")), want: called[single[int]]{}},
		{name: "required inside", written: singleOf(struct{ B int }{}), want: called[demanding[int]]{}, isRefused: true},
	}
	for _, test := range tests {
		for _, s := range testkit.Storages {
			if s.Name != "encoder" && s.Name != "tdx" { // The others have no names.
				continue
			}
			t.Run(test.name+"/"+s.Name, func(t *testing.T) {
				got, err := s.Read(testkit.Must(s.Marshal(test.written))(t), test.want)
				if test.isRefused {
					requireMismatchAt(t, err, "a.a")
					return
				}
				testkit.Equal(t, test.want, testkit.Must(got, err)(t))
			})
		}
	}
	err := tdx.Unmarshal(testkit.Must(tdx.Marshal(singleOf("x")))(t), new(called[int]), tdx.Strict())
	testkit.Fails(t, err, gel.ErrMismatch, "cannot store utf8 in int")
}
