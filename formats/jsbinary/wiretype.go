package jsbinary

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/wire"
)

// A wireType is a type in a schema: a scalar, an array or an object.
type wireType struct {
	scalar *scalarType   // of a scalar, and otherwise nil
	elem   *wireType     // of an array, and otherwise nil
	fields []objectField // of an object, in their order on the wire

	origin bind.Origin

	depth      int // how many arrays and objects nest here
	minSize    int // the fewest bytes that a value takes
	valueCount int // 1, plus the valueCount of each field of an object
}

// An objectField is a field of an object. On the wire, an optional one starts with
// a boolean that says whether its value follows.
type objectField struct {
	name     string
	optional bool
	typ      *wireType
}

// key returns the name as a schema spells it.
func (f objectField) key() string {
	if f.optional {
		return f.name + "?"
	}
	return f.name
}

func newScalar(sc *scalarType) *wireType {
	return &wireType{scalar: sc, minSize: sc.minSize, valueCount: 1}
}

func newArray(elem *wireType) *wireType {
	return &wireType{elem: elem, depth: elem.depth + 1, minSize: 1, valueCount: 1}
}

// newObject sorts all as JavaScript orders the keys of an object: whole numbers
// first, by value, and then the others as given.
func newObject(all []objectField) *wireType {
	slices.SortStableFunc(all, func(a, b objectField) int {
		return cmp.Compare(keyRank(a.key()), keyRank(b.key()))
	})
	wt := &wireType{fields: all, depth: 1, valueCount: 1}
	for _, f := range all {
		wt.depth = max(wt.depth, f.typ.depth+1)
		wt.valueCount += f.typ.valueCount
		if f.optional {
			wt.minSize++
		} else {
			wt.minSize += f.typ.minSize
		}
	}
	return wt
}

// keyRank returns the value of a key that JavaScript takes for an array index: a
// number below 2^32-1 with no leading zero. All other keys share one higher rank.
func keyRank(key string) uint64 {
	n, err := strconv.ParseUint(key, 10, 32)
	if err != nil || strconv.FormatUint(n, 10) != key {
		return math.MaxUint32
	}
	return n
}

func (wt *wireType) isScalar() bool { return wt.scalar != nil }
func (wt *wireType) isArray() bool  { return wt.elem != nil }

// name returns the name that the npm package has for wt.
func (wt *wireType) name() string {
	switch {
	case wt.isScalar():
		return wt.scalar.name
	case wt.isArray():
		return "[array]"
	}
	return "{object}"
}

// anyType returns the Go type that an any receives.
func (wt *wireType) anyType() reflect.Type {
	switch {
	case wt.isScalar():
		return wt.scalar.anyType
	case wt.isArray():
		return reflect.TypeFor[[]any]()
	}
	return reflect.TypeFor[map[string]any]()
}

// advice returns the Go types that a mismatch suggests.
func (wt *wireType) advice() string {
	switch {
	case wt.isScalar():
		return wt.scalar.advice
	case wt.isArray():
		return "a slice"
	}
	return "a struct or a map with string keys"
}

func (wt *wireType) fieldNames() []string {
	var names []string
	for _, f := range wt.fields {
		names = append(names, f.name)
	}
	return names
}

// withTypes notes that err arose where wt met the Go type t.
func (wt *wireType) withTypes(err error, t reflect.Type) error {
	return wire.WithTypes(err, wt.name(), t)
}

// readPeeler returns what looks through the pointers and optionals of a Go type
// that wt is read into. Optional says that the value may be absent.
func (wt *wireType) readPeeler(optional bool) bind.Peeler {
	return wt.peeler(optional, false)
}

// writePeeler is readPeeler for a Go type that is written as wt.
func (wt *wireType) writePeeler(optional bool) bind.Peeler {
	return wt.peeler(optional, true)
}

func (wt *wireType) peeler(optional, writing bool) bind.Peeler {
	p := bind.Peeler{Syntax: &tagSyntax, Origin: wt.origin, Writing: writing}
	switch {
	case wt.isScalar():
		p = wt.scalar.binding(wt.origin).Peeler(writing)
	case wt.isArray():
		p.Wire = bind.WireList
	default:
		p.Wire = bind.WireRecord
		p.Names = wt.fieldNames()
	}
	p.Optional = optional
	return p
}

// isRequiredJSON reports whether wt is json that cannot be absent. A nil is then
// the JSON text null, as it is in Node.
func (wt *wireType) isRequiredJSON(optional bool) bool {
	return wt.scalar == jsonScalar && !optional
}

// leavesPointerToJSON reports whether t is a pointer that must not be peeled,
// because encoding/json is to turn its nil into null and back.
func (wt *wireType) leavesPointerToJSON(t reflect.Type, optional bool) bool {
	return wt.isRequiredJSON(optional) && t.Kind() == reflect.Pointer && t.Elem() != rawMessageType && !pointsToItself(t)
}

// pointsToItself reports whether t is a chain of pointers with no end, as in type P *P.
// Package encoding/json would follow that for ever, whereas peeling refuses it.
func pointsToItself(t reflect.Type) bool {
	seen := map[reflect.Type]bool{}
	for t.Kind() == reflect.Pointer && !seen[t] {
		seen[t] = true
		t = t.Elem()
	}
	return t.Kind() == reflect.Pointer
}

// structFields returns the fields of t. Ok is false if t cannot stand for an object:
// it is no struct, or is one like time.Time that exports none of its data.
func structFields(t reflect.Type) (st *fields.Struct, ok bool, err error) {
	if t.Kind() != reflect.Struct {
		return nil, false, nil
	}
	st, err = tagSyntax.Of(t)
	if err != nil {
		return nil, false, err
	}
	return st, !st.Opaque(), nil
}
