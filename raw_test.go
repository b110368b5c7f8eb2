package gel_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// rawOf returns a Raw of this type and these bytes.
func rawOf(notation, hex string) gel.Raw {
	return gel.Raw{Data: testkit.Hex(hex), Descriptor: testkit.DescriptorFor(notation)}
}

func TestRawPassesEveryResultOn(t *testing.T) {
	for _, c := range testkit.Results(t) {
		t.Run(c.Name, func(t *testing.T) {
			d, wantJSON := c.Parse(t), c.JSON
			if wantJSON == nil {
				wantJSON = sqlJSON[c.Name]
			}
			var file bytes.Buffer
			encoder := gel.NewEncoder(&file)
			for i, row := range c.Rows {
				var raw gel.Raw
				testkit.Equal(t, nil, gel.Unmarshal(row, &raw, d, gel.Strict()))
				testkit.SameJSON(t, wantJSON[i], string(testkit.Must(json.Marshal(raw))(t)))
				testkit.Equal(t, row, testkit.Must(gel.Marshal(raw))(t))
				testkit.Equal(t, row, testkit.Must(gel.Marshal(&raw, d))(t))
				testkit.Equal(t, nil, encoder.Encode(raw))
			}
			testkit.Equal(t, nil, encoder.Close())

			var copies []gel.Raw
			testkit.Equal(t, nil, gel.NewDecoder(&file).DecodeAll(&copies))
			testkit.Equal(t, len(c.Rows), len(copies))
			for i, raw := range copies {
				testkit.Equal(t, c.Rows[i], raw.Data)
				testkit.Equal(t, d.String(), raw.Descriptor.String())
			}
		})
	}
}

func TestRawFieldsAndElements(t *testing.T) {
	var row struct {
		Empty, Absent gel.Raw
		Pointer       *gel.Raw
		Lists         []gel.Raw
	}
	row.Absent = rawOf("int64", oneHex)
	d := testkit.DescriptorFor("object{empty: str, absent: optional int64, pointer: optional json, lists: array<array<int64>>}")
	want := testkit.RecordHex("", testkit.Absent, "01"+testkit.TextHex("[1]"), testkit.ArrayHex(testkit.RecordHex(testkit.ArrayHex(twoHex))))
	data := testkit.Hex(want)
	testkit.Equal(t, nil, gel.Unmarshal(data, &row, d, gel.Strict()))
	clear(data) // Nothing may point into the input.

	text := testkit.Must(json.Marshal(row))(t)
	testkit.Equal(t, `{"Empty":"","Absent":null,"Pointer":[1],"Lists":[[2]]}`, string(text))
	testkit.Equal(t, testkit.Hex(want), testkit.Must(gel.Marshal(row, d))(t))
	testkit.ValueCase{Value: []int{2}, Hex: testkit.ArrayHex(twoHex), Opts: []gel.Option{row.Lists[0].Descriptor}}.CheckUnmarshal(t)
}

func TestRawColumnKeepsTheRulesOfSQL(t *testing.T) {
	c := testkit.ResultNamed(t, "sql two dimensions")
	var row struct{ A gel.Raw }
	testkit.Equal(t, nil, gel.Unmarshal(c.Rows[0], &row, c.Parse(t)))
	testkit.Equal(t, "[[1,2],[3,4]]", string(testkit.Must(row.A.MarshalJSON())(t)))

	var got [][]int
	testkit.Equal(t, nil, gel.Unmarshal(row.A.Data, &got, row.A.Descriptor))
	testkit.Equal(t, [][]int{{1, 2}, {3, 4}}, got)
	testkit.Fails(t, gel.NewEncoder(new(bytes.Buffer)).Encode(row.A), gel.ErrMalformed, "2 dimensions")
}

func TestRawIsWrittenWhereItsLayoutFits(t *testing.T) {
	testkit.RunEach(t, testkit.ValueCase.CheckMarshal, []testkit.ValueCase{
		{Name: "scalar that extends it", GelType: "Count extending int64", Value: rawOf("int64", oneHex), Hex: oneHex},
		{
			Name:    "set as array",
			GelType: "array<int64>",
			Value:   rawOf("set<int64>", testkit.ArrayHex(oneHex)),
			Hex:     testkit.ArrayHex(oneHex),
		},
		{
			Name:    "object as tuple",
			GelType: "tuple<int64>",
			Value:   rawOf("Movie{a: int64}", testkit.RecordHex(oneHex)),
			Hex:     testkit.RecordHex(oneHex),
		},
		{Name: "zero is absent", GelType: "object{a: optional int64}", Value: withA(gel.Raw{}), Hex: testkit.RecordHex(testkit.Absent)},
		{
			Name:    "in a map",
			GelType: "object{a: int64}",
			Value:   map[string]any{"a": rawOf("int64", oneHex)},
			Hex:     testkit.RecordHex(oneHex),
		},
		{
			Name:  "arguments with no descriptor",
			Value: []any{rawOf("int64", oneHex), &gel.Raw{}},
			Hex:   testkit.RecordHex(oneHex, testkit.Absent),
		},
	})
}

func TestRawIsRefusedWhereItDoesNotFit(t *testing.T) {
	testkit.CheckMarshalRefuses(t, []testkit.Refusal{
		{
			Name:     "other scalar",
			GelType:  "object{a: float64}",
			Value:    withA(rawOf("int64", oneHex)),
			Class:    gel.ErrMismatch,
			Mentions: "a: cannot send a Raw of std::int64 as std::float64",
		},
		{Name: "other unknown scalar", GelType: "Point", Value: rawOf("Line", oneHex), Class: gel.ErrMismatch},
		{
			Name:    "other element",
			GelType: "array<str>",
			Value:   rawOf("array<bytes>", testkit.ArrayHex()),
			Class:   gel.ErrMismatch,
		},
		{
			Name:    "fields swapped",
			GelType: "object{a: int64, b: int64}",
			Value:   rawOf("object{b: int64, a: int64}", testkit.RecordHex(oneHex, twoHex)),
			Class:   gel.ErrMismatch,
		},
		{
			Name:    "more fields",
			GelType: "tuple<int64>",
			Value:   rawOf("tuple<int64, int64>", testkit.RecordHex(oneHex, twoHex)),
			Class:   gel.ErrMismatch,
		},
		{
			Name:    "sparse as dense",
			GelType: "object{a: optional int64}",
			Value:   rawOf("input{a: optional int64}", "00000000"),
			Class:   gel.ErrMismatch,
		},
		{
			Name:     "zero where required",
			GelType:  "object{a: int64}",
			Value:    withA(gel.Raw{}),
			Class:    gel.ErrMismatch,
			Mentions: "required",
		},
		{Name: "zero alone", Value: gel.Raw{}, Class: gel.ErrMismatch, Mentions: "required"},
		{
			Name:     "no descriptor",
			Value:    gel.Raw{Data: testkit.Hex(oneHex)},
			Class:    gel.ErrMismatch,
			Mentions: "no descriptor",
		},
		{
			Name:     "field with no descriptor",
			Value:    withA(rawOf("int64", oneHex)),
			Class:    gel.ErrMismatch,
			Mentions: "pass a descriptor",
		},
		{
			Name:     "wrong width",
			GelType:  "object{a: array<int64>}",
			Value:    withA(rawOf("array<int64>", testkit.ArrayHex(oneHex, "02"))),
			Class:    gel.ErrMalformed,
			Mentions: "a[1]: this type takes 8 bytes",
		},
		{
			Name:  "other layout",
			Value: rawOf("tuple<int64>", testkit.RecordHex(oneHex)),
			Class: gel.ErrMalformed,
			Opts:  []gel.Option{gel.Layout2019()},
		},
	})
}

func TestACutRawIsNotWritten(t *testing.T) {
	for _, c := range testkit.Results(t) {
		d := c.Parse(t)
		if d.Kind() == gel.KindScalar || d.Kind() == gel.KindEnum || strings.HasPrefix(c.Name, "random") {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			for _, row := range c.Rows {
				for n := range row {
					_, err := gel.Marshal(gel.Raw{Data: row[:n], Descriptor: d}, d)
					testkit.Fails(t, err, gel.ErrMalformed)
					if strings.Contains(err.Error(), "(byte ") {
						t.Fatalf("error %q has an offset, though nothing was read", err)
					}
				}
			}
		})
	}
}

func TestEncoderHoldsRawsToTheFirstType(t *testing.T) {
	var file bytes.Buffer
	e := gel.NewEncoder(&file)
	testkit.Fails(t, e.Encode(gel.Raw{}), gel.ErrMismatch, "required")
	testkit.Equal(t, nil, e.Encode(rawOf("int64", oneHex)))
	testkit.Fails(t, e.Encode(rawOf("str", "78")), gel.ErrMismatch, "a Raw of std::str")
	testkit.Equal(t, nil, e.Encode(ptr(rawOf("Count extending int64", twoHex))))
	testkit.Equal(t, nil, e.Close())
	var got []int
	testkit.Equal(t, nil, gel.NewDecoder(&file).DecodeAll(&got))
	testkit.Equal(t, []int{1, 2}, got)
}
