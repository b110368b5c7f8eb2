package gotype

import (
	"database/sql"
	"database/sql/driver"
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
)

// The names of the methods of gel.Unmarshaler and gel.Marshaler.
const (
	ReadHookName  = "UnmarshalGel"
	WriteHookName = "AppendGel"
)

// Methods are the methods that the formats call, whether on a value or on its
// pointer. Each is nil if the type lacks it, or has it with another signature.
type Methods struct {
	MarshalText, UnmarshalText *Method
	MarshalJSON, UnmarshalJSON *Method
	Value, Scan                *Method // of driver.Valuer and sql.Scanner
	Missing, SetMissing        *Method // of the official driver's optionals
	IsZero                     *Method

	// Hooks holds those that the type has of AppendGel, UnmarshalGel and the official
	// driver's MarshalEdgeDB and UnmarshalEdgeDB methods. They are found by name alone, so
	// a caller must check the signature.
	Hooks []*Method

	get *Method // Get() (T, bool)
}

// A Misser says whether it is absent.
type Misser interface{ Missing() bool }

// An IsZeroer says whether it is zero.
type IsZeroer interface{ IsZero() bool }

// Has reports whether t has the methods of I, on its value or on its pointer.
func Has[I any](t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[I]())
}

func methodsOf(t reflect.Type) Methods {
	methods := Methods{
		MarshalText:   methodOf[encoding.TextMarshaler](t),
		UnmarshalText: methodOf[encoding.TextUnmarshaler](t),
		MarshalJSON:   methodOf[json.Marshaler](t),
		UnmarshalJSON: methodOf[json.Unmarshaler](t),
		Value:         methodOf[driver.Valuer](t),
		Scan:          methodOf[sql.Scanner](t),
		Missing:       methodOf[Misser](t),
		IsZero:        methodOf[IsZeroer](t),
		SetMissing:    methodTaking(t, "SetMissing", reflect.TypeFor[bool]()),
		get:           getMethod(t),
	}
	pointer := reflect.PointerTo(t)
	for i := range pointer.NumMethod() {
		m := pointer.Method(i)
		if isHookName(m.Name) {
			methods.Hooks = append(methods.Hooks, newMethod(t, m))
		}
	}
	return methods
}

func isHookName(name string) bool {
	return name == WriteHookName || name == ReadHookName ||
		strings.HasPrefix(name, "MarshalEdgeDB") || strings.HasPrefix(name, "UnmarshalEdgeDB")
}

// methodOf returns the one method of I if t has it, and otherwise nil.
func methodOf[I any](t reflect.Type) *Method {
	if !Has[I](t) {
		return nil
	}
	m, _ := reflect.PointerTo(t).MethodByName(reflect.TypeFor[I]().Method(0).Name)
	return newMethod(t, m)
}

// methodTaking returns the named method if it takes just these arguments, whatever
// its results, and otherwise nil.
func methodTaking(t reflect.Type, name string, args ...reflect.Type) *Method {
	m, ok := reflect.PointerTo(t).MethodByName(name)
	if !ok || m.Type.NumIn() != 1+len(args) || m.Type.IsVariadic() {
		return nil
	}
	for i, arg := range args {
		if m.Type.In(1+i) != arg {
			return nil
		}
	}
	return newMethod(t, m)
}

// Hook returns the method in Hooks that has this name, or nil.
func (ms *Methods) Hook(name string) *Method {
	for _, m := range ms.Hooks {
		if m.Name == name {
			return m
		}
	}
	return nil
}

// HasText reports whether the type has either of the text methods.
func (ms *Methods) HasText() bool { return ms.MarshalText != nil || ms.UnmarshalText != nil }

// HasJSON reports whether the type has either of the JSON methods.
func (ms *Methods) HasJSON() bool { return ms.MarshalJSON != nil || ms.UnmarshalJSON != nil }

// converters returns the methods that move a whole value in or out of the type.
func (ms *Methods) converters() []*Method {
	all := []*Method{ms.MarshalText, ms.UnmarshalText, ms.MarshalJSON, ms.UnmarshalJSON, ms.Value, ms.Scan, ms.get}
	all = append(all, ms.Hooks...)
	return slices.DeleteFunc(all, func(m *Method) bool { return m == nil })
}

func hasConverter(t reflect.Type) bool {
	methods := methodsOf(t)
	return len(methods.converters()) > 0
}

// MayLackReceiver reports whether a method that converts the type is promoted through an
// embedded pointer or interface, as in struct{ *time.Time }. A value whose embedded pointer
// or interface is nil counts as absent.
func (ms *Methods) MayLackReceiver() bool {
	return slices.ContainsFunc(ms.converters(), (*Method).IsIndirect)
}
