package conformance_test

import (
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

func TestReadingScalars(t *testing.T) {
	runEach(t, valueCase.CheckUnmarshal, []valueCase{
		{Name: "tiny decimal", GelType: "decimal", Value: "0.00000005", Hex: "0001 fffe 0000 0008 0005"},
		{Name: "dropped zero groups", GelType: "decimal", Value: "70000.00", Hex: "0001 0001 0000 0002 0007"},
		{Name: "zero with a scale", GelType: "decimal", Value: "0.00", Hex: "0000 0000 0000 0002"},
		{Name: "negative zero", GelType: "decimal", Value: "0", Hex: "0001 0000 4000 0000 0000"},
		{Name: "leading zero group", GelType: "decimal", Value: *decimal("7"), Hex: "0002 0001 0000 0000 0000 0007"},
		{
			Name:    "widest small decimal",
			GelType: "decimal",
			Value:   *decimal("1844674407370955161.5"),
			Hex:     "0006 0004 0000 0001 00b8 1242 0fe9 1bb7 1429 1388",
		},
		{
			Name:    "a googol",
			GelType: "bigint",
			Value:   testkit.BigInt("1" + strings.Repeat("0", 100)),
			Hex:     "0001 0019 0000 0000 0001",
		},
		{
			Name:    "huge weight",
			GelType: "decimal",
			Value:   "67" + strings.Repeat("0", 44535) + ".0",
			Hex:     "0002 2b7e 0000 0001 0006 1b58",
		},
		{
			Name:    "huge weight in apd",
			GelType: "decimal",
			Value:   *decimal("67" + strings.Repeat("0", 44535) + ".0"),
			Hex:     "0002 2b7e 0000 0001 0006 1b58",
		},
		{Name: "NaN", GelType: "decimal", Value: apd.Decimal{Form: apd.NaN}, Hex: "0000 0000 c000 0000"},
		{
			Name:    "before the epoch",
			GelType: "datetime",
			Value:   time.Date(1999, 12, 31, 23, 59, 59, 999999000, time.UTC),
			Hex:     "ffffffffffffffff",
		},
		{
			Name:    "day before the epoch",
			GelType: "local_date",
			Value:   time.Date(1999, 12, 31, 0, 0, 0, 0, time.UTC),
			Hex:     "ffffffff",
		},
		{Name: "nearest float32", GelType: "float64", Value: float32(0.1), Hex: "3fb999999999999a"},
		{Name: "infinity narrows", GelType: "float64", Value: float32(math.Inf(1)), Hex: "7ff0000000000000"},
		{
			Name:    "infinite date as text",
			GelType: "pg::date",
			Value:   textMethodsOnly{text: "-infinity"},
			Hex:     "80000000",
		},
		{Name: "new member of an enum", GelType: "enum<red>", Value: "blue", Hex: textHex("blue")},
		{
			Name:    "2019 duration",
			GelType: "duration",
			Value:   scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6},
			Hex:     "00000000d693a400 00000003 00000002",
		},
		{Name: "uuid in capitals", GelType: "str", Value: someID, Hex: textHex(strings.ToUpper(someID.String()))},
	})
}

func TestScalarsOutOfTheGoTypesRange(t *testing.T) {
	checkUnmarshalRefuses(t, []refusal{
		{
			Name:     "300 in uint8",
			GelType:  "int64",
			Value:    uint8(0),
			Hex:      "000000000000012c",
			Class:    gel.ErrRange,
			Mentions: "cannot store std::int64 300 in uint8",
		},
		{
			Name:     "negative in uint64",
			GelType:  "int16",
			Value:    uint64(0),
			Hex:      "ffff",
			Class:    gel.ErrRange,
			Mentions: "-1",
		},
		{
			Name:     "a googol in int64",
			GelType:  "bigint",
			Value:    int64(0),
			Hex:      "0001 0019 0000 0000 0001",
			Class:    gel.ErrRange,
			Mentions: "big.Int",
		},
		{
			Name:    "below int64",
			GelType: "bigint",
			Value:   int64(0),
			Hex:     "0005 0004 4000 0000 039a 0d2c 0170 1565 16b1",
			Class:   gel.ErrRange,
		},
		{
			Name:    "past uint64",
			GelType: "bigint",
			Value:   uint64(0),
			Hex:     "0005 0004 0000 0000 0734 1a58 02e1 03bb 0650",
			Class:   gel.ErrRange,
		},
		{
			Name:     "NaN in big.Rat",
			GelType:  "decimal",
			Value:    big.Rat{},
			Hex:      "0000 0000 c000 0000",
			Class:    gel.ErrRange,
			Mentions: "NaN",
		},
		{
			Name:     "fraction in big.Int",
			GelType:  "decimal",
			Value:    big.Int{},
			Hex:      "0001 ffff 0000 0001 1388",
			Class:    gel.ErrRange,
			Mentions: "0.5",
		},
		{
			Name:     "overflow of float32",
			GelType:  "float64",
			Value:    float32(0),
			Hex:      "7fefffffffffffff",
			Class:    gel.ErrRange,
			Mentions: "float32",
		},
		{
			Name:     "300 years",
			GelType:  "duration",
			Value:    time.Duration(0),
			Hex:      "00219c8c274a8000 00000000 00000000",
			Class:    gel.ErrRange,
			Mentions: "scalars.Duration",
		},
		{
			Name:     "a month",
			GelType:  "duration",
			Value:    time.Duration(0),
			Hex:      "0000000000000000 00000000 00000001",
			Class:    gel.ErrRange,
			Mentions: "RelativeDuration",
		},
		{
			Name:     "year 10000",
			GelType:  "datetime",
			Value:    time.Time{},
			Hex:      "0380e70b913b8000",
			Class:    gel.ErrRange,
			Mentions: "9999",
		},
		{
			Name:     "infinite time",
			GelType:  "pg::timestamptz",
			Value:    time.Time{},
			Hex:      "7fffffffffffffff",
			Class:    gel.ErrRange,
			Mentions: "infinite",
		},
		{
			Name:     "end of day",
			GelType:  "local_time",
			Value:    time.Time{},
			Hex:      "000000141dd76000",
			Class:    gel.ErrRange,
			Mentions: "scalars.LocalTime",
		},
		{
			Name:    "past the end of day",
			GelType: "local_time",
			Value:   scalars.LocalTime{},
			Hex:     "000000141dd76001",
			Class:   gel.ErrRange,
		},
		{
			Name:     "other length",
			GelType:  "bytes",
			Value:    [3]byte{},
			Hex:      "00ff",
			Class:    gel.ErrRange,
			Mentions: "[3]uint8",
		},
		{
			Name:     "other count",
			GelType:  "array<int64>",
			Value:    [3]int{},
			Hex:      arrayHex(oneHex),
			Class:    gel.ErrRange,
			Mentions: "[3]int",
		},
	})
}

func TestScalarsInTheWrongGoType(t *testing.T) {
	checkUnmarshalRefuses(t, []refusal{
		{
			Name:     "str in int",
			GelType:  "str",
			Value:    0,
			Hex:      "31",
			Class:    gel.ErrMismatch,
			Mentions: "cannot store std::str in int",
		},
		{Name: "integer in float", GelType: "int64", Value: 0.0, Hex: oneHex, Class: gel.ErrMismatch},
		{Name: "integer in time", GelType: "int64", Value: time.Time{}, Hex: oneHex, Class: gel.ErrMismatch},
		{Name: "integer in uuid", GelType: "int64", Value: uuid.UUID{}, Hex: oneHex, Class: gel.ErrMismatch},
		{Name: "integer has no unit", GelType: "int64", Value: time.Second, Hex: oneHex, Class: gel.ErrMismatch},
		{
			Name:     "named duration has no unit",
			GelType:  "duration",
			Value:    myInt(0),
			Hex:      oneHex + twoHex,
			Class:    gel.ErrMismatch,
			Mentions: "time.Duration",
		},
		{
			Name:     "decimal in float",
			GelType:  "decimal",
			Value:    0.0,
			Hex:      "0000000000000000",
			Class:    gel.ErrMismatch,
			Mentions: "apd.Decimal",
		},
		{
			Name:    "object in a scalar type",
			GelType: "object{days: int64}",
			Value:   scalars.DateDuration{},
			Hex:     recordHex(oneHex),
			Class:   gel.ErrMismatch,
		},
		{
			Name:    "object in time",
			GelType: "object{a: int64}",
			Value:   time.Time{},
			Hex:     recordHex(oneHex),
			Class:   gel.ErrMismatch,
		},
		{
			Name:     "tuple in map",
			GelType:  "tuple<int64>",
			Value:    object{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "[]any",
		},
		{
			Name:     "unknown scalar in string",
			GelType:  "ext::thing",
			Value:    "",
			Hex:      "00",
			Class:    gel.ErrMismatch,
			Mentions: "[]byte",
		},
		{Name: "channel", GelType: "json", Value: make(chan int), Hex: "0131", Class: gel.ErrMismatch},
		{
			Name:     "JSON of another type",
			GelType:  "json",
			Value:    0,
			Hex:      "01" + textHex(`"x"`),
			Class:    gel.ErrMismatch,
			Mentions: "JSON",
		},
	})
}
