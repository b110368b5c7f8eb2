package gotype

import (
	"encoding/json"
	"reflect"

	"github.com/gel/gel/scalars"
)

// A Range is the layout of an instance of [scalars.Range], or of a type defined from one.
type Range struct {
	Elem   reflect.Type
	Bounds [2]BoundOffsets // the lower and the upper
	Empty  uintptr         // the offset of that field
}

// BoundOffsets are the offsets of the fields for one end of a range, such as Lower,
// HasLower and IncLower.
type BoundOffsets struct{ Value, Has, Inc uintptr }

// RangeOf returns the layout of t if it is a range. Package reflect cannot say which
// generic type t is an instance of, so this compares its fields with those of
// scalars.Range.
func RangeOf(t reflect.Type) (r Range, ok bool) {
	model := reflect.TypeFor[scalars.Range[bool]]()
	if t.Kind() != reflect.Struct || t.NumField() != model.NumField() {
		return Range{}, false
	}
	r.Elem = t.Field(0).Type
	offsets := map[string]uintptr{}
	for i := range t.NumField() {
		got, want := t.Field(i), model.Field(i)
		if want.Name == "Lower" || want.Name == "Upper" {
			want.Type = r.Elem
		}
		if got.Name != want.Name || got.Type != want.Type || got.Tag != want.Tag {
			return Range{}, false
		}
		offsets[got.Name] = got.Offset
	}
	for i, name := range []string{"Lower", "Upper"} {
		r.Bounds[i] = BoundOffsets{Value: offsets[name], Has: offsets["Has"+name], Inc: offsets["Inc"+name]}
	}
	r.Empty = offsets["Empty"]
	return r, true
}

// A driverRange is one of the official driver's ranges. It has no setters, but reads
// and writes the server's JSON, as scalars.Range does.
type driverRange interface {
	IncLower() bool
	IncUpper() bool
	Empty() bool
	json.Marshaler
	json.Unmarshaler
}

// DriverRangeBound returns the type of the bounds of t, if t is one of the official
// driver's ranges.
func DriverRangeBound(t reflect.Type) (bound reflect.Type, ok bool) {
	lower, ok := t.MethodByName("Lower")
	if !ok || lower.Type.NumOut() != 1 || !Has[driverRange](t) {
		return nil, false
	}
	return lower.Type.Out(0), true
}

// IsFromScalars reports whether t is declared in package scalars.
func IsFromScalars(t reflect.Type) bool {
	return t.PkgPath() == reflect.TypeFor[scalars.Duration]().PkgPath()
}
