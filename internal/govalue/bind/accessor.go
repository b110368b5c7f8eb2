package bind

import (
	"reflect"
	"time"

	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
)

// useDirectCalls makes o call the accessor's Get and Set methods without reflection. It
// does so only for elements like those of the official driver's optionals: basic types,
// times and uuids. This is for speed, since one reflected call costs more than the rest of
// a row. BenchmarkEveryday/gel-go's_types would show the loss.
func (o *optional) useDirectCalls(a *gotype.Accessor) {
	if a.Set == nil || a.Set.Signature().NumOut() > 0 || a.Set.IsIndirect() || a.Get.IsIndirect() {
		return
	}
	if !canUseScratch(a.Elem) {
		return
	}
	switch a.Elem.Kind() {
	case reflect.String:
		callDirectly[string](o, a, scratchString)
	case reflect.Bool:
		callDirectly[bool](o, a, scratchWords)
	case reflect.Int:
		callDirectly[int](o, a, scratchWords)
	case reflect.Int16:
		callDirectly[int16](o, a, scratchWords)
	case reflect.Int32:
		callDirectly[int32](o, a, scratchWords)
	case reflect.Int64:
		callDirectly[int64](o, a, scratchWords)
	case reflect.Float32:
		callDirectly[float32](o, a, scratchWords)
	case reflect.Float64:
		callDirectly[float64](o, a, scratchWords)
	case reflect.Array:
		if gotype.IsByteArray(a.Elem) && a.Elem.Len() == 16 {
			callDirectly[[16]byte](o, a, scratchWords)
		}
	case reflect.Struct:
		if gotype.Is[time.Time](a.Elem) {
			callDirectly[time.Time](o, a, scratchTime)
		}
	}
}

// callDirectly replaces o.get, o.open and o.commit with functions that call Get and Set
// without reflection. T must have the underlying type of the accessor's element, and
// scratch must return the address of enough memory for a T.
func callDirectly[T any](o *optional, a *gotype.Accessor, scratch func(*State) mem.Ptr) {
	get := mem.FuncAs[func(mem.Ptr) (T, bool)](a.Get.Func())
	set := mem.FuncAs[func(mem.Ptr, T)](a.Set.Func())
	o.get = func(p mem.Ptr) mem.Ptr {
		v, ok := get(p)
		if !ok {
			return mem.Ptr{}
		}
		present := v // Declared here, it is allocated only when there is a value.
		return mem.To(&present)
	}
	o.open = func(s *State, _ mem.Ptr) (mem.Ptr, error) {
		value := scratch(s)
		zeroAs[T](value)
		return value, nil
	}
	o.commit = func(_ *State, p, value mem.Ptr) error {
		set(p, *mem.As[T](value))
		zeroAs[T](value) // A pooled State must not keep a string alive.
		return nil
	}
}

// scratchValues is where a value is decoded on its way to a Set method. It is quicker than
// taking each value from a block. One of each type is enough; see canUseScratch.
type scratchValues struct {
	words [2]uint64
	text  string
	time  time.Time
}

// canUseScratch reports whether a t can be decoded into a scratch value. It cannot if it is
// an optional itself, or an array of them, which would need the scratch value meanwhile.
func canUseScratch(t reflect.Type) bool {
	if gotype.Of(t).Accessor != nil {
		return false
	}
	return t.Kind() != reflect.Array || canUseScratch(t.Elem())
}

func scratchWords(s *State) mem.Ptr  { return mem.To(&s.scratch.words) }
func scratchString(s *State) mem.Ptr { return mem.To(&s.scratch.text) }
func scratchTime(s *State) mem.Ptr   { return mem.To(&s.scratch.time) }

// callerOf returns a function that calls a method which takes nothing but its receiver.
func callerOf(m *gotype.Method) func(mem.Ptr) {
	if m.Signature().NumOut() == 0 {
		return mem.FuncAs[func(mem.Ptr)](m.Func())
	}
	return func(p mem.Ptr) { m.Call(p) }
}
