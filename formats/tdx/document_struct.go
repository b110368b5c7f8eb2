package tdx

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A documentStruct is a struct type that stands for a document.
type documentStruct struct {
	*fields.Struct               // the fields that are properties
	header, links  *fields.Field // nil if there is none
}

var documentStructs cache.ByType[*documentStruct]

// documentStructOf returns errUnsuited if t is no struct, is the Go type of a scalar,
// or exports none of its data.
func documentStructOf(t reflect.Type) (*documentStruct, error) {
	return documentStructs.Get(t, newDocumentStruct)
}

// newDocumentStruct sorts the fields of t into properties, a header and links. It returns
// errUnsuited unless t is a plain struct; time.Time, for one, has a TDX type of its own.
func newDocumentStruct(t reflect.Type) (*documentStruct, error) {
	isAnyType := func(info *typeInfo) bool { return gotype.Indirect(info.anyType) == t }
	if t.Kind() != reflect.Struct || slices.ContainsFunc(typeTable, isAnyType) {
		return nil, errUnsuited
	}
	all, err := tagSyntax.Of(t)
	if err != nil {
		return nil, err
	}
	if all.Opaque() {
		return nil, errUnsuited
	}
	ds := &documentStruct{Struct: all.Without(isHeaderOrLinks)}
	for _, f := range all.Fields {
		switch {
		case isHeaderOrLinks(f) && f.Required:
			return nil, wire.MismatchError("field %s of %s: only a property can be required, not the header or the links",
				f.GoName, fields.TypeName(t))
		case hasOption(f, tagHeader) && ds.header == nil && canBeHeader(f.Type):
			ds.header = f
		case hasOption(f, tagLinks) && ds.links == nil && canBeLinks(f.Type):
			ds.links = f
		case isHeaderOrLinks(f):
			return nil, wire.MismatchError(
				"field %s of %s: one []byte or string can be the header, and one []tdx.Link the links",
				f.GoName, fields.TypeName(t))
		}
	}
	return ds, nil
}

func hasOption(f *fields.Field, name string) bool {
	_, ok := f.Option(name)
	return ok
}

func isHeaderOrLinks(f *fields.Field) bool { return hasOption(f, tagHeader) || hasOption(f, tagLinks) }

func canBeHeader(t reflect.Type) bool { return !bind.ConvertBytes(t).IsEmpty() }

func canBeLinks(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem() == reflect.TypeFor[Link]()
}

// headerOf returns the header of the struct at p, or nil if it has none. A string cannot
// be nil, so there the empty one is none.
func (ds *documentStruct) headerOf(p mem.Ptr) []byte {
	field, ok := fieldIn(p, ds.header)
	if !ok {
		return nil
	}
	header := bind.LoadBytes(ds.header.Type)(field)
	if ds.header.Type.Kind() == reflect.String && len(header) == 0 {
		return nil
	}
	return header
}

// linksOf returns the links of the struct at p.
func (ds *documentStruct) linksOf(p mem.Ptr) []Link {
	field, ok := fieldIn(p, ds.links)
	if !ok {
		return nil
	}
	return *mem.As[[]Link](field)
}

// fieldIn returns the address of f in the struct at p. Ok is false if f is nil, or if
// the field is absent.
func fieldIn(p mem.Ptr, f *fields.Field) (field mem.Ptr, ok bool) {
	if f == nil {
		return mem.Ptr{}, false
	}
	get := bind.GetField(f)
	field = get(p.Add(bind.Offset(f)))
	return field, !field.IsNil()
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
