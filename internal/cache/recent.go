package cache

import (
	"hash/maphash"
	"sync/atomic"
)

const (
	recentSlots   = 128
	longestRecent = 8 << 10
)

var seed = maphash.MakeSeed()

// A Recent keeps what was parsed from a few small inputs, by their bytes and the
// way in which they were parsed. A newcomer replaces whatever shares its slot.
// The zero Recent is empty.
type Recent[How comparable, V any] struct {
	slots [recentSlots]atomic.Pointer[parsed[How, V]]
}

type parsed[How comparable, V any] struct {
	data  string
	how   How
	value V
}

// Get returns the value for data, from parse if it is not kept. Failures are not
// kept, since they point into their input.
func (r *Recent[How, V]) Get(data []byte, how How, parse func() (V, error)) (V, error) {
	slot := &r.slots[maphash.Bytes(seed, data)%recentSlots]
	if p := slot.Load(); p != nil && p.data == string(data) && p.how == how {
		return p.value, nil
	}
	value, err := parse()
	if err == nil && len(data) <= longestRecent {
		slot.Store(&parsed[How, V]{string(data), how, value})
	}
	return value, err
}
