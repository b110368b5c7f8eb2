package tdx_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/gel/gel/internal/testkit"
)

// randomDecimalText returns up to 38 digits and perhaps some zeros, with an exponent near
// 0 or near one of its limits. So some of the numbers fit a decimal128, and some do not.
func randomDecimalText(r *rand.Rand) string {
	digits := fmt.Sprintf("%019d%019d", 1+r.Uint64N(1e19-1), r.Uint64N(1e19))
	digits = digits[r.IntN(len(digits)):]
	zeros := strings.Repeat("0", pick(r, 0, r.IntN(10)))
	exponent := pick(r, 0, -6176, 6111) + r.IntN(90) - 45
	return fmt.Sprintf("%s%s%sE%d", pick(r, "", "-"), digits, zeros, exponent)
}

func TestWritingDecimals(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range rounds {
		text := randomDecimalText(r)
		want, wantErr := bson.ParseDecimal128(text)
		wantHigh, wantLow := want.GetBytes()
		high, low, err := bitsOf(testkit.Decimal(text))
		if err != nil && wantErr != nil {
			continue
		}
		if err != nil || wantErr != nil || high != wantHigh || low != wantLow {
			t.Fatalf("%s: got %016x%016x, %v; the driver gives %016x%016x, %v", text, high, low, err, wantHigh, wantLow, wantErr)
		}
	}
}

func TestReadingDecimals(t *testing.T) {
	const coefficientInHigh = 1<<49 - 1
	r := rand.New(rand.NewPCG(3, 4))
	for range rounds {
		high := r.Uint64() &^ pick[uint64](r, 0, coefficientInHigh) // Half have a short coefficient.
		low := r.Uint64() >> r.IntN(64)
		want := testkit.Decimal(bson.NewDecimal128(high, low).String())
		got := testkit.Must(valueOf[apd.Decimal, *apd.Decimal](high, low))(t)
		switch {
		case want.Form == apd.NaN:
			testkit.Equal(t, true, got.Form == apd.NaN || got.Form == apd.NaNSignaling)
		case want.NumDigits() > 34: // The standard makes it zero, which the driver overlooks.
			testkit.Equal(t, true, got.IsZero())
		default:
			testkit.Equal(t, want.String(), got.String())
		}
		if t.Failed() {
			t.Fatalf("%016x%016x: got %s; the driver gives %s", high, low, got, want)
		}
	}
}
