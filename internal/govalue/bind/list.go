package bind

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A List is a slice type or an array type.
type List struct {
	Type, Elem reflect.Type
	Stride     uintptr // from one element to the next

	isArray bool
	length  int     // of an array
	empty   mem.Ptr // what an empty slice that is not nil points to
}

// ListOf returns nil unless t is a slice or an array.
func ListOf(t reflect.Type) *List {
	switch t.Kind() {
	case reflect.Array:
		return &List{Type: t, Elem: t.Elem(), Stride: t.Elem().Size(), isArray: true, length: t.Len()}
	case reflect.Slice:
		return &List{Type: t, Elem: t.Elem(), Stride: t.Elem().Size(), empty: mem.Of(reflect.MakeSlice(t, 0, 0))}
	}
	return nil
}

// At returns the address of element i, given that of the first.
func (l *List) At(first mem.Ptr, i int) mem.Ptr { return first.Add(uintptr(i) * l.Stride) }

// Items returns the first element and the length of the list at p.
func (l *List) Items(p mem.Ptr) (first mem.Ptr, n int) {
	if l.isArray {
		return p, l.length
	}
	slice := mem.As[mem.Slice](p)
	return slice.Data, slice.Len
}

// Make gives the list at p n zero elements, and returns the first. A slice keeps
// its capacity and is never nil; an array must have that length.
func (l *List) Make(s *State, p mem.Ptr, n int) (first mem.Ptr, err error) {
	if l.isArray {
		if n != l.length {
			return first, wire.RangeError("cannot store %s in %s; use a slice", wire.Plural(n, "element"), fields.TypeName(l.Type))
		}
		p.Value(l.Type).SetZero()
		return p, nil
	}
	if err := s.Spend(n, max(l.Stride, 1)); err != nil {
		return first, err
	}
	slice := mem.As[mem.Slice](p)
	switch {
	case n > slice.Cap:
		*slice = mem.Slice{}
		p.Value(l.Type).Grow(n)
	case slice.Data.IsNil():
		slice.Data = l.empty
	case s.holdsInput(slice, l.Stride):
		*slice = mem.Slice{Data: l.empty}
		p.Value(l.Type).Grow(n)
	case n > 0 || slice.Len > 0: // Clear the old elements, and the spare ones that come into use.
		slice.Len = max(slice.Len, n)
		p.Value(l.Type).Clear()
	}
	slice.Len = n
	return slice.Data, nil
}

// Reset makes the slice at p empty, and keeps its capacity.
func (l *List) Reset(p mem.Ptr) {
	slice := mem.As[mem.Slice](p)
	if slice.Data.IsNil() {
		slice.Data = l.empty
	} else if slice.Len > 0 {
		p.Value(l.Type).Clear()
		slice.Len = 0
	}
}

// Push adds a zero element to the slice at p and returns its address. If the slice must
// grow, Push calls expect for an estimate of how many elements are still to come, and makes
// room for them, up to a limit.
func (l *List) Push(s *State, p mem.Ptr, expect func() int) (mem.Ptr, error) {
	if err := s.Spend(1, l.Stride); err != nil {
		return mem.Ptr{}, err
	}
	slice := mem.As[mem.Slice](p)
	if slice.Len == slice.Cap {
		const mostAhead = 4 << 20 // bytes; expect is estimated from the input, which is not trusted
		expected := min(expect(), int(mostAhead/max(l.Stride, 1)))
		p.Value(l.Type).Grow(max(1, slice.Len, expected))
	}
	last := l.At(slice.Data, slice.Len)
	zero(l.Elem, int(l.Stride), last)
	slice.Len++
	return last, nil
}

// Pop removes the element that Push added.
func (l *List) Pop(p mem.Ptr) {
	slice := mem.As[mem.Slice](p)
	slice.Len--
	zero(l.Elem, int(l.Stride), l.At(slice.Data, slice.Len))
}
