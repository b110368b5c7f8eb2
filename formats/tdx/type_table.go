package tdx

import (
	"encoding/json"
	"math/big"
	"reflect"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// A typeInfo is the row of one wire type in the table of types.
type typeInfo struct {
	code    Type
	name    string
	anyType reflect.Type // what an any receives
	advice  string       // the Go types that a mismatch suggests

	// Only a scalar has the rest.
	size    int // in bytes; 0 if a length comes first
	meaning bind.Meaning
	// convert serves the Go types that the package's comment lists. For any other
	// type, its result is empty.
	convert func(info *typeInfo, t reflect.Type) conversion
}

func (info *typeInfo) isScalar() bool { return info.convert != nil }

const (
	useText    = "string, []byte or a type with a text form"
	useInteger = "an integer type or big.Int"
	useFloat   = "float32 or float64"
)

// typeTable has every wire type. Where several have the same anyType, that Go type is
// written as the first of them.
var typeTable = []*typeInfo{
	{code: TypeNull, name: "null", anyType: reflect.TypeFor[any](), advice: "nil"},
	{
		code: TypeUTF8, name: "utf8", meaning: bind.MeansText, convert: convertUTF8,
		anyType: reflect.TypeFor[string](), advice: useText,
	},
	{
		code: TypeUTF16, name: "utf16", meaning: bind.MeansText, convert: utf16Encoding.convert,
		anyType: reflect.TypeFor[string](), advice: useText,
	},
	{
		code: TypeUTF32, name: "utf32", meaning: bind.MeansText, convert: utf32Encoding.convert,
		anyType: reflect.TypeFor[string](), advice: useText,
	},
	{
		code: TypeBool, name: "bool", size: 1, meaning: bind.MeansBool, convert: convertBool,
		anyType: reflect.TypeFor[bool](), advice: "bool",
	},
	{
		code: TypeInt16, name: "int16", size: 2, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[int16](), advice: useInteger,
	},
	{
		code: TypeInt32, name: "int32", size: 4, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[int32](), advice: useInteger,
	},
	{
		code: TypeInt64, name: "int64", size: 8, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[int64](), advice: useInteger,
	},
	{
		code: TypeInt128, name: "int128", size: 16, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[*big.Int](), advice: useInteger,
	},
	{
		code: TypeUint16, name: "uint16", size: 2, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[uint16](), advice: useInteger,
	},
	{
		code: TypeUint32, name: "uint32", size: 4, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[uint32](), advice: useInteger,
	},
	{
		code: TypeUint64, name: "uint64", size: 8, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[uint64](), advice: useInteger,
	},
	{
		code: TypeUint128, name: "uint128", size: 16, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[*big.Int](), advice: useInteger,
	},
	{
		code: TypeUint64ID, name: "uint64_id", size: 8, meaning: bind.MeansInteger, convert: convertInteger,
		anyType: reflect.TypeFor[uint64](), advice: useInteger,
	},
	{
		code: TypeFloat32, name: "float32", size: 4, meaning: bind.MeansFloat32, convert: convertFloat32,
		anyType: reflect.TypeFor[float32](), advice: useFloat,
	},
	{
		code: TypeFloat64, name: "float64", size: 8, meaning: bind.MeansFloat64, convert: convertFloat64,
		anyType: reflect.TypeFor[float64](), advice: useFloat,
	},
	{
		code: TypeFloat128, name: "float128", size: 16, meaning: bind.MeansFloat128, convert: convertFloat128,
		anyType: reflect.TypeFor[Binary128](), advice: "tdx.Binary128, big.Float or float64",
	},
	{
		code: TypeDecimal, name: "decimal", size: 16, meaning: bind.MeansDecimal, convert: convertDecimal,
		anyType: reflect.TypeFor[*apd.Decimal](), advice: "apd.Decimal or string",
	},
	{
		code: TypeDateTime, name: "datetime", size: 10, meaning: bind.MeansTime, convert: convertDateTime,
		anyType: reflect.TypeFor[time.Time](), advice: "time.Time",
	},
	{
		code: TypeTimespan, name: "timespan", size: 8, meaning: bind.MeansInterval, convert: convertTimespan,
		anyType: reflect.TypeFor[time.Duration](), advice: "time.Duration",
	},
	{
		code: TypeBlob, name: "blob", meaning: bind.MeansBytes, convert: convertBlob,
		anyType: reflect.TypeFor[[]byte](), advice: "[]byte or string",
	},
	{
		code: TypeBlobRef, name: "blob_ref", size: 20, meaning: bind.MeansOther, convert: convertBlobRef,
		anyType: reflect.TypeFor[BlobRef](), advice: "tdx.BlobRef",
	},
	{
		code: TypeJSON, name: "json", meaning: bind.MeansJSON, convert: convertJSON,
		anyType: reflect.TypeFor[json.RawMessage](), advice: "json.RawMessage, or a type that encoding/json takes",
	},
	{
		code: TypeGUID, name: "guid", size: 16, meaning: bind.MeansOther, convert: convertGUID,
		anyType: reflect.TypeFor[uuid.UUID](), advice: "uuid.UUID, [16]byte or string",
	},
	{code: TypeLinkRef, name: "link_ref", anyType: reflect.TypeFor[Link](), advice: "tdx.Link"},
	{code: TypeArray, name: "array", anyType: reflect.TypeFor[[]any](), advice: "a slice"},
	{code: TypeDocument, name: "document", anyType: reflect.TypeFor[map[string]any](), advice: "a struct or a map"},
}

// typesByFamily indexes typeTable by the first byte of each code.
var typesByFamily = func() (index [256][]*typeInfo) {
	for _, info := range typeTable {
		family := info.code.family()
		index[family] = append(index[family], info)
	}
	return index
}()

// specSpelling shortens the specification's names for strings: string_utf-16 becomes
// utf16, and a bare string becomes empty.
var specSpelling = strings.NewReplacer("string", "", "_utf", "utf", "-", "")

// typeNamed returns the type that the tag option type= names.
func typeNamed(name string) (*typeInfo, error) {
	short := specSpelling.Replace(name)
	if short == "" {
		return TypeUTF8.info(), nil
	}
	var names []string
	for _, info := range typeTable {
		if info.name == short {
			return info, nil
		}
		names = append(names, info.name)
	}
	return nil, wire.MismatchError("unknown type %s; the types are %s", wire.Excerpt(name), strings.Join(names, ", "))
}

// defaultType returns the wire type that t is written as where no tag chooses one.
func defaultType(t reflect.Type) (code Type, ok bool) {
	for _, info := range typeTable {
		if info.isOwnGoType(t) {
			return info.code, true
		}
	}
	goInt := bind.IntOf(t)
	switch {
	case goInt != nil:
		return narrowestInteger(t, goInt.Signed), true
	case gotype.Is[big.Float](t):
		return TypeFloat128, true
	case isUUIDArray(t):
		return TypeGUID, true
	case gotype.IsBytes(t), gotype.IsByteArray(t):
		return TypeBlob, true
	case t.Kind() == reflect.Struct && tagSyntax.IsText(t):
		return TypeUTF8, true
	}
	code, ok = typeOfKind[t.Kind()]
	return code, ok
}

// isOwnGoType reports whether t is the type that an any receives for info, less any
// pointer, or is a struct with the same fields.
func (info *typeInfo) isOwnGoType(t reflect.Type) bool {
	own := gotype.Indirect(info.anyType)
	if t.Kind() == reflect.Struct && own.Kind() == reflect.Struct {
		return t.ConvertibleTo(own)
	}
	return t == own
}

var typeOfKind = map[reflect.Kind]Type{
	reflect.Bool:    TypeBool,
	reflect.String:  TypeUTF8,
	reflect.Float32: TypeFloat32,
	reflect.Float64: TypeFloat64,
	reflect.Slice:   TypeArray,
	reflect.Array:   TypeArray,
	reflect.Struct:  TypeDocument,
	reflect.Map:     TypeDocument,
}

// narrowestInteger returns the narrowest wire type of t's sign that holds every t.
// An int or a uint counts as 64 bits, so that every machine writes the same bytes.
func narrowestInteger(t reflect.Type, signed bool) Type {
	bits := max(16, t.Bits())
	switch t.Kind() {
	case reflect.Int, reflect.Uint, reflect.Uintptr:
		bits = 64
	}
	family := TypeUint16.family()
	if signed {
		family = TypeInt16.family()
	}
	return Type(family)<<8 | Type(bits)
}
