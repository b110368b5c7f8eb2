// Package mem lets a plan reach Go values by address and offset. It is the only
// package that imports unsafe.
//
// A [Ptr] has no type. Whoever builds a plan checks the type with reflect, once,
// and must use each Ptr only as that type or one with the same layout.
package mem

import (
	"reflect"
	"unsafe"
)

// A Ptr is the address of a Go value. The zero Ptr is nil.
type Ptr struct{ p unsafe.Pointer }

// To returns the address in v.
func To[T any](v *T) Ptr { return Ptr{unsafe.Pointer(v)} }

// As returns p as a pointer to T.
func As[T any](p Ptr) *T { return (*T)(p.p) }

// Of returns the address in a reflected pointer.
func Of(pointer reflect.Value) Ptr { return Ptr{pointer.UnsafePointer()} }

// New returns the address of a new zero value of type t.
func New(t reflect.Type) Ptr { return Of(reflect.New(t)) }

// Copy returns the address of a copy of v.
func Copy(v reflect.Value) Ptr {
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	return Of(pointer)
}

// IsNil reports whether p points nowhere.
func (p Ptr) IsNil() bool { return p.p == nil }

// Add returns the address of the field or element at offset.
func (p Ptr) Add(offset uintptr) Ptr { return Ptr{unsafe.Add(p.p, offset)} }

// Load returns the pointer that is stored at p.
func (p Ptr) Load() Ptr { return *As[Ptr](p) }

// Store stores the pointer q at p.
func (p Ptr) Store(q Ptr) { *As[Ptr](p) = q }

// Pointer returns p as a reflected pointer to t.
func (p Ptr) Pointer(t reflect.Type) reflect.Value { return reflect.NewAt(t, p.p) }

// Value returns the settable value of type t at p.
func (p Ptr) Value(t reflect.Type) reflect.Value { return reflect.NewAt(t, p.p).Elem() }

// Array returns the n values of type T that start at p.
func Array[T any](p Ptr, n int) []T { return unsafe.Slice((*T)(p.p), n) }

// A Slice has the layout of every slice type.
type Slice struct {
	Data     Ptr
	Len, Cap int
}

// A Span is a range of addresses on the heap. It does not keep that memory alive.
type Span struct{ start, end uintptr }

// SpanOf returns the addresses of b.
func SpanOf(b []byte) Span {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(b)))
	return Span{start: start, end: start + uintptr(len(b))}
}

// Overlaps reports whether any of the size bytes at p is in s.
func (s Span) Overlaps(p Ptr, size uintptr) bool {
	return uintptr(p.p) < s.end && s.start < uintptr(p.p)+size
}

// Bytes returns the bytes of s, which must not be changed.
func Bytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }

// String returns b as a string. From then on b must not be changed.
func String(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }
