package bind

import (
	"reflect"
	"time"

	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
)

// Small values behind pointers and in interfaces are cut from shared blocks, as short
// strings are from slabs, to save an allocation each. The benchmark's users with pointers,
// and into any, would show the loss.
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

// take returns the first of n zero values.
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

// blockKindOf gives a block only to the basic types, byte arrays and times. A struct
// gets its own allocation, since its owner may count on that for a finalizer.
func blockKindOf(t reflect.Type) blockKind {
	kind := t.Kind()
	isPlainData := reflect.Bool <= kind && kind <= reflect.Float64 || IsByteArray(t)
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

// allocate returns a zero value, charged to the budget. Once it is filled, pass it to settle.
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

// settle returns the lasting address of a filled value. A long string moves out of its
// block, so that its neighbours there do not keep it alive.
func (a *allocator) settle(p mem.Ptr) mem.Ptr {
	if a.kind != inStrings || len(*mem.As[string](p)) <= longestInSlab {
		return p
	}
	text := *mem.As[string](p)
	*mem.As[string](p) = ""
	return mem.To(&text)
}
