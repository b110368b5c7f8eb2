package gotype

import (
	"reflect"
	"slices"
)

// Indirect returns the element type of t if t is a pointer, and otherwise t.
func Indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// fieldsOf returns the fields of a struct, and none for any other type.
func fieldsOf(t reflect.Type) []reflect.StructField {
	if t.Kind() != reflect.Struct {
		return nil
	}
	all := make([]reflect.StructField, t.NumField())
	for i := range all {
		all[i] = t.Field(i)
	}
	return all
}

func isEmbeddedStruct(f reflect.StructField) bool {
	return f.Anonymous && Indirect(f.Type).Kind() == reflect.Struct
}

// anyField reports whether match is true for any field of t. It looks at the fields of an
// embedded struct instead of at the embedded struct itself. The slice outer lists the
// structs that embed t, so that a cycle of embedded pointers ends.
func anyField(t reflect.Type, outer []reflect.Type, match func(reflect.StructField) bool) bool {
	if slices.Contains(outer, t) {
		return false
	}
	return slices.ContainsFunc(fieldsOf(t), func(f reflect.StructField) bool {
		if isEmbeddedStruct(f) {
			return anyField(Indirect(f.Type), append(outer, t), match)
		}
		return match(f)
	})
}

func exportsField(t reflect.Type) bool { return anyField(t, nil, reflect.StructField.IsExported) }

// isData reports whether a user would miss f if it were not stored. That leaves
// out unexported fields, and embedded helpers such as sync.Mutex.
func isData(f reflect.StructField) bool {
	switch {
	case f.Type.Size() == 0:
		return false
	case !f.Anonymous:
		return f.IsExported()
	case !isEmbeddedStruct(f):
		return f.IsExported() || hasConverter(f.Type)
	}
	return embedsData(Indirect(f.Type), nil)
}

// embedsData is isData for an embedded struct of type t. The slice outer lists the structs
// that embed t, so that a cycle of embedded pointers ends.
func embedsData(t reflect.Type, outer []reflect.Type) bool {
	if slices.Contains(outer, t) {
		return false
	}
	if isLikeKnown(t) || hasConverter(t) || exportsField(t) {
		return true
	}
	return slices.ContainsFunc(fieldsOf(t), func(f reflect.StructField) bool {
		return isEmbeddedStruct(f) && embedsData(Indirect(f.Type), append(outer, t))
	})
}

// soleEmbedded returns the embedded field that holds all the data of t, or nil.
func soleEmbedded(t reflect.Type) *reflect.StructField {
	var sole *reflect.StructField
	for _, f := range fieldsOf(t) {
		if f.Type.Size() == 0 || isEmbeddedStruct(f) && !isData(f) {
			continue
		}
		if !f.Anonymous || sole != nil {
			return nil
		}
		sole = &f
	}
	return sole
}

// isMissingFlag reports whether f, a field of owner, is only the state behind a Missing
// method: a bool beside the method, or an embedded struct of bools that has the method.
// Such a field need not be stored, because a missing value is written as absent.
func isMissingFlag(owner reflect.Type, f reflect.StructField) bool {
	if !isEmbeddedStruct(f) {
		return f.Type.Kind() == reflect.Bool && Has[Misser](owner) && declares(owner, "Missing")
	}
	inner := Indirect(f.Type)
	notBool := func(f reflect.StructField) bool { return f.Type.Kind() != reflect.Bool }
	return Has[Misser](inner) && !anyField(inner, nil, notBool)
}
