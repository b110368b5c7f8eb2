package bind

import (
	"reflect"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
)

// The input of a call may be memory that its target owns, as in Unmarshal(e.Body, &e).
// Decoding must not write there, since it has yet to read some of it. So a slice or an array
// behind a pointer is replaced, and not reused, if it holds any of the input. If the target
// itself does, or a struct that it points to might, the input is copied.

// A Footprint says where a target of one type could hold the input in memory that decoding
// writes in place.
type Footprint struct {
	size     uintptr // of the target itself
	farArray int     // the length of the longest byte array in a struct behind one of its pointers
}

var footprints cache.ByType[Footprint]

// FootprintOf returns the Footprint of a target of type t.
func FootprintOf(t reflect.Type) Footprint {
	f, _ := footprints.Get(t, func(t reflect.Type) (Footprint, error) {
		return Footprint{size: t.Size(), farArray: longestFarArray(t, false, map[reflect.Type]bool{})}, nil
	})
	return f
}

// longestFarArray works out [Footprint.farArray] for t. IsFar says that t is itself behind a
// pointer, and followed has the pointers that were looked through already.
func longestFarArray(t reflect.Type, isFar bool, followed map[reflect.Type]bool) (longest int) {
	switch {
	case gotype.IsByteArray(t) && isFar:
		return t.Len()
	case t.Kind() == reflect.Array:
		return longestFarArray(t.Elem(), isFar, followed)
	case t.Kind() == reflect.Pointer && !followed[t] && !gotype.IsByteArray(t.Elem()): // For that, see sparingInput.
		followed[t] = true
		return longestFarArray(t.Elem(), true, followed)
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); f.IsExported() || f.Anonymous {
				longest = max(longest, longestFarArray(f.Type, isFar, followed))
			}
		}
	}
	return longest
}

// Detach returns input, or a copy if it lies in the target at p or could lie in one of its far
// arrays. The copy has the same capacity, from which the offsets of errors are worked out.
func (f Footprint) Detach(input []byte, p mem.Ptr) []byte {
	mayBeFar := len(input) > 0 && cap(input) <= f.farArray
	if !mayBeFar && !mem.SpanOf(input).Overlaps(p, f.size) {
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
