package bind

import (
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/plan/mem"
)

// Offset returns what to add to a struct's address before calling the functions
// that the others in this file return. For most fields those are the functions
// that they were given.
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

// FromField adapts an encoder of f's type to f, as [GetField] finds it.
func FromField(f *fields.Field, encode Encode) Encode {
	if !MayBeAbsent(f) {
		return encode
	}
	return unlessNil(GetField(f), encode)
}

// GetField returns a function that finds the value of f to write. It gives nil
// behind a nil embedded pointer, and under omitzero for a value that is zero or,
// as in encoding/json, whose IsZero method says so.
func GetField(f *fields.Field) func(mem.Ptr) mem.Ptr {
	type isZeroer interface{ IsZero() bool }
	asks := Has[isZeroer](f.Type)
	return func(p mem.Ptr) mem.Ptr {
		if len(f.Hops) > 0 {
			p = reach(f, p)
		}
		if f.OmitZero && !p.IsNil() && (p.Value(f.Type).IsZero() || asks && Methods[isZeroer](f.Type, p).IsZero()) {
			return mem.Ptr{}
		}
		return p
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
