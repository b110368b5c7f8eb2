package gelgo_test

import (
	"math/big"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/geldata/gel-go/geltypes"

	"github.com/gel/gel"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// checkSameBytes checks that a value of the driver's stands for gelType, with a descriptor or without,
// and has the bytes of the same value in our types.
func checkSameBytes[T any](t *testing.T, gelType string, theirs T, ours any) {
	t.Helper()
	d := testkit.Type(gelType)
	want := testkit.Must(gel.Marshal(ours, d))(t)
	testkit.Equal(t, want, geltest.RoundTrip(t, theirs, d))
	testkit.Equal(t, want, testkit.Must(gel.Marshal(theirs))(t))
	testkit.Equal(t, d.String(), testkit.Must(gel.DescriptorOf[T]())(t).String())
	if t.Failed() {
		t.Fatalf("the %s is %v in the driver's types, and %v in ours", gelType, theirs, ours)
	}
}

// A driverValue is a value of one of the driver's types, in a form that a table can hold.
type driverValue struct {
	checkSameAs func(t *testing.T, gelType string, ours any)
}

func driverValueOf[T any](theirs T) driverValue {
	check := func(t *testing.T, gelType string, ours any) { checkSameBytes(t, gelType, theirs, ours) }
	return driverValue{checkSameAs: check}
}

func TestEveryOptional(t *testing.T) {
	at := time.Date(1969, 12, 31, 23, 59, 59, 5e8, time.UTC)
	wall := geltypes.NewLocalDateTime(1969, 12, 31, 23, 59, 59, 5e5)
	var noFloat geltypes.OptionalFloat64
	var noTime geltypes.OptionalDateTime
	one, five := geltypes.NewOptionalInt32(1), geltypes.NewOptionalInt32(5)
	tests := []struct {
		name    string
		gelType string
		theirs  driverValue
		ours    any
	}{
		{name: "bool", gelType: "bool", theirs: driverValueOf(geltypes.NewOptionalBool(true)), ours: true},
		{name: "bytes", gelType: "bytes", theirs: driverValueOf(geltypes.NewOptionalBytes([]byte{})), ours: ""},
		{name: "str", gelType: "str", theirs: driverValueOf(geltypes.NewOptionalStr("")), ours: ""},
		{
			name:    "uuid",
			gelType: "uuid",
			theirs:  driverValueOf(geltypes.NewOptionalUUID(geltypes.UUID{1})),
			ours:    [16]byte{1},
		},
		{name: "int16", gelType: "int16", theirs: driverValueOf(geltypes.NewOptionalInt16(-1)), ours: -1},
		{name: "int32", gelType: "int32", theirs: driverValueOf(five), ours: 5},
		{name: "int64", gelType: "int64", theirs: driverValueOf(geltypes.NewOptionalInt64(7)), ours: 7},
		{name: "float32", gelType: "float32", theirs: driverValueOf(geltypes.NewOptionalFloat32(0.5)), ours: 0.5},
		{name: "float64", gelType: "float64", theirs: driverValueOf(geltypes.NewOptionalFloat64(0.1)), ours: 0.1},
		{
			name:    "bigint",
			gelType: "bigint",
			theirs:  driverValueOf(geltypes.NewOptionalBigInt(big.NewInt(-15000))),
			ours:    -15000,
		},
		{name: "memory", gelType: "memory", theirs: driverValueOf(geltypes.NewOptionalMemory(1025)), ours: 1025},
		{name: "datetime", gelType: "datetime", theirs: driverValueOf(geltypes.NewOptionalDateTime(at)), ours: at},
		{
			name:    "local_datetime",
			gelType: "local_datetime",
			theirs:  driverValueOf(geltypes.NewOptionalLocalDateTime(wall)),
			ours:    at,
		},
		{name: "local_date", gelType: "local_date", theirs: driverValueOf(date(1969, 12, 31)), ours: at},
		{
			name:    "local_time",
			gelType: "local_time",
			theirs:  driverValueOf(geltypes.NewOptionalLocalTime(geltypes.NewLocalTime(23, 59, 59, 5e5))),
			ours:    at,
		},
		{
			name:    "duration",
			gelType: "duration",
			theirs:  driverValueOf(geltypes.NewOptionalDuration(1 << 62)),
			ours:    scalars.Duration(1 << 62),
		},
		{
			name:    "relative_duration",
			gelType: "relative_duration",
			theirs:  driverValueOf(geltypes.NewOptionalRelativeDuration(geltypes.NewRelativeDuration(0, 0, 0))),
			ours:    scalars.RelativeDuration{},
		},
		{
			name:    "date_duration",
			gelType: "date_duration",
			theirs:  driverValueOf(geltypes.NewOptionalDateDuration(geltypes.NewDateDuration(0, 0))),
			ours:    scalars.DateDuration{},
		},
		{
			name:    "optional range",
			gelType: "range<int32>",
			theirs:  driverValueOf(geltypes.NewOptionalRangeInt32(geltypes.NewRangeInt32(one, five, true, false))),
			ours:    scalars.NewRange(1, 5),
		},
		{
			name:    "empty range",
			gelType: "range<int32>",
			theirs:  driverValueOf(geltypes.NewRangeInt32(one, one, true, false)),
			ours:    scalars.Range[int]{Empty: true},
		},
		{
			name:    "range with no lower bound",
			gelType: "range<float64>",
			theirs:  driverValueOf(geltypes.NewRangeFloat64(noFloat, geltypes.NewOptionalFloat64(2), false, true)),
			ours:    scalars.Range[float64]{Upper: 2, HasUpper: true, IncUpper: true},
		},
		{
			name:    "range with no upper bound",
			gelType: "range<datetime>",
			theirs:  driverValueOf(geltypes.NewRangeDateTime(geltypes.NewOptionalDateTime(at), noTime, true, false)),
			ours:    scalars.Range[time.Time]{Lower: at, HasLower: true, IncLower: true},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { test.theirs.checkSameAs(t, test.gelType, test.ours) })
	}
	t.Run("multirange", func(t *testing.T) {
		ranges := geltypes.MultiRangeInt32{geltypes.NewRangeInt32(one, five, true, false)}
		geltest.RoundTrip(t, ranges, testkit.Type("multirange<int32>"))
	})
}

// These go through the driver's text methods, so every size and sign is tried.
func TestRandomDatesAndDurations(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		months := int32(r.Uint32()) >> r.IntN(33)
		days := int32(r.Uint32()) >> r.IntN(33)
		micros := int64(r.Uint64()) >> (10 + r.IntN(55))
		checkSameBytes(t, "relative_duration", geltypes.NewRelativeDuration(months, days, micros),
			scalars.RelativeDuration{Months: months, Days: days, Microseconds: micros})
		checkSameBytes(t, "date_duration", geltypes.NewDateDuration(months, days),
			scalars.DateDuration{Months: months, Days: days})

		at := time.Date(1+r.IntN(9998), 1, 1+r.IntN(365), 0, 0, r.IntN(86400), 1000*r.IntN(1e6), time.UTC)
		year, month, day := at.Date()
		hour, minute, second := at.Clock()
		micro := at.Nanosecond() / 1000
		checkSameBytes(t, "local_datetime", geltypes.NewLocalDateTime(year, month, day, hour, minute, second, micro), at)
		checkSameBytes(t, "local_date", geltypes.NewLocalDate(year, month, day), at)
		checkSameBytes(t, "local_time", geltypes.NewLocalTime(hour, minute, second, micro), at)
	}
}

func TestErrorsNameTheTypeToUse(t *testing.T) {
	tests := []struct {
		name, gelType, hex string
		target             any
		class              error
		mentions           string
	}{
		{
			name:     "long duration",
			gelType:  "relative_duration",
			hex:      "0efe61e632ba5e54 00000000 00000000",
			target:   new(geltypes.RelativeDuration),
			class:    gel.ErrRange,
			mentions: "scalars.RelativeDuration",
		},
		{
			name:     "end of the day",
			gelType:  "local_time",
			hex:      "000000141dd76000",
			target:   new(geltypes.LocalTime),
			class:    gel.ErrRange,
			mentions: "scalars.LocalTime",
		},
		{
			name:     "infinite bound",
			gelType:  "range<float64>",
			hex:      "10 00000008 fff0000000000000",
			target:   new(geltypes.RangeFloat64),
			class:    gel.ErrRange,
			mentions: "scalars.Range",
		},
		{
			name:     "range of another type",
			gelType:  "range<float64>",
			hex:      "01",
			target:   new(geltypes.RangeInt32),
			class:    gel.ErrMismatch,
			mentions: "float64",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "Unmarshal of %s as %s into a %T", test.hex, test.gelType, test.target)
			err := gel.Unmarshal(geltest.Hex(test.hex), test.target, testkit.Type(test.gelType))
			testkit.Fails(t, err, test.class, test.mentions)
		})
	}
}
