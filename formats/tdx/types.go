package tdx

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/big"
	"reflect"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/wire"
)

// A Type is a wire type: its two bytes, the first one high.
type Type uint16

// The wire types.
const (
	TypeNull     Type = 0<<8 | 1
	TypeUTF8     Type = 10<<8 | 8
	TypeUTF16    Type = 10<<8 | 16
	TypeUTF32    Type = 10<<8 | 32
	TypeBool     Type = 11<<8 | 1
	TypeInt16    Type = 20<<8 | 16
	TypeInt32    Type = 20<<8 | 32
	TypeInt64    Type = 20<<8 | 64
	TypeInt128   Type = 20<<8 | 128
	TypeUint16   Type = 21<<8 | 16
	TypeUint32   Type = 21<<8 | 32
	TypeUint64   Type = 21<<8 | 64
	TypeUint128  Type = 21<<8 | 128
	TypeFloat32  Type = 30<<8 | 32
	TypeFloat64  Type = 30<<8 | 64
	TypeFloat128 Type = 30<<8 | 128
	TypeDecimal  Type = 31<<8 | 128
	TypeDateTime Type = 41 << 8
	TypeTimespan Type = 41<<8 | 1
	TypeBlob     Type = 50 << 8
	TypeBlobRef  Type = 50<<8 | 10
	TypeJSON     Type = 60 << 8
	TypeDocument Type = 60<<8 | 1
	TypeGUID     Type = 70 << 8
	TypeUint64ID Type = 70<<8 | 1
	TypeArray    Type = 100 << 8
	TypeLinkRef  Type = 254 << 8

	// typeLaterBlobRef is how a later revision of the format numbers blob_ref.
	typeLaterBlobRef Type = 50<<8 | 1
)

// String returns the name that the tag option type= takes.
func (t Type) String() string {
	if k := kindOf(t); k != nil {
		return k.name
	}
	return fmt.Sprintf("[%d, %d]", byte(t>>8), byte(t))
}

// A store fills a Go value from the bytes of a scalar, less any length before them.
type store = bind.Decode[[]byte]

// A kind is one row of the table of types.
type kind struct {
	code    Type
	name    string
	size    int          // of a scalar; 0 if a length comes first
	natural reflect.Type // what an any receives
	advice  string
	// convert is nil where the type is not a scalar. Its results are nil for a
	// direction that the Go type does not suit.
	convert func(k *kind, t reflect.Type) (store, bind.Encode)
}

func row[T any](code Type, name string, size int, advice string, convert func(*kind, reflect.Type) (store, bind.Encode)) *kind {
	return &kind{code, name, size, reflect.TypeFor[T](), advice, convert}
}

const (
	useText    = "string, []byte or a type with a text form"
	useInteger = "an integer type or big.Int"
	useFloat   = "float32 or float64"
)

// kinds lists, of those with one natural type, the default first.
var kinds = []*kind{
	row[any](TypeNull, "null", 0, "nil", nil),
	row[string](TypeUTF8, "utf8", 0, useText, convertUTF8),
	row[string](TypeUTF16, "utf16", 0, useText, codeUnit(2).convert),
	row[string](TypeUTF32, "utf32", 0, useText, codeUnit(4).convert),
	row[bool](TypeBool, "bool", 1, "bool", convertBool),
	row[int16](TypeInt16, "int16", 2, useInteger, convertInteger),
	row[int32](TypeInt32, "int32", 4, useInteger, convertInteger),
	row[int64](TypeInt64, "int64", 8, useInteger, convertInteger),
	row[*big.Int](TypeInt128, "int128", 16, useInteger, convertInteger),
	row[uint16](TypeUint16, "uint16", 2, useInteger, convertInteger),
	row[uint32](TypeUint32, "uint32", 4, useInteger, convertInteger),
	row[uint64](TypeUint64, "uint64", 8, useInteger, convertInteger),
	row[*big.Int](TypeUint128, "uint128", 16, useInteger, convertInteger),
	row[uint64](TypeUint64ID, "uint64_id", 8, useInteger, convertInteger),
	row[float32](TypeFloat32, "float32", 4, useFloat, convertFloat),
	row[float64](TypeFloat64, "float64", 8, useFloat, convertFloat),
	row[Binary128](TypeFloat128, "float128", 16, "tdx.Binary128, big.Float or float64", convertFloat128),
	row[*apd.Decimal](TypeDecimal, "decimal", 16, "apd.Decimal or string", convertDecimal),
	row[time.Time](TypeDateTime, "datetime", 10, "time.Time", convertDateTime),
	row[time.Duration](TypeTimespan, "timespan", 8, "time.Duration", convertTimespan),
	row[[]byte](TypeBlob, "blob", 0, "[]byte or string", convertBlob),
	row[BlobRef](TypeBlobRef, "blob_ref", 20, "tdx.BlobRef", convertBlobRef),
	row[json.RawMessage](TypeJSON, "json", 0, "json.RawMessage, or a type that encoding/json takes", convertJSON),
	row[uuid.UUID](TypeGUID, "guid", 16, "uuid.UUID, [16]byte or string", convertGUID),
	row[Link](TypeLinkRef, "link_ref", 0, "tdx.Link", nil),
	row[[]any](TypeArray, "array", 0, "a slice", nil),
	row[map[string]any](TypeDocument, "document", 0, "a struct or a map", nil),
}

// kindOf returns nil for an unknown code.
func kindOf(code Type) *kind {
	if code == typeLaterBlobRef {
		code = TypeBlobRef
	}
	for _, k := range families[code>>8] {
		if k.code == code {
			return k
		}
	}
	return nil
}

// families has the kinds by the first byte of their codes.
var families = func() (byFirst [256][]*kind) {
	for _, k := range kinds {
		byFirst[k.code>>8] = append(byFirst[k.code>>8], k)
	}
	return byFirst
}()

// kindNamed also takes the specification's spelling of strings, as in string_utf-16.
func kindNamed(name string) (*kind, error) {
	short := cmp.Or(strings.NewReplacer("string", "", "_utf", "utf", "-", "").Replace(name), "utf8")
	var names []string
	for _, k := range kinds {
		if names = append(names, k.name); k.name == short {
			return k, nil
		}
	}
	return nil, wire.MismatchError("unknown type %s; the types are %s", wire.Excerpt(name), strings.Join(names, ", "))
}

// defaultKind returns the wire type that t stands for, or nil.
func defaultKind(t reflect.Type) *kind {
	for _, k := range kinds {
		natural := k.natural
		if natural.Kind() == reflect.Pointer {
			natural = natural.Elem()
		}
		if t == natural || t.Kind() == reflect.Struct && natural.Kind() == reflect.Struct && t.ConvertibleTo(natural) {
			return k
		}
	}
	switch n := bind.IntOf(t); {
	case n != nil:
		return narrowest(t, n)
	case gotype.Is[big.Float](t):
		return kindOf(TypeFloat128)
	case bind.IsByteArray(t) && t.Len() == len(uuid.Nil):
		return kindOf(TypeGUID)
	case bind.IsBytes(t) || bind.IsByteArray(t):
		return kindOf(TypeBlob)
	case t.Kind() == reflect.Struct && tagSyntax.IsText(t):
		return kindOf(TypeUTF8)
	}
	return kindOf(typeOfKind[t.Kind()])
}

var typeOfKind = map[reflect.Kind]Type{
	reflect.Bool: TypeBool, reflect.String: TypeUTF8, reflect.Float32: TypeFloat32, reflect.Float64: TypeFloat64,
	reflect.Slice: TypeArray, reflect.Array: TypeArray, reflect.Struct: TypeDocument, reflect.Map: TypeDocument,
}

// narrowest keeps the sign, and gives int and uint the same type on every machine.
func narrowest(t reflect.Type, n *bind.Int) *kind {
	family, bits := TypeUint16&^0xff, max(16, t.Bits())
	if n.Signed {
		family = TypeInt16 &^ 0xff
	}
	if kind := t.Kind(); kind == reflect.Int || kind == reflect.Uint || kind == reflect.Uintptr {
		bits = 64
	}
	return kindOf(family | Type(bits))
}
