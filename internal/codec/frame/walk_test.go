package frame_test

import (
	"encoding/hex"
	"errors"
	"testing"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

// A visit is what a walker has said of one element.
type visit struct {
	Index  int
	Type   string
	Length int
	Hex    string
}

func TestWalk(t *testing.T) {
	const int16Name, strName = "std::int16", "std::str"
	tests := []struct {
		name, gelType, hex string
		walker             frame.Walker
		want               []visit
	}{
		{name: "a scalar has no elements", gelType: "int16", hex: "0001", walker: frame.Walker{Layout: today}},
		{
			name: "a record", gelType: "tuple<int16, str>", walker: frame.Walker{Layout: today},
			hex:  testkit.RecordHex("0001", testkit.Absent),
			want: []visit{{Type: int16Name, Length: 2, Hex: "0001"}, {Index: 1, Type: strName, Length: -1}},
		},
		{
			name: "a record of 2019", gelType: "tuple<str>", walker: frame.Walker{Layout: in2019},
			hex:  "00000001 00000001 61",
			want: []visit{{Type: strName, Length: 1, Hex: "61"}},
		},
		{
			name: "an input shape in its own order", gelType: "input{a: int16, b: bool, c: str}", walker: frame.Walker{Layout: today},
			hex:  "00000002 00000002 00000001 61 00000000 ffffffff",
			want: []visit{{Index: 2, Type: strName, Length: 1, Hex: "61"}, {Type: int16Name, Length: -1}},
		},
		{
			name: "all dimensions in one run", gelType: "array<str>", walker: frame.Walker{Layout: today, SQL: true},
			hex:  "00000002 00000000 00000000 00000002 00000001 00000001 00000001 00000001 61 00000000",
			want: []visit{{Type: strName, Length: 1, Hex: "61"}, {Index: 1, Type: strName}},
		},
		{
			name: "an upper bound alone", gelType: "range<int16>", walker: frame.Walker{Layout: today},
			hex:  "08 00000002 0005",
			want: []visit{{Index: 1, Type: int16Name, Length: 2, Hex: "0005"}},
		},
		{
			name: "a multirange", gelType: "multirange<int16>", walker: frame.Walker{Layout: today},
			hex:  "00000001 00000001 18",
			want: []visit{{Type: "range<std::int16>", Length: 1, Hex: "18"}},
		},
		{
			name: "a partial walk gives what there is", gelType: "tuple<str>", walker: frame.Walker{Layout: today, Partial: true},
			hex:  "00000001 00000000 00000009 61",
			want: []visit{{Type: strName, Length: 9, Hex: "61"}},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var got []visit
			err := test.walker.Walk(wireType(test.gelType), testkit.Hex(test.hex), func(e frame.Element) error {
				got = append(got, visit{Index: e.Index, Type: e.Type.String(), Length: e.Length(), Hex: hex.EncodeToString(e.Value)})
				return nil
			})
			testkit.Equal(t, test.want, testkit.Must(got, err)(t))
		})
	}
}

// walkAll walks a value at every depth.
func walkAll(w frame.Walker, t *typedesc.Type, data []byte) error {
	return w.Walk(t, data, func(e frame.Element) error {
		if e.Value == nil {
			return nil
		}
		if err := walkAll(w, e.Type, e.Value); err != nil {
			return wire.At(err, e.Value)
		}
		return nil
	})
}

func TestWalkRefuses(t *testing.T) {
	const hugeCount = "00000001 00000000 00000000 7fffffff 00000001"
	tests := []struct {
		name, gelType, hex string
		partial            bool
		mentions           string
		want               place
	}{
		{name: "another count", gelType: "tuple<str>", hex: "00000002", mentions: "2 elements"},
		{name: "a spare byte", gelType: "tuple<str>", hex: testkit.RecordHex("") + "00", mentions: "to spare", want: place{Offset: 12}},
		{name: "a cut element", gelType: "object{@a: str}", hex: "00000001 00000000 00000009 61", mentions: "cut short", want: place{Path: "@a", Offset: 8}},
		{name: "a count that cannot fit", gelType: "array<str>", hex: hugeCount, mentions: "a count of", want: place{Offset: 12}},
		{
			name: "a partial walk goes on to the first missing length", gelType: "array<str>", partial: true,
			hex: hugeCount + "00000000", mentions: "cut short", want: place{Path: "[1]", Offset: 24},
		},
		{
			name: "an envelope adds no step", gelType: "array<array<str>>",
			hex: testkit.ArrayHex(testkit.RecordHex("00")), mentions: "cut short", want: place{Path: "[0]", Offset: 36},
		},
		{name: "an absent bound", gelType: "range<int16>", hex: "10 ffffffff", mentions: "absent", want: place{Path: "lower", Offset: 1}},
		{name: "an absent range", gelType: "multirange<int16>", hex: "00000001 ffffffff 00", mentions: "absent", want: place{Path: "[0]", Offset: 4}},
		{name: "an index outside the shape", gelType: "input{a: str}", hex: "00000001 00000001 00000000", mentions: "index 1", want: place{Offset: 4}},
		{
			name: "a repeated index", gelType: "input{a: str, b: str}",
			hex: "00000002 00000000 00000000 00000000 00000000", mentions: "repeated", want: place{Offset: 12},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := testkit.Hex(test.hex)
			err := walkAll(frame.Walker{Layout: today, Partial: test.partial}, wireType(test.gelType), data)
			checkMalformed(t, err, data, test.want, test.mentions)
		})
	}
}

func TestOpenSplitsOffTheHeader(t *testing.T) {
	const header = "00000002 00000000 00000000 00000002 00000001 00000003 00000001"
	walker := frame.Walker{Layout: today, SQL: true, Partial: true}
	c := testkit.Must(walker.Open(wireType("array<str>"), testkit.Hex(header+"0000")))(t)
	testkit.Equal(t, testkit.Hex(header), c.Header)
	testkit.Equal(t, []int{2, 3}, c.Dims())
	testkit.Equal(t, 6, c.Len)
}

func TestOnlyAnEnvelopeIsOne(t *testing.T) {
	for gelType, want := range map[string]bool{"set<array<str>>": true, "set<tuple<array<str>>>": false} {
		data := testkit.Hex(testkit.ArrayHex(testkit.RecordHex(testkit.ArrayHex())))
		var got []bool
		err := frame.Walker{Layout: today}.Walk(wireType(gelType), data, func(e frame.Element) error {
			got = append(got, frame.IsEnvelope(e.Type))
			return nil
		})
		testkit.Equal(t, []bool{want}, testkit.Must(got, err)(t))
	}
}

func TestAnObjectTypeHasNoValues(t *testing.T) {
	_, err := frame.Walker{Layout: today}.Open(wireType("Movie{}").Object, nil)
	if !errors.Is(err, frame.ErrNoValues) {
		t.Errorf("got %v, want ErrNoValues", err)
	}
}

// A walk must take every row that a server has sent, and none of them with its last byte cut.
func TestWalkFollowsRecordedRows(t *testing.T) {
	for _, result := range testkit.Results(t) {
		root := testkit.Must(typedesc.Parse(result.Descriptor, result.Protocol == 1, wire.MaxDepth(wire.Limits{})))(t)
		walker := frame.Walker{Layout: today, SQL: root.Kind == typedesc.SQLRecord}
		for i, row := range result.Rows {
			if err := walkAll(walker, root, row); err != nil {
				t.Errorf("%s, row %d: %v", result.Name, i, err)
			}
			if root.Depth > 0 && walkAll(walker, root, row[:len(row)-1]) == nil {
				t.Errorf("%s, row %d: no error without its last byte", result.Name, i)
			}
		}
	}
}
