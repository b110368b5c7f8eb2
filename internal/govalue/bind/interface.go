package bind

import (
	"math/big"
	"reflect"
	"slices"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// Box turns a decoder of t into a decoder of the interface type iface, which t must
// implement. The result stores a new t in the interface, replacing what it held.
func Box[In any](iface, t reflect.Type, decode Decode[In]) Decode[In] {
	switch {
	case gotype.IsAny(iface) && mem.InWord(t):
		return boxInWord(t, decode)
	case gotype.IsAny(iface) && (blockKindOf(t) != noBlock || t.Kind() == reflect.Slice):
		return boxWithoutCopy(t, decode)
	}
	return func(s *State, in In, p mem.Ptr) error {
		value, err := s.New(t)
		if err != nil {
			return err
		}
		if err := decode(s, in, value); err != nil {
			return err
		}
		p.Value(iface).Set(value.Value(t))
		return nil
	}
}

// boxInWord is Box where the interface is an any and t is stored in its data word, as a map
// or a pointer is. It decodes straight into that word.
func boxInWord[In any](t reflect.Type, decode Decode[In]) Decode[In] {
	zeroValue := reflect.Zero(t).Interface()
	return func(s *State, in In, p mem.Ptr) error {
		*mem.As[any](p) = zeroValue
		err := decode(s, in, mem.WordAt(p))
		if err != nil {
			*mem.As[any](p) = nil
		}
		return err
	}
}

// boxWithoutCopy is Box where the interface is an any and t is a slice or a type that fits
// in a block. It makes the interface point at the decoded value, whereas reflection would
// allocate a copy.
func boxWithoutCopy[In any](t reflect.Type, decode Decode[In]) Decode[In] {
	model := reflect.Zero(t).Interface()
	alloc := allocatorOf(t)
	return func(s *State, in In, p mem.Ptr) error {
		value, err := alloc.allocate(s)
		if err != nil {
			return err
		}
		err = decode(s, in, value)
		value = alloc.finalAddress(value)
		if err == nil {
			*mem.As[any](p) = mem.WithWord(model, value)
		}
		return err
	}
}

// An Unboxed encodes the value inside an interface, which must be of the type
// that it was made for.
type Unboxed func(dst []byte, v any, depth int) ([]byte, error)

// Unbox returns the encoder for a value of type t that is held in an interface. It calls
// compile to get the encoder of t.
//
// If t is a pointer, Unbox follows the pointer itself and calls compile for the element
// type, which saves an allocation. It does not do so if hooked, which may be nil, reports
// that the pointer type has a hook.
func Unbox(t reflect.Type, hooked func(reflect.Type) bool, compile func(reflect.Type) (Encode, error)) (Unboxed, error) {
	// An interface that holds a pointer to an interface can form a cycle with no
	// container in it, so each such step must count toward the limit on depth.
	w, err := Peeler{Syntax: new(fields.Syntax), Wire: WireScalar, Writing: true}.Peel(t)
	leadsToInterface := err == nil && w.Inner.Kind() == reflect.Interface
	follow := t.Kind() == reflect.Pointer && (hooked == nil || !hooked(t))
	if follow {
		t = t.Elem()
	}
	encode, err := compile(t)
	if err != nil {
		return nil, err
	}
	if leadsToInterface {
		encode = consumingDepth(encode)
	}
	// The value is copied if the interface has no address for it, or if a method
	// might write to it there.
	if !follow && (mem.InWord(t) || mayBeMutated(t)) {
		return func(dst []byte, v any, depth int) ([]byte, error) {
			return encode(dst, mem.Copy(reflect.ValueOf(v)), depth)
		}, nil
	}
	return func(dst []byte, v any, depth int) ([]byte, error) {
		if mem.Word(v).IsNil() {
			return dst, ErrAbsent
		}
		return encode(dst, mem.Word(v), depth)
	}, nil
}

// readOnly lists types whose pointer methods are known not to write while encoding.
var readOnly = []reflect.Type{
	reflect.TypeFor[apd.Decimal](), reflect.TypeFor[apd.BigInt](), reflect.TypeFor[big.Int](), reflect.TypeFor[big.Rat](),
}

// isCalledToEncode reports whether encoding can call a method of this name.
func isCalledToEncode(name string) bool {
	others := []string{gotype.WriteHookName, "AppendText", "Get", "Missing", "IsZero", "Value"}
	return strings.HasPrefix(name, "Marshal") || slices.Contains(others, name)
}

// mayBeMutated reports whether encoding a t can call a user's method with a pointer
// receiver, on the t or on a part of it. Such a method could change the value. A value
// inside an interface is read-only, so [Unbox] copies it first.
func mayBeMutated(t reflect.Type) bool {
	if slices.Contains(readOnly, t) {
		return false
	}
	pointer := reflect.PointerTo(t)
	for i := range pointer.NumMethod() {
		name := pointer.Method(i).Name
		if _, onValue := t.MethodByName(name); !onValue && isCalledToEncode(name) {
			return true
		}
	}
	switch t.Kind() {
	case reflect.Struct:
		for i := range t.NumField() {
			if mayBeMutated(t.Field(i).Type) {
				return true
			}
		}
	case reflect.Array:
		return mayBeMutated(t.Elem())
	}
	return false
}

// Dynamic returns the encoder of the interface type iface. The encoder calls plan, perhaps
// from several goroutines, for each dynamic type that it finds in the interface, and caches
// the result. It reports a nil interface as absent.
func Dynamic(iface reflect.Type, plan func(reflect.Type) (Unboxed, error)) Encode {
	var plans cache.List[reflect.Type, Unboxed]
	isAny := gotype.IsAny(iface)
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		var v any
		if isAny {
			v = *mem.As[any](p)
		} else {
			v = p.Value(iface).Interface()
		}
		if v == nil {
			return dst, ErrAbsent
		}
		t := reflect.TypeOf(v)
		encode, err := plans.Get(t, func() (Unboxed, error) { return plan(t) })
		if err != nil {
			return dst, err
		}
		return encode(dst, v, depth)
	}
}

// consumingDepth makes encode use up one level of depth.
func consumingDepth(encode Encode) Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if depth <= 0 {
			return dst, wire.TooDeep()
		}
		return encode(dst, p, depth-1)
	}
}
