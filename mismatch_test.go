package gel_test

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
			name:     "tie",
			gelType:  "object{size: int64}",
			value:    tie{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "both stand for",
		},
		{
			name:     "tie by folding",
			gelType:  "object{ab: int64}",
			value:    struct{ AB, Ab int }{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "AB and Ab",
		},
		{
			name:     "two elements for a field",
			gelType:  "record{a: int64, a: int64}",
			value:    withA(0),
			hex:      recordHex(oneHex, twoHex),
			class:    gel.ErrMismatch,
			mentions: "matches both",
		},
		{
			name:     "two elements for a key",
			gelType:  "record{a: int64, a: int64}",
			value:    object{},
			hex:      recordHex(oneHex, twoHex),
			class:    gel.ErrMismatch,
			mentions: "two elements",
		},
		{
			name:    "unknown option",
			gelType: "object{a: int64}",
			value: struct {
				A int `gel:"a,omitempty"`
			}{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: `"omitempty"`,
		},
		{
			name:    "tag on an unexported field",
			gelType: "object{a: int64}",
			value: struct {
				a int `gel:"a"`
			}{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "not exported",
		},
		{
			name:    "inline of no struct",
			gelType: "object{a: int64}",
			value: struct {
				A int `gel:",inline"`
			}{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "inlined",
		},
		{
			name:     "tuple of another count",
			gelType:  "tuple<int64, int64>",
			value:    withA(0),
			hex:      recordHex(oneHex, twoHex),
			class:    gel.ErrMismatch,
			mentions: "1 field for 2 elements",
		},
		{
			name:     "arguments of another count",
			gelType:  "object{0: int64}",
			value:    Base{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "2 fields for 1",
		},
		{
			name:     "in an empty nested set",
			gelType:  "object{a: multi set<object{a: str}>}",
			value:    withA([]structA[int]{}),
			hex:      recordHex(arrayHex()),
			class:    gel.ErrMismatch,
			mentions: "a[].a: cannot",
		},
		{
			name:     "pointer to itself",
			gelType:  "int64",
			value:    selfPointer(nil),
			hex:      oneHex,
			class:    gel.ErrMismatch,
			mentions: "itself",
		},
		{
			name:     "keys that are not strings",
			gelType:  "object{a: int64}",
			value:    map[int]int{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "string keys",
		},
		{
			name:     "nested slices outside SQL",
			gelType:  "object{a: array<int64>}",
			value:    withA([][]int{}),
			hex:      recordHex(arrayHex()),
			class:    gel.ErrMismatch,
			mentions: "[]int",
		},
		{
			name:     "nil descriptor",
			value:    0,
			hex:      oneHex,
			class:    gel.ErrMismatch,
			mentions: "nil",
			opts:     []gel.Option{nil, (*gel.Descriptor)(nil)},
		},
	}
}

func TestMismatchesWhenReading(t *testing.T) {
	checkUnmarshalRefuses(t, mismatchesBothWays())

	square := "00000002 00000000 00000014 00000001 00000001 00000001 00000001 00000008" + oneHex
	checkUnmarshalRefuses(t, []refusal{
		{
			name:     "strict: no field",
			gelType:  "object{a: int64, b: int64}",
			value:    withA(0),
			hex:      recordHex(oneHex, twoHex),
			class:    gel.ErrMismatch,
			mentions: "b: ",
			opts:     strict,
		},
		{
			name:     "strict: no element",
			gelType:  "object{id: int64}",
			value:    Base{},
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "field Size",
			opts:     strict,
		},
		{
			name:     "strict: absence",
			gelType:  "object{a: optional int64}",
			value:    withA(0),
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "*int",
			opts:     strict,
		},
		{
			name:     "strict: SQL column",
			gelType:  "record{a: int64}",
			value:    withA(0),
			hex:      recordHex(oneHex),
			class:    gel.ErrMismatch,
			mentions: "*int",
			opts:     strict,
		},
		{
			name:     "strict: NULL element",
			gelType:  "record{a: array<int64>}",
			value:    withA([]int{}),
			hex:      recordHex(arrayHex(oneHex, absent)),
			class:    gel.ErrMismatch,
			mentions: "a[1]",
			opts:     strict,
		},
		{
			name:     "too few slices",
			gelType:  "record{a: array<int64>}",
			value:    withA([]int{}),
			hex:      recordHex(square),
			class:    gel.ErrMismatch,
			mentions: "2 dimensions",
		},
		{
			name:     "too many slices",
			gelType:  "record{a: array<int64>}",
			value:    withA([][]int{}),
			hex:      recordHex(arrayHex(oneHex)),
			class:    gel.ErrMismatch,
			mentions: "1 dimension from",
		},
	})
}

func TestMismatchesWhenWriting(t *testing.T) {
	checkMarshalRefuses(t, mismatchesBothWays())
	checkMarshalRefuses(t, []refusal{
		{
			name:     "nil for a required parameter",
			gelType:  "object{title: str}",
			value:    struct{ Title *string }{},
			class:    gel.ErrMismatch,
			mentions: "title: a value is required",
		},
		{
			name:     "nil for all parameters",
			gelType:  "object{title: str}",
			value:    nil,
			class:    gel.ErrMismatch,
			mentions: "title: ",
		},
		{
			name:    "omitted zero for a required parameter",
			gelType: "object{a: int64}",
			value: struct {
				A int `gel:",omitzero"`
			}{},
			class:    gel.ErrMismatch,
			mentions: "required",
		},
		{
			name:     "nil pointer",
			gelType:  "object{a: int64}",
			value:    (*structA[int])(nil),
			class:    gel.ErrMismatch,
			mentions: "required",
		},
		{
			name:     "nil in an array",
			gelType:  "array<str>",
			value:    []*string{ptr("a"), nil},
			class:    gel.ErrMismatch,
			mentions: "[1]: ",
		},
		{
			name:     "nil in a nested array",
			gelType:  "array<array<str>>",
			value:    []*[]string{nil},
			class:    gel.ErrMismatch,
			mentions: "[0]: ",
		},
		{
			name:     "nil in a tuple",
			gelType:  "tuple<str, str>",
			value:    []any{"a", nil},
			class:    gel.ErrMismatch,
			mentions: "1: ",
		},
		{
			name:     "no field",
			gelType:  "object{a: int64, b: optional int64}",
			value:    withA(0),
			class:    gel.ErrMismatch,
			mentions: "b: ",
		},
		{
			name:     "misspelt key",
			gelType:  "object{title: optional str}",
			value:    object{"titel": "x"},
			class:    gel.ErrMismatch,
			mentions: `titel: this map key matches no element; the elements are ["title"]`,
		},
		{
			name:     "missing key",
			gelType:  "Movie{title: str}",
			value:    object{},
			class:    gel.ErrMismatch,
			mentions: "title: ",
		},
		{
			name:     "key of another type",
			gelType:  "object{a: optional str}",
			value:    map[string]int{"a": 1},
			class:    gel.ErrMismatch,
			mentions: "a: cannot send int",
		},
		{
			name:     "spare field in a sparse object",
			gelType:  "input{id: optional int64}",
			value:    Base{},
			class:    gel.ErrMismatch,
			mentions: "Size",
		},
		{
			name:     "too many values",
			gelType:  "object{0: int64}",
			value:    []any{1, 2},
			class:    gel.ErrMismatch,
			mentions: "2 values for 1",
		},
		{
			name:     "list for named arguments",
			gelType:  "object{a: int64}",
			value:    []any{1},
			class:    gel.ErrMismatch,
			mentions: "struct",
		},
		{
			name:     "ragged SQL array",
			gelType:  "record{a: array<int64>}",
			value:    withA([][]int{{1}, {1, 2}}),
			class:    gel.ErrRange,
			mentions: "a[1]",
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
