package jsbinary

import (
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/jsonliteral"
	"github.com/gel/gel/internal/wire"
)

// A Schema is the type of a value. It is immutable and safe for concurrent use, and
// it is an [Option].
type Schema struct {
	root *wireType

	decodePlans cache.List[decodeKey, *rootDecodePlan]
	encodePlans cache.List[reflect.Type, bind.Unboxed]
}

// A decodeKey is what a decodePlan depends on beside its schema.
type decodeKey struct {
	// goType is the address inside a reflect.Type, which is quicker to compare than
	// the interface. BenchmarkJSBinary would show the loss.
	goType mem.Ptr
	strict bool
}

var errNoSchema = wire.MismatchError("the schema is nil or empty; get one from ParseSchema or SchemaOf")

func (s *Schema) isEmpty() bool { return s == nil || s.root == nil }

// Hash returns what the npm package's getHash does. Two schemas with the same
// hash have the same layout, whatever their names.
func (s *Schema) Hash() []byte {
	if s.isEmpty() {
		return nil
	}
	return s.root.appendHash(nil, 0)
}

// A hash has a byte for each type. Its low six bits are those of the first letter of
// the type's name, and the two above are flags for the field that has the type.
const (
	hashLetter   = 0x3f
	hashOptional = 0x40
	hashArray    = 0x80
)

// appendHash appends the byte for wt with these flags, and then the hash of its parts.
func (wt *wireType) appendHash(dst []byte, flags byte) []byte {
	letter := wt.name()[0] & hashLetter
	dst = append(dst, letter|flags)
	switch {
	case wt.isScalar():
		return dst
	case wt.isArray():
		return wt.elem.appendHash(dst, 0)
	}
	dst = appendCount(dst, len(wt.fields))
	for _, f := range wt.fields {
		dst = f.appendHash(dst)
	}
	return dst
}

// appendHash appends the hash of a field. An array that is a field has no byte of
// its own, but is a flag in that of its elements.
func (f objectField) appendHash(dst []byte) []byte {
	var flags byte
	if f.optional {
		flags = hashOptional
	}
	if f.typ.isArray() {
		return f.typ.elem.appendHash(dst, flags|hashArray)
	}
	return f.typ.appendHash(dst, flags)
}

// MarshalJSON returns the schema as the npm package's Type takes it.
func (s *Schema) MarshalJSON() ([]byte, error) {
	if s.isEmpty() {
		return nil, wire.Finish[Error](errNoSchema, nil)
	}
	return s.root.appendJSON(nil), nil
}

// String returns what MarshalJSON does, or "" for a nil or empty schema.
func (s *Schema) String() string {
	text, _ := s.MarshalJSON()
	return string(text)
}

func (wt *wireType) appendJSON(dst []byte) []byte {
	switch {
	case wt.isScalar():
		return strconv.AppendQuote(dst, wt.scalar.name)
	case wt.isArray():
		dst = append(dst, '[')
		dst = wt.elem.appendJSON(dst)
		return append(dst, ']')
	}
	dst = append(dst, '{')
	for i, f := range wt.fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = jsonliteral.AppendString(dst, []byte(f.key()))
		dst = append(dst, ':')
		dst = f.typ.appendJSON(dst)
	}
	return append(dst, '}')
}
