package tojson_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/tojson"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

func wireType(notation string) *typedesc.Type { return bridge.WireType(testkit.Type(notation)) }

var (
	record = testkit.RecordHex
	array  = testkit.ArrayHex
)

const (
	absent = testkit.Absent
	// twoByOne is an array of int32 with two dimensions: {{1}, {NULL}}.
	twoByOne = "00000002 00000001 00000017 00000002 00000001 00000001 00000001 00000004 00000001 ffffffff"
	// earlier is what the buffer holds before each call. Its comma must not be taken for
	// the end of an element.
	earlier = "0,"
)

func TestAppend(t *testing.T) {
	tests := []struct {
		name, gelType, hex, want string
		config                   tojson.Config
	}{
		{name: "no bytes are an empty str", gelType: "str", want: `""`},
		{name: "an unknown scalar is base64", gelType: "geometry", hex: "00ff", want: `"AP8="`},
		{name: "a tuple is an array", gelType: "tuple<bool, str>", hex: record("01", "2c"), want: `[true,","]`},
		{name: "an empty tuple", gelType: "tuple<>", hex: record(), want: `[]`},
		{name: "a property and a link property", gelType: "Movie{a: bool, @a: optional str}", hex: record("00", absent), want: `{"a":false,"@a":null}`},
		{name: "implicit elements are left out", gelType: "Movie{id: implicit bool, a: bool, b: implicit bool}", hex: record("00", "01", "00"), want: `{"a":true}`},
		{name: "an id alone is kept", gelType: "Movie{__tname__: implicit str, id: implicit bool}", hex: record("61", "01"), want: `{"id":true}`},
		{name: "an input shape has what it lists", gelType: "input{a: bool, b: bool, c: bool}", hex: "00000002 00000002 00000001 01 00000000 ffffffff", want: `{"c":true,"a":null}`},
		{name: "an array with no dimensions", gelType: "array<int64>", hex: "00000000 00000000 00000014", want: `[]`},
		{name: "integers around a NULL", gelType: "array<int32>", hex: array("ffffffff", absent, "00000003"), want: `[-1,null,3]`},
		{name: "envelopes do not show", gelType: "set<array<int64>>", hex: array(record(array("fffffffffffffffe")), record(array())), want: `[[-2],[]]`},
		{name: "dimensions in a SQL record", gelType: "record{a: array<int32>}", hex: record(twoByOne), want: `{"a":[[1],[null]]}`},
		{name: "dimensions in a part of one", gelType: "array<int32>", hex: twoByOne, config: tojson.Config{InSQL: true}, want: `[[1],[null]]`},
		{name: "the layout of 2019", gelType: "tuple<bool>", hex: "00000001 00000001 01", config: tojson.Config{Layout2019: true}, want: `[true]`},
		{name: "an empty range", gelType: "range<int32>", hex: "01", want: `{"empty":true}`},
		{
			name: "a range to the end of 9999", gelType: "range<local_date>", hex: "08 00000004 002c95d4",
			want: `{"lower":null,"upper":"10000-01-01","inc_lower":false,"inc_upper":false}`,
		},
		{
			name: "a multirange", gelType: "multirange<int32>", hex: "00000001 00000009 12 00000004 00000008",
			want: `[{"lower":8,"upper":null,"inc_lower":true,"inc_upper":false}]`,
		},
		{name: "an empty multirange", gelType: "multirange<int32>", hex: "00000000", want: `[]`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			plan := testkit.Must(tojson.New(wireType(test.gelType), test.config))(t)
			var data []byte
			if test.hex != "" {
				data = testkit.Hex(test.hex)
			}
			got := testkit.Must(plan.Append([]byte(earlier), data))(t)
			testkit.Equal(t, earlier+test.want, string(got))
		})
	}
}

func TestContainersNeedNoAllocation(t *testing.T) {
	w := wireType("tuple<multirange<int32>, set<array<bool>>, input{a: bool}>")
	data := testkit.Hex(record("00000001 00000001 18", array(record(array("01"))), "00000001 00000000 00000001 01"))
	plan := testkit.Must(tojson.New(w, tojson.Config{}))(t)
	buf := testkit.Must(plan.Append(nil, data))(t)
	allocations := testing.AllocsPerRun(10, func() { buf, _ = plan.Append(buf[:0], data) })
	testkit.Equal(t, 0.0, allocations)
}

func TestAppendRefuses(t *testing.T) {
	type place struct {
		Path, GelType string
		Offset        int
	}
	tests := []struct {
		name, gelType, hex string
		want               place
	}{
		{name: "a bad scalar", gelType: "object{a: bool}", hex: record("02"), want: place{Path: "a", GelType: "std::bool", Offset: 12}},
		{name: "a bad hidden element", gelType: "object{a: implicit bool}", hex: record("02"), want: place{Path: "a", GelType: "std::bool", Offset: 12}},
		{name: "an integer of another width", gelType: "array<int32>", hex: array("00000001", "01"), want: place{Path: "[1]", GelType: "std::int32", Offset: 32}},
		{name: "dimensions outside SQL", gelType: "array<int32>", hex: twoByOne, want: place{GelType: "array<std::int32>"}},
		{name: "a spare byte", gelType: "array<bool>", hex: array() + "00", want: place{GelType: "array<std::bool>", Offset: 20}},
		{name: "a bad bound", gelType: "multirange<int32>", hex: "00000001 00000005 08 00000000", want: place{Path: "[0].upper", GelType: "std::int32", Offset: 13}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			plan := testkit.Must(tojson.New(wireType(test.gelType), tojson.Config{}))(t)
			data := testkit.Hex(test.hex)
			out, err := plan.Append([]byte(earlier), data)
			testkit.Equal(t, earlier, string(out))

			err = wire.Finish[gel.Error](err, data)
			testkit.Fails(t, err, gel.ErrMalformed)
			var got *gel.Error
			errors.As(err, &got)
			testkit.Equal(t, test.want, place{Path: got.Path, GelType: got.GelType, Offset: got.Offset})
		})
	}
}

func TestNewRefuses(t *testing.T) {
	_, err := tojson.New(wireType("array<tuple<str>>"), tojson.Config{Limits: wire.Limits{MaxDepth: 1}})
	testkit.Fails(t, wire.Finish[gel.Error](err, nil), gel.ErrLimit, "MaxDepth")

	_, err = tojson.New(wireType("Movie{}").Object, tojson.Config{})
	testkit.Fails(t, wire.Finish[gel.Error](err, nil), gel.ErrMismatch, "object type")
}

func TestTheEmptyDescriptorIsNull(t *testing.T) {
	plan := testkit.Must(tojson.New(&typedesc.Type{Kind: typedesc.None}, tojson.Config{}))(t)
	testkit.Equal(t, "null", string(testkit.Must(plan.Append(nil, nil))(t)))

	_, err := plan.Append(nil, []byte{0})
	testkit.Fails(t, wire.Finish[gel.Error](err, nil), gel.ErrMalformed)
}

// Each row prints the key again, so 200 short rows pass the 16 MiB that any input is allowed.
func TestLongKeysCountAgainstMaxExpansion(t *testing.T) {
	key := strings.Repeat("k", 100_000)
	row := &typedesc.Type{Kind: typedesc.Shape, Fields: []typedesc.Field{{Name: key, Type: typedesc.Bool.Type()}}}
	set := &typedesc.Type{Kind: typedesc.Set, Elem: row.Seal()}
	plan := testkit.Must(tojson.New(set.Seal(), tojson.Config{Limits: wire.Limits{MaxExpansion: 1}}))(t)

	_, err := plan.Append(nil, testkit.Hex(array(slices.Repeat([]string{record("01")}, 200)...)))
	testkit.Fails(t, wire.Finish[gel.Error](err, nil), gel.ErrLimit, "MaxExpansion")
}

func TestLayoutHint(t *testing.T) {
	const tupleToday, tuple2019 = "00000001 00000000 00000001 01", "00000001 00000001 01"
	errRead := errors.New("it cannot be read")
	tests := []struct {
		name, gelType, hex string
		is2019             bool
		err                error
		wantHint           string
	}{
		{name: "bytes of 2019", gelType: "tuple<bool>", hex: tuple2019, err: errRead, wantHint: "; the bytes fit the layout of 2019, so pass Layout2019()"},
		{name: "bytes of today", gelType: "tuple<bool>", hex: tupleToday, is2019: true, err: errRead, wantHint: "; the bytes fit today's layout, so leave out Layout2019()"},
		{name: "bytes that fit both", gelType: "tuple<>", hex: "00000000", err: errRead},
		{name: "bytes that fit neither", gelType: "tuple<bool>", hex: "00", err: errRead},
		{name: "a limit", gelType: "tuple<bool>", hex: tuple2019, err: wire.ErrExpansion},
		{name: "a scalar", gelType: "bool", hex: "02", err: errRead},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			hint := tojson.NewLayoutHint(wireType(test.gelType), tojson.Config{Layout2019: test.is2019})
			err := wire.Finish[gel.Error](hint.AddTo(test.err, testkit.Hex(test.hex)), nil)
			testkit.Equal(t, "gel: "+test.err.Error()+test.wantHint, err.Error())
		})
	}
}
