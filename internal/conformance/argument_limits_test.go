package conformance_test

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// sparseOnes returns a sparse vector whose first n numbers are 1.
func sparseOnes(dim, n int) scalars.SparseVector {
	v := scalars.SparseVector{Dim: dim, Values: slices.Repeat([]float32{1}, n)}
	for i := range n {
		v.Indexes = append(v.Indexes, int32(i))
	}
	return v
}

func TestArgumentsThatTheServerRefuses(t *testing.T) {
	const upsideDown = "a: the lower bound of the range is above"
	noon := time.Date(2019, 5, 6, 12, 0, 0, 0, time.UTC)
	cases := []struct {
		name, gelType string
		value         any
		mentions      string
	}{
		{name: "empty vector", gelType: "vector", value: []float32{}, mentions: "a: the server takes a vector of 1 to"},
		{name: "long vector", gelType: "vector", value: make([]float32, 16_001), mentions: "not 16001"},
		{name: "empty halfvec", gelType: "halfvec", value: [0]float32{}, mentions: "not 0"},
		{name: "long halfvec", gelType: "halfvec", value: make([]float32, 16_001), mentions: "not 16001"},
		{name: "scalar that extends vector", gelType: "Taste extending vector", value: []float32{}, mentions: "not 0"},
		{name: "no dimension", gelType: "sparsevec", value: sparseOnes(0, 0), mentions: "dimension 1 to"},
		{name: "huge dimension", gelType: "sparsevec", value: sparseOnes(1e9+1, 1), mentions: "not 1000000001"},
		{name: "many entries", gelType: "sparsevec", value: sparseOnes(1e6, 16_001), mentions: "not 16001"},

		{name: "NUL in JSON text", gelType: "json", value: json.RawMessage(`["\u0000"]`), mentions: `\u0000`},
		{name: "NUL after a backslash", gelType: "json", value: `"\\\u0000"`, mentions: `\u0000`},
		{name: "NUL in a Go key", gelType: "json", value: map[string]int{"\x00": 1}, mentions: `\u0000`},
		{name: "high surrogate", gelType: "json", value: `"\uD83D"`, mentions: "half a surrogate"},
		{name: "low surrogate", gelType: "json", value: `"x\ude42"`, mentions: "half a surrogate"},
		{name: "two high surrogates", gelType: "json", value: `"\ud83d\ud83d"`, mentions: "half a surrogate"},
		{name: "surrogates apart", gelType: "json", value: `["\ud83d","\ude42"]`, mentions: "half a surrogate"},
		{name: "huge JSON number", gelType: "json", value: `{"n":-0.1e131073}`, mentions: "too many digits"},
		{name: "tiny JSON number", gelType: "json", value: `["\"",1.0e-16383]`, mentions: "too many digits"},
		{name: "huge exponent of zero", gelType: "json", value: `0e1073741823`, mentions: "too many digits"},

		{
			name:     "range with the largest int64",
			gelType:  "range<int64>",
			mentions: "the largest std::int64",
			value:    scalars.Range[int64]{Upper: math.MaxInt64, HasUpper: true, IncUpper: true},
		},
		{
			name:     "range after the largest int32",
			gelType:  "range<int32>",
			mentions: "the largest std::int32",
			value:    scalars.Range[int32]{Lower: math.MaxInt32, HasLower: true},
		},
		{name: "int32 range", gelType: "range<int32>", value: scalars.NewRange(1, -1), mentions: upsideDown},
		{name: "int64 range", gelType: "range<int64>", value: scalars.NewRange[any](1, -1), mentions: upsideDown},
		{name: "float32 range", gelType: "range<float32>", value: scalars.NewRange(-1.0, -2.0), mentions: upsideDown},
		{
			name:     "range from NaN",
			gelType:  "range<float64>",
			value:    scalars.NewRange(math.NaN(), math.Inf(1)),
			mentions: upsideDown,
		},
		{name: "decimal range", gelType: "range<decimal>", value: scalars.NewRange("10", "9.99"), mentions: upsideDown},
		{
			name:     "datetime range",
			gelType:  "range<datetime>",
			value:    scalars.NewRange(noon, noon.Add(-time.Microsecond)),
			mentions: upsideDown,
		},
		{
			name:     "local_datetime range",
			gelType:  "range<local_datetime>",
			value:    scalars.NewRange(noon, time.Time{}),
			mentions: upsideDown,
		},
		{
			name:     "date range",
			gelType:  "range<local_date>",
			value:    scalars.NewRange(localDate("2000-01-02"), localDate("1999-12-31")),
			mentions: upsideDown,
		},
		{
			name:     "multirange",
			gelType:  "multirange<int64>",
			value:    []any{scalars.NewRange(1, 2), scalars.NewRange(5, 4)},
			mentions: "a[1]: the lower bound",
		},

		{name: "NaN", gelType: "decimal", value: decimal("NaN"), mentions: "a: an EdgeQL decimal cannot be NaN"},
		{name: "infinity as text", gelType: "decimal", value: "-Infinity", mentions: "-Infinity"},
		{
			name:     "infinite bound",
			gelType:  "range<decimal>",
			value:    scalars.NewRange("1", "Infinity"),
			mentions: "a.upper: ",
		},
		{
			name:     "nested",
			gelType:  "array<tuple<n: decimal>>",
			value:    []object{{"n": "1"}, {"n": "NaN"}},
			mentions: "a[1].n: ",
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "the argument is a %s: %v", c.gelType, c.value)
			d := descriptorFor("object{a: " + c.gelType + "}")
			args := withA(c.value)
			out, err := gel.Append([]byte("kept"), args, d)
			testkit.Fails(t, err, gel.ErrRange, c.mentions)
			testkit.Equal(t, "kept", string(out))
			_, err = testkit.Must(gel.Compile[structA[any]](d))(t).Append(nil, &args)
			testkit.Fails(t, err, gel.ErrRange, c.mentions)

			// The same bytes can be stored, but not sent by way of a Raw.
			testkit.Equal(t, nil, gel.NewEncoder(new(bytes.Buffer), d).Encode(args))
			stored := testkit.Must(gel.Marshal(args, descriptorFor("Row{a: "+c.gelType+"}")))(t)
			raw := gel.Raw{Data: stored, Descriptor: d}
			testkit.Equal(t, stored, testkit.Must(gel.Marshal(raw))(t))
			_, err = gel.Marshal(raw, d)
			testkit.Fails(t, err, gel.ErrRange, c.mentions)
		})
	}
}

func TestArgumentsAtTheServersLimits(t *testing.T) {
	cases := []struct {
		name, gelType string
		value         any
	}{
		{name: "shortest vector", gelType: "object{a: vector}", value: withA([]float32{0})},
		{name: "longest vector", gelType: "object{a: halfvec}", value: withA(make([]float32, 16_000))},
		{name: "absent vector", gelType: "object{a: optional vector}", value: withA([]float32(nil))},
		{name: "largest sparse vector", gelType: "object{a: sparsevec}", value: withA(sparseOnes(1e9, 16_000))},
		{name: "sparse vector of no entries", gelType: "object{a: sparsevec}", value: withA(sparseOnes(1, 0))},
		{name: "escaped backslash", gelType: "object{a: json}", value: withA(`"\\u0000 \\ud83d"`)},
		{name: "surrogate pair", gelType: "object{a: json}", value: withA(`"\ud83d\uDE42\u0001\ufffd"`)},
		{name: "pg::json is only text", gelType: "object{1: pg::json}", value: []any{`"\u0000"`}},
		{
			name:    "extreme JSON numbers",
			gelType: "object{a: json}",
			value:   withA(`[0.1e131072,1e131071,1e-16383,0e999999,"1e999999"]`),
		},
		{
			name:    "up to the largest int32",
			gelType: "object{a: range<int32>}",
			value:   withA(scalars.NewRange(0, math.MaxInt32)),
		},
		{
			name:    "empty at the largest int32",
			gelType: "object{a: range<int32>}",
			value: withA(scalars.Range[int]{
				Lower:    math.MaxInt32,
				Upper:    math.MaxInt32,
				HasLower: true,
				HasUpper: true,
			}),
		},
		{name: "equal bounds", gelType: "object{a: range<decimal>}", value: withA(scalars.NewRange("1.50", "1.5"))},
		{name: "bounds around zero", gelType: "object{a: range<int32>}", value: withA(scalars.NewRange(-1, 1))},
		{name: "range to NaN", gelType: "object{a: range<float64>}", value: withA(scalars.NewRange(1, math.NaN()))},
		{
			name:    "one bound",
			gelType: "object{a: range<int64>}",
			value:   withA(scalars.Range[int]{Lower: 5, HasLower: true}),
		},
		{
			name:    "empty range",
			gelType: "object{a: range<int64>}",
			value:   withA(scalars.Range[int]{Lower: 5, HasLower: true, HasUpper: true, Empty: true}),
		},
		{
			name:    "NaN in SQL",
			gelType: "object{1: decimal, 2: array<decimal>}",
			value:   []any{"NaN", []string{"Infinity"}},
		},
		{
			name:    "range to NaN in SQL",
			gelType: "object{1: range<decimal>}",
			value:   []any{scalars.NewRange("Infinity", "NaN")},
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if _, err := gel.Marshal(c.value, descriptorFor(c.gelType)); err != nil {
				t.Errorf("Marshal as %s: %v", c.gelType, err)
			}
		})
	}
}

func TestPositionalAndRawArgumentsAreCheckedToo(t *testing.T) {
	checkMarshalRefuses(t, []refusal{
		{
			Name:    "NaN in EdgeQL's positions",
			GelType: "object{0: int64, 1: decimal}",
			Value:   []any{1, "NaN"},
			Class:   gel.ErrRange,
		},
		{Name: "empty vector in SQL", GelType: "object{1: vector}", Value: []any{[]float32{}}, Class: gel.ErrRange},
		{Name: "Raw with a NUL", GelType: "object{a: str}", Value: withA(rawOf("str", "00")), Class: gel.ErrRange},
		{
			Name:    "Raw outside the enum",
			GelType: "object{a: enum<Red>}",
			Value:   withA(rawOf("str", "78")),
			Class:   gel.ErrRange,
		},
		{
			Name:     "Raw with an absent element",
			GelType:  "object{a: array<str>}",
			Value:    withA(rawOf("array<str>", arrayHex(absent))),
			Class:    gel.ErrMismatch,
			Mentions: "a[0]: a value is required",
		},
	})
}

func TestSparseZerosAreDroppedFromArguments(t *testing.T) {
	negativeZero := float32(math.Copysign(0, -1))
	v := scalars.SparseVector{Dim: 5, Indexes: []int32{0, 1, 2, 4}, Values: []float32{0, 1, negativeZero, 2}}
	valueCase{
		GelType: "object{a: sparsevec, b: int64}",
		Value:   withAB(v, 1),
		Hex:     recordHex("00000005 00000002 00000000 00000001 00000004 3f800000 40000000", oneHex),
	}.CheckMarshal(t)
	valueCase{
		Value: withA(v),
		Hex: recordHex("00000005 00000004 00000000 00000000 00000001 00000002 00000004" +
			"00000000 3f800000 80000000 40000000"),
	}.CheckMarshal(t)

	manyZeros := sparseOnes(1e6, 20_000)
	clear(manyZeros.Values)
	valueCase{
		GelType: "object{a: sparsevec}",
		Value:   withA(manyZeros),
		Hex:     recordHex("000f4240 00000000 00000000"),
	}.CheckMarshal(t)
}

func TestStoredValuesAreNotArguments(t *testing.T) {
	type stored struct {
		Taste []float32 `gel:",type=vector"`
		Price apd.Decimal
		Span  scalars.Range[int64]
		Meta  json.RawMessage
	}
	row := stored{
		Taste: []float32{},
		Price: *decimal("Infinity"),
		Span:  scalars.NewRange[int64](2, 1),
		Meta:  []byte(`"\u0000"`),
	}
	want := recordHex("00000000", "0000 0000 d000 0000", "02 00000008"+twoHex+"00000008"+oneHex, "01"+textHex(`"\u0000"`))
	valueCase{Value: row, Hex: want}.CheckBothWays(t)
	derived := testkit.Must(gel.DescriptorOf[stored]())(t)
	valueCase{Value: row, Hex: want, Opts: []gel.Option{derived}}.CheckBothWays(t)
	valueCase{Value: row, Hex: want, Opts: []gel.Option{parsedAgain(t, derived)}}.CheckBothWays(t)

	file := encodeReply(t, []stored{row})
	d := decoderOf(file)
	testkit.Equal(t, []stored{row}, testkit.Must(decodeAll[stored](d))(t))

	var again bytes.Buffer
	e := gel.NewEncoder(&again, d.Descriptor())
	testkit.Equal(t, nil, e.Encode(row))
	testkit.Equal(t, nil, e.Close())
	testkit.Equal(t, file, again.Bytes())
}
