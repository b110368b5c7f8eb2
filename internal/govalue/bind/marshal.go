package bind

import (
	"slices"
	"sync"
)

var scratch = sync.Pool{New: func() any { return &[]byte{} }}

// Marshal returns what write appends. Writing to a spare buffer first lets the
// result be allocated once, at the right size.
func Marshal(write func(dst []byte) ([]byte, error)) ([]byte, error) {
	const largestKept = 256 << 10
	buf, _ := scratch.Get().(*[]byte)
	defer scratch.Put(buf)
	out, err := write((*buf)[:0])
	if err != nil {
		return nil, err
	}
	if cap(out) > largestKept { // It is too large for the pool, so the caller gets it without a copy.
		return out, nil
	}
	*buf = out
	return slices.Clone(out), nil
}
