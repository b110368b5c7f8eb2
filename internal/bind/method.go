package bind

import (
	"reflect"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// methodsOf returns a function that gives the value of type t at an address as an I.
// The result may be called only if [gotype.Has] holds. The methods are looked up once, here.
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

// GuardDecode makes a decoder that calls the method m of t first allocate the nil
// pointers that m is promoted through. M may be nil.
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

// GuardEncode makes an encoder that calls the method m report a value as absent
// if m is promoted through a nil. M may be nil.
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

// Hook finds the named hook of t, if that method has the function type F. Bind
// returns the method bound to the value at an address.
func Hook[F any](t reflect.Type, name string) (m *gotype.Method, bind func(mem.Ptr) F, ok bool) {
	m = gotype.Of(t).Hook(name)
	if m == nil || m.Bound(mem.New(t)).Type() != reflect.TypeFor[F]() {
		return nil, nil, false
	}
	bind = func(p mem.Ptr) F {
		f, _ := reflect.TypeAssert[F](m.Bound(p))
		return f
	}
	return m, bind, true
}
