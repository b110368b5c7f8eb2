package bind

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// ConvertBytes returns the conversion that copies bytes, unchecked, to and from a string, a
// byte slice or a byte array of that length. It is empty for any other t.
func ConvertBytes(t reflect.Type) Conversion[[]byte] {
	return Conversion[[]byte]{Decode: storeBytes(t), Encode: appendBytes(t)}
}

// storeBytes returns the decoder of [ConvertBytes], or nil.
func storeBytes(t reflect.Type) Decode[[]byte] {
	switch {
	case t.Kind() == reflect.String:
		return func(s *State, data []byte, p mem.Ptr) error {
			*mem.As[string](p) = s.String(data)
			return nil
		}
	case gotype.IsBytes(t):
		return storeByteSlice
	case gotype.IsByteArray(t):
		n := t.Len()
		return func(_ *State, data []byte, p mem.Ptr) error {
			if len(data) != n {
				return wire.RangeError("cannot store %s in %s; use []byte", wire.Plural(len(data), "byte"), fields.TypeName(t))
			}
			copy(mem.Array[byte](p, n), data)
			return nil
		}
	}
	return nil
}

// storeByteSlice copies data into the slice at p, reusing its capacity and clearing any old
// bytes past the new length. The result is never nil, because nil means absent.
func storeByteSlice(s *State, data []byte, p mem.Ptr) error {
	slice := mem.As[[]byte](p)
	if *slice == nil || s.holdsInput(mem.As[mem.Slice](p), 1) {
		*slice = []byte{}
	}
	if len(*slice) > len(data) {
		clear((*slice)[len(data):])
	}
	*slice = append((*slice)[:0], data...)
	return nil
}

// LoadBytes returns a function that gives the bytes of the t at an address, without a copy.
// They must not be changed. It returns nil unless t is a type that [ConvertBytes] takes.
func LoadBytes(t reflect.Type) func(mem.Ptr) []byte {
	switch {
	case t.Kind() == reflect.String:
		return func(p mem.Ptr) []byte { return mem.Bytes(*mem.As[string](p)) }
	case gotype.IsBytes(t):
		return func(p mem.Ptr) []byte { return *mem.As[[]byte](p) }
	case gotype.IsByteArray(t):
		n := t.Len()
		return func(p mem.Ptr) []byte { return mem.Array[byte](p, n) }
	}
	return nil
}

// appendBytes returns the encoder of [ConvertBytes], or nil.
func appendBytes(t reflect.Type) Encode {
	load := LoadBytes(t)
	if load == nil {
		return nil
	}
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) { return append(dst, load(p)...), nil }
}
