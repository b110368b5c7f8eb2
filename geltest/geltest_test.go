package geltest_test

import (
	"fmt"
	"math"
	"math/big"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/geltest"
)

func TestOptions(t *testing.T) {
	now := time.Now()
	tests := []struct {
		name  string
		a, b  any
		equal bool
	}{
		{name: "decimals of two scales", a: apd.New(15, -1), b: apd.New(150, -2), equal: true},
		{name: "other decimals", a: *apd.New(15, -1), b: *apd.New(16, -1)},
		{name: "NaN and zero", a: apd.NullDecimal{Decimal: apd.Decimal{Form: apd.NaN}}, b: apd.NullDecimal{}},
		{name: "nil and zero", a: (*apd.Decimal)(nil), b: apd.New(0, 0)},
		{name: "two forms of zero", a: new(big.Int), b: new(big.Int).Sub(big.NewInt(1), big.NewInt(1)), equal: true},
		{name: "equal ratios", a: *big.NewRat(2, 4), b: *big.NewRat(1, 2), equal: true},
		{name: "other big integers", a: apd.NewBigInt(1), b: apd.NewBigInt(2)},
		{name: "one instant in two zones", a: now, b: now.UTC(), equal: true},
		{name: "NaN and nil in lists", a: []any{math.NaN(), nil}, b: []any{math.NaN(), nil}, equal: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if got := cmp.Equal(test.a, test.b, geltest.Options()); got != test.equal {
				t.Errorf("Equal(%v, %v) = %t, want %t", test.a, test.b, got, test.equal)
			}
		})
	}
}

func TestHex(t *testing.T) {
	tests := []struct{ name, text string }{
		{name: "plain", text: "0aff"},
		{name: "upper case", text: "0A FF"},
		{name: "prefixes and commas", text: "0x0a, 0xFF,"},
		{name: "one digit", text: "0xa,0xff"},
		{name: "escapes", text: `\x0a\xff`},
		{name: "line comments", text: "0a # ten\r\nff // 255"},
		{name: "block comment", text: "0a /* 00 */ ff"},
		{name: "byte-order mark and colon", text: "\uFEFF0a:ff\n"},
		{name: "wrapped", text: "0af\r\nf"},
		{name: "a space within a byte", text: "0 af f"},
		{name: "quoted", text: `"0aff"`},
		{name: "prefixes with no space", text: "0x0a0xff"},
		{name: "a prefix within a byte", text: "0af0xf"},
		{name: "a prefix with no digits", text: "0x 0a 0x ff 0x"},
		{name: "brackets that do not pair", text: "[0a}ff"},
		{name: "xxd", text: "\n\t00000000: 0aff                                     ..\n"},
		{name: "od", text: "0000000 0a ff\n0000002\n"},
		{name: "Go's %v", text: "[10 255]"},
		{name: "Python", text: `b'\n\xff'`},
		{name: "base64 in a fence", text: "```\nCv8=\n```"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if diff := cmp.Diff([]byte{0x0a, 0xff}, geltest.Hex(test.text)); diff != "" {
				t.Errorf("Hex(%q) (-want +got):\n%s", test.text, diff)
			}
		})
	}
}

func TestHexPanics(t *testing.T) {
	tests := []struct{ name, text string }{
		{name: "not a digit", text: "0a zz"},
		{name: "not a digit, though it is base64", text: "0azz"},
		{name: "not a digit, in quotes", text: `"0a zz"`},
		{name: "half a byte", text: "0af"},
		{name: "open comment", text: "/* 0a"},
		{name: "a dump with a gap", text: "00000000: 0aff  ..\n00000010: 0aff  .."},
		{name: "hexdump's words", text: "0000000 ff0a\n0000002"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Errorf("Hex(%q) did not panic", test.text)
				}
			}()
			geltest.Hex(test.text)
		})
	}
}

// recorder notes a failure instead of reporting it.
type recorder struct {
	testing.TB
	failed bool
}

func (r *recorder) Errorf(string, ...any) { r.failed = true }
func (r *recorder) Fatalf(string, ...any) { r.failed = true }

func TestRoundTrip(t *testing.T) {
	type row struct {
		N     int16
		Tags  []string
		cache int
	}
	want := geltest.Hex("00000002 00000000 00000002 0007 00000000 00000014 00000001 00000000 00000000 00000000 00000001")
	if diff := cmp.Diff(want, geltest.RoundTrip(t, row{N: 7, cache: 1})); diff != "" {
		t.Error(diff)
	}
}

func TestRoundTripFails(t *testing.T) {
	t.Run("when a nanosecond is lost", func(t *testing.T) { checkRoundTripFails(t, time.Unix(0, 1)) })
	t.Run("when the value is refused", func(t *testing.T) { checkRoundTripFails(t, "\xff") })
}

func checkRoundTripFails[T any](t *testing.T, value T) {
	t.Helper()
	r := &recorder{TB: t}
	geltest.RoundTrip(r, value)
	if !r.failed {
		t.Errorf("RoundTrip passed %#v", value)
	}
}

func ExampleHex() {
	fmt.Printf("%d\n", geltest.Hex("0x19, 0x9c // an int16"))
	// Output: [25 156]
}
