package frame_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

var (
	today  = frame.LayoutOf(false)
	in2019 = frame.LayoutOf(true)
)

func wireType(notation string) *typedesc.Type { return bridge.WireType(testkit.Type(notation)) }

// A place is where an error lies in its input.
type place struct {
	Path   string
	Offset int
}

// checkMalformed checks that err says that data is malformed at this place.
func checkMalformed(t *testing.T, err error, data []byte, want place, mentions string) {
	t.Helper()
	err = wire.Finish[gel.Error](wire.At(err, data), data)
	testkit.Fails(t, err, gel.ErrMalformed, mentions)
	var got *gel.Error
	errors.As(err, &got)
	testkit.Equal(t, want, place{Path: got.Path, Offset: got.Offset})
}

func TestCutAndPeek(t *testing.T) {
	tests := []struct {
		name, hex           string
		wantValue, wantRest []byte
		wantErr             string
	}{
		{name: "a value", hex: "00000002 0102 03", wantValue: []byte{1, 2}, wantRest: []byte{3}},
		{name: "an empty value is not nil", hex: "00000000", wantValue: []byte{}, wantRest: []byte{}},
		{name: "an absent value is nil", hex: "ffffffff 03", wantRest: []byte{3}},
		{name: "a cut length", hex: "000000", wantErr: "4 bytes needed and 3 left"},
		{name: "a cut value", hex: "00000002 01", wantErr: "2 bytes needed and 1 left"},
		{name: "a negative length", hex: "fffffffe", wantErr: "a negative length, -2"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := testkit.Hex(test.hex)
			value, rest, err := frame.Cut(data, 0)
			if test.wantErr != "" || err != nil {
				checkMalformed(t, err, data, place{}, test.wantErr)
			}
			testkit.Equal(t, test.wantValue, value)
			testkit.Equal(t, test.wantRest, rest)

			peeked, ok := frame.Peek(data)
			testkit.Equal(t, test.wantValue, peeked)
			testkit.Equal(t, test.wantValue != nil, ok)
		})
	}
}

func TestElementAtReadsNoFurther(t *testing.T) {
	record := testkit.Hex("00000003 00000000 ffffffff 00000000 00000001 07 0000")
	testkit.Equal(t, []byte{7}, testkit.Must(today.ElementAt(record, 3, 1))(t))

	_, err := today.ElementAt(record, 3, 2)
	checkMalformed(t, err, record, place{Offset: 21}, "cut short")
	_, err = today.ElementAt(record, 2, 1)
	checkMalformed(t, err, record, place{}, "3 elements where its type has 2")
}

func TestAnElementIsAbsentUntilEnded(t *testing.T) {
	dst, start := frame.BeginElement([]byte{9})
	testkit.Equal(t, testkit.Hex("09 ffffffff"), dst)

	dst, added := frame.Extend(dst, 2)
	copy(added, "ab")
	frame.EndElement(dst, start)
	testkit.Equal(t, testkit.Hex("09 00000002 6162"), dst)
}

func TestArrayHeaderRead(t *testing.T) {
	const twoItems = "ffffffff ffffffff"
	tests := []struct {
		name, header string
		layout       frame.Layout
		sql          bool
		wantDims     []int
		wantOID      uint32
		wantErr      string
		wantOffset   int
	}{
		{name: "one dimension", layout: today, header: "00000001 00000000 00000017 00000002 00000001", wantDims: []int{2}, wantOID: 23},
		{name: "no dimensions", layout: today, header: "00000000 00000000 00000014", wantDims: []int{0}, wantOID: 20},
		{name: "a count from 0", layout: today, header: "00000001 00000000 00000000 00000002 00000000", wantDims: []int{2}},
		{name: "an upper bound in 2019", layout: in2019, header: "00000001 00000000 00000001 00000000", wantDims: []int{2}},
		{
			name: "two dimensions in SQL", layout: today, sql: true,
			header: "00000002 00000000 00000000 00000001 00000001 00000002 00000001", wantDims: []int{1, 2},
		},
		{
			name: "an empty dimension empties the array", layout: today, sql: true,
			header: "00000002 00000000 00000000 00000002 00000001 00000000 00000001", wantDims: []int{0},
		},
		{name: "two dimensions elsewhere", layout: today, header: "00000002 00000000 00000000", wantErr: "2 dimensions"},
		{name: "seven dimensions", layout: today, sql: true, header: "00000007 00000000 00000000", wantErr: "7 dimensions"},
		{
			name: "more elements than fit", layout: today,
			header: "00000001 00000000 00000000 00000003 00000001", wantErr: "a count of 3", wantOffset: 12,
		},
		{
			name: "more elements than fit in all dimensions", layout: today, sql: true,
			header: "00000002 00000000 00000000 00000002 00000001 00000002 00000001", wantErr: "a count of 2", wantOffset: 20,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := testkit.Hex(test.header + twoItems)
			var header frame.ArrayHeader
			body, err := header.Read(test.layout, data, test.sql)
			if test.wantErr != "" {
				checkMalformed(t, err, data, place{Offset: test.wantOffset}, test.wantErr)
				return
			}
			testkit.Equal(t, testkit.Hex(twoItems), testkit.Must(body, err)(t))
			testkit.Equal(t, test.wantDims, header.Dims())
			testkit.Equal(t, test.wantOID, header.ElemOID)
		})
	}
}

func TestAppendArrayHeader(t *testing.T) {
	tests := []struct {
		name, want string
		layout     frame.Layout
		dims       []int
	}{
		{name: "empty", layout: today, dims: []int{0}, want: "00000001 00000000 00000000 00000000 00000001"},
		{name: "two dimensions", layout: today, dims: []int{2, 3}, want: "00000002 00000000 00000000 00000002 00000001 00000003 00000001"},
		{name: "2019", layout: in2019, dims: []int{2}, want: "00000001 00000000 00000002 00000001"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.Equal(t, testkit.Hex(test.want), test.layout.AppendArrayHeader(nil, test.dims...))
		})
	}
}

func TestCutItemOpensAnEnvelope(t *testing.T) {
	tests := []struct {
		name, hex  string
		want       []byte
		wantErr    string
		wantOffset int
	}{
		{name: "a value", hex: "0000000d" + testkit.RecordHex("07"), want: []byte{7}},
		{name: "an absent envelope", hex: "ffffffff"},
		{name: "an absent value", hex: "0000000c" + testkit.RecordHex(testkit.Absent)},
		{name: "no element", hex: "00000004 00000000", wantErr: "0 elements", wantOffset: 4},
		{name: "a spare byte", hex: "0000000e" + testkit.RecordHex("07") + "00", wantErr: "to spare", wantOffset: 17},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := testkit.Hex(test.hex)
			value, _, err := today.CutItem(data, true)
			if test.wantErr != "" {
				checkMalformed(t, err, data, place{Offset: test.wantOffset}, test.wantErr)
				return
			}
			testkit.Equal(t, test.want, testkit.Must(value, err)(t))
		})
	}
}

func TestRangeRead(t *testing.T) {
	tests := []struct {
		name, hex string
		want      frame.Range
		wantErr   string
		wantPlace place
	}{
		{name: "both bounds", hex: "02 00000001 01 00000001 05", want: frame.Range{Flags: 0x02, Values: [2][]byte{{1}, {5}}}},
		{name: "empty", hex: "01", want: frame.Range{Flags: 0x01}},
		{name: "no lower bound", hex: "0c 00000001 05", want: frame.Range{Flags: 0x0c, Values: [2][]byte{nil, {5}}}},
		{name: "a missing bound is never inclusive", hex: "1e", want: frame.Range{Flags: 0x18}},
		{name: "no flags", wantErr: "cut short"},
		{name: "an unknown flag", hex: "20", wantErr: "unknown range flags"},
		{name: "an absent bound", hex: "08 ffffffff", wantErr: "cannot be absent", wantPlace: place{Path: "upper", Offset: 1}},
		{name: "a cut bound", hex: "10 00000004 01", wantErr: "cut short", wantPlace: place{Path: "lower", Offset: 1}},
		{name: "a spare byte", hex: "01 00", wantErr: "to spare", wantPlace: place{Offset: 1}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := testkit.Hex(test.hex)
			var got frame.Range
			err := got.Read(data)
			if test.wantErr != "" {
				checkMalformed(t, err, data, test.wantPlace, test.wantErr)
				return
			}
			testkit.Equal(t, test.want, testkit.Must(got, err)(t))
		})
	}
}

func TestIsPastLastDay(t *testing.T) {
	const year10000 = "002c95d4" // 8,000 years are 20 cycles of 146,097 days.
	lower, upper := frame.Bounds[0], frame.Bounds[1]
	tests := []struct {
		name, gelType, hex string
		bound              frame.Bound
		flags              byte
		want               bool
	}{
		{name: "an exclusive upper bound", gelType: "local_date", hex: year10000, bound: upper, want: true},
		{name: "an inclusive lower bound", gelType: "pg::date", hex: year10000, bound: lower, flags: frame.RangeIncLower, want: true},
		{name: "an inclusive upper bound", gelType: "local_date", hex: year10000, bound: upper, flags: frame.RangeIncUpper},
		{name: "the day before", gelType: "local_date", hex: "002c95d3", bound: upper},
		{name: "not a date", gelType: "int32", hex: year10000, bound: upper},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.Equal(t, test.want, test.bound.IsPastLastDay(wireType(test.gelType), test.flags, testkit.Hex(test.hex)))
		})
	}
}

func TestInterchangeable(t *testing.T) {
	tests := []struct {
		name, a, b string
		want       bool
	}{
		{name: "a scalar and its base", a: "Money extending decimal", b: "decimal", want: true},
		{name: "an enum and str", a: "enum<Red>", b: "str", want: true},
		{name: "two scalars of one width", a: "int64", b: "float64"},
		{name: "an unknown scalar and its base", a: "Area extending geometry", b: "geometry", want: true},
		{name: "two unknown scalars", a: "geometry", b: "geography"},
		{name: "an array and a set", a: "array<str>", b: "set<str>", want: true},
		{name: "only an inner array has an envelope", a: "set<array<str>>", b: "set<set<str>>"},
		{name: "a range and a multirange", a: "range<int32>", b: "multirange<int32>"},
		{name: "names on one side", a: "tuple<str, int16>", b: "Movie{a: str, b: int16}", want: true},
		{name: "the same names", a: "tuple<a: str>", b: "record{a: str}", want: true},
		{name: "other names", a: "tuple<a: str>", b: "object{b: str}"},
		{name: "a link property and a property", a: "object{@a: str}", b: "object{a: str}"},
		{name: "other counts", a: "tuple<str>", b: "tuple<str, str>"},
		{name: "an input shape and a shape", a: "input{a: str}", b: "object{a: str}"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			a, b := wireType(test.a), wireType(test.b)
			testkit.Equal(t, test.want, frame.Interchangeable(a, b))
			testkit.Equal(t, test.want, frame.Interchangeable(b, a))
		})
	}
}

// Unfolded, these types have 2^100 scalars, so the test ends only if sharing is heeded.
func TestInterchangeableComparesASharedBlockOnce(t *testing.T) {
	doubled := func() *typedesc.Type {
		inner := typedesc.Str.Type()
		for range 100 {
			inner = &typedesc.Type{Kind: typedesc.Tuple, Fields: []typedesc.Field{{Type: inner}, {Type: inner}}}
		}
		return inner
	}
	testkit.Equal(t, true, frame.Interchangeable(doubled(), doubled()))
}

func TestCheckDepth(t *testing.T) {
	twoDeep := wireType("array<tuple<str>>")
	if err := frame.CheckDepth(twoDeep, wire.Limits{MaxDepth: 2}); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if err := frame.CheckDepth(twoDeep, wire.Limits{MaxDepth: 1}); !errors.Is(err, wire.ErrLimit) {
		t.Errorf("past the limit: got %v, want ErrLimit", err)
	}
}

func TestCheckExpansion(t *testing.T) {
	const huge = "0001 7fff 0000 0000 0001" // 131,069 digits, so 16 MiB hold 128 of them
	array := func(n int) string { return testkit.ArrayHex(slices.Repeat([]string{huge}, n)...) }
	tests := []struct {
		name, gelType, hex string
		want               error
	}{
		{name: "within the budget", gelType: "array<decimal>", hex: array(120)},
		{name: "past the budget", gelType: "array<bigint>", hex: array(140), want: wire.ErrExpansion},
		{name: "in all elements together", gelType: "tuple<array<decimal>, set<decimal>>", hex: testkit.RecordHex(array(70), array(70)), want: wire.ErrExpansion},
		{name: "other scalars are free", gelType: "array<bytes>", hex: array(140)},
		{name: "malformed bytes are left", gelType: "array<decimal>", hex: "00"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			err := today.CheckExpansion(wireType(test.gelType), testkit.Hex(test.hex), wire.NewBudget(wire.Limits{}, 0))
			if !errors.Is(err, test.want) {
				t.Errorf("got %v, want %v", err, test.want)
			}
		})
	}
}
