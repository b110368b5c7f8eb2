package gel_test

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
		name, typ string
		value     any
		mentions  string
	}{
		{name: "empty vector", typ: "vector", value: []float32{}, mentions: "a: the server takes a vector of 1 to"},
		{name: "long vector", typ: "vector", value: make([]float32, 16_001), mentions: "not 16001"},
		{name: "empty halfvec", typ: "halfvec", value: [0]float32{}, mentions: "not 0"},
		{name: "long halfvec", typ: "halfvec", value: make([]float32, 16_001), mentions: "not 16001"},
		{name: "scalar that extends vector", typ: "Taste(vector)", value: []float32{}, mentions: "not 0"},
		{name: "no dimension", typ: "sparsevec", value: sparseOnes(0, 0), mentions: "dimension 1 to"},
		{name: "huge dimension", typ: "sparsevec", value: sparseOnes(1e9+1, 1), mentions: "not 1000000001"},
		{name: "many entries", typ: "sparsevec", value: sparseOnes(1e6, 16_001), mentions: "not 16001"},

		{name: "NUL in JSON text", typ: "json", value: json.RawMessage(`["\u0000"]`), mentions: `\u0000`},
		{name: "NUL after a backslash", typ: "json", value: `"\\\u0000"`, mentions: `\u0000`},
		{name: "NUL in a Go key", typ: "json", value: map[string]int{"\x00": 1}, mentions: `\u0000`},
		{name: "high surrogate", typ: "json", value: `"\uD83D"`, mentions: "half a surrogate"},
		{name: "low surrogate", typ: "json", value: `"x\ude42"`, mentions: "half a surrogate"},
		{name: "two high surrogates", typ: "json", value: `"\ud83d\ud83d"`, mentions: "half a surrogate"},
		{name: "surrogates apart", typ: "json", value: `["\ud83d","\ude42"]`, mentions: "half a surrogate"},
		{name: "huge JSON number", typ: "json", value: `{"n":-0.1e131073}`, mentions: "too many digits"},
		{name: "tiny JSON number", typ: "json", value: `["\"",1.0e-16383]`, mentions: "too many digits"},
		{name: "huge exponent of zero", typ: "json", value: `0e1073741823`, mentions: "too many digits"},

		{name: "range with the largest int64", typ: "range<int64>", mentions: "the largest std::int64",
			value: scalars.Range[int64]{Upper: math.MaxInt64, HasUpper: true, IncUpper: true}},
		{name: "range after the largest int32", typ: "range<int32>", mentions: "the largest std::int32",
			value: scalars.Range[int32]{Lower: math.MaxInt32, HasLower: true}},
		{name: "int32 range", typ: "range<int32>", value: scalars.NewRange(1, -1), mentions: upsideDown},
		{name: "int64 range", typ: "range<int64>", value: scalars.NewRange[any](1, -1), mentions: upsideDown},
		{name: "float32 range", typ: "range<float32>", value: scalars.NewRange(-1.0, -2.0), mentions: upsideDown},
		{name: "range from NaN", typ: "range<float64>", value: scalars.NewRange(math.NaN(), math.Inf(1)),
			mentions: upsideDown},
		{name: "decimal range", typ: "range<decimal>", value: scalars.NewRange("10", "9.99"), mentions: upsideDown},
		{name: "datetime range", typ: "range<datetime>", value: scalars.NewRange(noon, noon.Add(-time.Microsecond)),
			mentions: upsideDown},
		{name: "local_datetime range", typ: "range<local_datetime>", value: scalars.NewRange(noon, time.Time{}),
			mentions: upsideDown},
		{name: "date range", typ: "range<local_date>", value: scalars.NewRange(date("2000-01-02"), date("1999-12-31")),
			mentions: upsideDown},
		{name: "multirange", typ: "multirange<int64>", value: []any{scalars.NewRange(1, 2), scalars.NewRange(5, 4)},
			mentions: "a[1]: the lower bound"},

		{name: "NaN", typ: "decimal", value: dec("NaN"), mentions: "a: an EdgeQL decimal cannot be NaN"},
		{name: "infinity as text", typ: "decimal", value: "-Infinity", mentions: "-Infinity"},
		{name: "infinite bound", typ: "range<decimal>", value: scalars.NewRange("1", "Infinity"), mentions: "a.upper: "},
		{name: "nested", typ: "array<tuple<n:decimal>>", value: []object{{"n": "1"}, {"n": "NaN"}}, mentions: "a[1].n: "},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			d, args := typ("{a:"+c.typ+"}"), of(c.value)
			out, err := gel.Append([]byte("kept"), args, d)
			testkit.Fails(t, err, gel.ErrRange, c.mentions)
			testkit.Equal(t, "kept", string(out))
			_, err = testkit.Must(gel.Compile[just[any]](d))(t).Append(nil, &args)
			testkit.Fails(t, err, gel.ErrRange, c.mentions)

			// The same bytes can be stored, but not sent by way of a Raw.
			testkit.Equal(t, nil, gel.NewEncoder(new(bytes.Buffer), d).Encode(args))
			stored := testkit.Must(gel.Marshal(args, typ("Row{a:"+c.typ+"}")))(t)
			raw := gel.Raw{Data: stored, Descriptor: d}
			testkit.Equal(t, stored, testkit.Must(gel.Marshal(raw))(t))
			_, err = gel.Marshal(raw, d)
			testkit.Fails(t, err, gel.ErrRange, c.mentions)
		})
	}
}

func TestArgumentsAtTheServersLimits(t *testing.T) {
	cases := []struct {
		name, typ string
		value     any
	}{
		{name: "shortest vector", typ: "{a:vector}", value: of([]float32{0})},
		{name: "longest vector", typ: "{a:halfvec}", value: of(make([]float32, 16_000))},
		{name: "absent vector", typ: "{a?:vector}", value: of([]float32(nil))},
		{name: "largest sparse vector", typ: "{a:sparsevec}", value: of(sparseOnes(1e9, 16_000))},
		{name: "sparse vector of no entries", typ: "{a:sparsevec}", value: of(sparseOnes(1, 0))},
		{name: "escaped backslash", typ: "{a:json}", value: of(`"\\u0000 \\ud83d"`)},
		{name: "surrogate pair", typ: "{a:json}", value: of(`"\ud83d\uDE42\u0001\ufffd"`)},
		{name: "pg::json is only text", typ: "{1:pg::json}", value: []any{`"\u0000"`}},
		{name: "extreme JSON numbers", typ: "{a:json}", value: of(`[0.1e131072,1e131071,1e-16383,0e999999,"1e999999"]`)},
		{name: "up to the largest int32", typ: "{a:range<int32>}", value: of(scalars.NewRange(0, math.MaxInt32))},
		{name: "empty at the largest int32", typ: "{a:range<int32>}",
			value: of(scalars.Range[int]{Lower: math.MaxInt32, Upper: math.MaxInt32, HasLower: true, HasUpper: true})},
		{name: "equal bounds", typ: "{a:range<decimal>}", value: of(scalars.NewRange("1.50", "1.5"))},
		{name: "bounds around zero", typ: "{a:range<int32>}", value: of(scalars.NewRange(-1, 1))},
		{name: "range to NaN", typ: "{a:range<float64>}", value: of(scalars.NewRange(1, math.NaN()))},
		{name: "one bound", typ: "{a:range<int64>}", value: of(scalars.Range[int]{Lower: 5, HasLower: true})},
		{name: "empty range", typ: "{a:range<int64>}",
			value: of(scalars.Range[int]{Lower: 5, HasLower: true, HasUpper: true, Empty: true})},
		{name: "NaN in SQL", typ: "{1:decimal,2:array<decimal>}", value: []any{"NaN", []string{"Infinity"}}},
		{name: "range to NaN in SQL", typ: "{1:range<decimal>}", value: []any{scalars.NewRange("Infinity", "NaN")}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if _, err := gel.Marshal(c.value, typ(c.typ)); err != nil {
				t.Error(err)
			}
		})
	}
	refuseWrites(t, []refusal{
		{name: "NaN in EdgeQL's positions", typ: "{0:int64,1:decimal}", value: []any{1, "NaN"}, class: gel.ErrRange},
		{name: "empty vector in SQL", typ: "{1:vector}", value: []any{[]float32{}}, class: gel.ErrRange},
		{name: "Raw with a NUL", typ: "{a:str}", value: of(rawOf("str", "00")), class: gel.ErrRange},
		{name: "Raw outside the enum", typ: "{a:enum<Red>}", value: of(rawOf("str", "78")), class: gel.ErrRange},
		{name: "Raw with an absent element", typ: "{a:array<str>}", value: of(rawOf("array<str>", array(absent))),
			class: gel.ErrMismatch, mentions: "a[0]: a value is required"},
	})
}

func TestSparseZerosAreDroppedFromArguments(t *testing.T) {
	negativeZero := float32(math.Copysign(0, -1))
	v := scalars.SparseVector{Dim: 5, Indexes: []int32{0, 1, 2, 4}, Values: []float32{0, 1, negativeZero, 2}}
	pair{typ: "{a:sparsevec,b:int64}", value: of2(v, 1),
		hex: record("00000005 00000002 00000000 00000001 00000004 3f800000 40000000", one)}.writes(t)
	pair{value: of(v),
		hex: record("00000005 00000004 00000000 00000000 00000001 00000002 00000004" +
			"00000000 3f800000 80000000 40000000")}.writes(t)

	manyZeros := sparseOnes(1e6, 20_000)
	clear(manyZeros.Values)
	pair{typ: "{a:sparsevec}", value: of(manyZeros), hex: record("000f4240 00000000 00000000")}.writes(t)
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
		Price: *dec("Infinity"),
		Span:  scalars.NewRange[int64](2, 1),
		Meta:  []byte(`"\u0000"`),
	}
	want := record("00000000", "0000 0000 d000 0000", "02 00000008"+two+"00000008"+one, "01"+str(`"\u0000"`))
	pair{value: row, hex: want}.both(t)
	pair{value: row, hex: want, opts: []gel.Option{testkit.Must(gel.DescriptorOf[stored]())(t)}}.both(t)

	file := encoded(t, []stored{row})
	d := decoderOf(file)
	testkit.Equal(t, []stored{row}, testkit.Must(all[stored](d))(t))

	var again bytes.Buffer
	e := gel.NewEncoder(&again, d.Descriptor())
	testkit.Equal(t, nil, e.Encode(row))
	testkit.Equal(t, nil, e.Close())
	testkit.Equal(t, file, again.Bytes())
}
