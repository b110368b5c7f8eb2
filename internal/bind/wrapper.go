package bind

import (
	"bytes"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/plan/mem"
	"github.com/gel/gel/internal/wire"
)

// A Wrapper is the pointers and optional wrappers, if any, around a value.
type Wrapper struct {
	Outer, Inner reflect.Type

	layers []*optional // outermost first
	first  *optional   // what Outer is, even where it has a hook
	guard  *optional   // what Inner is, where it has a hook
}

// Peel looks through t to the type that holds the value.
//
// Flat says that the wire value is neither an object nor JSON. Only then does
// any struct of a value and a Valid field count as a wrapper, since otherwise it
// may be a user's object. Hooked, if not nil, reports a type that reads or writes
// itself, which is not looked into.
func Peel(t reflect.Type, flat bool, hooked func(reflect.Type) bool) (*Wrapper, error) {
	w := &Wrapper{Outer: t, Inner: t, first: optionalOf(t, flat)}
	var seen []reflect.Type
	for o := w.first; o != nil; o = optionalOf(w.Inner, flat) {
		if o.elem == w.Inner && w.Inner.Kind() != reflect.Pointer {
			w.layers = append(w.layers, o) // It is its own value.
			break
		}
		if hooked != nil && hooked(w.Inner) {
			w.guard = o
			break
		}
		if seen = append(seen, w.Inner); slices.Contains(seen, o.elem) {
			return nil, wire.Mismatch("%s leads back to itself and never to a value", fields.TypeName(t))
		}
		w.layers, w.Inner = append(w.layers, o), o.elem
	}
	return w, nil
}

// Wraps reports whether Outer is a pointer or an optional wrapper.
func (w *Wrapper) Wraps() bool { return w.first != nil }

// showsAbsence reports whether an absent value differs from every present one.
// It does for a slice, since a present one is never decoded as nil.
func (w *Wrapper) showsAbsence() bool {
	kind := w.Outer.Kind()
	return w.Wraps() || kind == reflect.Map || kind == reflect.Interface || kind == reflect.Slice
}

// CheckAbsence returns the error that Strict gives for an optional element,
// unless showsAbsence holds.
func (w *Wrapper) CheckAbsence() error {
	if w.showsAbsence() {
		return nil
	}
	name := fields.TypeName(w.Outer)
	return wire.Mismatch("the value may be absent, which %s cannot show; use *%s or sql.Null[%s]", name, name, name)
}

// Flag returns the layout of Outer if it is a struct like sql.Null that holds
// Inner directly, and otherwise nil.
func (w *Wrapper) Flag() *Flag {
	if len(w.layers) != 1 || w.guard != nil {
		return nil
	}
	return w.layers[0].flag
}

// Into turns a decoder of w.Inner into one of w.Outer. A pointer that is already
// set is written through.
func Into[In any](w *Wrapper, decode Decode[In]) Decode[In] {
	if flag, decode := w.Flag(), decode; flag != nil { // The same as below, in fewer calls.
		return func(s *State, in In, p mem.Ptr) error {
			err := decode(s, in, p.Add(flag.Value))
			*mem.As[bool](p.Add(flag.Valid)) = err == nil
			return err
		}
	}
	for _, o := range slices.Backward(w.layers) {
		inner := decode
		decode = func(s *State, in In, p mem.Ptr) error {
			value, err := o.open(s, p)
			if err != nil {
				return err
			}
			if err := inner(s, in, value); err != nil {
				return err
			}
			if o.done != nil {
				o.done(p, value)
			}
			return nil
		}
	}
	return decode
}

// Get returns the w.Inner in the w.Outer at p, or nil if it is absent.
func (w *Wrapper) Get(p mem.Ptr) mem.Ptr {
	for _, o := range w.layers {
		if p = o.get(p); p.IsNil() {
			return p
		}
	}
	if w.guard != nil && w.guard.get(p).IsNil() {
		return mem.Ptr{}
	}
	return p
}

// From turns an encoder of w.Inner into one of w.Outer.
func (w *Wrapper) From(encode Encode) Encode {
	if !w.Wraps() {
		return encode
	}
	return unlessNil(w.Get, encode)
}

// unlessNil encodes what get finds, and reports nil as absent.
func unlessNil(get func(mem.Ptr) mem.Ptr, encode Encode) Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if p = get(p); p.IsNil() {
			return dst, ErrAbsent
		}
		return encode(dst, p, depth)
	}
}

// Clear returns a function that makes a w.Outer absent.
func (w *Wrapper) Clear() func(mem.Ptr) {
	t, size := w.Outer, int(w.Outer.Size())
	if typed := typedZeroers[t.Kind()]; typed != nil && (w.first == nil || w.first.unset == nil) {
		return typed
	}
	if w.first == nil || w.first.unset == nil {
		return func(p mem.Ptr) { zero(t, size, p) }
	}
	return func(p mem.Ptr) {
		zero(t, size, p)
		w.first.unset(p)
	}
}

func zeroAs[T any](p mem.Ptr) { *mem.As[T](p) = *new(T) }

var typedZeroers = map[reflect.Kind]func(mem.Ptr){
	reflect.Pointer: zeroAs[mem.Ptr], reflect.Map: zeroAs[mem.Ptr], reflect.Slice: zeroAs[mem.Slice], reflect.String: zeroAs[string],
}

var blank [1024]byte

// zero zeroes the t of this size at p. Most targets are new, and seeing that is
// quicker than a typed write.
func zero(t reflect.Type, size int, p mem.Ptr) {
	if size > len(blank) || !bytes.Equal(mem.Array[byte](p, size), blank[:size]) {
		p.Value(t).SetZero()
	}
}

// NilAbsent makes the encoder of a slice or map report nil as absent.
func NilAbsent(encode Encode) Encode {
	return unlessNil(func(p mem.Ptr) mem.Ptr {
		if p.Load().IsNil() { // Both start with a pointer.
			return mem.Ptr{}
		}
		return p
	}, encode)
}
