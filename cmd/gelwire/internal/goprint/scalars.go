package goprint

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
)

// The import paths of this module's packages.
const (
	GelPath     = "github.com/gel/gel"
	ClientPath  = GelPath + "/client"
	scalarsPath = GelPath + "/scalars"
)

var (
	bytesType = Type{Prefix: "[]", Name: "byte"}
	jsonType  = Type{Path: "encoding/json", Name: "RawMessage"}
	rangeType = Type{Path: scalarsPath, Name: "Range"}
)

// typeOfScalar returns the Go type for a scalar that the library knows. It is the type
// that decoding into an any gives, except that a decimal is a value here and not a
// pointer.
func typeOfScalar(base typedesc.Base) Type {
	t := scalar.Of(base).GoType
	if base == typedesc.Decimal {
		t = t.Elem()
	}
	return typeFromReflect(t)
}

// typeFromReflect converts t, which must be a named type or pointers and slices of one.
func typeFromReflect(t reflect.Type) Type {
	switch {
	case t == reflect.TypeFor[[]byte](): // Reflection does not know the names of aliases.
		return bytesType
	case t == reflect.TypeFor[json.RawMessage]():
		return jsonType
	case t.Name() != "":
		return Type{Path: t.PkgPath(), Name: t.Name()}
	}
	inner := typeFromReflect(t.Elem())
	if t.Kind() == reflect.Pointer {
		inner.Prefix = "*" + inner.Prefix
	} else {
		inner.Prefix = "[]" + inner.Prefix
	}
	return inner
}

// scalarType returns the Go type for a scalar or an enum.
func (f *File) scalarType(d *gel.Descriptor) Type {
	if name, ok := f.ChoiceFor(d); ok {
		return f.Chosen[name]
	}
	if name, ok := f.enums[d.Name()]; ok {
		return Type{Name: name}
	}
	base := typedesc.BaseNamed(d.Base())
	if base == typedesc.Unknown {
		f.unknown[d.String()] = true
		return bytesType
	}
	return typeOfScalar(base)
}

// ChoiceFor returns the key of f.Chosen that applies to d: the name of d, or else the name
// of its nearest ancestor that is in f.Chosen.
func (f *File) ChoiceFor(d *gel.Descriptor) (name string, ok bool) {
	for _, t := range append([]*gel.Descriptor{d}, d.Ancestors()...) {
		if _, ok := f.Chosen[t.Name()]; ok {
			return t.Name(), true
		}
	}
	return "", false
}

// UnknownScalars returns the scalars that became []byte because the library does not know
// them and no type was chosen.
func (f *File) UnknownScalars() []string { return slices.Sorted(maps.Keys(f.unknown)) }
