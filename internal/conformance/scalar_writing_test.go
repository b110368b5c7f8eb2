package conformance_test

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
	runEach(t, valueCase.CheckMarshal, []valueCase{
		{Name: "int for int16", GelType: "int16", Value: 1111, Hex: "0457"},
		{Name: "500 ns", GelType: "datetime", Value: epoch.Add(500), Hex: "0000000000000000"},
		{Name: "1500 ns", GelType: "datetime", Value: epoch.Add(1500), Hex: twoHex},
		{Name: "2500 ns", GelType: "datetime", Value: epoch.Add(2500), Hex: twoHex},
		{Name: "-1500 ns", GelType: "datetime", Value: epoch.Add(-1500), Hex: "fffffffffffffffe"},
		{
			Name:    "-2500 ns long",
			GelType: "duration",
			Value:   time.Duration(-2500),
			Hex:     "fffffffffffffffe 00000000 00000000",
		},
		{Name: "zero time", GelType: "datetime", Value: time.Time{}, Hex: "ff1fe2ffc59c6000"},
		{Name: "wall date", GelType: "local_date", Value: epoch, Hex: "ffffffff"},
		{Name: "last instant of a day", GelType: "local_date", Value: epoch.UTC().Add(-1), Hex: "ffffffff"},
		{
			Name:    "2019 duration",
			GelType: "duration",
			Value:   scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6},
			Hex:     "00000000d693a400 00000003 00000002",
			Opts:    layout2019,
		},
		{Name: "zeros after the point", GelType: "bigint", Value: "7.00", Hex: "0001 0000 0000 0000 0007"},
		{Name: "beyond apd's parser", GelType: "decimal", Value: "0e131071", Hex: "0000 0000 0000 0000"},
		{Name: "finest decimal", GelType: "decimal", Value: "1e-16383", Hex: "0001 f000 0000 3fff 000a"},
		{
			Name:    "nearest half",
			GelType: "halfvec",
			Value:   []float32{0.1, 2049, 2051, 0x1p-25, 65519},
			Hex:     "0005 0000 2e66 6800 6802 0000 7bff",
		},
		{Name: "markup in JSON", GelType: "json", Value: []string{"<&>"}, Hex: "01" + textHex(`["<&>"]`)},
		{Name: "nil map as JSON", GelType: "json", Value: object(nil), Hex: "01" + textHex("null")},
	})
}

func TestScalarsThatCannotBeWritten(t *testing.T) {
	last := time.Date(9999, 12, 31, 23, 59, 59, 999999500, time.UTC)
	checkMarshalRefuses(t, []refusal{
		{Name: "40000", GelType: "int16", Value: 40000, Class: gel.ErrRange, Mentions: "40000"},
		{Name: "1.5", GelType: "int16", Value: 1.5, Class: gel.ErrMismatch, Mentions: "float64"},
		{
			Name:     "past int64",
			GelType:  "int64",
			Value:    uint64(1 << 63),
			Class:    gel.ErrRange,
			Mentions: "9223372036854775808",
		},
		{
			Name:     "big for int32",
			GelType:  "int32",
			Value:    big.NewInt(1 << 31),
			Class:    gel.ErrRange,
			Mentions: "2147483648",
		},
		{Name: "overflow of float32", GelType: "float32", Value: 1e39, Class: gel.ErrRange},
		{Name: "not a uuid", GelType: "uuid", Value: "abc", Class: gel.ErrRange, Mentions: `"abc"`},
		{Name: "uuid in other braces", GelType: "uuid", Value: "<" + someID.String() + ">", Class: gel.ErrRange},
		{
			Name:     "outside the enum",
			GelType:  "enum<Red, Green>",
			Value:    myString("Blue"),
			Class:    gel.ErrRange,
			Mentions: `["Red", "Green"]`,
		},
		{
			Name:     "not UTF-8",
			GelType:  "object{a: str}",
			Value:    withA("caf\xe9 au lait"),
			Class:    gel.ErrRange,
			Mentions: "a: ",
		},
		{Name: "NUL", GelType: "object{a: str}", Value: withA("a\x00"), Class: gel.ErrRange, Mentions: "NUL"},
		{
			Name:     "NUL in a long text",
			GelType:  "object{a: str}",
			Value:    withA("0123456789\x00"),
			Class:    gel.ErrRange,
			Mentions: "NUL",
		},
		{
			Name:     "NUL from a text marshaler",
			GelType:  "str",
			Value:    textMethodsOnly{text: "\x00"},
			Class:    gel.ErrRange,
			Mentions: "NUL",
		},
		{Name: "bad JSON", GelType: "json", Value: "{", Class: gel.ErrRange, Mentions: "JSON"},
		{Name: "NaN in JSON", GelType: "json", Value: math.NaN(), Class: gel.ErrRange},
		{Name: "year 10000", GelType: "datetime", Value: last.Add(time.Hour), Class: gel.ErrRange, Mentions: "9999"},
		{Name: "year 10000 by rounding", GelType: "datetime", Value: last, Class: gel.ErrRange, Mentions: "9999"},
		{
			Name:     "local year 10000 by rounding",
			GelType:  "local_datetime",
			Value:    last,
			Class:    gel.ErrRange,
			Mentions: "9999",
		},
		{Name: "year 0", GelType: "local_date", Value: time.Time{}.Add(-1), Class: gel.ErrRange, Mentions: "9999"},
		{Name: "far future", GelType: "datetime", Value: time.Unix(1<<62, 0), Class: gel.ErrRange, Mentions: "9999"},
		{Name: "bigint with a fraction", GelType: "bigint", Value: "1.5", Class: gel.ErrRange, Mentions: "1.5"},
		{Name: "bigint NaN", GelType: "bigint", Value: decimal("NaN"), Class: gel.ErrRange, Mentions: "NaN"},
		{Name: "a third", GelType: "decimal", Value: big.NewRat(1, 3), Class: gel.ErrRange, Mentions: "1/3"},
		{Name: "too fine", GelType: "decimal", Value: decimal("1e-16384"), Class: gel.ErrRange, Mentions: "16383"},
		{Name: "too large", GelType: "decimal", Value: "1e131072", Class: gel.ErrRange, Mentions: "131072"},
		{
			Name:     "far too large",
			GelType:  "decimal",
			Value:    apd.New(1, math.MaxInt32),
			Class:    gel.ErrRange,
			Mentions: "131072",
		},
		{Name: "not a number", GelType: "decimal", Value: "1,5", Class: gel.ErrRange, Mentions: `"1,5"`},
		{
			Name:     "days in a duration",
			GelType:  "duration",
			Value:    scalars.RelativeDuration{Days: 1},
			Class:    gel.ErrRange,
			Mentions: "Layout2019",
		},
		{
			Name:    "time in a date duration",
			GelType: "date_duration",
			Value:   scalars.RelativeDuration{Microseconds: 1},
			Class:   gel.ErrRange,
		},
		{Name: "negative memory", GelType: "memory", Value: -1, Class: gel.ErrRange, Mentions: "negative"},
		{
			Name:     "NaN in a vector",
			GelType:  "vector",
			Value:    []float32{1, float32(math.NaN())},
			Class:    gel.ErrRange,
			Mentions: "[1]",
		},
		{Name: "overflow of a half", GelType: "halfvec", Value: []float32{65520}, Class: gel.ErrRange},
		{
			Name:     "NaN in a sparse vector",
			GelType:  "sparsevec",
			Value:    scalars.SparseVector{Dim: 1, Indexes: []int32{0}, Values: []float32{float32(math.NaN())}},
			Class:    gel.ErrRange,
			Mentions: "NaN",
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
