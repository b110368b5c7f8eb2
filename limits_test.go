package gel_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/scalars"
)

func limits(l gel.Limits) []gel.Option { return []gel.Option{gel.WithLimits(l)} }

// malformed checks that both ways to read a value refuse it.
func malformed(t *testing.T, data []byte, d *gel.Descriptor, mentions string) {
	t.Helper()
	testkit.Fails(t, gel.Unmarshal(data, new(any), d), gel.ErrMalformed, mentions, "(byte ")
	out, err := gel.AppendJSON([]byte("kept"), data, d)
	testkit.Fails(t, err, gel.ErrMalformed, mentions, "(byte ")
	testkit.Equal(t, "kept", string(out))
}

func TestCutAndSpareBytes(t *testing.T) {
	for _, c := range testkit.Results(t) {
		d := c.Parse(t)
		if slices.Contains([]string{"std::str", "std::bytes", "std::json"}, d.Base()) || strings.HasPrefix(c.Name, "random") || c.Name == "sql timestamp infinity" {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			for _, row := range c.Rows {
				for n := range row {
					malformed(t, row[:n], d, "")
				}
				malformed(t, append(row, 0), d, "")
			}
		})
	}
}

func TestMalformedValues(t *testing.T) {
	const sparse = "input{a?:bool,b?:bool}"
	for _, c := range []struct{ typ, hex, mentions string }{
		{"{a:int64}", record("00000001"), "takes 8 bytes, not 4"},
		{"{a:int64}", record(one, two), "2 elements where its type has 1"},
		{"{a:int64}", "00000001 00000000 fffffffe", "negative length"},
		{"{a:str}", record("c328"), "UTF-8"},
		{"{a:bool}", record("02"), "0 or 1"},
		{"array<int64>", array(one, "0002"), "[1]: "},
		{"array<int64>", "00000001 00000000 00000000 7fffffff 00000001", "a count of 2147483647"},
		{"array<int64>", "00000001 00000000 00000000 ffffffff 00000001", "a count of -1"},
		{"array<int64>", "00000002 00000000 00000000 00000000 00000001 00000000 00000001", "2 dimensions"},
		{"record{a:array<int64>}", record("00000002 00000000 00000000 00010000 00000001 00010000 00000001"), "a count of"},
		{"array<array<int64>>", array(array()), "[0]: "},
		{"multirange<int64>", "7fffffff", "a count of"},
		{"range<int64>", "20", "flags"},
		{"range<int64>", "10 ffffffff", "lower: "},
		{"decimal", "0001 0000 0000 0000 2710", "9999"},
		{"decimal", "0001 ffff 0000 0001 04d2", "beyond its scale"},
		{"decimal", "0000 0000 8000 0000", "sign"},
		{"decimal", "0000 0000 0000 4000", "16383"},
		{"bigint", "0001 ffff 0000 0001 1388", "scale"},
		{"json", "02 31", "format byte"},
		{"json", "01 7b", "JSON"},
		{"json", "01 22ff22", "UTF-8"},
		{"memory", "ffffffffffffffff", "negative"},
		{"vector", "0000 0001", "reserved"},
		{"sparsevec", "00000002 00000001 00000000 00000002 3f800000", "index 2"},
		{sparse, "00000002 00000000 00000001 01 00000000 00000001 01", "index 0 is repeated"},
		{sparse, "00000001 00000002 00000001 01", "index 2"},
		{sparse, "7fffffff", "a count of"},
	} {
		t.Run(c.typ+" "+c.mentions, func(t *testing.T) {
			d, data := typ(c.typ), unhex(c.hex)
			if n := testkit.Allocated(func() { malformed(t, data, d, c.mentions) }); n > 1<<20 {
				t.Errorf("allocated %d bytes", n)
			}
		})
	}
}

func TestErrorSaysWhere(t *testing.T) {
	type cast struct{ Actors []struct{ Age *uint8 } }
	data := unhex(record(array(record(one), record(two), record("000000000000012c"))))
	err := gel.Unmarshal(data, new(cast), typ("{actors*:set<{age:int64}>}"))
	var e *gel.Error
	testkit.Equal(t, true, errors.As(err, &e) && errors.Is(err, gel.ErrRange))
	testkit.Equal(t, "gel: actors[2].age: cannot store std::int64 300 in uint8 (byte 96)", e.Error())
	testkit.Equal(t, []any{"actors[2].age", len(data) - 8, "std::int64", true}, []any{e.Path, e.Offset, e.GelType, e.GoType == reflect.TypeFor[uint8]()})

	for _, target := range []any{nil, 1, cast{}, (*cast)(nil)} {
		testkit.Fails(t, gel.Unmarshal(data, target), gel.ErrMismatch, "must be a non-nil pointer")
	}
}

func TestLayout2019(t *testing.T) {
	const pairOfInts = "00000002 00000008" + one + "00000008" + two
	const list = "00000001 00000000 00000001 00000001 00000008" + one
	run(t, pair.both, []pair{
		{"tuple", "tuple<int64,int64>", Base{1, 2}, pairOfInts, layout2019},
		{"no descriptor", "", Base{1, 2}, pairOfInts, layout2019},
		{"array", "array<int64>", []int64{1}, list, layout2019},
		{"nested array", "array<array<int64>>", [][]int{{1}}, "00000001 00000000 00000001 00000001 00000024 00000001 0000001c" + list, layout2019},
		{"duration in an any", "tuple<duration>", []any{scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6}},
			"00000001 00000010 00000000d693a400 00000003 00000002", layout2019},
	})
	pair{"upper bound", "array<int64>", []int{1}, "00000001 00000000 00000005 00000005 00000008" + one, layout2019}.reads(t)
	refuseReads(t, []refusal{
		{"old tuple", "tuple<int64,int64>", Base{}, pairOfInts, gel.ErrMalformed, "pass Layout2019()", nil},
		{"old array", "array<int64>", []int{}, list, gel.ErrMalformed, "pass Layout2019()", nil},
		{"new tuple", "tuple<int64,int64>", Base{}, record(one, two), gel.ErrMalformed, "leave out Layout2019()", layout2019},
		{"new array", "array<int64>", []int{}, array(one), gel.ErrMalformed, "leave out Layout2019()", layout2019},
	})
	malformed(t, unhex(list), typ("array<int64>"), "pass Layout2019()")
}

// tower returns n tuples, each of which holds the one before width times.
func tower(n, width int) *typedesc.Type {
	t := typedesc.Int64.Type()
	for range n {
		t = (&typedesc.Type{Kind: typedesc.Tuple, Fields: slices.Repeat([]typedesc.Field{{Type: t}}, width)}).Identify()
	}
	return t
}

func TestSharedBlocksAreVisitedOnce(t *testing.T) {
	type tree struct{ Left, Right *tree }
	type lists []lists
	d, data := testkit.Descriptor(tower(100, 2)), unhex(record(absent, absent))
	if n := len(d.String()); n > 32<<10 {
		t.Errorf("String gave %d bytes", n)
	}
	testkit.Equal(t, "[null,null]", toJSON(t, data, d))
	pair{value: []any{nil, nil}, hex: record(absent, absent), opts: []gel.Option{d}}.reads(t)
	testkit.Fails(t, gel.Unmarshal(data, new(tree), d), gel.ErrMismatch, "std::int64")
	testkit.Fails(t, gel.Unmarshal(data, new(lists), d), gel.ErrMismatch, "std::int64")
	testkit.Fails(t, gel.Unmarshal(data, new(int), d), gel.ErrMismatch, "…")
	testkit.Must(d.Fields()[0].Type.MarshalBinary())(t)
}

func TestMaxDepth(t *testing.T) {
	testkit.Must(gel.ParseDescriptor(testkit.Must(tower(256, 1).Marshal(false))(t)))(t)
	deep := testkit.Descriptor(tower(257, 1))
	data, row := testkit.Must(deep.MarshalBinary())(t), unhex(record(absent))
	_, parseErr := gel.ParseDescriptor(data)
	_, jsonErr := gel.AppendJSON(nil, row, deep)
	_, marshalErr := gel.Marshal([]any{nil}, deep)
	_, describeErr := gel.DescriptorOf[[][][]int](gel.WithLimits(gel.Limits{MaxDepth: 2}))
	for _, err := range []error{parseErr, jsonErr, marshalErr, describeErr, gel.Unmarshal(row, new(any), deep)} {
		testkit.Fails(t, err, gel.ErrLimit, "MaxDepth")
	}
	testkit.Equal(t, "[null]", toJSON(t, row, deep, limits(gel.Limits{MaxDepth: 257})...))
}

func TestCycles(t *testing.T) {
	var pointer any
	pointer = &pointer
	list := []any{nil}
	list[0] = list
	loop := object{}
	loop["a"] = loop
	refuseWrites(t, []refusal{
		{"pointer", "int64", pointer, "", gel.ErrLimit, "MaxDepth", nil},
		{"pointer with no limit", "int64", pointer, "", gel.ErrLimit, "MaxDepth", limits(gel.Limits{MaxDepth: math.MaxInt})},
		{"arguments", "", list, "", gel.ErrLimit, "MaxDepth", nil},
		{"long path", "", list, "", gel.ErrLimit, "gel: " + strings.Repeat("0.", 50) + "…" + strings.Repeat(".0", 50) + ": ", nil},
		{"SQL array", "record{a:array<int64>}", of(list), "", gel.ErrLimit, "MaxDepth", nil},
		{"JSON", "json", loop, "", gel.ErrLimit, "MaxDepth", nil},
		{"map", "{a:{a:int64}}", loop, "", gel.ErrMismatch, "a.a: ", nil},
	})
}

func TestMaxExpansion(t *testing.T) {
	const huge = "0001 7fff 0000 0000 0001"
	list, one := typ("array<bigint>"), typ("bigint")
	value := unhex(array(slices.Repeat([]string{huge}, 2000)...))
	rows := append(bytes.Repeat(testkit.Row(huge), 2000), ready...)
	digits := "1" + strings.Repeat("0", 131068)
	testkit.Equal(t, digits, toJSON(t, unhex(huge), one))
	pair{typ: "bigint", value: digits, hex: huge}.reads(t)
	pair{typ: "bigint", value: testkit.BigInt(digits), hex: huge}.reads(t)

	for _, model := range []any{[]big.Int{}, []string{}, []any{}, []apd.Decimal{}, []big.Rat{}, []spelt{}} {
		_, err := decodeAs(model, value, list)
		testkit.Fails(t, err, gel.ErrLimit, "MaxExpansion")
		testkit.Fails(t, decoderOf(rows, one).DecodeAll(reflect.New(reflect.TypeOf(model)).Interface()), gel.ErrLimit, "MaxExpansion")
	}
	_, err := gel.AppendJSON(nil, value, list)
	testkit.Fails(t, err, gel.ErrLimit, "MaxExpansion")

	for notation, item := range map[string]string{
		"bigint": huge, "array<bigint>": record(array(huge)), "tuple<bool,decimal>": record("00", huge),
		"input{a?:decimal}": "00000001 00000000 0000000a" + huge, "multirange<decimal>": "00000001 0000000f 10 0000000a" + huge,
	} {
		d, megabyte := typ("array<"+notation+">"), unhex(array(slices.Repeat([]string{item}, 1<<20/(4+len(unhex(item))))...))
		if n := testkit.Allocated(func() {
			_, err := gel.AppendJSON(nil, megabyte, d)
			testkit.Fails(t, err, gel.ErrLimit, "MaxExpansion")
			testkit.Fails(t, gel.Unmarshal(megabyte, new(any), d), gel.ErrLimit, "MaxExpansion")
		}); n > 4<<20 {
			t.Errorf("%s: %d bytes were allocated before the refusal", notation, n)
		}
	}

	some := unhex(array(slices.Repeat([]string{huge}, 200)...))
	for _, most := range []int{10_000, math.MaxInt} {
		testkit.Must(decodeAs([]string{}, some, list, gel.WithLimits(gel.Limits{MaxExpansion: most})))(t)
	}

	type wide struct{ Padding [1 << 20]byte }
	_, err = decodeAs([]wide{}, unhex(array(slices.Repeat([]string{absent}, 100)...)), typ("array<{a:int64}>"))
	testkit.Fails(t, err, gel.ErrLimit, "MaxExpansion")
}

func TestMaxMessage(t *testing.T) {
	_, err := all[movie](decoderOf(reply(t, "movies"), limits(gel.Limits{MaxMessage: 100})...))
	testkit.Fails(t, err, gel.ErrLimit, "MaxMessage")
	if n := testkit.Allocated(func() { is(t, decoderOf(unhex("44 3fffff00 0001")).Discard(), io.ErrUnexpectedEOF) }); n > 64<<10 {
		t.Errorf("a length with no bytes behind it allocated %d", n)
	}
	long := strings.Repeat("x", 5<<20)
	testkit.Equal(t, true, slices.Equal([]string{long}, testkit.Must(all[string](decoderOf(encoded(t, []string{long}))))(t)))
}

func TestJSONEscapes(t *testing.T) {
	odd := (&typedesc.Type{Kind: typedesc.Shape, Fields: []typedesc.Field{{Name: "a\"\x1b", Type: typedesc.JSON.Type(), Cardinality: typedesc.One}}}).Identify()
	d := testkit.Descriptor(odd)
	testkit.Equal(t, `{"a\"\u001b":[ 1]}`, toJSON(t, unhex(record("01"+str("[\n1]"))), d))
	testkit.Equal(t, `object{"a\"\x1b": std::json}`, d.String())
}
