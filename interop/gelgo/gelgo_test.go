// Package gelgo_test checks that types written for the official driver work unchanged.
package gelgo_test

import (
	"math/big"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/geldata/gel-go/geltypes"
	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

var everything = cmp.Exporter(func(reflect.Type) bool { return true })

type Named struct {
	Name string `edgedb:"name"`
}

type optionalDecimal struct {
	geltypes.Optional
	scalars.Decimal
}

type director struct {
	geltypes.Optional
	Named `gel:"$inline"`
	Born  geltypes.OptionalLocalDate `gel:"born"`
}

type actor struct {
	Name      string                 `gel:"name"`
	Character geltypes.OptionalStr   `gel:"character"`
	Rank      geltypes.OptionalInt16 `gel:"@rank"`
}

type movie struct {
	ID         geltypes.UUID                   `gel:"id"`
	Title      string                          `gel:"title"`
	Year       geltypes.OptionalInt32          `gel:"release_year"`
	Genre      geltypes.OptionalStr            `gel:"genre"`
	Budget     optionalDecimal                 `gel:"budget"`
	BoxOffice  geltypes.OptionalBigInt         `gel:"box_office"`
	Rating     geltypes.OptionalFloat64        `gel:"rating"`
	Runtime    geltypes.OptionalDuration       `gel:"runtime"`
	ReleasedAt geltypes.OptionalDateTime       `gel:"released_at"`
	Tags       []string                        `gel:"tags"`
	Meta       geltypes.OptionalBytes          `gel:"meta"`
	Poster     geltypes.OptionalBytes          `gel:"poster"`
	Run        geltypes.OptionalRangeLocalDate `gel:"run"`
	Taste      []float32                       `gel:"taste"`
	Director   director                        `gel:"director"`
	Actors     []actor                         `gel:"actors"`
}

func date(year int, month time.Month, day int) geltypes.OptionalLocalDate {
	return geltypes.NewOptionalLocalDate(geltypes.NewLocalDate(year, month, day))
}

func TestAStructForTheDriver(t *testing.T) {
	var present geltypes.Optional
	present.SetMissing(false)
	want := []movie{{
		testkit.Text[geltypes.UUID]("f0623fd2-fc3c-11f1-9a3c-574eb7a70a9c"), "Salt Meridian", geltypes.NewOptionalInt32(1999), geltypes.NewOptionalStr("SciFi"),
		optionalDecimal{present, testkit.Text[scalars.Decimal]("63000000.50")}, geltypes.NewOptionalBigInt(testkit.BigInt("46720000000000000000000")),
		geltypes.NewOptionalFloat64(8.7), geltypes.NewOptionalDuration(136 * 60e6), geltypes.NewOptionalDateTime(time.Date(1999, 3, 31, 16, 30, 0, 25e7, time.UTC)),
		[]string{"sea", "maps"}, geltypes.NewOptionalBytes([]byte(`{"cut": null, "awards": 4}`)), geltypes.NewOptionalBytes([]byte("\x89PNG\x00\xff")),
		geltypes.NewOptionalRangeLocalDate(geltypes.NewRangeLocalDate(date(1999, 3, 31), date(1999, 9, 1), true, false)), []float32{0.5, -2, 1.25},
		director{present, Named{"Ada Quill"}, date(1948, 2, 29)},
		[]actor{{"Bo Reyes", geltypes.NewOptionalStr("The Pilot"), geltypes.NewOptionalInt16(1)}, {Name: "千代 Øster", Rank: geltypes.NewOptionalInt16(2)}},
	}, {
		ID: testkit.Text[geltypes.UUID]("f083738c-fc3c-11f1-9a3c-e34f2a13a485"), Title: "Untitled", Actors: []actor{},
	}}
	c := testkit.ResultNamed(t, "movies")
	var got movie // It is reused, so the second row must unset all that the first has set.
	for i, row := range c.Rows {
		testkit.Equal(t, nil, gel.Unmarshal(row, &got, c.Parse(t), gel.Strict()))
		testkit.Equal(t, want[i], got, everything)
		data := testkit.Must(gel.Marshal(got, c.Parse(t)))(t)
		testkit.SameJSON(t, c.JSON[i], string(testkit.Must(gel.AppendJSON(nil, data, c.Parse(t)))(t)))
	}
}

// both checks a value of the driver's against the same value in our types.
func both[T, Ours any](t *testing.T, notation string, theirs T, ours Ours) {
	t.Helper()
	d := testkit.Type(notation)
	want := testkit.Must(gel.Marshal(ours, d))(t)
	testkit.Equal(t, want, geltest.RoundTrip(t, theirs, d))
	testkit.Equal(t, want, testkit.Must(gel.Marshal(theirs))(t))
	testkit.Equal(t, d.String(), testkit.Must(gel.DescriptorOf[T]())(t).String())
}

func TestEveryOptional(t *testing.T) {
	at := time.Date(1969, 12, 31, 23, 59, 59, 5e8, time.UTC)
	one, five := geltypes.NewOptionalInt32(1), geltypes.NewOptionalInt32(5)
	both(t, "bool", geltypes.NewOptionalBool(true), true)
	both(t, "bytes", geltypes.NewOptionalBytes([]byte{}), "")
	both(t, "str", geltypes.NewOptionalStr(""), "")
	both(t, "uuid", geltypes.NewOptionalUUID(geltypes.UUID{1}), [16]byte{1})
	both(t, "int16", geltypes.NewOptionalInt16(-1), -1)
	both(t, "int32", five, 5)
	both(t, "int64", geltypes.NewOptionalInt64(7), 7)
	both(t, "float32", geltypes.NewOptionalFloat32(0.5), 0.5)
	both(t, "float64", geltypes.NewOptionalFloat64(0.1), 0.1)
	both(t, "bigint", geltypes.NewOptionalBigInt(big.NewInt(-15000)), -15000)
	both(t, "memory", geltypes.NewOptionalMemory(1025), 1025)
	both(t, "datetime", geltypes.NewOptionalDateTime(at), at)
	both(t, "local_datetime", geltypes.NewOptionalLocalDateTime(geltypes.NewLocalDateTime(1969, 12, 31, 23, 59, 59, 5e5)), at)
	both(t, "local_date", date(1969, 12, 31), at)
	both(t, "local_time", geltypes.NewOptionalLocalTime(geltypes.NewLocalTime(23, 59, 59, 5e5)), at)
	both(t, "duration", geltypes.NewOptionalDuration(1<<62), scalars.Duration(1<<62))
	both(t, "relative_duration", geltypes.NewOptionalRelativeDuration(geltypes.NewRelativeDuration(0, 0, 0)), scalars.RelativeDuration{})
	both(t, "date_duration", geltypes.NewOptionalDateDuration(geltypes.NewDateDuration(0, 0)), scalars.DateDuration{})
	both(t, "range<int32>", geltypes.NewOptionalRangeInt32(geltypes.NewRangeInt32(one, five, true, false)), scalars.NewRange(1, 5))
	both(t, "range<int32>", geltypes.NewRangeInt32(one, one, true, false), scalars.Range[int]{Empty: true})
	both(t, "range<float64>", geltypes.NewRangeFloat64(geltypes.OptionalFloat64{}, geltypes.NewOptionalFloat64(2), false, true),
		scalars.Range[float64]{Upper: 2, HasUpper: true, IncUpper: true})
	both(t, "range<datetime>", geltypes.NewRangeDateTime(geltypes.NewOptionalDateTime(at), geltypes.OptionalDateTime{}, true, false),
		scalars.Range[time.Time]{Lower: at, HasLower: true, IncLower: true})
	geltest.RoundTrip(t, geltypes.MultiRangeInt32{geltypes.NewRangeInt32(one, five, true, false)}, testkit.Type("multirange<int32>"))
}

// These go through the driver's text methods, so every size and sign is tried.
func TestRandomDatesAndDurations(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := 0; i < 2000 && !t.Failed(); i++ {
		months, days, micros := int32(r.Uint32())>>r.IntN(33), int32(r.Uint32())>>r.IntN(33), int64(r.Uint64())>>(10+r.IntN(55))
		both(t, "relative_duration", geltypes.NewRelativeDuration(months, days, micros), scalars.RelativeDuration{Months: months, Days: days, Microseconds: micros})
		both(t, "date_duration", geltypes.NewDateDuration(months, days), scalars.DateDuration{Months: months, Days: days})
		at := time.Date(1+r.IntN(9998), 1, 1+r.IntN(365), 0, 0, r.IntN(86400), 1000*r.IntN(1e6), time.UTC)
		both(t, "local_datetime", geltypes.NewLocalDateTime(at.Year(), at.Month(), at.Day(), at.Hour(), at.Minute(), at.Second(), at.Nanosecond()/1000), at)
		both(t, "local_date", geltypes.NewLocalDate(at.Date()), at)
		both(t, "local_time", geltypes.NewLocalTime(at.Hour(), at.Minute(), at.Second(), at.Nanosecond()/1000), at)
	}
}

func TestErrorsNameTheTypeToUse(t *testing.T) {
	long := geltest.Hex("0efe61e632ba5e54 00000000 00000000")
	testkit.Fails(t, gel.Unmarshal(long, new(geltypes.RelativeDuration), testkit.Type("relative_duration")), gel.ErrRange, "scalars.RelativeDuration")
	testkit.Fails(t, gel.Unmarshal(geltest.Hex("000000141dd76000"), new(geltypes.LocalTime), testkit.Type("local_time")), gel.ErrRange, "scalars.LocalTime")
	testkit.Fails(t, gel.Unmarshal(geltest.Hex("10 00000008 fff0000000000000"), new(geltypes.RangeFloat64), testkit.Type("range<float64>")), gel.ErrRange, "scalars.Range")
	testkit.Fails(t, gel.Unmarshal([]byte{1}, new(geltypes.RangeInt32), testkit.Type("range<float64>")), gel.ErrMismatch, "float64")
}
