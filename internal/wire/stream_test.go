package wire_test

import (
	"bytes"
	"testing"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

func TestPeekingEverFurtherAllocatesLinearly(t *testing.T) {
	const step = 1000
	testkit.GrowsLinearly(t, 40_000, 4_000_000, func(n int) func() {
		input := make([]byte, n)
		return func() {
			stream := wire.Stream{Source: bytes.NewReader(input)}
			for size := step; size <= n; size += step {
				if _, err := stream.Peek(size); err != nil {
					t.Fatalf("Peek(%d): %v", size, err)
				}
			}
		}
	})
}

// countingReader is an endless input that counts its reads.
type countingReader struct{ reads int }

func (r *countingReader) Read(p []byte) (int, error) {
	r.reads++
	return len(p), nil
}

// Each read follows a move of all that is unread, so the reads measure the copying.
func TestPeekingFarAndTakingLittleSeldomReads(t *testing.T) {
	const window, takes, mostReads = 1 << 20, 1000, 20
	source := new(countingReader)
	stream := wire.Stream{Source: source}
	for range takes {
		if _, err := stream.Peek(window); err != nil {
			t.Fatal(err)
		}
		if _, err := stream.Take(1); err != nil {
			t.Fatal(err)
		}
	}
	if source.reads > mostReads {
		t.Errorf("%d takes made %d reads, want at most %d", takes, source.reads, mostReads)
	}
}
