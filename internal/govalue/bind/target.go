package bind

import (
	"math/big"
	"reflect"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// Target checks that v is a pointer to decode into, and returns what it points to. While that
// is an interface that holds a non-nil pointer, Target moves on to what the pointer points
// to. So after var v any = &x, decoding into &v fills x, as in encoding/json.
//
// It does not follow a pointer that an earlier decoding may have put in the interface,
// because the caller may still be using that result. Those are *big.Int, *apd.Decimal, and
// each type for which isResult, which may be nil, returns true.
func Target(v any, isResult func(reflect.Type) bool) (reflect.Type, mem.Ptr, error) {
	pointer := reflect.TypeOf(v)
	if pointer == nil || pointer.Kind() != reflect.Pointer || mem.Word(v).IsNil() {
		return nil, mem.Ptr{}, badTarget(pointer)
	}
	t, p := pointer.Elem(), mem.Word(v)
	for i := 0; i < maxHeld && t.Kind() == reflect.Interface; i++ {
		elem, target, ok := heldPointer(t, p, isResult)
		if !ok {
			break
		}
		t, p = elem, target
	}
	return t, p, nil
}

func badTarget(t reflect.Type) error {
	var got string
	switch {
	case t == nil:
		got = "nil"
	case t.Kind() == reflect.Pointer:
		got = "a nil " + fields.TypeName(t)
	default:
		got = "the non-pointer " + fields.TypeName(t)
	}
	return wire.WithTypes(wire.MismatchError("the target must be a non-nil pointer, not %s", got), "", t)
}

// maxHeld bounds a chain of interfaces that each hold a pointer to the next, which
// may be a cycle.
const maxHeld = 1000

// heldPointer follows the pointer in the interface at p, if [Target] would.
func heldPointer(iface reflect.Type, p mem.Ptr, isResult func(reflect.Type) bool) (reflect.Type, mem.Ptr, bool) {
	v := p.Value(iface).Elem()
	if v.Kind() != reflect.Pointer || v.IsNil() {
		return nil, mem.Ptr{}, false
	}
	t := v.Type()
	isSelf := mem.Of(v) == p && t.Elem() == iface
	if isSelf || t == reflect.TypeFor[*big.Int]() || t == reflect.TypeFor[*apd.Decimal]() || isResult != nil && isResult(t) {
		return nil, mem.Ptr{}, false
	}
	return t.Elem(), mem.Of(v), true
}

// FillHeld returns the decoder of an interface inside the target, such as a field.
// If the interface holds a pointer that [Target] would follow, it decodes through that
// pointer, and otherwise it calls replace. Plan is called, perhaps from several
// goroutines, for each type that such a pointer points to.
func FillHeld[In any](
	iface reflect.Type, isResult func(reflect.Type) bool, replace Decode[In], plan func(reflect.Type) (Decode[In], error),
) Decode[In] {
	var plans cache.List[reflect.Type, Decode[In]]
	return func(s *State, in In, p mem.Ptr) error {
		if p.Load().IsNil() { // The first word of an interface is nil if the interface is.
			return replace(s, in, p)
		}
		t, target, ok := heldPointer(iface, p, isResult)
		if !ok {
			return replace(s, in, p)
		}
		decode, err := plans.Get(t, func() (Decode[In], error) { return plan(t) })
		if err != nil {
			return err
		}
		if s.heldDepth == maxHeld {
			return wire.TooDeep()
		}
		s.heldDepth++
		defer func() { s.heldDepth-- }() // A user's method may panic, and s is used again.
		return decode(s, in, target)
	}
}
