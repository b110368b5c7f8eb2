package argrules_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/argrules"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

func wireType(notation string) *typedesc.Type { return bridge.WireType(testkit.Type(notation)) }

var edgeQL = argrules.For(wireType("object{name: str}"))

const decimalNaN = "0000 0000 c000 0000"

func TestFor(t *testing.T) {
	tests := []struct {
		name, root        string
		wantRules, hasNaN bool
	}{
		{name: "named parameters", root: "object{a: str}", wantRules: true},
		{name: "parameters from 0 are EdgeQL's", root: "object{0: str, 1: str}", wantRules: true},
		{name: "parameters from 1 are SQL's", root: "object{1: str, 2: str}", wantRules: true, hasNaN: true},
		{name: "an object", root: "Movie{a: str}", hasNaN: true},
		{name: "a tuple", root: "tuple<str>", hasNaN: true},
		{name: "a scalar", root: "decimal", hasNaN: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			rules := argrules.For(wireType(test.root))
			testkit.Equal(t, test.wantRules, rules != argrules.None)
			testkit.Equal(t, test.hasNaN, rules.CheckRaw(wireType("decimal"), testkit.Hex(decimalNaN)) == nil)
		})
	}
}

func jsonHex(text string) string { return "01" + testkit.TextHex(text) }

// rangeHex returns a range that has both bounds.
func rangeHex(flags byte, lower, upper string) string {
	return fmt.Sprintf("%02x %08x %s %08x %s", flags, len(testkit.Hex(lower)), lower, len(testkit.Hex(upper)), upper)
}

func TestCheckRaw(t *testing.T) {
	const (
		exclusive, incLower, incUpper = 0, 2, 4

		maxInt32   = "7fffffff"
		decimalOne = "0001 0000 0000 0000 0001"
		decimalTwo = "0001 0000 0000 0000 0002"
	)
	tests := []struct {
		name, gelType, hex string
		wantErr            string // a part of the message; if empty, the value is taken
	}{
		{name: "a member of the enum", gelType: "enum<Red>", hex: testkit.TextHex("Red")},
		{name: "a name outside the enum", gelType: "enum<Red>", hex: testkit.TextHex("Green"), wantErr: "Green"},
		{name: "a str that is not UTF-8", gelType: "str", hex: "ff", wantErr: "UTF-8"},
		{name: "a str with a NUL", gelType: "str", hex: "6100", wantErr: "NUL"},
		{name: "an infinite decimal", gelType: "decimal", hex: "0000 0000 d000 0020", wantErr: "Infinity"},

		{name: "a NUL in json", gelType: "json", hex: jsonHex(`"\u0000"`), wantErr: `\u0000`},
		{name: "an escaped backslash before u0000", gelType: "json", hex: jsonHex(`"\\u0000"`)},
		{name: "a surrogate pair", gelType: "json", hex: jsonHex(`"\ud83d\ude42"`)},
		{name: "a high surrogate alone", gelType: "json", hex: jsonHex(`"\ud83d"`), wantErr: "surrogate"},
		{name: "a low surrogate first", gelType: "json", hex: jsonHex(`"\ude42\ud83d"`), wantErr: "surrogate"},
		{name: "the most whole digits", gelType: "json", hex: jsonHex(`[1e131071, -0.01e131073]`)},
		{name: "one whole digit more", gelType: "json", hex: jsonHex(`[1, 1e131072]`), wantErr: "too many digits"},
		{name: "the largest scale", gelType: "json", hex: jsonHex(`1e-16383`)},
		{name: "a larger scale", gelType: "json", hex: jsonHex(`0.1e-16383`), wantErr: "too many digits"},
		{name: "a number inside a string", gelType: "json", hex: jsonHex(`"\"1e999999"`)},
		{name: "pg::json is only text", gelType: "pg::json", hex: testkit.TextHex(`["\u0000", 1e999999]`)},

		{name: "bounds in order", gelType: "range<int32>", hex: rangeHex(incLower, "ffffffff", "00000001")},
		{name: "equal bounds", gelType: "range<int32>", hex: rangeHex(incLower, "00000001", "00000001")},
		{name: "integers upside down", gelType: "range<int32>", hex: rangeHex(incLower, "00000001", "ffffffff"), wantErr: "above"},
		{name: "times upside down", gelType: "range<datetime>", hex: rangeHex(incLower, "0000000000000001", "0000000000000000"), wantErr: "above"},
		{name: "decimals upside down", gelType: "range<decimal>", hex: rangeHex(incLower, decimalTwo, decimalOne), wantErr: "above"},
		{name: "decimal NaN as the upper bound", gelType: "range<decimal>", hex: rangeHex(incLower, decimalOne, decimalNaN)},
		{name: "decimal NaN as the lower bound", gelType: "range<decimal>", hex: rangeHex(incLower, decimalNaN, decimalOne), wantErr: "above"},
		{name: "float NaN is above infinity", gelType: "range<float32>", hex: rangeHex(incLower, "7fc00000", "7f800000"), wantErr: "above"},
		{name: "up to the largest integer", gelType: "range<int32>", hex: rangeHex(incLower, "00000001", maxInt32)},
		{name: "through the largest integer", gelType: "range<int32>", hex: rangeHex(incUpper, "00000001", maxInt32), wantErr: "largest"},
		{name: "after the largest integer", gelType: "range<int32>", hex: "10 00000004" + maxInt32, wantErr: "largest"},
		{name: "empty at the largest integer", gelType: "range<int32>", hex: rangeHex(exclusive, maxInt32, maxInt32)},

		{name: "a vector with no numbers", gelType: "vector", hex: "0000 0000", wantErr: "not 0"},
		{name: "the longest vector", gelType: "halfvec", hex: "3e80 0000" + strings.Repeat("3c00", 16000)},
		{name: "a longer vector", gelType: "halfvec", hex: "3e81 0000" + strings.Repeat("3c00", 16001), wantErr: "not 16001"},
		{name: "the largest dimension", gelType: "sparsevec", hex: "3b9aca00 00000000 00000000"},
		{name: "a larger dimension", gelType: "sparsevec", hex: "3b9aca01 00000000 00000000", wantErr: "dimension"},
		{name: "no dimension", gelType: "sparsevec", hex: "00000000 00000000 00000000", wantErr: "dimension"},
		{name: "a zero entry", gelType: "sparsevec", hex: "00000005 00000001 00000000 00000003 00000000", wantErr: "no zero"},
		{
			name: "too many entries", gelType: "sparsevec", wantErr: "not 16001",
			hex: "000f0000 00003e81 00000000" + strings.Repeat("3f800000", 2*16001),
		},

		{name: "a range that cannot be followed", gelType: "range<int32>", hex: "02 00"},
		{name: "bounds of another width", gelType: "range<int64>", hex: rangeHex(incLower, "02", "01")},
		{name: "a vector that cannot be followed", gelType: "vector", hex: "00"},
		{name: "a sparse vector that cannot be followed", gelType: "sparsevec", hex: "00000000 00000009 00000000"},
		{name: "json that cannot be followed", gelType: "json", hex: jsonHex(`"\`)},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			w, value := wireType(test.gelType), testkit.Hex(test.hex)
			if err := argrules.None.CheckRaw(w, value); err != nil {
				t.Errorf("with no rules: %v", err)
			}
			err := wire.Finish[gel.Error](edgeQL.CheckRaw(w, value), nil)
			if test.wantErr != "" {
				testkit.Fails(t, err, gel.ErrRange, test.wantErr)
			} else if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestEnforce(t *testing.T) {
	const (
		earlier   = "0000" // what the buffer holds already, which would be an empty vector
		withZeros = "00000005 00000003 00000000 00000000 00000003 00000004 00000000 3fc00000 80000000"
	)
	errOwn := errors.New("the encoder's own error")
	tests := []struct {
		name, gelType, written string
		rules                  argrules.Rules
		encoderErr             error
		want                   string
		wantErr                error
	}{
		{name: "only the new bytes are checked", rules: edgeQL, gelType: "vector", written: "0001 0000 3f800000", want: "0001 0000 3f800000"},
		{name: "a value that breaks a rule", rules: edgeQL, gelType: "vector", written: "0000 0000", wantErr: wire.ErrRange},
		{name: "the encoder's error comes first", rules: edgeQL, gelType: "vector", written: "0000 0000", encoderErr: errOwn, wantErr: errOwn},
		{name: "zeros are dropped", rules: edgeQL, gelType: "sparsevec", written: withZeros, want: "00000005 00000001 00000000 00000003 3fc00000"},
		{name: "zeros are stored", rules: argrules.None, gelType: "sparsevec", written: withZeros, want: withZeros},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			encode := test.rules.Enforce(wireType(test.gelType), func(dst []byte, _ mem.Ptr, _ int) ([]byte, error) {
				return append(dst, testkit.Hex(test.written)...), test.encoderErr
			})
			got, err := encode(testkit.Hex(earlier), mem.Ptr{}, 1)
			if !errors.Is(err, test.wantErr) {
				t.Fatalf("got error %v, want %v", err, test.wantErr)
			}
			if err == nil {
				testkit.Equal(t, testkit.Hex(earlier+test.want), got)
			}
		})
	}
}
