package conformance_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// checkMalformed checks that both ways to read a value refuse it.
func checkMalformed(t *testing.T, data []byte, d *gel.Descriptor, mentions string) {
	t.Helper()
	testkit.Fails(t, gel.Unmarshal(data, new(any), d), gel.ErrMalformed, mentions, "(byte ")
	out, err := gel.AppendJSON([]byte("kept"), data, d)
	testkit.Fails(t, err, gel.ErrMalformed, mentions, "(byte ")
	testkit.Equal(t, "kept", string(out))
}

func TestCutAndSpareBytes(t *testing.T) {
	for _, c := range testkit.Results(t) {
		d := c.Parse(t)
		hasAnyLength := slices.Contains([]string{"std::str", "std::bytes", "std::json"}, d.Base())
		if hasAnyLength || strings.HasPrefix(c.Name, "random") || c.Name == "sql timestamp infinity" {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			for _, row := range c.Rows {
				for n := range row {
					checkMalformed(t, row[:n], d, "")
				}
				checkMalformed(t, append(row, 0), d, "")
			}
		})
	}
}

func TestMalformedValues(t *testing.T) {
	const sparse = "input{a: optional bool, b: optional bool}"
	cases := []struct{ name, gelType, hex, mentions string }{
		{
			name:     "narrow integer",
			gelType:  "object{a: int64}",
			hex:      recordHex("00000001"),
			mentions: "takes 8 bytes, not 4",
		},
		{
			name:     "spare element",
			gelType:  "object{a: int64}",
			hex:      recordHex(oneHex, twoHex),
			mentions: "2 elements where its type has 1",
		},
		{
			name:     "length of -2",
			gelType:  "object{a: int64}",
			hex:      "00000001 00000000 fffffffe",
			mentions: "negative length",
		},
		{name: "text that is not UTF-8", gelType: "object{a: str}", hex: recordHex("c328"), mentions: "UTF-8"},
		{name: "bool of 2", gelType: "object{a: bool}", hex: recordHex("02"), mentions: "0 or 1"},
		{name: "narrow second element", gelType: "array<int64>", hex: arrayHex(oneHex, "0002"), mentions: "[1]: "},
		{
			name:     "huge array",
			gelType:  "array<int64>",
			hex:      "00000001 00000000 00000000 7fffffff 00000001",
			mentions: "a count of 2147483647",
		},
		{
			name:     "negative count",
			gelType:  "array<int64>",
			hex:      "00000001 00000000 00000000 ffffffff 00000001",
			mentions: "a count of -1",
		},
		{
			name:     "matrix outside SQL",
			gelType:  "array<int64>",
			hex:      "00000002 00000000 00000000 00000000 00000001 00000000 00000001",
			mentions: "2 dimensions",
		},
		{
			name:     "huge SQL matrix",
			gelType:  "record{a: array<int64>}",
			hex:      recordHex("00000002 00000000 00000000 00010000 00000001 00010000 00000001"),
			mentions: "a count of",
		},
		{
			name:     "inner array with no envelope",
			gelType:  "array<array<int64>>",
			hex:      arrayHex(arrayHex()),
			mentions: "[0]: ",
		},
		{name: "huge multirange", gelType: "multirange<int64>", hex: "7fffffff", mentions: "a count of"},
		{name: "unknown flag of a range", gelType: "range<int64>", hex: "20", mentions: "flags"},
		{name: "absent bound", gelType: "range<int64>", hex: "10 ffffffff", mentions: "lower: "},
		{name: "digit group of 10000", gelType: "decimal", hex: "0001 0000 0000 0000 2710", mentions: "9999"},
		{
			name:     "digits beyond the scale",
			gelType:  "decimal",
			hex:      "0001 ffff 0000 0001 04d2",
			mentions: "beyond its scale",
		},
		{name: "unknown sign", gelType: "decimal", hex: "0000 0000 8000 0000", mentions: "sign"},
		{name: "scale of 16384", gelType: "decimal", hex: "0000 0000 0000 4000", mentions: "16383"},
		{name: "bigint with a fraction", gelType: "bigint", hex: "0001 ffff 0000 0001 1388", mentions: "scale"},
		{name: "JSON of format 2", gelType: "json", hex: "02 31", mentions: "format byte"},
		{name: "unfinished JSON", gelType: "json", hex: "01 7b", mentions: "JSON"},
		{name: "JSON that is not UTF-8", gelType: "json", hex: "01 22ff22", mentions: "UTF-8"},
		{name: "negative memory", gelType: "memory", hex: "ffffffffffffffff", mentions: "negative"},
		{name: "vector's reserved word", gelType: "vector", hex: "0000 0001", mentions: "reserved"},
		{
			name:     "index past a sparse vector",
			gelType:  "sparsevec",
			hex:      "00000002 00000001 00000000 00000002 3f800000",
			mentions: "index 2",
		},
		{
			name:     "index twice in an input shape",
			gelType:  sparse,
			hex:      "00000002 00000000 00000001 01 00000000 00000001 01",
			mentions: "index 0 is repeated",
		},
		{name: "index past an input shape", gelType: sparse, hex: "00000001 00000002 00000001 01", mentions: "index 2"},
		{name: "huge input shape", gelType: sparse, hex: "7fffffff", mentions: "a count of"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "reading %q as %q", c.hex, c.gelType)
			d := descriptorFor(c.gelType)
			data := fromHex(c.hex)
			checkAllocatesAtMost(t, 1<<20, func() { checkMalformed(t, data, d, c.mentions) })
		})
	}
}
