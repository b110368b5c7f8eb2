package bind

import (
	"reflect"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/plan/mem"
)

// Offset returns what to add to a struct's address before calling the functions
// that [IntoField], [ClearField] and [FromField] return. For most fields those
// are the functions that they were given.
func Offset(f *fields.Field) uintptr {
	if len(f.Hops) > 0 {
		return 0
	}
	return f.Offset
}

// IntoField adapts a decoder of f's type to f, allocating the embedded pointers
// on the way.
func IntoField[In any](f *fields.Field, decode Decode[In]) Decode[In] {
	if len(f.Hops) == 0 {
		return decode
	}
	return func(s *State, in In, p mem.Ptr) (err error) {
		for _, hop := range f.Hops {
			if p, err = s.follow(p.Add(hop.Offset), hop.Elem); err != nil {
				return err
			}
		}
		return decode(s, in, p.Add(f.Offset))
	}
}

// ClearField adapts the result of [Wrapper.Clear] to f. Behind a nil embedded
// pointer there is nothing to clear.
func ClearField(f *fields.Field, absent func(mem.Ptr)) func(mem.Ptr) {
	if len(f.Hops) == 0 {
		return absent
	}
	return func(p mem.Ptr) {
		if p = reach(f, p); !p.IsNil() {
			absent(p)
		}
	}
}

// FromField adapts an encoder of f's type to f. The value is absent behind a nil
// embedded pointer, and under omitzero when it is zero.
func FromField(f *fields.Field, encode Encode) Encode {
	if f.OmitZero {
		encode = omitZero(f.Type, encode)
	}
	if len(f.Hops) == 0 {
		return encode
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if p = reach(f, p); p.IsNil() {
			return dst, ErrAbsent
		}
		return encode(dst, p, depth)
	}
}

// MayBeAbsent reports whether [FromField] adds a way for f to be absent.
func MayBeAbsent(f *fields.Field) bool { return f.OmitZero || len(f.Hops) > 0 }

// reach returns the address of f in the struct at p, or nil.
func reach(f *fields.Field, p mem.Ptr) mem.Ptr {
	for _, hop := range f.Hops {
		if p = p.Add(hop.Offset).Load(); p.IsNil() {
			return p
		}
	}
	return p.Add(f.Offset)
}

// omitZero asks the type's IsZero method too, if it has one, as encoding/json does.
func omitZero(t reflect.Type, encode Encode) Encode {
	type isZeroer interface{ IsZero() bool }
	asks := Has[isZeroer](t)
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if p.Value(t).IsZero() || asks && Methods[isZeroer](t, p).IsZero() {
			return dst, ErrAbsent
		}
		return encode(dst, p, depth)
	}
}
