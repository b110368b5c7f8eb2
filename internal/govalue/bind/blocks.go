package bind

import (
	"reflect"
	"time"

	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
)

// A block is an array from which small values are handed out one by one, as short strings
// are from a slab. Values behind pointers and in interfaces come from blocks, which saves
// an allocation for each. BenchmarkEveryday/pointers and BenchmarkEveryday/into_any would
// show the loss.
//
// One value keeps its whole block alive. A block of strings keeps their text alive too,
// so it holds only those that are short enough for a slab.

// blockLength is how many strings or times a block has.
const blockLength = 16

// blocks are the unused parts of a State's current blocks.
type blocks struct {
	words   block[uint64]
	strings block[string]
	times   block[time.Time]
}

type block[T any] struct {
	values *[blockLength]T
	free   int // values at the end that are not in use
}

// take reserves n consecutive zero values, and returns the address of the first.
func (b *block[T]) take(n int) mem.Ptr {
	if n > b.free {
		b.values = new([blockLength]T)
		b.free = blockLength
	}
	first := &b.values[blockLength-b.free]
	b.free -= n
	return mem.To(first)
}

// A blockKind says which block has room for a Go type.
type blockKind uint8

const (
	noBlock    blockKind = iota
	inWord               // up to 8 bytes, with no pointers
	inTwoWords           // up to 16 bytes, with no pointers
	inStrings
	inTimes
)

// blockKindOf returns the block for values of type t, or noBlock. Only basic types, small
// byte arrays and times go in blocks. Any other struct is allocated separately, because the
// user may set a finalizer on it.
func blockKindOf(t reflect.Type) blockKind {
	kind := t.Kind()
	isPlainData := reflect.Bool <= kind && kind <= reflect.Float64 || gotype.IsByteArray(t)
	switch {
	case isPlainData && t.Size() <= 8:
		return inWord
	case isPlainData && t.Size() <= 16:
		return inTwoWords
	case kind == reflect.String:
		return inStrings
	case gotype.Is[time.Time](t):
		return inTimes
	}
	return noBlock
}

// An allocator makes new values of one type, in blocks where it can.
type allocator struct {
	t    reflect.Type
	size uintptr
	kind blockKind
}

func allocatorOf(t reflect.Type) *allocator {
	return &allocator{t: t, size: t.Size(), kind: blockKindOf(t)}
}

// allocate returns the address of a new zero value, and charges the budget for it. After
// filling the value, the caller must get the address to keep from finalAddress.
func (a *allocator) allocate(s *State) (mem.Ptr, error) {
	if err := s.Spend(1, a.size); err != nil {
		return mem.Ptr{}, err
	}
	switch a.kind {
	case inWord:
		return s.blocks.words.take(1), nil
	case inTwoWords:
		return s.blocks.words.take(2), nil
	case inStrings:
		return s.blocks.strings.take(1), nil
	case inTimes:
		return s.blocks.times.take(1), nil
	}
	return mem.New(a.t), nil
}

// finalAddress returns the address to keep for the filled value at p. That is p, except for
// a long string. A long string is moved out of its block, so that the other strings in the
// block do not keep its text alive.
func (a *allocator) finalAddress(p mem.Ptr) mem.Ptr {
	if a.kind != inStrings || len(*mem.As[string](p)) <= longestInSlab {
		return p
	}
	text := *mem.As[string](p)
	*mem.As[string](p) = ""
	return mem.To(&text)
}
