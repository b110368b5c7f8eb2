package tdx

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/wire"
)

// A record is a struct type that stands for a document.
type record struct {
	*fields.Struct               // the fields that are properties
	header, links  *fields.Field // nil if there is none
}

var records cache.ByType[*record]

// recordOf returns nil for a type that is no plain struct.
func recordOf(t reflect.Type) (*record, error) { return records.Get(t, newRecord) }

func newRecord(t reflect.Type) (*record, error) {
	isScalar := slices.ContainsFunc(kinds, func(k *kind) bool { return gotype.Indirect(k.natural) == t })
	if t.Kind() != reflect.Struct || isScalar {
		return nil, nil
	}
	all, err := tagSyntax.Of(t)
	if err != nil || all.Opaque() {
		return nil, err
	}
	isPart := func(f *fields.Field) bool {
		_, isHeader := f.Option(tagHeader)
		_, isLinks := f.Option(tagLinks)
		return isHeader || isLinks
	}
	rec := &record{Struct: all.Without(isPart)}
	for _, f := range all.Fields {
		_, isHeader := f.Option(tagHeader)
		_, isLinks := f.Option(tagLinks)
		switch {
		case isHeader && rec.header == nil && bind.StoreBytes(f.Type) != nil:
			rec.header = f
		case isLinks && rec.links == nil && f.Type.Kind() == reflect.Slice && f.Type.Elem() == reflect.TypeFor[Link]():
			rec.links = f
		case isHeader || isLinks:
			return nil, wire.MismatchError("field %s of %s: one []byte or string can be the header, and one []tdx.Link the links",
				f.GoName, fields.TypeName(t))
		}
	}
	return rec, nil
}

// setParts is the structs that make up a Set. Their fields describe a set, and are
// not meant as keys.
var setParts = []reflect.Type{
	setType, reflect.TypeFor[Schema](), reflect.TypeFor[Constraint](),
	documentType, reflect.TypeFor[Property](), valueType, memberType,
}

const adviceForSetPart = "a struct of your own, a map or a tdx.Value"

// isSetPart reports whether the struct t is one of setParts, is defined from one, or
// only embeds one. Where such a type is read as a plain struct, every key must find a
// field. That holds for what Marshal made of the same type, and refuses a document that
// would otherwise be dropped in silence.
func isSetPart(t reflect.Type) bool {
	if t.NumField() == 1 && t.Field(0).Anonymous {
		t = t.Field(0).Type
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
	}
	return slices.ContainsFunc(setParts, t.ConvertibleTo)
}

// isFreeMap reports whether t is a map keyed by the ids of a free document.
func isFreeMap(t reflect.Type) bool {
	return t.Kind() == reflect.Map && t.Key().Kind() == reflect.Uint16
}
