package bind

import (
	"database/sql"
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/plan/mem"
)

// An optional is a Go type that holds a value or shows that there is none.
type optional struct {
	elem reflect.Type
	// open returns where to decode the value. Done, if set, is called with that
	// place once it is filled.
	open func(s *State, p mem.Ptr) (mem.Ptr, error)
	done func(p, value mem.Ptr)
	// get returns the value, or nil if it is absent.
	get func(p mem.Ptr) mem.Ptr
	// unset, if set, marks a zeroed optional as absent.
	unset func(p mem.Ptr)
	// flag is set for a struct of a value and a Valid field.
	flag *Flag
}

// A Flag gives the offsets in a struct like [sql.Null].
type Flag struct{ Value, Valid uintptr }

// optionalOf returns nil unless t is a pointer or an optional wrapper. See
// [Peel] for flat.
func optionalOf(t reflect.Type, flat bool) *optional {
	switch t.Kind() {
	case reflect.Pointer:
		return pointerOptional(t.Elem())
	case reflect.Interface:
		return nil
	}
	if o := accessorOptional(t); o != nil {
		return o
	}
	if o := missingOptional(t); o != nil {
		return o
	}
	return flaggedOptional(t, flat)
}

func pointerOptional(elem reflect.Type) *optional {
	return &optional{
		elem: elem,
		open: func(s *State, p mem.Ptr) (mem.Ptr, error) { return s.follow(p, elem) },
		get:  mem.Ptr.Load,
	}
}

// follow returns the pointer stored at p, first pointing it at a new elem if nil.
func (s *State) follow(p mem.Ptr, elem reflect.Type) (mem.Ptr, error) {
	if target := p.Load(); !target.IsNil() {
		return target, nil
	}
	target, err := s.New(elem)
	p.Store(target)
	return target, err
}

// sqlNulls identifies a type defined from one of these, which has no methods.
var sqlNulls = []reflect.Type{
	reflect.TypeFor[sql.NullString](), reflect.TypeFor[sql.NullBool](), reflect.TypeFor[sql.NullByte](),
	reflect.TypeFor[sql.NullInt16](), reflect.TypeFor[sql.NullInt32](), reflect.TypeFor[sql.NullInt64](),
	reflect.TypeFor[sql.NullFloat64](), reflect.TypeFor[sql.NullTime](),
}

// flaggedOptional recognises sql.Null and its like.
func flaggedOptional(t reflect.Type, flat bool) *optional {
	if t.Kind() != reflect.Struct {
		return nil
	}
	flat = flat || Has[sql.Scanner](t) || strings.HasPrefix(t.Name(), "Null")
	if t.NumField() == 1 && t.Field(0).Anonymous {
		return flaggedOptional(t.Field(0).Type, flat)
	}
	if t.NumField() != 2 {
		return nil
	}
	value, valid := t.Field(0), t.Field(1)
	if value.Name == "Valid" {
		value, valid = valid, value
	}
	if valid.Name != "Valid" || valid.Type.Kind() != reflect.Bool || !value.IsExported() {
		return nil
	}
	if !flat && (valid.Tag != "" || value.Name != "V" && !slices.ContainsFunc(sqlNulls, t.ConvertibleTo)) {
		return nil
	}
	flag := &Flag{value.Offset, valid.Offset}
	return &optional{
		elem: value.Type,
		flag: flag,
		open: func(_ *State, p mem.Ptr) (mem.Ptr, error) { return p.Add(flag.Value), nil },
		done: func(p, _ mem.Ptr) { *mem.As[bool](p.Add(flag.Valid)) = true },
		get: func(p mem.Ptr) mem.Ptr {
			if !*mem.As[bool](p.Add(flag.Valid)) {
				return mem.Ptr{}
			}
			return p.Add(flag.Value)
		},
	}
}

var boolType = reflect.TypeFor[bool]()

// accessorOptional recognises a type with Get, Set and Unset.
func accessorOptional(t reflect.Type) *optional {
	get, ok := methodOf(t, "Get")
	if !ok || get.Type.NumOut() != 2 || get.Type.Out(1) != boolType {
		return nil
	}
	elem := get.Type.Out(0)
	set, hasSet := methodOf(t, "Set", elem)
	unset, hasUnset := methodOf(t, "Unset")
	if !hasSet || !hasUnset {
		return nil
	}
	return &optional{
		elem:  elem,
		open:  func(s *State, _ mem.Ptr) (mem.Ptr, error) { return s.New(elem) },
		done:  func(p, value mem.Ptr) { set.call(p, value.Value(elem)) },
		unset: func(p mem.Ptr) { unset.call(p) },
		get: func(p mem.Ptr) mem.Ptr {
			results := get.call(p)
			if !results[1].Bool() {
				return mem.Ptr{}
			}
			return AddressOf(results[0])
		},
	}
}

// missingOptional recognises a type with SetMissing and Missing, which is its
// own value.
func missingOptional(t reflect.Type) *optional {
	type missing interface{ Missing() bool }
	set, ok := methodOf(t, "SetMissing", boolType)
	if !ok || !Has[missing](t) {
		return nil
	}
	ready, fill := Promoted(t, "Missing")
	mark := func(p mem.Ptr, absent bool) {
		fill(p)
		set.call(p, reflect.ValueOf(absent))
	}
	return &optional{
		elem:  t,
		open:  func(_ *State, p mem.Ptr) (mem.Ptr, error) { return p, nil },
		done:  func(p, _ mem.Ptr) { mark(p, false) },
		unset: func(p mem.Ptr) { mark(p, true) },
		get: func(p mem.Ptr) mem.Ptr {
			if !ready(p) || Methods[missing](t, p).Missing() {
				return mem.Ptr{}
			}
			return p
		},
	}
}

// AddressOf returns the address of a copy of v.
func AddressOf(v reflect.Value) mem.Ptr {
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	return mem.Of(pointer)
}
