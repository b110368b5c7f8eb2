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
	for _, c := range []struct {
		a, b  any
		equal bool
	}{
		{apd.New(15, -1), apd.New(150, -2), true},
		{*apd.New(15, -1), *apd.New(16, -1), false},
		{apd.NullDecimal{Decimal: apd.Decimal{Form: apd.NaN}}, apd.NullDecimal{}, false},
		{(*apd.Decimal)(nil), apd.New(0, 0), false},
		{new(big.Int), new(big.Int).Sub(big.NewInt(1), big.NewInt(1)), true},
		{*big.NewRat(2, 4), *big.NewRat(1, 2), true},
		{apd.NewBigInt(1), apd.NewBigInt(2), false},
		{now, now.UTC(), true},
		{[]any{math.NaN(), nil}, []any{math.NaN(), nil}, true},
	} {
		if got := cmp.Equal(c.a, c.b, geltest.Options()); got != c.equal {
			t.Errorf("%v and %v: got %t", c.a, c.b, got)
		}
	}
}

func TestHex(t *testing.T) {
	for _, text := range []string{
		"0aff", "0A FF", "0x0a, 0xFF,", "0xa,0xff", `\x0a\xff`, "0a # ten\r\nff // 255", "0a /* 00 */ ff", "\uFEFF0a:ff\n", "0af\r\nf", `"0aff"`, "0x0a0xff",
	} {
		if diff := cmp.Diff([]byte{0x0a, 0xff}, geltest.Hex(text)); diff != "" {
			t.Errorf("%q: %s", text, diff)
		}
	}
	for _, text := range []string{"0a zz", "0af", "/* 0a"} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%q was taken", text)
				}
			}()
			geltest.Hex(text)
		}()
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
	lossy, refused := &recorder{TB: t}, &recorder{TB: t}
	geltest.RoundTrip(lossy, time.Unix(0, 1))
	geltest.RoundTrip(refused, "\xff")
	if !lossy.failed || !refused.failed {
		t.Errorf("a lost nanosecond failed: %t; a refused value failed: %t", lossy.failed, refused.failed)
	}
}

func ExampleHex() {
	fmt.Printf("%d\n", geltest.Hex("0x19, 0x9c // an int16"))
	// Output: [25 156]
}
