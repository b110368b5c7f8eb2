package tdx_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

func TestLimits(t *testing.T) {
	type node struct{ Next *node }
	var loop node
	loop.Next = &loop
	var pointer any
	pointer = &pointer
	for _, v := range []any{loop, inField(pointer)} {
		_, err := tdx.Marshal(v)
		testkit.Fails(t, err, tdx.ErrLimit, "MaxDepth")
	}
	shallow := tdx.WithLimits(tdx.Limits{MaxDepth: 2})
	for _, target := range []any{new(tdx.Set), new(nested), new(user)} {
		testkit.Fails(t, tdx.Unmarshal(vectorNamed(t, "nested"), target, shallow), tdx.ErrLimit, "MaxDepth")
	}
	_, err := decodeAll[object](vectorNamed(t, "nested"), tdx.WithLimits(tdx.Limits{MaxMessage: 100}))
	testkit.Fails(t, err, tdx.ErrLimit, "MaxMessage")
}

func TestDecoderKeepsNoDocuments(t *testing.T) {
	const count = 100_000
	data := testkit.Must(tdx.Marshal(slices.Repeat([]oneField[int]{{A: 1}}, count)))(t)
	d := tdx.NewDecoder(bytes.NewReader(data))
	sum := 0
	allocated := testkit.Allocated(func() {
		var v oneField[int]
		for d.Decode(&v) == nil {
			sum += v.A
		}
	})
	testkit.Equal(t, count, sum)
	if allocated > 1<<20 {
		t.Errorf("%d bytes were allocated, want at most 1 MiB", allocated)
	}
}
