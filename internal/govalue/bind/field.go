package bind

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
)

// Offset returns what a caller adds to a struct's address before it calls a function from
// [Filler.InField], [FromField] or [GetField]. Usually this is f.Offset. For a
// field behind an embedded pointer it is 0, because those functions then take the struct's
// address and follow the pointer themselves.
func Offset(f *fields.Field) uintptr {
	if len(f.Hops) > 0 {
		return 0
	}
	return f.Offset
}

// intoField adapts a decoder of f's type to f, allocating the embedded pointers
// on the way.
func intoField[In any](f *fields.Field, decode Decode[In]) Decode[In] {
	if len(f.Hops) == 0 {
		return decode
	}
	return func(s *State, in In, p mem.Ptr) error {
		for _, hop := range f.Hops {
			next, err := s.follow(p.Add(hop.Offset), hop.Elem)
			if err != nil {
				return err
			}
			p = next
		}
		return decode(s, in, p.Add(f.Offset))
	}
}

// clearField adapts the result of [Wrapper.Clear] to f. Behind a nil embedded
// pointer there is nothing to clear.
func clearField(f *fields.Field, absent func(mem.Ptr)) func(mem.Ptr) {
	if len(f.Hops) == 0 {
		return absent
	}
	return func(p mem.Ptr) {
		if field := fieldAddress(f, p); !field.IsNil() {
			absent(field)
		}
	}
}

// FromField turns an encoder of f's type into an encoder of the field f. The result reports
// the field as absent wherever [GetField] gives nil.
func FromField(f *fields.Field, encode Encode) Encode {
	if !f.MayBeAbsent() {
		return encode
	}
	return unlessNil(GetField(f), encode)
}

// GetField returns a function that finds the value of f to write. It gives nil
// behind a nil embedded pointer, and under omitzero for a value that is zero.
func GetField(f *fields.Field) func(mem.Ptr) mem.Ptr {
	var isZero func(mem.Ptr) bool
	if f.OmitZero {
		isZero = zeroTest(f.Type)
	}
	return func(p mem.Ptr) mem.Ptr {
		if len(f.Hops) > 0 {
			p = fieldAddress(f, p)
		}
		if isZero != nil && !p.IsNil() && isZero(p) {
			return mem.Ptr{}
		}
		return p
	}
}

// fieldAddress returns the address of f in the struct at p, or nil if an embedded pointer
// on the way is nil.
func fieldAddress(f *fields.Field, p mem.Ptr) mem.Ptr {
	for _, hop := range f.Hops {
		p = p.Add(hop.Offset).Load()
		if p.IsNil() {
			return p
		}
	}
	return p.Add(f.Offset)
}

// zeroTest returns a function that reports whether omitzero omits the t at an address. It
// omits the zero value and, as in encoding/json, a value whose IsZero method returns true.
// If t is a pointer or an interface, the method is called on the value inside.
func zeroTest(t reflect.Type) func(mem.Ptr) bool {
	isZeroer := reflect.TypeFor[gotype.IsZeroer]()
	switch {
	case t.Kind() == reflect.Pointer && t.Implements(isZeroer):
		saysZero := methodZeroTest(t.Elem())
		return func(p mem.Ptr) bool { return p.Load().IsNil() || saysZero(p.Load()) }
	case t.Kind() == reflect.Interface && t.Implements(isZeroer):
		return func(p mem.Ptr) bool {
			v := p.Value(t).Elem()
			return !v.IsValid() || zeroTest(v.Type())(mem.Copy(v))
		}
	case gotype.Of(t).IsZero != nil:
		saysZero := methodZeroTest(t)
		return func(p mem.Ptr) bool { return p.Value(t).IsZero() || saysZero(p) }
	}
	return func(p mem.Ptr) bool { return p.Value(t).IsZero() }
}

// methodZeroTest returns a function that calls the IsZero method of the t at an address. A
// promoted method sees only the embedded field that it comes from, so the function also
// requires the other fields to be zero.
func methodZeroTest(t reflect.Type) func(mem.Ptr) bool {
	method := gotype.Of(t).IsZero
	others := method.Bypassed()
	isZeroerAt := methodsOf[gotype.IsZeroer](t)
	return func(p mem.Ptr) bool {
		for _, f := range others {
			// An error means a nil embedded pointer, behind which there is nothing.
			if v, err := p.Value(t).FieldByIndexErr(f.Index); err == nil && !v.IsZero() {
				return false
			}
		}
		return !method.HasReceiver(p) || isZeroerAt(p).IsZero()
	}
}
