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
	return gel.Raw{Data: fromHex(hex), Descriptor: descriptorFor(notation)}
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
	d := descriptorFor("object{empty: str, absent: optional int64, pointer: optional json, lists: array<array<int64>>}")
	want := recordHex("", absent, "01"+textHex("[1]"), arrayHex(recordHex(arrayHex(twoHex))))
	data := fromHex(want)
	testkit.Equal(t, nil, gel.Unmarshal(data, &row, d, gel.Strict()))
	clear(data) // Nothing may point into the input.

	text := testkit.Must(json.Marshal(row))(t)
	testkit.Equal(t, `{"Empty":"","Absent":null,"Pointer":[1],"Lists":[[2]]}`, string(text))
	testkit.Equal(t, fromHex(want), testkit.Must(gel.Marshal(row, d))(t))
	valueCase{value: []int{2}, hex: arrayHex(twoHex), opts: []gel.Option{row.Lists[0].Descriptor}}.checkUnmarshal(t)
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
	runEach(t, valueCase.checkMarshal, []valueCase{
		{name: "scalar that extends it", gelType: "Count extending int64", value: rawOf("int64", oneHex), hex: oneHex},
		{
			name:    "set as array",
			gelType: "array<int64>",
			value:   rawOf("set<int64>", arrayHex(oneHex)),
			hex:     arrayHex(oneHex),
		},
		{
			name:    "object as tuple",
			gelType: "tuple<int64>",
			value:   rawOf("Movie{a: int64}", recordHex(oneHex)),
			hex:     recordHex(oneHex),
		},
		{name: "zero is absent", gelType: "object{a: optional int64}", value: withA(gel.Raw{}), hex: recordHex(absent)},
		{
			name:    "in a map",
			gelType: "object{a: int64}",
			value:   object{"a": rawOf("int64", oneHex)},
			hex:     recordHex(oneHex),
		},
		{
			name:  "arguments with no descriptor",
			value: []any{rawOf("int64", oneHex), &gel.Raw{}},
			hex:   recordHex(oneHex, absent),
		},
	})
}

func TestRawIsRefusedWhereItDoesNotFit(t *testing.T) {
	checkMarshalRefuses(t, []refusal{
		{
			name:     "other scalar",
			gelType:  "object{a: float64}",
			value:    withA(rawOf("int64", oneHex)),
			class:    gel.ErrMismatch,
			mentions: "a: cannot send a Raw of std::int64 as std::float64",
		},
		{name: "other unknown scalar", gelType: "Point", value: rawOf("Line", oneHex), class: gel.ErrMismatch},
		{
			name:    "other element",
			gelType: "array<str>",
			value:   rawOf("array<bytes>", arrayHex()),
			class:   gel.ErrMismatch,
		},
		{
			name:    "fields swapped",
			gelType: "object{a: int64, b: int64}",
			value:   rawOf("object{b: int64, a: int64}", recordHex(oneHex, twoHex)),
			class:   gel.ErrMismatch,
		},
		{
			name:    "more fields",
			gelType: "tuple<int64>",
			value:   rawOf("tuple<int64, int64>", recordHex(oneHex, twoHex)),
			class:   gel.ErrMismatch,
		},
		{
			name:    "sparse as dense",
			gelType: "object{a: optional int64}",
			value:   rawOf("input{a: optional int64}", "00000000"),
			class:   gel.ErrMismatch,
		},
		{
			name:     "zero where required",
			gelType:  "object{a: int64}",
			value:    withA(gel.Raw{}),
			class:    gel.ErrMismatch,
			mentions: "required",
		},
		{name: "zero alone", value: gel.Raw{}, class: gel.ErrMismatch, mentions: "required"},
		{
			name:     "no descriptor",
			value:    gel.Raw{Data: fromHex(oneHex)},
			class:    gel.ErrMismatch,
			mentions: "no descriptor",
		},
		{
			name:     "field with no descriptor",
			value:    withA(rawOf("int64", oneHex)),
			class:    gel.ErrMismatch,
			mentions: "pass a descriptor",
		},
		{
			name:     "wrong width",
			gelType:  "object{a: array<int64>}",
			value:    withA(rawOf("array<int64>", arrayHex(oneHex, "02"))),
			class:    gel.ErrMalformed,
			mentions: "a[1]: this type takes 8 bytes",
		},
		{
			name:  "other layout",
			value: rawOf("tuple<int64>", recordHex(oneHex)),
			class: gel.ErrMalformed,
			opts:  layout2019,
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
	testkit.Equal(t, []int{1, 2}, testkit.Must(decodeAll[int](gel.NewDecoder(&file)))(t))
}
