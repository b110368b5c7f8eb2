package tdx

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
)

// classOf returns what the values of a scalar mean.
func classOf(code Type) bind.Class {
	switch code {
	case TypeUTF8, TypeUTF16, TypeUTF32:
		return bind.ClassText
	case TypeBool:
		return bind.ClassBool
	case TypeInt16, TypeInt32, TypeInt64, TypeInt128, TypeUint16, TypeUint32, TypeUint64, TypeUint128, TypeUint64ID:
		return bind.ClassInteger
	case TypeFloat32:
		return bind.ClassFloat32
	case TypeFloat64:
		return bind.ClassFloat64
	case TypeFloat128:
		return bind.ClassFloat128
	case TypeDecimal:
		return bind.ClassDecimal
	case TypeDateTime:
		return bind.ClassTime
	case TypeTimespan:
		return bind.ClassInterval
	case TypeBlob:
		return bind.ClassBytes
	case TypeJSON:
		return bind.ClassJSON
	}
	return bind.ClassOther
}

// scalar returns the scalar k as package bind sees it, which serves more Go types
// than the table.
func (k *kind) scalar() *bind.Scalar[[]byte] {
	table := func(t reflect.Type) bind.Conversion[[]byte] {
		read, write := k.convert(k, t)
		return bind.Conversion[[]byte]{Decode: read, Encode: write}
	}
	sc := &bind.Scalar[[]byte]{Name: k.name, Class: classOf(k.code), Syntax: &tagSyntax, Table: table}
	if k.code == TypeDecimal { // Other packages' decimals have text methods.
		sc.ThroughText = func(t reflect.Type) bind.Conversion[[]byte] {
			return bind.ThroughString(t, table(reflect.TypeFor[string]()))
		}
	}
	return sc
}

// siteOf returns the place where a value of kind k meets a Go type. K is nil where
// it is not known. Tagged says that a tag chose it.
func siteOf(k *kind, tagged, writing bool) bind.Peeler {
	site := bind.Peeler{Syntax: &tagSyntax, Writing: writing, Stored: !tagged, Tagged: tagged}
	switch {
	case k == nil, k.code == TypeNull:
	case k.convert != nil:
		site.Wire = classOf(k.code).Wire()
		site.Route = k.scalar().Router(writing)
	case k.code == TypeDocument:
		site.Wire = bind.WireRecord
	case k.code == TypeArray:
		site.Wire = bind.WireList
	default:
		site.Wire = bind.WireScalar
	}
	return site
}

// peelTarget looks through the pointers and optionals of a Go type to read a value of
// kind k into.
func peelTarget(t reflect.Type, k *kind, tagged bool) (*bind.Wrapper, error) {
	w, err := siteOf(k, tagged, false).Peel(t)
	if err != nil {
		return nil, err
	}
	return w, w.CheckFillable()
}

// tagsScalar reports whether the tag of f chooses a scalar, for f or its elements.
func tagsScalar(f *fields.Field) bool {
	name, ok := f.Option(tagType)
	if !ok {
		return false
	}
	k, err := kindNamed(name)
	return err == nil && k.convert != nil
}
