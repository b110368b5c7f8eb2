package gotypes_test

import (
	"encoding/json"
	"math"
	"math/big"
	"testing"
	"time"

	"github.com/geldata/gel-go/geltypes"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/samber/mo"
	"github.com/shopspring/decimal"

	"github.com/gel/gel"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

var (
	asText     = testkit.WireType{Gel: "str", JS: "'string'", TDX: "utf8"}
	asInteger  = testkit.WireType{Gel: "int32", JS: "'int'", TDX: "int32"}
	asFloat    = testkit.WireType{Gel: "float64", JS: "'float'", TDX: "float64"}
	asTime     = testkit.WireType{Gel: "datetime", JS: "'date'", TDX: "datetime"}
	asJSON     = testkit.WireType{Gel: "json", JS: "'json'", TDX: "json"}
	asDecimal  = testkit.WireType{Gel: "decimal", TDX: "decimal"}
	asDuration = testkit.WireType{Gel: "duration", TDX: "timespan"}
	asUUID     = testkit.WireType{Gel: "uuid", TDX: "guid"}

	someID    = uuid.MustParse("b9545c35-1fe7-485f-a6ea-f8ead251abd3")
	noText    *string
	noTime    *time.Time
	noInteger *int32
)

func inGel(notation string) testkit.WireType { return testkit.WireType{Gel: notation} }

func TestMo(t *testing.T) {
	type person struct{ Name string }
	asPerson := testkit.WireType{Gel: "object{name: str}", JS: "{name:'string'}", TDX: "document"}
	price := testkit.Decimal("19.95")
	testkit.CheckTwins(t, []testkit.Twin{
		{Name: "string", Wire: asText, Value: mo.Some("ann"), Plain: "ann"},
		{
			Name: "string that is JSON", Wire: testkit.WireType{Gel: "str", JS: "'string'"},
			Value: mo.Some("null"), Plain: "null",
		},
		{
			Name: "string that is JSON, escaped", Wire: testkit.WireType{TDX: "utf8"},
			Value: mo.Some("null"), Plain: `"null"`,
		},
		{Name: "empty string", Wire: asText, Value: mo.Some(""), Plain: ""},
		{Name: "none", Wire: asText, Value: mo.None[string](), Plain: noText},
		{Name: "integer", Wire: asInteger, Value: mo.Some[int16](7), Plain: 7},
		{Name: "float", Wire: asFloat, Value: mo.Some[float32](0.5), Plain: 0.5},
		{Name: "time", Wire: asTime, Value: mo.Some(someTime), Plain: someTime},
		{Name: "duration", Wire: asDuration, Value: mo.Some(time.Second), Plain: time.Second},
		{Name: "uuid", Wire: asUUID, Value: mo.Some(someID), Plain: someID},
		{Name: "decimal", Wire: asDecimal, Value: mo.Some(*price), Plain: price},
		{Name: "pointer", Wire: asDecimal, Value: mo.Some(price), Plain: price},
		{Name: "big integer", Wire: inGel("bigint"), Value: mo.Some(big.NewInt(7)), Plain: 7},
		{Name: "shopspring", Wire: asDecimal, Value: mo.Some(decimal.RequireFromString("19.95")), Plain: price},
		{Name: "record", Wire: asPerson, Value: mo.Some(person{Name: "ann"}), Plain: person{Name: "ann"}},
		{Name: "list", Wire: inGel("array<int64>"), Value: mo.Some([]int{1}), Plain: []int{1}},
		{Name: "JSON", Wire: asJSON, Value: mo.Some("hi"), Plain: json.RawMessage(`"hi"`)},
		{Name: "JSON in a str", Wire: asText, Value: mo.Some(person{Name: "ann"}), Plain: `{"Name":"ann"}`},
	})
}

func TestPgx(t *testing.T) {
	day := someTime.Truncate(24 * time.Hour)
	testkit.CheckTwins(t, []testkit.Twin{
		{
			Name: "Numeric", Wire: asDecimal,
			Value: pgtype.Numeric{Int: big.NewInt(-19950), Exp: -3, Valid: true}, Plain: testkit.Decimal("-19.950"),
		},
		{
			Name: "NaN", Wire: testkit.WireType{TDX: "decimal"},
			Value: pgtype.Numeric{NaN: true, Valid: true}, Plain: testkit.Decimal("NaN"),
		},
		{Name: "bigint", Wire: inGel("bigint"), Value: pgtype.Numeric{Int: big.NewInt(7), Valid: true}, Plain: 7},
		{Name: "no Numeric", Wire: asDecimal, Value: pgtype.Numeric{}, Plain: noText},
		{Name: "Timestamptz", Wire: asTime, Value: pgtype.Timestamptz{Time: someTime, Valid: true}, Plain: someTime},
		{Name: "no Timestamptz", Wire: asTime, Value: pgtype.Timestamptz{}, Plain: noTime},
		{
			Name: "Timestamp", Wire: inGel("local_datetime"),
			Value: pgtype.Timestamp{Time: someTime, Valid: true}, Plain: someTime,
		},
		{Name: "Date", Wire: inGel("pg::date"), Value: pgtype.Date{Time: day, Valid: true}, Plain: day},
		{
			Name: "Time", Wire: inGel("local_time"),
			Value: pgtype.Time{Microseconds: 86400e6, Valid: true}, Plain: testkit.ParseAs[scalars.LocalTime]("24:00"),
		},
		{Name: "no Time", Wire: inGel("local_time"), Value: pgtype.Time{}, Plain: noTime},
		{Name: "Time as its integer", Wire: asInteger, Value: pgtype.Time{Microseconds: 7, Valid: true}, Plain: 7},
		{
			Name: "Interval", Wire: inGel("pg::interval"),
			Value: pgtype.Interval{Months: -14, Days: 3, Microseconds: math.MinInt64, Valid: true},
			Plain: scalars.RelativeDuration{Months: -14, Days: 3, Microseconds: math.MinInt64},
		},
		{
			Name: "Interval as a duration", Wire: asDuration,
			Value: pgtype.Interval{Microseconds: 1500, Valid: true}, Plain: 1500 * time.Microsecond,
		},
		{Name: "Text", Wire: asText, Value: pgtype.Text{String: "ann", Valid: true}, Plain: "ann"},
		{Name: "no Int4", Wire: asInteger, Value: pgtype.Int4{}, Plain: noInteger},
		{Name: "UUID", Wire: asUUID, Value: pgtype.UUID{Bytes: someID, Valid: true}, Plain: someID},
	})

	infinite := pgtype.Timestamptz{InfinityModifier: pgtype.Infinity, Valid: true}
	testkit.Equal(t, geltest.Hex("7fffffffffffffff"), geltest.RoundTrip(t, infinite, testkit.Type("pg::timestamptz")))
	_, err := gel.Marshal(infinite, testkit.Type("datetime"))
	testkit.Fails(t, err, gel.ErrRange, "infinity")
}

func TestEveryOptionalShowsAbsenceToStrict(t *testing.T) {
	var row struct {
		A mo.Option[string]
		B pgtype.Numeric
		C pgtype.Time
		D mo.Option[string]
	}
	d := testkit.ServerType("record{a: str, b: decimal, c: local_time, d: json}")
	data := testkit.Hex(testkit.RecordHex(testkit.Absent, testkit.Absent, testkit.Absent, testkit.Absent))
	testkit.Equal(t, nil, gel.Unmarshal(data, &row, d, gel.Strict()))
}

func TestShopspring(t *testing.T) {
	price := decimal.RequireFromString("-19.95")
	testkit.CheckTwins(t, []testkit.Twin{
		{Name: "Decimal", Wire: asDecimal, Value: price, Plain: testkit.Decimal("-19.95")},
		{Name: "NullDecimal", Wire: asDecimal, Value: decimal.NewNullDecimal(price), Plain: testkit.Decimal("-19.95")},
		{
			Name: "exponent", Wire: asDecimal, Direction: testkit.OnlyRead,
			Value: decimal.New(7, 30), Plain: testkit.Decimal("7e30"),
		},
	})
}

func TestGelGo(t *testing.T) {
	null := json.RawMessage("null")
	testkit.CheckTwins(t, []testkit.Twin{
		{Name: "JSON string", Wire: asJSON, Value: geltypes.NewOptionalStr("hi"), Plain: json.RawMessage(`"hi"`)},
		{Name: "JSON number", Wire: asJSON, Value: geltypes.NewOptionalInt64(7), Plain: json.RawMessage("7")},
		{Name: "null string", Wire: asJSON, Value: geltypes.OptionalStr{}, Plain: null, Direction: testkit.OnlyRead},
		{Name: "null number", Wire: asJSON, Value: geltypes.OptionalInt64{}, Plain: null, Direction: testkit.OnlyRead},
		{Name: "JSON text", Wire: inGel("json"), Value: geltypes.NewOptionalBytes(null), Plain: null},
		{Name: "unset", Wire: asJSON, Value: geltypes.OptionalStr{}, Plain: (*json.RawMessage)(nil)},
	})
}
