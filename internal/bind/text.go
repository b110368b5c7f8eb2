package bind

import (
	"encoding"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/plan/mem"
	"github.com/gel/gel/internal/wire"
)

// IsBytes reports whether t is a slice of bytes.
func IsBytes(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8
}

// IsByteArray reports whether t is an array of bytes.
func IsByteArray(t reflect.Type) bool {
	return t.Kind() == reflect.Array && t.Elem().Kind() == reflect.Uint8
}

// StoreBytes returns a decoder that copies its input, unchecked, to a string, a
// byte slice or a byte array of that length. It returns nil for any other t.
func StoreBytes(t reflect.Type) Decode[[]byte] {
	switch {
	case t.Kind() == reflect.String:
		return func(s *State, data []byte, p mem.Ptr) error {
			*mem.As[string](p) = s.String(data)
			return nil
		}
	case IsBytes(t):
		return func(_ *State, data []byte, p mem.Ptr) error {
			old := *mem.As[[]byte](p)
			if old == nil {
				old = []byte{}
			}
			copied := old[:0]
			copied = append(copied, data...)
			clear(old[min(len(data), len(old)):])
			*mem.As[[]byte](p) = copied
			return nil
		}
	case IsByteArray(t):
		n := t.Len()
		return func(_ *State, data []byte, p mem.Ptr) error {
			if len(data) != n {
				return wire.Range("cannot store %s in %s; use []byte", wire.Plural(len(data), "byte"), fields.TypeName(t))
			}
			copy(mem.Array[byte](p, n), data)
			return nil
		}
	}
	return nil
}

// LoadBytes returns a read-only view of the types that [StoreBytes] takes, or nil.
func LoadBytes(t reflect.Type) func(mem.Ptr) []byte {
	switch {
	case t.Kind() == reflect.String:
		return func(p mem.Ptr) []byte { return mem.Bytes(*mem.As[string](p)) }
	case IsBytes(t):
		return func(p mem.Ptr) []byte { return *mem.As[[]byte](p) }
	case IsByteArray(t):
		n := t.Len()
		return func(p mem.Ptr) []byte { return mem.Array[byte](p, n) }
	}
	return nil
}

// UnmarshalText returns a decoder that calls t's UnmarshalText, or nil if it has none.
func UnmarshalText(t reflect.Type) Decode[[]byte] {
	if !Has[encoding.TextUnmarshaler](t) {
		return nil
	}
	_, fill := Promoted(t, "UnmarshalText")
	return func(_ *State, text []byte, p mem.Ptr) error {
		fill(p)
		if err := Methods[encoding.TextUnmarshaler](t, p).UnmarshalText(slices.Clip(text)); err != nil {
			return wire.Range("cannot store %s in %s: %w", wire.Excerpt(text), fields.TypeName(t), err)
		}
		return nil
	}
}

// MarshalText returns an encoder that calls t's MarshalText, or nil if it has none.
func MarshalText(t reflect.Type) Encode {
	if !Has[encoding.TextMarshaler](t) {
		return nil
	}
	ready, _ := Promoted(t, "MarshalText")
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		if !ready(p) {
			return dst, ErrAbsent
		}
		text, err := Methods[encoding.TextMarshaler](t, p).MarshalText()
		if err != nil {
			return dst, wire.Range("cannot send %s as text: %w", fields.TypeName(t), err)
		}
		return append(dst, text...), nil
	}
}

// StoreText returns the decoder of text, which it checks to be UTF-8, into t: by
// its UnmarshalText, or else to a string or a byte slice. It returns nil for any
// other t.
func StoreText(t reflect.Type) Decode[[]byte] {
	store := UnmarshalText(t)
	if store == nil && t.Kind() == reflect.String {
		return storeString
	}
	if store == nil && t.Kind() != reflect.Array {
		store = StoreBytes(t)
	}
	if store == nil {
		return nil
	}
	return func(s *State, text []byte, p mem.Ptr) error {
		if !utf8.Valid(text) {
			return wire.ErrNotUTF8
		}
		return store(s, text, p)
	}
}

func storeString(s *State, text []byte, p mem.Ptr) error {
	if !s.Text(mem.As[string](p), text) {
		return wire.ErrNotUTF8
	}
	return nil
}

// AppendText returns the encoder that matches [StoreText], or nil.
func AppendText(t reflect.Type) Encode {
	encode := MarshalText(t)
	if encode == nil && t.Kind() != reflect.Array {
		encode = AppendBytes(t)
	}
	if encode == nil {
		return nil
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(dst, p, depth)
		if err == nil && !utf8.Valid(out[len(dst):]) {
			return dst, ErrNotUTF8
		}
		return out, err
	}
}

// HasText reports whether t has either of the text methods.
func HasText(t reflect.Type) bool {
	return Has[encoding.TextMarshaler](t) || Has[encoding.TextUnmarshaler](t)
}

// AppendBytes returns the encoder that matches [StoreBytes], or nil.
func AppendBytes(t reflect.Type) Encode {
	load := LoadBytes(t)
	if load == nil {
		return nil
	}
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) { return append(dst, load(p)...), nil }
}

// ErrNotUTF8 is the error for Go text that is not UTF-8.
var ErrNotUTF8 = wire.Range("the text is not valid UTF-8; mend it, or send it as bytes")

// ParseUUID appends the bytes of the uuid that text spells.
func ParseUUID(dst, text []byte) ([]byte, error) {
	id, err := uuid.ParseBytes(text)
	if err != nil || uuid.Validate(mem.String(text)) != nil { // ParseBytes takes anything for braces.
		return dst, wire.Range("%s is not a uuid, such as b9545c35-1fe7-485f-a6ea-f8ead251abd3", wire.Excerpt(text))
	}
	return append(dst, id[:]...), nil
}
