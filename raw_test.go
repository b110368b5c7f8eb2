package gel_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

func rawOf(notation, hex string) gel.Raw { return gel.Raw{Data: unhex(hex), Descriptor: typ(notation)} }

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
	row.Absent = rawOf("int64", one)
	d := typ("{empty:str, absent?:int64, pointer?:json, lists:array<array<int64>>}")
	want := record("", absent, "01"+str("[1]"), array(record(array(two))))
	data := unhex(want)
	testkit.Equal(t, nil, gel.Unmarshal(data, &row, d, gel.Strict()))
	clear(data) // Nothing may point into the input.

	text := testkit.Must(json.Marshal(row))(t)
	testkit.Equal(t, `{"Empty":"","Absent":null,"Pointer":[1],"Lists":[[2]]}`, string(text))
	testkit.Equal(t, unhex(want), testkit.Must(gel.Marshal(row, d))(t))
	pair{value: []int{2}, hex: array(two), opts: []gel.Option{row.Lists[0].Descriptor}}.reads(t)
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
	run(t, pair.writes, []pair{
		{name: "scalar that extends it", typ: "Count(int64)", value: rawOf("int64", one), hex: one},
		{name: "set as array", typ: "array<int64>", value: rawOf("set<int64>", array(one)), hex: array(one)},
		{name: "object as tuple", typ: "tuple<int64>", value: rawOf("Movie{a:int64}", record(one)), hex: record(one)},
		{name: "zero is absent", typ: "{a?:int64}", value: of(gel.Raw{}), hex: record(absent)},
		{name: "in a map", typ: "{a:int64}", value: object{"a": rawOf("int64", one)}, hex: record(one)},
		{name: "arguments with no descriptor", value: []any{rawOf("int64", one), &gel.Raw{}}, hex: record(one, absent)},
	})
	refuseWrites(t, []refusal{
		{name: "other scalar", typ: "{a:float64}", value: of(rawOf("int64", one)),
			class: gel.ErrMismatch, mentions: "a: cannot send a Raw of std::int64 as std::float64"},
		{name: "other unknown scalar", typ: "Point", value: rawOf("Line", one), class: gel.ErrMismatch},
		{name: "other element", typ: "array<str>", value: rawOf("array<bytes>", array()), class: gel.ErrMismatch},
		{name: "fields swapped", typ: "{a:int64,b:int64}", value: rawOf("{b:int64,a:int64}", record(one, two)),
			class: gel.ErrMismatch},
		{name: "more fields", typ: "tuple<int64>", value: rawOf("tuple<int64,int64>", record(one, two)),
			class: gel.ErrMismatch},
		{name: "sparse as dense", typ: "{a?:int64}", value: rawOf("input{a?:int64}", "00000000"), class: gel.ErrMismatch},
		{name: "zero where required", typ: "{a:int64}", value: of(gel.Raw{}), class: gel.ErrMismatch, mentions: "required"},
		{name: "zero alone", value: gel.Raw{}, class: gel.ErrMismatch, mentions: "required"},
		{name: "no descriptor", value: gel.Raw{Data: unhex(one)}, class: gel.ErrMismatch, mentions: "no descriptor"},
		{name: "field with no descriptor", value: of(rawOf("int64", one)), class: gel.ErrMismatch,
			mentions: "pass a descriptor"},
		{name: "wrong width", typ: "{a:array<int64>}", value: of(rawOf("array<int64>", array(one, "02"))),
			class: gel.ErrMalformed, mentions: "a[1]: this type takes 8 bytes"},
		{name: "other layout", value: rawOf("tuple<int64>", record(one)), class: gel.ErrMalformed, opts: layout2019},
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
	testkit.Equal(t, nil, e.Encode(rawOf("int64", one)))
	testkit.Fails(t, e.Encode(rawOf("str", "78")), gel.ErrMismatch, "a Raw of std::str")
	testkit.Equal(t, nil, e.Encode(ptr(rawOf("Count(int64)", two))))
	testkit.Equal(t, nil, e.Close())
	testkit.Equal(t, []int{1, 2}, testkit.Must(all[int](gel.NewDecoder(&file)))(t))
}
