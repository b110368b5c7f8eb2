package testkit

import (
	"runtime"
	"testing"
)

// GrowsLinearly checks that ten times the input allocates about ten times as much.
// It tries the sizes least, 10×least and so on up to most. Prepare builds the input
// of size n, and returns the work to measure. It may be asked for a size twice.
//
// It counts what the whole process allocates, so the test must not be parallel.
func GrowsLinearly(t testing.TB, least, most int, prepare func(n int) (work func())) {
	t.Helper()
	const (
		// A buffer that doubles can be just full at one size and just doubled at the
		// next, which makes 20. Quadratic growth makes 100.
		factor = 25
		noise  = 64 << 10
	)
	if least < 1 || most < 10*least {
		t.Fatalf("the sizes %d to %d give nothing to compare", least, most)
	}
	before := Allocated(prepare(least))
	for n := 10 * least; n <= most; n *= 10 {
		after := Allocated(prepare(n))
		if after > factor*before+noise {
			// The smaller size may have had its buffers from a pool, for nothing.
			work := prepare(n / 10)
			emptyPools()
			before = max(before, Allocated(work))
		}
		if after > factor*before+noise {
			t.Fatalf("size %d allocated %d bytes, and size %d allocated %d", n/10, before, n, after)
		}
		before = after
	}
}

// emptyPools empties every sync.Pool, which keeps its contents through one collection.
func emptyPools() {
	runtime.GC()
	runtime.GC()
}
