package tdx_test

import (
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

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// A request is a line of input to testdata/float128.c.
type request struct {
	number string        // a hexadecimal float to write
	bits   tdx.Binary128 // to read
}

// An answer is a line of its output, with every field in hex.
type answer struct {
	high, low                   string // the bits of the request's number
	asFloat64, asFloat32, exact string // the value of the request's bits
}

func randomRequest(r *rand.Rand) request {
	// Exponents cluster where the three widths overflow or turn subnormal.
	exponent := pick(r, 0, 16383, -16382, -16494, 1023, -1074, 127, -149) + r.IntN(60) - 30
	// These digits follow the 112 bits that fit: none, a tie, just above one and just below.
	excess := pick(r, "", "8", "81", "7f")
	if exponent < -16382 { // The peer would round twice.
		excess = ""
	}
	number := fmt.Sprintf("%s0x1.%012x%016x%sp%d", pick(r, "", "-"), r.Uint64()>>16, r.Uint64(), excess, exponent)

	const bias, fieldOnes, fieldShift = 16383, 0x7fff, 48
	field := uint64(min(max(exponent+bias, 0), fieldOnes-1)) // It is that of a finite number.
	signAndFraction := r.Uint64() &^ (fieldOnes << fieldShift)
	return request{number: number, bits: tdx.Binary128{High: signAndFraction | field<<fieldShift, Low: r.Uint64()}}
}

// askGCC builds and runs the peer, and returns its answer to each request.
func askGCC(t *testing.T, requests []request) []answer {
	t.Helper()
	peer := filepath.Join(t.TempDir(), "float128")
	out, err := exec.CommandContext(t.Context(), "gcc", "-o", peer, "testdata/float128.c", "-lquadmath").CombinedOutput()
	if errors.Is(err, exec.ErrNotFound) {
		t.Skip("gcc is not installed")
	}
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	var stdin strings.Builder
	for _, r := range requests {
		fmt.Fprintf(&stdin, "%s %x %x\n", r.number, r.bits.High, r.bits.Low)
	}
	run := exec.CommandContext(t.Context(), peer)
	run.Stdin = strings.NewReader(stdin.String())
	stdout := testkit.Must(run.Output())(t)

	var answers []answer
	for line := range strings.Lines(string(stdout)) {
		words := strings.Fields(line)
		answers = append(answers, answer{high: words[0], low: words[1], asFloat64: words[2], asFloat32: words[3], exact: words[4]})
	}
	testkit.Equal(t, len(requests), len(answers))
	return answers
}

func TestFloat128(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs gcc")
	}
	r := rand.New(rand.NewPCG(5, 6))
	requests := make([]request, rounds)
	for i := range requests {
		requests[i] = randomRequest(r)
	}
	for i, want := range askGCC(t, requests) {
		req := requests[i]
		high, low, err := bitsOf(parseExactly(t, req.number))
		isInfinite := want.high == "7fff000000000000" || want.high == "ffff000000000000"
		if isInfinite {
			testkit.Fails(t, err, tdx.ErrRange)
		} else {
			testkit.Equal(t, want.high+" "+want.low, fmt.Sprintf("%x %x", high, low))
		}

		got := testkit.Must(valueOf[tdx.Binary128, *big.Float](req.bits.High, req.bits.Low))(t)
		testkit.Equal(t, 0, got.Cmp(parseExactly(t, want.exact)))
		checkRoundsTo[float64](t, req.bits, want.asFloat64)
		checkRoundsTo[float32](t, req.bits, want.asFloat32)
		if t.Failed() {
			t.Fatalf("number %s, bits %016x%016x; gcc gives %+v", req.number, req.bits.High, req.bits.Low, want)
		}
	}
}

func parseExactly(t *testing.T, text string) *big.Float {
	t.Helper()
	x, _, err := big.ParseFloat(text, 0, 200, big.ToZero)
	return testkit.Must(x, err)(t)
}

// checkRoundsTo checks that f reads into a T as the number text, or fails if that is infinite.
func checkRoundsTo[T float32 | float64](t *testing.T, f tdx.Binary128, text string) {
	t.Helper()
	want := testkit.Must(strconv.ParseFloat(text, 64))(t)
	got, err := valueOf[tdx.Binary128, T](f.High, f.Low)
	if math.IsInf(want, 0) {
		testkit.Fails(t, err, tdx.ErrRange)
		return
	}
	testkit.Equal(t, nil, err)
	testkit.Equal(t, math.Float64bits(want), math.Float64bits(float64(got)))
}
