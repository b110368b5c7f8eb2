package gotype

import (
	"database/sql"
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/govalue/mem"
)

// An Accessor holds the methods that read and change an optional which has a method Get()
// (Elem, bool).
type Accessor struct {
	Elem       reflect.Type
	Get        *Method
	Set, Unset *Method // Set(Elem) and Unset(), or nil
}

// IsComplete reports whether the type has Get, Set and Unset, as the official driver's
// optionals do. A type with all three is certainly an optional.
func (a *Accessor) IsComplete() bool { return a.Set != nil && a.Unset != nil }

// getMethod returns the method Get() (T, bool) of t, or nil if it has none.
func getMethod(t reflect.Type) *Method {
	get := methodTaking(t, "Get")
	if get == nil || get.Signature().NumOut() != 2 || get.Signature().Out(1) != reflect.TypeFor[bool]() {
		return nil
	}
	return get
}

// accessorOf returns the Accessor of t, or nil if t has no method Get() (T, bool).
func accessorOf(t reflect.Type) *Accessor {
	get := getMethod(t)
	if get == nil {
		return nil
	}
	elem := get.Signature().Out(0)
	a := &Accessor{Elem: elem, Get: get, Set: methodTaking(t, "Set", elem), Unset: methodTaking(t, "Unset")}
	if a.Set != nil && a.Unset == nil {
		if _, onValue := a.Set.Declarer.MethodByName("Set"); onValue {
			a.Set = nil // With a value receiver, it cannot change the optional.
		}
	}
	return a
}

// A Flag is the layout of a struct of one value and a Valid field, such as [sql.Null].
type Flag struct {
	Elem         reflect.Type
	Value, Valid uintptr // the offsets of the two fields

	// Certain and Likely say how sure it is that the struct is an optional, and not a
	// user's record that happens to have a Valid field. Certain is set if the type has a
	// Scan method or a name that starts with Null. Likely is set if its fields are named as
	// in package sql.
	Certain, Likely bool
}

// sqlNulls lists the optionals of package sql. A type defined from one has no Scan
// method, so only its fields show what it is.
var sqlNulls = []reflect.Type{
	reflect.TypeFor[sql.NullString](), reflect.TypeFor[sql.NullBool](), reflect.TypeFor[sql.NullByte](),
	reflect.TypeFor[sql.NullInt16](), reflect.TypeFor[sql.NullInt32](), reflect.TypeFor[sql.NullInt64](),
	reflect.TypeFor[sql.NullFloat64](), reflect.TypeFor[sql.NullTime](),
}

// flagOf returns the layout of t if t is a struct of one value and a Valid field, or a
// struct whose only field is an embedded one of those. Otherwise it returns nil.
func flagOf(t reflect.Type) *Flag {
	var flag *Flag
	switch all := fieldsOf(t); {
	case len(all) == 1 && all[0].Anonymous:
		flag = flagOf(all[0].Type)
	case len(all) == 2 && all[0].Name == "Valid":
		flag = newFlag(t, all[1], all[0])
	case len(all) == 2:
		flag = newFlag(t, all[0], all[1])
	}
	if flag != nil && (Has[sql.Scanner](t) || strings.HasPrefix(t.Name(), "Null")) {
		flag.Certain = true
	}
	return flag
}

// newFlag returns the layout of t, whose two fields are value and valid. It returns nil
// unless valid is a bool named Valid and value is exported.
func newFlag(t reflect.Type, value, valid reflect.StructField) *Flag {
	if valid.Name != "Valid" || valid.Type.Kind() != reflect.Bool || !value.IsExported() {
		return nil
	}
	likely := valid.Tag == "" && (value.Name == "V" || slices.ContainsFunc(sqlNulls, t.ConvertibleTo))
	return &Flag{Elem: value.Type, Value: value.Offset, Valid: valid.Offset, Likely: likely}
}

// ScansNull reports whether the type's Scan method takes nil. It tries that on a new
// value, once for the type.
func (info *Type) ScansNull() bool { return info.scansNull() }

func (info *Type) tryScanningNull() (ok bool) {
	// Many Scan methods assert the type of their argument without a check, and so panic on
	// nil. After such a panic the result is false.
	defer func() { _ = recover() }()
	p := mem.New(info.Go)
	if info.Scan == nil || !info.Scan.MakeReceiver(p) {
		return false
	}
	scanner, _ := reflect.TypeAssert[sql.Scanner](p.Pointer(info.Go))
	return scanner.Scan(nil) == nil
}
