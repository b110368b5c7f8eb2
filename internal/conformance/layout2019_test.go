package conformance_test

import (
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/scalars"
)

func TestLayout2019(t *testing.T) {
	const pairOfInts = "00000002 00000008" + oneHex + "00000008" + twoHex
	const list = "00000001 00000000 00000001 00000001 00000008" + oneHex
	runEach(t, valueCase.CheckBothWays, []valueCase{
		{Name: "tuple", GelType: "tuple<int64, int64>", Value: Base{ID: 1, Size: 2}, Hex: pairOfInts, Opts: layout2019},
		{Name: "no descriptor", Value: Base{ID: 1, Size: 2}, Hex: pairOfInts, Opts: layout2019},
		{Name: "array", GelType: "array<int64>", Value: []int64{1}, Hex: list, Opts: layout2019},
		{
			Name:    "nested array",
			GelType: "array<array<int64>>",
			Value:   [][]int{{1}},
			Hex:     "00000001 00000000 00000001 00000001 00000024 00000001 0000001c" + list,
			Opts:    layout2019,
		},
		{
			Name:    "duration in an any",
			GelType: "tuple<duration>",
			Value:   []any{scalars.RelativeDuration{Months: 2, Days: 3, Microseconds: 3600e6}},
			Hex:     "00000001 00000010 00000000d693a400 00000003 00000002",
			Opts:    layout2019,
		},
	})
	runEach(t, valueCase.CheckUnmarshal, []valueCase{
		{
			Name:    "upper bound",
			GelType: "array<int64>",
			Value:   []int{1},
			Hex:     "00000001 00000000 00000005 00000005 00000008" + oneHex,
			Opts:    layout2019,
		},
	})
	checkUnmarshalRefuses(t, []refusal{
		{
			Name:     "old tuple",
			GelType:  "tuple<int64, int64>",
			Value:    Base{},
			Hex:      pairOfInts,
			Class:    gel.ErrMalformed,
			Mentions: "pass Layout2019()",
		},
		{
			Name:     "old array",
			GelType:  "array<int64>",
			Value:    []int{},
			Hex:      list,
			Class:    gel.ErrMalformed,
			Mentions: "pass Layout2019()",
		},
		{
			Name:     "new tuple",
			GelType:  "tuple<int64, int64>",
			Value:    Base{},
			Hex:      recordHex(oneHex, twoHex),
			Class:    gel.ErrMalformed,
			Mentions: "leave out Layout2019()",
			Opts:     layout2019,
		},
		{
			Name:     "new array",
			GelType:  "array<int64>",
			Value:    []int{},
			Hex:      arrayHex(oneHex),
			Class:    gel.ErrMalformed,
			Mentions: "leave out Layout2019()",
			Opts:     layout2019,
		},
	})
	checkMalformed(t, fromHex(list), descriptorFor("array<int64>"), "pass Layout2019()")
}
