package gel_test

import (
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/scalars"
)

func TestLayout2019(t *testing.T) {
	const pairOfInts = "00000002 00000008" + oneHex + "00000008" + twoHex
	const list = "00000001 00000000 00000001 00000001 00000008" + oneHex
	runEach(t, valueCase.checkBothWays, []valueCase{
		{name: "tuple", gelType: "tuple<int64, int64>", value: Base{ID: 1, Size: 2}, hex: pairOfInts, opts: layout2019},
		{name: "no descriptor", value: Base{ID: 1, Size: 2}, hex: pairOfInts, opts: layout2019},
		{name: "array", gelType: "array<int64>", value: []int64{1}, hex: list, opts: layout2019},
		{
			name:    "nested array",
			gelType: "array<array<int64>>",
			value:   [][]int{{1}},
			hex:     "00000001 00000000 00000001 00000001 00000024 00000001 0000001c" + list,
			opts:    layout2019,
		},
		{
			name:    "duration in an any",
			gelType: "tuple<duration>",
			value:   []any{scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6}},
			hex:     "00000001 00000010 00000000d693a400 00000003 00000002",
			opts:    layout2019,
		},
	})
	runEach(t, valueCase.checkUnmarshal, []valueCase{
		{
			name:    "upper bound",
			gelType: "array<int64>",
			value:   []int{1},
			hex:     "00000001 00000000 00000005 00000005 00000008" + oneHex,
			opts:    layout2019,
		},
	})
	checkUnmarshalRefuses(t, []refusal{
		{
			name:     "old tuple",
			gelType:  "tuple<int64, int64>",
			value:    Base{},
			hex:      pairOfInts,
			class:    gel.ErrMalformed,
			mentions: "pass Layout2019()",
		},
		{
			name:     "old array",
			gelType:  "array<int64>",
			value:    []int{},
			hex:      list,
			class:    gel.ErrMalformed,
			mentions: "pass Layout2019()",
		},
		{
			name:     "new tuple",
			gelType:  "tuple<int64, int64>",
			value:    Base{},
			hex:      recordHex(oneHex, twoHex),
			class:    gel.ErrMalformed,
			mentions: "leave out Layout2019()",
			opts:     layout2019,
		},
		{
			name:     "new array",
			gelType:  "array<int64>",
			value:    []int{},
			hex:      arrayHex(oneHex),
			class:    gel.ErrMalformed,
			mentions: "leave out Layout2019()",
			opts:     layout2019,
		},
	})
	checkMalformed(t, fromHex(list), descriptorFor("array<int64>"), "pass Layout2019()")
}
