package jsbinary

import (
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/wire"
)

// A scalarType is a type that has no parts. The npm package calls these ten its
// basic types.
type scalarType struct {
	name    string
	meaning bind.Meaning
	minSize int          // the fewest bytes that a value takes
	anyType reflect.Type // what an any receives
	advice  string       // the Go types that a mismatch suggests

	// convert serves the Go types that the package's comment lists. For any other
	// type, its result is empty.
	convert func(reflect.Type) conversion
}

var (
	uintScalar = &scalarType{
		name: "uint", meaning: bind.MeansInteger, minSize: 1, convert: convertUint,
		anyType: reflect.TypeFor[uint64](), advice: "an integer type",
	}
	intScalar = &scalarType{
		name: "int", meaning: bind.MeansInteger, minSize: 1, convert: convertInt,
		anyType: reflect.TypeFor[int64](), advice: "an integer type",
	}
	floatScalar = &scalarType{
		name: "float", meaning: bind.MeansFloat64, minSize: 8, convert: convertFloat,
		anyType: reflect.TypeFor[float64](), advice: "float64 or float32",
	}
	stringScalar = &scalarType{
		name: "string", meaning: bind.MeansText, minSize: 1, convert: convertString,
		anyType: reflect.TypeFor[string](), advice: "string, []byte or a type with a text form",
	}
	bufferScalar = &scalarType{
		name: "Buffer", meaning: bind.MeansBytes, minSize: 1, convert: convertBuffer,
		anyType: reflect.TypeFor[[]byte](), advice: "[]byte or string",
	}
	booleanScalar = &scalarType{
		name: "boolean", meaning: bind.MeansBool, minSize: 1, convert: convertBoolean,
		anyType: reflect.TypeFor[bool](), advice: "bool",
	}
	jsonScalar = &scalarType{
		name: "json", meaning: bind.MeansJSON, minSize: 1, convert: convertJSON,
		anyType: reflect.TypeFor[any](), advice: "a type that encoding/json takes",
	}
	oidScalar = &scalarType{
		name: "oid", meaning: bind.MeansOther, minSize: len(OID{}), convert: convertOID,
		anyType: reflect.TypeFor[OID](), advice: "jsbinary.OID or string",
	}
	regexScalar = &scalarType{
		name: "regex", meaning: bind.MeansOther, minSize: 2, convert: convertRegex,
		anyType: reflect.TypeFor[Regex](), advice: "jsbinary.Regex or string",
	}
	dateScalar = &scalarType{
		name: "date", meaning: bind.MeansTime, minSize: 1, convert: convertDate,
		anyType: reflect.TypeFor[time.Time](), advice: "time.Time",
	}

	scalarTypes = []*scalarType{
		uintScalar, intScalar, floatScalar, stringScalar, bufferScalar,
		booleanScalar, jsonScalar, oidScalar, regexScalar, dateScalar,
	}
)

// scalarNamed returns the scalar that a schema or a tag names. Its error has no
// class, since a bad schema is malformed whereas a bad tag is a mismatch.
func scalarNamed(name string) (*scalarType, error) {
	var names []string
	for _, sc := range scalarTypes {
		if sc.name == name {
			return sc, nil
		}
		names = append(names, sc.name)
	}
	return nil, fmt.Errorf("unknown type %s; the types are %s", wire.Excerpt(name), strings.Join(names, ", "))
}

// binding returns sc as package bind sees it. Its Convert extends sc.convert to the
// Go types that can stand in for the listed ones, such as a sql.Scanner.
func (sc *scalarType) binding(origin bind.Origin) *bind.Scalar[*wire.Reader] {
	return &bind.Scalar[*wire.Reader]{Name: sc.name, Meaning: sc.meaning, Syntax: &tagSyntax, Origin: origin, Table: sc.convert}
}
