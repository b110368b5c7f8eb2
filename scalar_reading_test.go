package gel_test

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
	runEach(t, valueCase.checkUnmarshal, []valueCase{
		{name: "tiny decimal", gelType: "decimal", value: "0.00000005", hex: "0001 fffe 0000 0008 0005"},
		{name: "dropped zero groups", gelType: "decimal", value: "70000.00", hex: "0001 0001 0000 0002 0007"},
		{name: "zero with a scale", gelType: "decimal", value: "0.00", hex: "0000 0000 0000 0002"},
		{name: "negative zero", gelType: "decimal", value: "0", hex: "0001 0000 4000 0000 0000"},
		{name: "leading zero group", gelType: "decimal", value: *decimal("7"), hex: "0002 0001 0000 0000 0000 0007"},
		{
			name:    "widest small decimal",
			gelType: "decimal",
			value:   *decimal("1844674407370955161.5"),
			hex:     "0006 0004 0000 0001 00b8 1242 0fe9 1bb7 1429 1388",
		},
		{
			name:    "a googol",
			gelType: "bigint",
			value:   testkit.BigInt("1" + strings.Repeat("0", 100)),
			hex:     "0001 0019 0000 0000 0001",
		},
		{
			name:    "huge weight",
			gelType: "decimal",
			value:   "67" + strings.Repeat("0", 44535) + ".0",
			hex:     "0002 2b7e 0000 0001 0006 1b58",
		},
		{
			name:    "huge weight in apd",
			gelType: "decimal",
			value:   *decimal("67" + strings.Repeat("0", 44535) + ".0"),
			hex:     "0002 2b7e 0000 0001 0006 1b58",
		},
		{name: "NaN", gelType: "decimal", value: apd.Decimal{Form: apd.NaN}, hex: "0000 0000 c000 0000"},
		{
			name:    "before the epoch",
			gelType: "datetime",
			value:   time.Date(1999, 12, 31, 23, 59, 59, 999999000, time.UTC),
			hex:     "ffffffffffffffff",
		},
		{
			name:    "day before the epoch",
			gelType: "local_date",
			value:   time.Date(1999, 12, 31, 0, 0, 0, 0, time.UTC),
			hex:     "ffffffff",
		},
		{name: "nearest float32", gelType: "float64", value: float32(0.1), hex: "3fb999999999999a"},
		{name: "infinity narrows", gelType: "float64", value: float32(math.Inf(1)), hex: "7ff0000000000000"},
		{
			name:    "infinite date as text",
			gelType: "pg::date",
			value:   textMethodsOnly{text: "-infinity"},
			hex:     "80000000",
		},
		{name: "new member of an enum", gelType: "enum<red>", value: "blue", hex: textHex("blue")},
		{
			name:    "2019 duration",
			gelType: "duration",
			value:   scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6},
			hex:     "00000000d693a400 00000003 00000002",
		},
		{name: "uuid in capitals", gelType: "str", value: someID, hex: textHex(strings.ToUpper(someID.String()))},
	})
}

func TestScalarsOutOfTheGoTypesRange(t *testing.T) {
	checkUnmarshalRefuses(t, []refusal{
		{
			name:     "300 in uint8",
			gelType:  "int64",
			value:    uint8(0),
			hex:      "000000000000012c",
			class:    gel.ErrRange,
			mentions: "cannot store std::int64 300 in uint8",
		},
		{
			name:     "negative in uint64",
			gelType:  "int16",
			value:    uint64(0),
			hex:      "ffff",
			class:    gel.ErrRange,
			mentions: "-1",
		},
		{
			name:     "a googol in int64",
			gelType:  "bigint",
			value:    int64(0),
			hex:      "0001 0019 0000 0000 0001",
			class:    gel.ErrRange,
			mentions: "big.Int",
		},
		{
			name:    "below int64",
			gelType: "bigint",
			value:   int64(0),
			hex:     "0005 0004 4000 0000 039a 0d2c 0170 1565 16b1",
			class:   gel.ErrRange,
		},
		{
			name:    "past uint64",
			gelType: "bigint",
			value:   uint64(0),
			hex:     "0005 0004 0000 0000 0734 1a58 02e1 03bb 0650",
			class:   gel.ErrRange,
		},
		{
			name:     "NaN in big.Rat",
			gelType:  "decimal",
			value:    big.Rat{},
			hex:      "0000 0000 c000 0000",
			class:    gel.ErrRange,
			mentions: "NaN",
		},
		{
			name:     "fraction in big.Int",
			gelType:  "decimal",
			value:    big.Int{},
			hex:      "0001 ffff 0000 0001 1388",
			class:    gel.ErrRange,
			mentions: "0.5",
		},
		{
			name:     "overflow of float32",
			gelType:  "float64",
			value:    float32(0),
			hex:      "7fefffffffffffff",
			class:    gel.ErrRange,
			mentions: "float32",
		},
		{
			name:     "300 years",
			gelType:  "duration",
			value:    time.Duration(0),
			hex:      "00219c8c274a8000 00000000 00000000",
			class:    gel.ErrRange,
			mentions: "scalars.Duration",
		},
		{
			name:     "a month",
			gelType:  "duration",
			value:    time.Duration(0),
			hex:      "0000000000000000 00000000 00000001",
			class:    gel.ErrRange,
			mentions: "RelativeDuration",
		},
		{
			name:     "year 10000",
			gelType:  "datetime",
			value:    time.Time{},
			hex:      "0380e70b913b8000",
			class:    gel.ErrRange,
			mentions: "9999",
		},
		{
			name:     "infinite time",
			gelType:  "pg::timestamptz",
			value:    time.Time{},
			hex:      "7fffffffffffffff",
			class:    gel.ErrRange,
			mentions: "infinite",
		},
		{
			name:     "end of day",
			gelType:  "local_time",
			value:    time.Time{},
			hex:      "000000141dd76000",
			class:    gel.ErrRange,
			mentions: "scalars.LocalTime",
		},
		{
			name:    "past the end of day",
			gelType: "local_time",
			value:   scalars.LocalTime{},
			hex:     "000000141dd76001",
			class:   gel.ErrRange,
		},
		{
			name:     "other length",
			gelType:  "bytes",
			value:    [3]byte{},
			hex:      "00ff",
			class:    gel.ErrRange,
			mentions: "[3]uint8",
		},
		{
			name:     "other count",
			gelType:  "array<int64>",
			value:    [3]int{},
			hex:      arrayHex(oneHex),
			class:    gel.ErrRange,
			mentions: "[3]int",
		},
	})
}

func TestScalarsInTheWrongGoType(t *testing.T) {
	checkUnmarshalRefuses(t, []refusal{
		{
			name:     "str in int",
			gelType:  "str",
			value:    0,
			hex:      "31",
			class:    gel.ErrMismatch,
			mentions: "cannot store std::str in int",
		},
		{name: "integer in float", gelType: "int64", value: 0.0, hex: oneHex, class: gel.ErrMismatch},
		{name: "integer in time", gelType: "int64", value: time.Time{}, hex: oneHex, class: gel.ErrMismatch},
		{name: "integer in uuid", gelType: "int64", value: uuid.UUID{}, hex: oneHex, class: gel.ErrMismatch},
		{name: "integer has no unit", gelType: "int64", value: time.Second, hex: oneHex, class: gel.ErrMismatch},
		{
			name:     "named duration has no unit",
			gelType:  "duration",
			value:    myInt(0),
			hex:      oneHex + twoHex,
			class:    gel.ErrMismatch,
			mentions: "time.Duration",
		},
		{
			name:     "decimal in float",
			gelType:  "decimal",
			value:    0.0,
			hex:      "0000000000000000",
			class:    gel.ErrMismatch,
			mentions: "apd.Decimal",
		},
		{
			name:    "object in a scalar type",
			gelType: "object{days: int64}",
			value:   scalars.DateDuration{},
			hex:     recordHex(oneHex),
			class:   gel.ErrMismatch,
		},
		{
			name:    "object in time",
			gelType: "object{a: int64}",
			value:   time.Time{},
			hex:     recordHex(oneHex),
			class:   gel.ErrMismatch,
		},
		{
			name:     "tuple in map",
			gelType:  "tuple<int64>",
			value:    object{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "[]any",
		},
		{
			name:     "unknown scalar in string",
			gelType:  "ext::thing",
			value:    "",
			hex:      "00",
			class:    gel.ErrMismatch,
			mentions: "[]byte",
		},
		{name: "channel", gelType: "json", value: make(chan int), hex: "0131", class: gel.ErrMismatch},
		{
			name:     "JSON of another type",
			gelType:  "json",
			value:    0,
			hex:      "01" + textHex(`"x"`),
			class:    gel.ErrMismatch,
			mentions: "JSON",
		},
	})
}
