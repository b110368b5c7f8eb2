package bind

import (
	"encoding/binary"
	"reflect"
	"sync"

	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/utf8check"
	"github.com/gel/gel/internal/wire"
)

// A slab is a buffer that holds the bytes of many short strings, which saves an allocation
// for each.
const (
	slabSize      = 1024
	longestInSlab = slabSize / 4
)

// A State is what the decoders of one call share: the budget for allocation, a slab of
// memory for short strings, and blocks for other small values.
type State struct {
	_ cacheLine
	wire.Budget
	Input wire.Reader // for formats that use a Reader; keeping it here saves an allocation

	inputSpan   mem.Span // of the caller's bytes, if it gave any; see overlap.go
	slab        *[slabSize]byte
	free        int // bytes at the end of slab that are still unused
	blocks      blocks
	scratch     scratchValues
	spareValues []any // all nil; see Map.Recycle
	heldDepth   int   // how many decoders from FillHeld are nested at this moment
	_           cacheLine
}

// A cacheLine is padding against false sharing. Every call writes to its State, so a State
// must not share a cache line with data that other processors read.
type cacheLine [64]byte

var states = sync.Pool{New: func() any { return new(State) }}

// NewState returns a State for reading input. A caller that reads from buffers of its own
// passes nil, and grants the budget as it goes. Release the State after use.
func NewState(l wire.Limits, input []byte) *State {
	s, _ := states.Get().(*State)
	s.Reset(l, len(input))
	s.inputSpan = mem.SpanOf(input)
	return s
}

// Release returns s to the pool. A later call goes on using the rest of its slab and
// blocks.
func (s *State) Release() {
	if s.Input.Rest != nil || s.Input.Err != nil {
		s.Input = wire.Reader{}
	}
	states.Put(s)
}

// allocate returns n unused bytes of slab. N is at most longestInSlab.
func (s *State) allocate(n int) []byte {
	if n > s.free {
		s.slab = new([slabSize]byte)
		s.free = slabSize
	}
	start := slabSize - s.free
	s.free -= n
	return s.slab[start : start+n]
}

// String returns a copy of b.
func (s *State) String(b []byte) string {
	if len(b) == 0 || len(b) > longestInSlab {
		return string(b)
	}
	text := s.allocate(len(b))
	copy(text, b)
	return mem.String(text)
}

// Text reports whether b is valid UTF-8 and, if it is, stores a copy of b in *to.
//
// Most text is short and ASCII. For speed, 4 to 32 bytes are copied as two or four words
// that overlap as much as they need to. The words are ORed together, and if no byte of the
// result has its high bit set, the text is ASCII. BenchmarkUnmarshal would show the loss.
func (s *State) Text(to *string, b []byte) bool {
	const highBits = 0x8080808080808080
	le := binary.LittleEndian
	n := len(b)
	if n < 4 || n > 32 {
		if !utf8check.Valid(b) {
			return false
		}
		*to = s.String(b)
		return true
	}
	text := s.allocate(n)
	var seen uint64
	if n < 8 {
		first, last := le.Uint32(b), le.Uint32(b[n-4:])
		le.PutUint32(text, first)
		le.PutUint32(text[n-4:], last)
		seen = uint64(first | last)
	} else {
		// Each word ends within n, so it can be moved by address, with no bounds check.
		source, target := mem.To(&b[0]), mem.To(&text[0])
		move := func(at int) uint64 {
			word := le.Uint64(mem.As[[8]byte](source.Add(uintptr(at)))[:])
			le.PutUint64(mem.As[[8]byte](target.Add(uintptr(at)))[:], word)
			return word
		}
		seen = move(0) | move(min(8, n-8)) | move(min(16, n-8)) | move(n-8)
	}
	if seen&highBits != 0 {
		// The text is not ASCII. Extend it into the unused bytes of the slab, to reach the
		// length at which utf8check uses vector instructions. Those bytes are zero, so they
		// do not change the answer.
		padded := text[:min(cap(text), utf8check.QuickLength)]
		if !utf8check.Valid(padded) {
			return false
		}
	}
	*to = mem.String(text)
	return true
}

// SpendOnParsing charges the budget for size bytes of text that a user's method will
// parse. Parsing a big number takes time in the square of its length, so the charge
// for each byte rises by one for every 2 KiB, up to 64.
func (s *State) SpendOnParsing(size int) error {
	return s.Spend(size, uintptr(1+min(size/2048, 63)))
}

// New returns a new zero value of type t, charged to the budget.
func (s *State) New(t reflect.Type) (mem.Ptr, error) {
	if err := s.Spend(1, t.Size()); err != nil {
		return mem.Ptr{}, err
	}
	return mem.New(t), nil
}

// follow returns the pointer that is stored at p. If that pointer is nil, follow first sets
// it to a new zero value of type elem.
func (s *State) follow(p mem.Ptr, elem reflect.Type) (mem.Ptr, error) {
	if target := p.Load(); !target.IsNil() {
		return target, nil
	}
	target, err := s.New(elem)
	p.Store(target)
	return target, err
}
