package bind

import (
	"encoding/binary"
	"reflect"
	"sync"
	"unicode/utf8"

	"github.com/gel/gel/internal/plan/mem"
	"github.com/gel/gel/internal/wire"
)

// Short strings are cut from a shared slab, to save an allocation each.
const (
	slabSize      = 1024
	longestInSlab = slabSize / 4
)

// A State is the memory that decoding draws on.
type State struct {
	_ cacheLine
	wire.Budget
	Input wire.Reader // for a format that reads through one, which here needs no allocation

	slab *[slabSize]byte
	free int // bytes at its end
	_    cacheLine
}

// A cacheLine pads what every call writes, so that no other processor reads beside it.
type cacheLine [64]byte

var states = sync.Pool{New: func() any { return new(State) }}

// NewState returns a State for an input of size bytes. Release it after use.
func NewState(l wire.Limits, size int) *State {
	s, _ := states.Get().(*State)
	s.Budget = wire.NewBudget(l, size)
	return s
}

// Release hands s, and what is left of its slab, to a later call.
func (s *State) Release() {
	if s.Input.Rest != nil || s.Input.Err != nil {
		s.Input = wire.Reader{}
	}
	states.Put(s)
}

// room returns n bytes of slab that no string has. N is at most longestInSlab.
func (s *State) room(n int) []byte {
	if n > s.free {
		s.slab, s.free = new([slabSize]byte), slabSize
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
	text := s.room(len(b))
	copy(text, b)
	return mem.String(text)
}

// Text stores a copy of b at to, unless it is not UTF-8. Most text is
// short and ASCII, which a few overlapping words can copy and check at once.
func (s *State) Text(to *string, b []byte) bool {
	const highs = 0x8080808080808080
	n, le := len(b), binary.LittleEndian
	if n < 4 || n > 32 {
		if !utf8.Valid(b) {
			return false
		}
		*to = s.String(b)
		return true
	}
	text := s.room(n)
	var seen uint64
	if n < 8 {
		first, last := le.Uint32(b), le.Uint32(b[n-4:])
		le.PutUint32(text, first)
		le.PutUint32(text[n-4:], last)
		seen = uint64(first | last)
	} else {
		move := func(at int) uint64 {
			word := le.Uint64(b[at : at+8])
			le.PutUint64(text[at:at+8], word)
			return word
		}
		seen = move(0) | move(min(8, n-8)) | move(min(16, n-8)) | move(n-8)
	}
	if seen&highs != 0 && !utf8.Valid(b) {
		return false
	}
	*to = mem.String(text)
	return true
}

// New returns a new zero value of type t, charged to the budget.
func (s *State) New(t reflect.Type) (mem.Ptr, error) {
	if err := s.Spend(1, t.Size()); err != nil {
		return mem.Ptr{}, err
	}
	return mem.New(t), nil
}
