// Package cache keeps compiled plans. Reads take no lock and write no memory.
//
// Plans for a descriptor or a schema go in a [List] inside it, so they are garbage
// collected with it and outside input cannot make a cache grow. Results that depend only on
// a Go type go in a [ByType], which needs no limit because a program has only so many
// types.
package cache

import (
	"reflect"
	"sync"
	"sync/atomic"
)

// capacity is how many entries a List keeps.
const capacity = 64

// A List maps a few keys to results, failures included. When it is full, the
// oldest entry goes. The zero List is empty.
type List[K comparable, V any] struct {
	entries atomic.Pointer[[]entry[K, V]]
}

type entry[K comparable, V any] struct {
	key K
	result[V]
}

type result[V any] struct {
	value V
	err   error
}

// Get returns the result for key, from build if there is none yet. Goroutines
// that miss together each call build.
func (l *List[K, V]) Get(key K, build func() (V, error)) (V, error) {
	entries := l.load()
	for i := range entries {
		e := &entries[i]
		if e.key == key {
			return e.value, e.err
		}
	}
	value, err := build()
	l.add(entry[K, V]{key, result[V]{value, err}})
	return value, err
}

// add puts e at the front of the list. If two goroutines add at once, one entry may be
// lost, and is then built again by a later Get.
func (l *List[K, V]) add(e entry[K, V]) {
	old := l.load()
	kept := old[:min(len(old), capacity-1)]
	next := append([]entry[K, V]{e}, kept...)
	l.entries.Store(&next)
}

// load returns the entries, newest first. They are never changed in place.
func (l *List[K, V]) load() []entry[K, V] {
	entries := l.entries.Load()
	if entries == nil {
		return nil
	}
	return *entries
}

// A ByType maps Go types to results, failures included. The zero ByType is
// empty.
type ByType[V any] struct{ results sync.Map }

// Get returns the result for t, from build if there is none yet.
func (c *ByType[V]) Get(t reflect.Type, build func(reflect.Type) (V, error)) (V, error) {
	found, ok := c.results.Load(t)
	if !ok {
		value, err := build(t)
		found, _ = c.results.LoadOrStore(t, &result[V]{value, err})
	}
	r, _ := found.(*result[V])
	return r.value, r.err
}

// NewList is the build function for a ByType that has a List for each type.
func NewList[K comparable, V any](reflect.Type) (*List[K, V], error) { return new(List[K, V]), nil }
