package bind

import "github.com/gel/gel/internal/mem"

// The input of a call may be memory that its target owns, as in Unmarshal(e.Body, &e).
// Decoding must not write there, since it has yet to read some of it. So a slice or an array
// behind a pointer is replaced, and not reused, if it holds any of the input. If the target
// itself does, the input is copied.

// Detach returns input, or a copy if it lies in the target of this size at p. The copy has the
// same capacity, from which the offsets of errors are worked out.
func Detach(input []byte, p mem.Ptr, size uintptr) []byte {
	if !mem.SpanOf(input).Overlaps(p, size) {
		return input
	}
	return append(make([]byte, 0, cap(input)), input...)
}

// holdsInput reports whether the capacity of a slice, whose elements are stride bytes apart,
// holds any of the input.
func (s *State) holdsInput(slice *mem.Slice, stride uintptr) bool {
	return s.inputSpan.Overlaps(slice.Data, uintptr(slice.Cap)*stride)
}

// sparingInput adapts decode, the decoder of a pointer to an array of size bytes, so that it
// allocates a new array if the old one holds any of the input.
func sparingInput[In any](size uintptr, decode Decode[In]) Decode[In] {
	return func(s *State, in In, p mem.Ptr) error {
		if s.inputSpan.Overlaps(p.Load(), size) {
			p.Store(mem.Ptr{})
		}
		return decode(s, in, p)
	}
}
