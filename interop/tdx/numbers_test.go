// Package tdx_test checks TDX's decimal against the MongoDB driver's Decimal128, and
// its float128 against gcc's __float128.
package tdx_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

const rounds = 20_000

type just[T any] struct{ A T }

// valueAt is where the 16 bytes of its one value lie in a set, counted from the end.
const valueAt = 16 + 7

// bitsOf returns the two words that v is written as.
func bitsOf[T any](v T) (high, low uint64, err error) {
	data, err := tdx.Marshal(just[T]{v})
	if err != nil {
		return 0, 0, err
	}
	data = data[len(data)-valueAt:]
	return binary.LittleEndian.Uint64(data[8:]), binary.LittleEndian.Uint64(data), nil
}

// valueOf reads two words that have the wire type of Wire.
func valueOf[Wire, T any](high, low uint64) (T, error) {
	data, _ := tdx.Marshal(just[Wire]{})
	binary.LittleEndian.PutUint64(data[len(data)-valueAt:], low)
	binary.LittleEndian.PutUint64(data[len(data)-valueAt+8:], high)
	var v just[T]
	err := tdx.Unmarshal(data, &v)
	return v.A, err
}

func TestDecimal(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for i := 0; i < rounds && !t.Failed(); i++ {
		digits := fmt.Sprintf("%019d%019d", 1+r.Uint64N(1e19-1), r.Uint64N(1e19))[r.IntN(38):] + strings.Repeat("0", r.IntN(2)*r.IntN(10))
		text := fmt.Sprintf("%s%sE%d", []string{"", "-"}[r.IntN(2)], digits, []int{0, -6176, 6111}[r.IntN(3)]+r.IntN(90)-45)
		theirs, theirErr := bson.ParseDecimal128(text)
		high, low, err := bitsOf(testkit.Decimal(text))
		if wantHigh, wantLow := theirs.GetBytes(); (err == nil) != (theirErr == nil) || err == nil && (high != wantHigh || low != wantLow) {
			t.Errorf("%s: we give %016x%016x, %v; the driver gives %016x%016x, %v", text, high, low, err, wantHigh, wantLow, theirErr)
		}

		high, low = r.Uint64()&^(r.Uint64N(2)*(1<<49-1)), r.Uint64()>>r.IntN(64)
		want, got := testkit.Decimal(bson.NewDecimal128(high, low).String()), testkit.Must(valueOf[apd.Decimal, *apd.Decimal](high, low))(t)
		switch {
		case want.Form == apd.NaN:
			testkit.Equal(t, true, got.Form == apd.NaN || got.Form == apd.NaNSignaling)
		case want.NumDigits() > 34: // The standard makes it zero, which the driver overlooks.
			testkit.Equal(t, true, got.IsZero())
		default:
			testkit.Equal(t, want.String(), got.String())
		}
	}
}

func TestFloat128(t *testing.T) {
	peer := filepath.Join(t.TempDir(), "float128")
	if out, err := exec.CommandContext(t.Context(), "gcc", "-o", peer, "testdata/float128.c", "-lquadmath").CombinedOutput(); errors.Is(err, exec.ErrNotFound) {
		t.Skip("gcc is not installed")
	} else if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	r := rand.New(rand.NewPCG(5, 6))
	numbers, given := make([]string, rounds), make([]tdx.Binary128, rounds)
	var requests strings.Builder
	for i := range rounds {
		// Exponents cluster where the three widths overflow or turn subnormal. A last digit of 8 is a tie.
		exponent := []int{0, 16383, -16382, -16494, 1023, -1074, 127, -149}[r.IntN(8)] + r.IntN(60) - 30
		excess := []string{"", "8", "81", "7f"}[r.IntN(4)]
		if exponent < -16382 { // The peer would round twice.
			excess = ""
		}
		numbers[i] = fmt.Sprintf("%s0x1.%012x%016x%sp%d", []string{"", "-"}[r.IntN(2)], r.Uint64()>>16, r.Uint64(), excess, exponent)
		given[i] = tdx.Binary128{High: r.Uint64()&^(0x7fff<<48) | uint64(min(max(exponent+16383, 0), 0x7ffe))<<48, Low: r.Uint64()}
		fmt.Fprintf(&requests, "%s %x %x\n", numbers[i], given[i].High, given[i].Low)
	}
	run := exec.CommandContext(t.Context(), peer)
	run.Stdin = strings.NewReader(requests.String())
	answers := strings.Split(strings.TrimSpace(string(testkit.Must(run.Output())(t))), "\n")
	testkit.Equal(t, rounds, len(answers))
	exact := func(text string) *big.Float {
		x, _, err := big.ParseFloat(text, 0, 200, big.ToZero)
		return testkit.Must(x, err)(t)
	}
	for i := 0; i < rounds && !t.Failed(); i++ {
		answer, f := strings.Fields(answers[i]), given[i]
		if high, low, err := bitsOf(exact(numbers[i])); answer[0] == "7fff000000000000" || answer[0] == "ffff000000000000" {
			testkit.Fails(t, err, tdx.ErrRange)
		} else {
			testkit.Equal(t, numbers[i]+" "+answer[0]+" "+answer[1], fmt.Sprintf("%s %x %x", numbers[i], high, low))
		}
		testkit.Equal(t, 0, exact(answer[4]).Cmp(testkit.Must(valueOf[tdx.Binary128, *big.Float](f.High, f.Low))(t)))
		narrows[float64](t, f, answer[2])
		narrows[float32](t, f, answer[3])
	}
}

func narrows[T float32 | float64](t *testing.T, f tdx.Binary128, text string) {
	t.Helper()
	want := testkit.Must(strconv.ParseFloat(text, 64))(t)
	if got, err := valueOf[tdx.Binary128, T](f.High, f.Low); math.IsInf(want, 0) {
		testkit.Fails(t, err, tdx.ErrRange)
	} else {
		testkit.Equal(t, math.Float64bits(want), math.Float64bits(float64(testkit.Must(got, err)(t))))
	}
}
