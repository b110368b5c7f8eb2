package bind

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// methodsOf returns a function that turns the address of a t into the interface I, so that
// its methods can be called without reflection. The function may be used only if
// [gotype.Has] reports that t implements I.
func methodsOf[I any](t reflect.Type) func(mem.Ptr) I {
	model, _ := reflect.TypeAssert[I](reflect.Zero(reflect.PointerTo(t)))
	return func(p mem.Ptr) I { return mem.WithWord(model, p) }
}

// NoReceiver returns the error for a method of t that [gotype.Method.MakeReceiver]
// could not make ready.
func NoReceiver(t reflect.Type, m *gotype.Method) error {
	return wire.MismatchError("cannot fill %s, whose %s method comes from an embedded %s that is nil; set that first",
		fields.TypeName(t), m.Name, fields.TypeName(m.Declarer))
}

// GuardDecode wraps a decoder that calls the method m of t. The wrapper first allocates any
// nil embedded pointers that m is promoted through. If m is nil, decode is returned as it
// is.
func GuardDecode[In any](t reflect.Type, m *gotype.Method, decode Decode[In]) Decode[In] {
	if m == nil || !m.IsIndirect() {
		return decode
	}
	return func(s *State, in In, p mem.Ptr) error {
		if !m.MakeReceiver(p) {
			return NoReceiver(t, m)
		}
		return decode(s, in, p)
	}
}

// GuardEncode wraps an encoder that calls the method m. The wrapper reports the value as
// absent if m is promoted through an embedded pointer or interface that is nil. If m is
// nil, encode is returned as it is.
func GuardEncode(m *gotype.Method, encode Encode) Encode {
	if m == nil || !m.IsIndirect() {
		return encode
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if !m.HasReceiver(p) {
			return dst, ErrAbsent
		}
		return encode(dst, p, depth)
	}
}
