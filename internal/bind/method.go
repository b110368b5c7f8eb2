package bind

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/plan/mem"
)

// Has reports whether t has the methods of I, on its value or on its pointer.
func Has[I any](t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[I]())
}

// Methods returns the value of type t at p as an I. [Has] must hold.
func Methods[I any](t reflect.Type, p mem.Ptr) I {
	methods, _ := reflect.TypeAssert[I](p.Pointer(t))
	return methods
}

// A method is called through reflect, because its results vary by type.
type method struct {
	reflect.Method
	owner reflect.Type
}

// methodOf finds a method of *t that takes these arguments.
func methodOf(t reflect.Type, name string, args ...reflect.Type) (method, bool) {
	m, ok := reflect.PointerTo(t).MethodByName(name)
	if !ok || m.Type.NumIn() != 1+len(args) || m.Type.IsVariadic() {
		return method{}, false
	}
	for i, arg := range args {
		if m.Type.In(1+i) != arg {
			return method{}, false
		}
	}
	return method{m, t}, true
}

func (m method) call(p mem.Ptr, args ...reflect.Value) []reflect.Value {
	return m.Func.Call(slices.Insert(args, 0, p.Pointer(m.owner)))
}

// Promoted guards a call of the named method of t, which may be promoted from an
// embedded pointer. Ready reports whether that is set, and fill sets it if not.
func Promoted(t reflect.Type, name string) (ready func(mem.Ptr) bool, fill func(mem.Ptr)) {
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		f := t.Field(i)
		if _, ok := f.Type.MethodByName(name); ok && f.Anonymous && f.Type.Kind() == reflect.Pointer {
			ready = func(p mem.Ptr) bool { return !p.Add(f.Offset).Load().IsNil() }
			return ready, func(p mem.Ptr) {
				if !ready(p) {
					p.Add(f.Offset).Store(mem.New(f.Type.Elem()))
				}
			}
		}
	}
	return func(mem.Ptr) bool { return true }, func(mem.Ptr) {}
}

// Method returns the named method of *t as a function of the receiver, if it has
// the type F, and otherwise nil. It serves where the name varies.
func Method[F any](t reflect.Type, name string) func(mem.Ptr) F {
	m, ok := reflect.PointerTo(t).MethodByName(name)
	if !ok || reflect.New(t).Method(m.Index).Type() != reflect.TypeFor[F]() {
		return nil
	}
	return func(p mem.Ptr) F {
		f, _ := reflect.TypeAssert[F](p.Pointer(t).Method(m.Index))
		return f
	}
}
