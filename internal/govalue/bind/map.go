package bind

import (
	"iter"
	"maps"
	"reflect"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Map is a map type whose keys are names: strings, or values with text methods.
type Map struct {
	Type, Elem reflect.Type
	Values     *List // a slice of Elem, to decode into before Put

	isMapOfAny bool         // laid out as map[string]any, which needs no reflection
	named      reflect.Type // what ByName returns: Type, or map[string]Elem for keys with text methods

	// These are nil for string keys, and where the key lacks the method.
	parseKey  Decode[[]byte]
	formatKey Encode
}

// MapOf returns nil unless t is such a map.
func MapOf(t reflect.Type) *Map {
	if t.Kind() != reflect.Map {
		return nil
	}
	m := &Map{
		Type:       t,
		Elem:       t.Elem(),
		Values:     ListOf(reflect.SliceOf(t.Elem())),
		isMapOfAny: t.ConvertibleTo(reflect.TypeFor[map[string]any]()),
		named:      t,
	}
	if t.Key().Kind() == reflect.String {
		return m
	}
	if !gotype.Of(t.Key()).HasText() {
		return nil
	}
	m.named = reflect.MapOf(reflect.TypeFor[string](), t.Elem())
	m.parseKey = unmarshalText(t.Key())
	m.formatKey = marshalText(t.Key())
	return m
}

func (m *Map) hasTextKeys() bool { return m.named != m.Type }

// Make stores a new map with room for n entries at p. It also makes a temporary list of n
// zero elements, and returns the address of the first. The caller decodes into those, and
// adds each to the map with [Map.Put].
func (m *Map) Make(s *State, p mem.Ptr, n int) (first mem.Ptr, err error) {
	// The map's memory is estimated in slots, each of a key and an element.
	const (
		keySize     = 16
		headerSlots = 2
		fewestSlots = 8 // in a map that is not empty
	)
	slots := headerSlots
	if n > 0 {
		slots += max(2*n, fewestSlots) // A map keeps up to half of its slots free.
	}
	if err := s.Spend(slots, keySize+m.Elem.Size()); err != nil {
		return first, err
	}
	if m.isMapOfAny {
		*mem.As[map[string]any](p) = make(map[string]any, n)
		values := s.spareValues
		s.spareValues = nil
		if len(values) < max(n, 1) {
			values = make([]any, max(n, 1))
		}
		return mem.To(&values[0]), s.Spend(n, m.Elem.Size())
	}
	p.Value(m.Type).Set(reflect.MakeMapWithSize(m.Type, n))
	return m.Values.Make(s, mem.To(new(mem.Slice)), n)
}

// Recycle hands back the n temporary elements that [Map.Make] returned, for a later Make to
// reuse. Call it only after they have all been put in the map. Calling it is optional, and
// saves an allocation for each map[string]any.
func (m *Map) Recycle(s *State, first mem.Ptr, n int) {
	if m.isMapOfAny && n > len(s.spareValues) {
		s.spareValues = mem.Array[any](first, n)
		clear(s.spareValues)
	}
}

// Put copies the element at value into the map at p, under the key for name. It can fail
// only if the key type is parsed from text.
func (m *Map) Put(s *State, p mem.Ptr, name string, value mem.Ptr) error {
	switch {
	case m.isMapOfAny:
		(*mem.As[map[string]any](p))[name] = *mem.As[any](value)
	case m.hasTextKeys():
		if err := m.putByText(s, p.Value(m.Type), name, value); err != nil {
			return wire.InField(err, name)
		}
	default:
		p.Value(m.Type).SetMapIndex(m.stringKey(name), value.Value(m.Elem))
	}
	return nil
}

func (m *Map) putByText(s *State, entries reflect.Value, name string, value mem.Ptr) error {
	keyType := m.Type.Key()
	if m.parseKey == nil {
		return wire.MismatchError("the keys of %s need an UnmarshalText method", fields.TypeName(m.Type))
	}
	key := mem.New(keyType)
	if err := m.parseKey(s, []byte(name), key); err != nil {
		return err
	}
	if entries.MapIndex(key.Value(keyType)).IsValid() {
		return wire.RangeError("this name gives the same %s as another, and a map can hold only one", fields.TypeName(keyType))
	}
	entries.SetMapIndex(key.Value(keyType), value.Value(m.Elem))
	return nil
}

func (m *Map) stringKey(name string) reflect.Value {
	return reflect.ValueOf(name).Convert(m.named.Key())
}

// ByName returns the address of a map with string keys, as [Map.Get] and [Map.Keys] need.
// If the map at p has string keys, that is p. Otherwise it is a copy whose keys come from
// MarshalText.
func (m *Map) ByName(p mem.Ptr) (mem.Ptr, error) {
	if !m.hasTextKeys() {
		return p, nil
	}
	if m.formatKey == nil {
		return p, wire.MismatchError("the keys of %s need a MarshalText method", fields.TypeName(m.Type))
	}
	named := reflect.MakeMap(m.named)
	for key, value := range p.Value(m.Type).Seq2() {
		text, err := m.formatKey(nil, mem.Copy(key), 0)
		if err != nil {
			return p, Required(err)
		}
		name := reflect.ValueOf(string(text))
		if named.MapIndex(name).IsValid() {
			return p, wire.RangeError("two keys of %s have the text %s", fields.TypeName(m.Type), wire.Excerpt(text))
		}
		named.SetMapIndex(name, value)
	}
	return mem.Copy(named), nil
}

// Get returns a copy of the element for name in the map at p, or nil.
func (m *Map) Get(p mem.Ptr, name string) mem.Ptr {
	if m.isMapOfAny {
		if value, ok := (*mem.As[map[string]any](p))[name]; ok {
			return mem.To(&value)
		}
		return mem.Ptr{}
	}
	value := p.Value(m.named).MapIndex(m.stringKey(name))
	if !value.IsValid() {
		return mem.Ptr{}
	}
	return mem.Copy(value)
}

// Keys returns the keys of the map at p, in no order.
func (m *Map) Keys(p mem.Ptr) iter.Seq[string] {
	if m.isMapOfAny {
		return maps.Keys(*mem.As[map[string]any](p))
	}
	return func(yield func(string) bool) {
		for key := range p.Value(m.named).Seq() {
			if !yield(key.String()) {
				return
			}
		}
	}
}

// FromEntry returns an encoder that takes the address of the map, and writes its
// entry for name. It is for use inside [Map.FromEntries].
//
// The arguments encode and planErr are the results of compiling the encoder of m.Elem. If
// the entry is required, planErr is returned at once. If it is optional, a map may never
// have the key, so planErr is returned only on encoding a map that does.
func (m *Map) FromEntry(name string, optional bool, encode Encode, planErr error) (Encode, error) {
	if planErr != nil && !optional {
		return nil, planErr
	}
	errNoEntry := ErrRequired
	if optional {
		errNoEntry = ErrAbsent
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		value := m.Get(p, name)
		switch {
		case value.IsNil():
			return dst, errNoEntry
		case planErr != nil:
			return dst, planErr
		}
		return encode(dst, value, depth)
	}, nil
}

// FromEntries returns the encoder of the map, given encode, which writes the entries for
// names. The result fails if the map has a key that is not in names.
func (m *Map) FromEntries(names []string, encode Encode) Encode {
	known := make(map[string]bool, len(names))
	for _, name := range names {
		known[name] = true
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		p, err := m.ByName(p)
		if err != nil {
			return dst, err
		}
		if unknown, ok := m.leastUnknownKey(p, known); ok {
			err := wire.MismatchError("this map key matches no element; the elements are %s", wire.Choices(names))
			return dst, wire.InField(wire.WithClass(err, wire.ErrUnknownKey), unknown)
		}
		return encode(dst, p, depth)
	}
}

// leastUnknownKey returns a key of the map at p that is not in known. It picks the first in
// sorted order, so that the same map always gives the same error.
func (m *Map) leastUnknownKey(p mem.Ptr, known map[string]bool) (unknown string, found bool) {
	for key := range m.Keys(p) {
		if !known[key] && (!found || key < unknown) {
			unknown = key
			found = true
		}
	}
	return unknown, found
}
