package gotype

import (
	"database/sql"
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/mem"
)

// An Accessor is the methods of a type that has Get() (Elem, bool).
type Accessor struct {
	Elem       reflect.Type
	Get        *Method
	Set, Unset *Method // Set(Elem) and Unset(), or nil
}

// IsComplete reports whether the type has all three methods, as the official
// driver's optionals do. That leaves no doubt that it is an optional.
func (a *Accessor) IsComplete() bool { return a.Set != nil && a.Unset != nil }

func getMethod(t reflect.Type) *Method {
	get := methodTaking(t, "Get")
	if get == nil || get.Signature().NumOut() != 2 || get.Signature().Out(1) != reflect.TypeFor[bool]() {
		return nil
	}
	return get
}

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

	// Certain marks a type whose name or Scan method shows it to be an optional.
	// Likely marks one whose fields are named as in package sql. With neither, it
	// may well be a user's own record.
	Certain, Likely bool
}

// sqlNulls lists the optionals of package sql. A type defined from one has no Scan
// method, so only its fields show what it is.
var sqlNulls = []reflect.Type{
	reflect.TypeFor[sql.NullString](), reflect.TypeFor[sql.NullBool](), reflect.TypeFor[sql.NullByte](),
	reflect.TypeFor[sql.NullInt16](), reflect.TypeFor[sql.NullInt32](), reflect.TypeFor[sql.NullInt64](),
	reflect.TypeFor[sql.NullFloat64](), reflect.TypeFor[sql.NullTime](),
}

// flagOf returns nil unless t is such a struct, or embeds one and nothing else.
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

func newFlag(t reflect.Type, value, valid reflect.StructField) *Flag {
	if valid.Name != "Valid" || valid.Type.Kind() != reflect.Bool || !value.IsExported() {
		return nil
	}
	likely := valid.Tag == "" && (value.Name == "V" || slices.ContainsFunc(sqlNulls, t.ConvertibleTo))
	return &Flag{Elem: value.Type, Value: value.Offset, Valid: valid.Offset, Likely: likely}
}

// ScansNull reports whether the type's Scan method takes nil, by trying that on a
// new value.
func (info *Type) ScansNull() (ok bool) {
	// Many a Scan asserts the type of its argument without a check, and so panics on
	// nil. That counts as a refusal.
	defer func() { _ = recover() }()
	p := mem.New(info.Go)
	if info.Scan == nil || !info.Scan.MakeReceiver(p) {
		return false
	}
	scanner, _ := reflect.TypeAssert[sql.Scanner](p.Pointer(info.Go))
	return scanner.Scan(nil) == nil
}
