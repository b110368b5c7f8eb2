package conformance_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// mismatchesBothWays returns the pairings that neither Marshal nor Unmarshal accepts.
func mismatchesBothWays() []refusal {
	type tie struct {
		Base
		Other
	}
	type selfPointer *selfPointer
	return []refusal{
		{
			Name:     "tie",
			GelType:  "object{size: int64}",
			Value:    tie{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "both stand for",
		},
		{
			Name:     "tie by folding",
			GelType:  "object{ab: int64}",
			Value:    struct{ AB, Ab int }{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "AB and Ab",
		},
		{
			Name:     "two elements for a field",
			GelType:  "record{a: int64, a: int64}",
			Value:    withA(0),
			Hex:      recordHex(oneHex, twoHex),
			Class:    gel.ErrMismatch,
			Mentions: "matches both",
		},
		{
			Name:     "two elements for a key",
			GelType:  "record{a: int64, a: int64}",
			Value:    object{},
			Hex:      recordHex(oneHex, twoHex),
			Class:    gel.ErrMismatch,
			Mentions: "two elements",
		},
		{
			Name:    "unknown option",
			GelType: "object{a: int64}",
			Value: struct {
				A int `gel:"a,omitempty"`
			}{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: `"omitempty"`,
		},
		{
			Name:    "tag on an unexported field",
			GelType: "object{a: int64}",
			Value: struct {
				a int `gel:"a"`
			}{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "not exported",
		},
		{
			Name:    "inline of no struct",
			GelType: "object{a: int64}",
			Value: struct {
				A int `gel:",inline"`
			}{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "inlined",
		},
		{
			Name:     "tuple of another count",
			GelType:  "tuple<int64, int64>",
			Value:    withA(0),
			Hex:      recordHex(oneHex, twoHex),
			Class:    gel.ErrMismatch,
			Mentions: "1 field for 2 elements",
		},
		{
			Name:     "arguments of another count",
			GelType:  "object{0: int64}",
			Value:    Base{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "2 fields for 1",
		},
		{
			Name:     "in an empty nested set",
			GelType:  "object{a: multi set<object{a: str}>}",
			Value:    withA([]structA[int]{}),
			Hex:      recordHex(arrayHex()),
			Class:    gel.ErrMismatch,
			Mentions: "a[].a: cannot",
		},
		{
			Name:     "pointer to itself",
			GelType:  "int64",
			Value:    selfPointer(nil),
			Hex:      oneHex,
			Class:    gel.ErrMismatch,
			Mentions: "itself",
		},
		{
			Name:     "keys that are not strings",
			GelType:  "object{a: int64}",
			Value:    map[int]int{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "string keys",
		},
		{
			Name:     "nested slices outside SQL",
			GelType:  "object{a: array<int64>}",
			Value:    withA([][]int{}),
			Hex:      recordHex(arrayHex()),
			Class:    gel.ErrMismatch,
			Mentions: "[]int",
		},
		{
			Name:     "nil descriptor",
			Value:    0,
			Hex:      oneHex,
			Class:    gel.ErrMismatch,
			Mentions: "nil",
			Opts:     []gel.Option{nil, (*gel.Descriptor)(nil)},
		},
	}
}

func TestMismatchesWhenReading(t *testing.T) {
	checkUnmarshalRefuses(t, mismatchesBothWays())

	square := "00000002 00000000 00000014 00000001 00000001 00000001 00000001 00000008" + oneHex
	checkUnmarshalRefuses(t, []refusal{
		{
			Name:     "strict: no field",
			GelType:  "object{a: int64, b: int64}",
			Value:    withA(0),
			Hex:      recordHex(oneHex, twoHex),
			Class:    gel.ErrMismatch,
			Mentions: "b: ",
			Opts:     strict,
		},
		{
			Name:     "strict: no element",
			GelType:  "object{id: int64}",
			Value:    Base{},
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "field Size",
			Opts:     strict,
		},
		{
			Name:     "strict: absence",
			GelType:  "object{a: optional int64}",
			Value:    withA(0),
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "*int",
			Opts:     strict,
		},
		{
			Name:     "strict: SQL column",
			GelType:  "record{a: int64}",
			Value:    withA(0),
			Hex:      recordHex(oneHex),
			Class:    gel.ErrMismatch,
			Mentions: "*int",
			Opts:     strict,
		},
		{
			Name:     "strict: NULL element",
			GelType:  "record{a: array<int64>}",
			Value:    withA([]int{}),
			Hex:      recordHex(arrayHex(oneHex, absent)),
			Class:    gel.ErrMismatch,
			Mentions: "a[1]",
			Opts:     strict,
		},
		{
			Name:     "too few slices",
			GelType:  "record{a: array<int64>}",
			Value:    withA([]int{}),
			Hex:      recordHex(square),
			Class:    gel.ErrMismatch,
			Mentions: "2 dimensions",
		},
		{
			Name:     "too many slices",
			GelType:  "record{a: array<int64>}",
			Value:    withA([][]int{}),
			Hex:      recordHex(arrayHex(oneHex)),
			Class:    gel.ErrMismatch,
			Mentions: "1 dimension from",
		},
	})
}

func TestMismatchesWhenWriting(t *testing.T) {
	checkMarshalRefuses(t, mismatchesBothWays())
	checkMarshalRefuses(t, []refusal{
		{
			Name:     "nil for a required parameter",
			GelType:  "object{title: str}",
			Value:    struct{ Title *string }{},
			Class:    gel.ErrMismatch,
			Mentions: "title: a value is required",
		},
		{
			Name:     "nil for all parameters",
			GelType:  "object{title: str}",
			Value:    nil,
			Class:    gel.ErrMismatch,
			Mentions: "title: ",
		},
		{
			Name:    "omitted zero for a required parameter",
			GelType: "object{a: int64}",
			Value: struct {
				A int `gel:",omitzero"`
			}{},
			Class:    gel.ErrMismatch,
			Mentions: "required",
		},
		{
			Name:     "nil pointer",
			GelType:  "object{a: int64}",
			Value:    (*structA[int])(nil),
			Class:    gel.ErrMismatch,
			Mentions: "required",
		},
		{
			Name:     "nil in an array",
			GelType:  "array<str>",
			Value:    []*string{ptr("a"), nil},
			Class:    gel.ErrMismatch,
			Mentions: "[1]: ",
		},
		{
			Name:     "nil in a nested array",
			GelType:  "array<array<str>>",
			Value:    []*[]string{nil},
			Class:    gel.ErrMismatch,
			Mentions: "[0]: ",
		},
		{
			Name:     "nil in a tuple",
			GelType:  "tuple<str, str>",
			Value:    []any{"a", nil},
			Class:    gel.ErrMismatch,
			Mentions: "1: ",
		},
		{
			Name:     "no field",
			GelType:  "object{a: int64, b: optional int64}",
			Value:    withA(0),
			Class:    gel.ErrMismatch,
			Mentions: "b: ",
		},
		{
			Name:     "misspelt key",
			GelType:  "object{title: optional str}",
			Value:    object{"titel": "x"},
			Class:    gel.ErrMismatch,
			Mentions: `titel: this map key matches no element; the elements are ["title"]`,
		},
		{
			Name:     "missing key",
			GelType:  "Movie{title: str}",
			Value:    object{},
			Class:    gel.ErrMismatch,
			Mentions: "title: ",
		},
		{
			Name:     "key of another type",
			GelType:  "object{a: optional str}",
			Value:    map[string]int{"a": 1},
			Class:    gel.ErrMismatch,
			Mentions: "a: cannot send int",
		},
		{
			Name:     "spare field in a sparse object",
			GelType:  "input{id: optional int64}",
			Value:    Base{},
			Class:    gel.ErrMismatch,
			Mentions: "Size",
		},
		{
			Name:     "too many values",
			GelType:  "object{0: int64}",
			Value:    []any{1, 2},
			Class:    gel.ErrMismatch,
			Mentions: "2 values for 1",
		},
		{
			Name:     "list for named arguments",
			GelType:  "object{a: int64}",
			Value:    []any{1},
			Class:    gel.ErrMismatch,
			Mentions: "struct",
		},
		{
			Name:     "ragged SQL array",
			GelType:  "record{a: array<int64>}",
			Value:    withA([][]int{{1}, {1, 2}}),
			Class:    gel.ErrRange,
			Mentions: "a[1]",
		},
	})
}

func TestAStructThatExportsNothingIsToldSo(t *testing.T) {
	type exported struct{ Name string }
	type unexported struct{ name string }
	record := testkit.WireType{Gel: "object{name: str}", JS: "{name: 'string'}", TDX: "document"}
	record.EachFormat(t, func(t *testing.T, f testkit.Format) {
		_, writeErr := f.Write(unexported{name: "a"})
		_, readErr := f.Read(testkit.Must(f.Write(exported{Name: "a"}))(t), unexported{})
		for _, err := range []error{writeErr, readErr} {
			if !errors.Is(err, gel.ErrMismatch) || !strings.Contains(err.Error(), "fields are all unexported") {
				t.Errorf("got error %v, want a mismatch that says why", err)
			}
		}
	})
}
