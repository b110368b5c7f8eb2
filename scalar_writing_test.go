package gel_test

import (
	"bytes"
	"math"
	"math/big"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/scalars"
)

func TestWritingScalars(t *testing.T) {
	epoch := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).In(time.FixedZone("", -5*3600-1800))
	runEach(t, valueCase.checkMarshal, []valueCase{
		{name: "int for int16", gelType: "int16", value: 1111, hex: "0457"},
		{name: "500 ns", gelType: "datetime", value: epoch.Add(500), hex: "0000000000000000"},
		{name: "1500 ns", gelType: "datetime", value: epoch.Add(1500), hex: twoHex},
		{name: "2500 ns", gelType: "datetime", value: epoch.Add(2500), hex: twoHex},
		{name: "-1500 ns", gelType: "datetime", value: epoch.Add(-1500), hex: "fffffffffffffffe"},
		{
			name:    "-2500 ns long",
			gelType: "duration",
			value:   time.Duration(-2500),
			hex:     "fffffffffffffffe 00000000 00000000",
		},
		{name: "zero time", gelType: "datetime", value: time.Time{}, hex: "ff1fe2ffc59c6000"},
		{name: "wall date", gelType: "local_date", value: epoch, hex: "ffffffff"},
		{name: "last instant of a day", gelType: "local_date", value: epoch.UTC().Add(-1), hex: "ffffffff"},
		{
			name:    "2019 duration",
			gelType: "duration",
			value:   scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6},
			hex:     "00000000d693a400 00000003 00000002",
			opts:    layout2019,
		},
		{name: "zeros after the point", gelType: "bigint", value: "7.00", hex: "0001 0000 0000 0000 0007"},
		{name: "beyond apd's parser", gelType: "decimal", value: "0e131071", hex: "0000 0000 0000 0000"},
		{name: "finest decimal", gelType: "decimal", value: "1e-16383", hex: "0001 f000 0000 3fff 000a"},
		{
			name:    "nearest half",
			gelType: "halfvec",
			value:   []float32{0.1, 2049, 2051, 0x1p-25, 65519},
			hex:     "0005 0000 2e66 6800 6802 0000 7bff",
		},
		{name: "markup in JSON", gelType: "json", value: []string{"<&>"}, hex: "01" + textHex(`["<&>"]`)},
		{name: "nil map as JSON", gelType: "json", value: object(nil), hex: "01" + textHex("null")},
	})
}

func TestScalarsThatCannotBeWritten(t *testing.T) {
	last := time.Date(9999, 12, 31, 23, 59, 59, 999999500, time.UTC)
	checkMarshalRefuses(t, []refusal{
		{name: "40000", gelType: "int16", value: 40000, class: gel.ErrRange, mentions: "40000"},
		{name: "1.5", gelType: "int16", value: 1.5, class: gel.ErrMismatch, mentions: "float64"},
		{
			name:     "past int64",
			gelType:  "int64",
			value:    uint64(1 << 63),
			class:    gel.ErrRange,
			mentions: "9223372036854775808",
		},
		{
			name:     "big for int32",
			gelType:  "int32",
			value:    big.NewInt(1 << 31),
			class:    gel.ErrRange,
			mentions: "2147483648",
		},
		{name: "overflow of float32", gelType: "float32", value: 1e39, class: gel.ErrRange},
		{name: "not a uuid", gelType: "uuid", value: "abc", class: gel.ErrRange, mentions: `"abc"`},
		{name: "uuid in other braces", gelType: "uuid", value: "<" + someID.String() + ">", class: gel.ErrRange},
		{
			name:     "outside the enum",
			gelType:  "enum<Red, Green>",
			value:    myString("Blue"),
			class:    gel.ErrRange,
			mentions: `["Red", "Green"]`,
		},
		{
			name:     "not UTF-8",
			gelType:  "object{a: str}",
			value:    withA("caf\xe9 au lait"),
			class:    gel.ErrRange,
			mentions: "a: ",
		},
		{name: "NUL", gelType: "object{a: str}", value: withA("a\x00"), class: gel.ErrRange, mentions: "NUL"},
		{
			name:     "NUL in a long text",
			gelType:  "object{a: str}",
			value:    withA("0123456789\x00"),
			class:    gel.ErrRange,
			mentions: "NUL",
		},
		{
			name:     "NUL from a text marshaler",
			gelType:  "str",
			value:    textMethodsOnly{text: "\x00"},
			class:    gel.ErrRange,
			mentions: "NUL",
		},
		{name: "bad JSON", gelType: "json", value: "{", class: gel.ErrRange, mentions: "JSON"},
		{name: "NaN in JSON", gelType: "json", value: math.NaN(), class: gel.ErrRange},
		{name: "year 10000", gelType: "datetime", value: last.Add(time.Hour), class: gel.ErrRange, mentions: "9999"},
		{name: "year 10000 by rounding", gelType: "datetime", value: last, class: gel.ErrRange, mentions: "9999"},
		{
			name:     "local year 10000 by rounding",
			gelType:  "local_datetime",
			value:    last,
			class:    gel.ErrRange,
			mentions: "9999",
		},
		{name: "year 0", gelType: "local_date", value: time.Time{}.Add(-1), class: gel.ErrRange, mentions: "9999"},
		{name: "far future", gelType: "datetime", value: time.Unix(1<<62, 0), class: gel.ErrRange, mentions: "9999"},
		{name: "bigint with a fraction", gelType: "bigint", value: "1.5", class: gel.ErrRange, mentions: "1.5"},
		{name: "bigint NaN", gelType: "bigint", value: decimal("NaN"), class: gel.ErrRange, mentions: "NaN"},
		{name: "a third", gelType: "decimal", value: big.NewRat(1, 3), class: gel.ErrRange, mentions: "1/3"},
		{name: "too fine", gelType: "decimal", value: decimal("1e-16384"), class: gel.ErrRange, mentions: "16383"},
		{name: "too large", gelType: "decimal", value: "1e131072", class: gel.ErrRange, mentions: "131072"},
		{
			name:     "far too large",
			gelType:  "decimal",
			value:    apd.New(1, math.MaxInt32),
			class:    gel.ErrRange,
			mentions: "131072",
		},
		{name: "not a number", gelType: "decimal", value: "1,5", class: gel.ErrRange, mentions: `"1,5"`},
		{
			name:     "days in a duration",
			gelType:  "duration",
			value:    scalars.RelativeDuration{Days: 1},
			class:    gel.ErrRange,
			mentions: "Layout2019",
		},
		{
			name:    "time in a date duration",
			gelType: "date_duration",
			value:   scalars.RelativeDuration{Microseconds: 1},
			class:   gel.ErrRange,
		},
		{name: "negative memory", gelType: "memory", value: -1, class: gel.ErrRange, mentions: "negative"},
		{
			name:     "NaN in a vector",
			gelType:  "vector",
			value:    []float32{1, float32(math.NaN())},
			class:    gel.ErrRange,
			mentions: "[1]",
		},
		{name: "overflow of a half", gelType: "halfvec", value: []float32{65520}, class: gel.ErrRange},
		{
			name:     "NaN in a sparse vector",
			gelType:  "sparsevec",
			value:    scalars.SparseVector{Dim: 1, Indexes: []int32{0}, Values: []float32{float32(math.NaN())}},
			class:    gel.ErrRange,
			mentions: "NaN",
		},
	})
}

func TestEveryHalfFloatSurvives(t *testing.T) {
	const exponentBits = 0x7c00 // They are all set in an infinity and in a NaN.
	d := descriptorFor("halfvec")
	for half := range 1 << 16 {
		data := []byte{0, 1, 0, 0, byte(half >> 8), byte(half)}
		var v []float32
		if err := gel.Unmarshal(data, &v, d); err != nil {
			t.Fatal(err)
		}
		back, err := gel.Marshal(v, d)
		finite := half&exponentBits != exponentBits
		if finite && (err != nil || !bytes.Equal(back, data)) {
			t.Fatalf("%x came back as %x, %v", data, back, err)
		}
		if !finite && err == nil {
			t.Fatalf("%x is not finite, but was written as %x", data, back)
		}
	}
}
