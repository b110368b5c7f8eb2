package goprint

import (
	"fmt"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
)

// DeclareType declares name as the Go type for d: a struct if d is a record that has none
// yet, and otherwise an alias. The caller must have taken the name from f.Names.
func (f *File) DeclareType(name, doc string, d *gel.Descriptor) {
	if IsRecord(d) && f.structs[d] == "" {
		f.declareStruct(name, Comment(doc), d)
		return
	}
	declare := f.DeclareLater()
	declare(fmt.Sprintf("%stype %s = %s\n", Comment(doc), name, f.TypeOf(name+"Item", d)))
}

// IsRecord reports whether the Go type for d is a struct.
func IsRecord(d *gel.Descriptor) bool {
	switch d.Kind() {
	case gel.KindTuple, gel.KindNamedTuple, gel.KindShape, gel.KindInputShape, gel.KindSQLRecord:
		return true
	}
	return false
}

// TypeOf returns the source of the Go type for d. If that needs a new struct, it declares
// one called structName, with a number added if the name is taken.
func (f *File) TypeOf(structName string, d *gel.Descriptor) string {
	switch d.Kind() {
	case gel.KindScalar, gel.KindEnum:
		return f.Spell(f.scalarType(d))
	case gel.KindArray, gel.KindSet:
		return "[]" + f.TypeOf(structName, d.Elem())
	case gel.KindRange:
		return f.Spell(rangeType) + "[" + f.TypeOf(structName, d.Elem()) + "]"
	case gel.KindMultirange:
		return "[]" + f.Spell(rangeType) + "[" + f.TypeOf(structName, d.Elem()) + "]"
	}
	if !IsRecord(d) {
		return "any"
	}
	if f.structs[d] == "" {
		f.declareStruct(f.Names.Take(structName), "", d)
	}
	return f.structs[d]
}

// ForgetStructs forgets which records have structs, so that the next use of any record
// declares a new one.
func (f *File) ForgetStructs() { clear(f.structs) }

func (f *File) declareStruct(name, comment string, d *gel.Descriptor) {
	f.structs[d] = name
	declare := f.DeclareLater() // before the structs of its fields
	declare(fmt.Sprintf("%stype %s struct {\n%s}\n", comment, name, f.fields(name, d)))
}

// fields returns the body of the struct for the record d, with one field for each element.
func (f *File) fields(structName string, d *gel.Descriptor) string {
	var lines strings.Builder
	names := f.FieldNames(d)
	keys := bridge.WireType(d).Keys()
	seen := map[string]bool{}
	for i, element := range d.Fields() {
		goType := f.TypeOf(structName+names[i], element.Type)
		tag := fieldTag{gel: gelName(keys[i])}
		switch {
		case f.canBeNil(element.Type):
		case IsOptional(d, element):
			goType = "*" + goType
		case f.Requires(d):
			tag.gel += ",required"
		}
		if f.JSONTags {
			tag.json = jsonName(keys[i], keys)
		}
		if seen[keys[i]] {
			fmt.Fprintln(&lines, names[i], goType, tag.ignored(), "// An earlier element has this name. Rename one in the query.")
			continue
		}
		seen[keys[i]] = true
		fmt.Fprintln(&lines, names[i], goType, tag)
	}
	return lines.String()
}

// FieldNames returns the name of the struct's field for each element of a record.
func (f *File) FieldNames(d *gel.Descriptor) (names []string) {
	prefix := "F"
	if f.NamesArguments && d.Kind() == gel.KindShape && bridge.WireType(d).IsPositional() {
		prefix = "Arg"
	}
	scope := Names{}
	for _, element := range d.Fields() {
		names = append(names, scope.Take(Exported(element.Name, prefix)))
	}
	return names
}

// IsOptional reports whether an element of a record may be absent.
func IsOptional(record *gel.Descriptor, element gel.Field) bool {
	return element.Cardinality == gel.AtMostOne || element.Cardinality == gel.NoResult ||
		record.Kind() == gel.KindInputShape
}

// Key returns the name of an element in tags, paths and JSON.
func Key(element gel.Field) string {
	if element.Flags&gel.FlagLinkProperty != 0 {
		return "@" + element.Name
	}
	return element.Name
}

// canBeNil reports whether the Go type for d needs no pointer to show an absent value.
func (f *File) canBeNil(d *gel.Descriptor) bool {
	switch d.Kind() {
	case gel.KindScalar, gel.KindEnum:
		return f.scalarType(d).canBeNil()
	case gel.KindArray, gel.KindSet, gel.KindMultirange:
		return true
	}
	return false
}
