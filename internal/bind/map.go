package bind

import (
	"iter"
	"maps"
	"reflect"

	"github.com/gel/gel/internal/plan/mem"
	"github.com/gel/gel/internal/wire"
)

// A Map is a map type with string keys.
type Map struct {
	Type, Elem reflect.Type
	Values     *List // a slice of Elem, to decode into before Put

	plain bool // laid out as map[string]any, which needs no reflection
}

// MapOf returns nil unless t is a map with string keys.
func MapOf(t reflect.Type) *Map {
	if t.Kind() != reflect.Map || t.Key().Kind() != reflect.String {
		return nil
	}
	return &Map{
		Type: t, Elem: t.Elem(), Values: ListOf(reflect.SliceOf(t.Elem())),
		plain: t.ConvertibleTo(reflect.TypeFor[map[string]any]()),
	}
}

// Make puts a new map with room for n entries at p. It returns the first of n
// zero Values.
func (m *Map) Make(s *State, p mem.Ptr, n int) (first mem.Ptr, err error) {
	// A map has a header, takes at least eight slots, and keeps some free.
	const keySize, header, fewest = 16, 2, 8
	if err := s.Spend(header+max(2*n, min(n, 1)*fewest), keySize+m.Elem.Size()); err != nil {
		return first, err
	}
	if m.plain {
		*mem.As[map[string]any](p) = make(map[string]any, n)
	} else {
		p.Value(m.Type).Set(reflect.MakeMapWithSize(m.Type, n))
	}
	return m.Values.Make(s, mem.To(new(mem.Slice)), n)
}

// Put copies the element at value into the map at p.
func (m *Map) Put(p mem.Ptr, key string, value mem.Ptr) {
	if m.plain {
		(*mem.As[map[string]any](p))[key] = *mem.As[any](value)
	} else {
		p.Value(m.Type).SetMapIndex(m.key(key), value.Value(m.Elem))
	}
}

// Get returns a copy of the element for key in the map at p, or nil.
func (m *Map) Get(p mem.Ptr, key string) mem.Ptr {
	if m.plain {
		if value, ok := (*mem.As[map[string]any](p))[key]; ok {
			return mem.To(&value)
		}
	} else if value := p.Value(m.Type).MapIndex(m.key(key)); value.IsValid() {
		return AddressOf(value)
	}
	return mem.Ptr{}
}

func (m *Map) key(key string) reflect.Value { return reflect.ValueOf(key).Convert(m.Type.Key()) }

// Keys returns the keys of the map at p, in no order.
func (m *Map) Keys(p mem.Ptr) iter.Seq[string] {
	if m.plain {
		return maps.Keys(*mem.As[map[string]any](p))
	}
	return func(yield func(string) bool) {
		for key := range p.Value(m.Type).Seq() {
			if !yield(key.String()) {
				return
			}
		}
	}
}

// FromEntry turns the result of planning an Elem into the encoder of a map's entry
// for key. The map may leave out an optional entry, so there a failure to plan
// matters only if the key is present.
func (m *Map) FromEntry(key string, optional bool, encode Encode, planErr error) (Encode, error) {
	missing := ErrAbsent
	if !optional {
		if missing = ErrRequired; planErr != nil {
			return nil, planErr
		}
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		switch p = m.Get(p, key); {
		case p.IsNil():
			return dst, missing
		case planErr != nil:
			return dst, planErr
		}
		return encode(dst, p, depth)
	}, nil
}

// OnlyKeys makes the encoder of a map refuse a key that is not among names.
func (m *Map) OnlyKeys(names []string, encode Encode) Encode {
	known := make(map[string]bool, len(names))
	for _, name := range names {
		known[name] = true
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		spare, found := "", false
		for key := range m.Keys(p) {
			if !known[key] && (!found || key < spare) { // The least, so that the error is repeatable.
				spare, found = key, true
			}
		}
		if found {
			return dst, wire.InField(wire.Mismatch("this map key matches no element; the elements are %s", wire.Choices(names)), spare)
		}
		return encode(dst, p, depth)
	}
}
