package cache

import (
	"hash/maphash"
	"sync/atomic"
)

const (
	recentSlots   = 128
	longestRecent = 8 << 10 // a longer input is not kept
)

var seed = maphash.MakeSeed()

// A Recent keeps what was parsed from a few small inputs. The key is an input's bytes
// and the options, of type How, that it was parsed with. Each input hashes to one
// slot, and replaces whatever was there.
// The zero Recent is empty.
type Recent[How comparable, V any] struct {
	slots [recentSlots]atomic.Pointer[parsed[How, V]]
}

type parsed[How comparable, V any] struct {
	data  string
	how   How
	value V
}

// Get returns the cached value for data and how, or else calls parse. Errors are not
// cached, because an error refers to the input slice that caused it.
func (r *Recent[How, V]) Get(data []byte, how How, parse func() (V, error)) (V, error) {
	slot := &r.slots[maphash.Bytes(seed, data)%recentSlots]
	kept := slot.Load()
	if kept != nil && kept.data == string(data) && kept.how == how {
		return kept.value, nil
	}
	value, err := parse()
	if err == nil && len(data) <= longestRecent {
		slot.Store(&parsed[How, V]{string(data), how, value})
	}
	return value, err
}
