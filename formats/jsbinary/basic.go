package jsbinary

import (
	"encoding"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// A decode fills a Go value from the value that comes next.
type decode = bind.Decode[*wire.Reader]

// A conversion moves one basic type to and from one Go type.
type conversion = bind.Conversion[*wire.Reader]

// A basic is one of the ten basic types.
type basic struct {
	name    string
	class   bind.Class
	minSize int
	natural reflect.Type // what an any receives
	advice  string
	// convert serves the Go types in the package's table. It returns nil for a
	// direction that the type does not suit.
	convert func(reflect.Type) (decode, bind.Encode)
}

var (
	uintType = &basic{
		name: "uint", class: bind.ClassInteger, minSize: 1, convert: integer{name: "uint"}.convert,
		natural: reflect.TypeFor[uint64](), advice: "an integer type",
	}
	intType = &basic{
		name: "int", class: bind.ClassInteger, minSize: 1, convert: integer{name: "int", signed: true}.convert,
		natural: reflect.TypeFor[int64](), advice: "an integer type",
	}
	floatType = &basic{
		name: "float", class: bind.ClassFloat64, minSize: 8, convert: convertFloat,
		natural: reflect.TypeFor[float64](), advice: "float64 or float32",
	}
	stringType = &basic{
		name: "string", class: bind.ClassText, minSize: 1, convert: convertString,
		natural: reflect.TypeFor[string](), advice: "string, []byte or a type with a text form",
	}
	bufferType = &basic{
		name: "Buffer", class: bind.ClassBytes, minSize: 1, convert: convertBuffer,
		natural: reflect.TypeFor[[]byte](), advice: "[]byte or string",
	}
	booleanType = &basic{
		name: "boolean", class: bind.ClassBool, minSize: 1, convert: convertBoolean,
		natural: reflect.TypeFor[bool](), advice: "bool",
	}
	jsonType = &basic{
		name: "json", class: bind.ClassJSON, minSize: 1, convert: convertJSON,
		natural: reflect.TypeFor[any](), advice: "a type that encoding/json takes",
	}
	oidType = &basic{
		name: "oid", minSize: len(OID{}), convert: convertOID,
		natural: reflect.TypeFor[OID](), advice: "jsbinary.OID or string",
	}
	regexType = &basic{
		name: "regex", minSize: 2, convert: convertRegex,
		natural: reflect.TypeFor[Regex](), advice: "jsbinary.Regex or string",
	}
	dateType = &basic{
		name: "date", class: bind.ClassTime, minSize: 1, convert: convertDate,
		natural: reflect.TypeFor[time.Time](), advice: "time.Time",
	}

	basics = []*basic{
		uintType, intType, floatType, stringType, bufferType, booleanType, jsonType, oidType, regexType, dateType,
	}
)

func basicNamed(name string) (*basic, error) {
	var names []string
	for _, b := range basics {
		if b.name == name {
			return b, nil
		}
		names = append(names, b.name)
	}
	return nil, fmt.Errorf("unknown type %s; the types are %s", wire.Excerpt(name), strings.Join(names, ", "))
}

// scalar returns b as package bind sees it, which serves more Go types than the table.
func (b *basic) scalar() *bind.Scalar[*wire.Reader] {
	table := func(t reflect.Type) conversion {
		read, write := b.convert(t)
		return conversion{Decode: read, Encode: write}
	}
	return &bind.Scalar[*wire.Reader]{Name: b.name, Class: b.class, Syntax: &tagSyntax, Table: table}
}

type integer struct {
	name   string
	signed bool
}

func (in integer) convert(t reflect.Type) (decode, bind.Encode) {
	n := bind.IntOf(t)
	if n == nil {
		return nil, nil
	}
	read := func(_ *bind.State, r *wire.Reader, p mem.Ptr) error {
		if v := int64(readInteger(r, in.signed)); !n.Store(p, v) { // An int64 holds a uint too.
			return bind.CannotStore(in.name, v, t)
		}
		return r.Err
	}
	return read, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		v, loaded := n.Load(p)
		if out, fits := appendInteger(dst, uint64(v), in.signed); loaded && fits {
			return out, nil
		}
		return dst, bind.CannotSend(t, n.Format(p), in.name)
	}
}

func convertFloat(t reflect.Type) (decode, bind.Encode) {
	f := bind.FloatOf(t)
	if f == nil {
		return nil, nil
	}
	read := func(_ *bind.State, r *wire.Reader, p mem.Ptr) error {
		if v := math.Float64frombits(binary.BigEndian.Uint64(r.Fixed(8))); !f.Store(p, v) {
			return bind.CannotStore("float", v, t)
		}
		return r.Err
	}
	return read, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		return binary.BigEndian.AppendUint64(dst, math.Float64bits(f.Load(p))), nil
	}
}

func readString(s *bind.State, r *wire.Reader, p mem.Ptr) error {
	if !s.Text(mem.As[string](p), readSized(r)) {
		return wire.ErrNotUTF8
	}
	return r.Err
}

func appendString(dst []byte, v *string) ([]byte, error) {
	if !utf8.ValidString(*v) {
		return dst, bind.ErrNotUTF8
	}
	return append(appendCount(dst, len(*v)), *v...), nil
}

func convertString(t reflect.Type) (decode, bind.Encode) {
	if bind.IsPlainString(t) {
		return readString, bind.EncodeAs(appendString)
	}
	return fromSized(bind.StoreText(t)), sized(bind.AppendText(t))
}

func convertBuffer(t reflect.Type) (decode, bind.Encode) {
	return fromSized(bind.StoreBytes(t)), sized(bind.AppendBytes(t))
}

func convertBoolean(t reflect.Type) (decode, bind.Encode) {
	if t.Kind() != reflect.Bool {
		return nil, nil
	}
	return bind.DecodeAs(func(_ *bind.State, r *wire.Reader, v *bool) error { *v = r.Bool(); return r.Err }),
		bind.EncodeAs(func(dst []byte, v *bool) ([]byte, error) { return wire.AppendBool(dst, *v), nil })
}

var rawMessageType = reflect.TypeFor[json.RawMessage]()

func convertJSON(t reflect.Type) (decode, bind.Encode) {
	conv := bind.JSON{Syntax: &tagSyntax, Stored: true}.Convert(t)
	if t != rawMessageType {
		return fromSized(conv.Decode), sized(conv.Encode)
	}
	return fromSized(conv.Decode), sized(func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if p.Load().IsNil() { // It is null, as encoding/json has it.
			return append(dst, "null"...), nil
		}
		return conv.Encode(dst, p, depth)
	})
}

// convertValue converts a T, a type defined from it, or a string with its text.
func convertValue[T fmt.Stringer, P interface {
	*T
	encoding.TextUnmarshaler
}](t reflect.Type, read func(*bind.State, *wire.Reader, *T) error, write func([]byte, *T) ([]byte, error)) (decode, bind.Encode) {
	switch {
	case gotype.Is[T](t):
		return bind.DecodeAs(read), bind.EncodeAs(write)
	case t.Kind() != reflect.String:
		return nil, nil
	}
	readText := func(s *bind.State, r *wire.Reader, text *string) error {
		var v T
		err := read(s, r, &v)
		*text = v.String()
		return err
	}
	return bind.DecodeAs(readText), bind.EncodeAs(func(dst []byte, text *string) ([]byte, error) {
		var v T
		if err := P(&v).UnmarshalText([]byte(*text)); err != nil {
			return dst, err
		}
		return write(dst, &v)
	})
}

func convertOID(t reflect.Type) (decode, bind.Encode) {
	return convertValue(t,
		func(_ *bind.State, r *wire.Reader, id *OID) error { *id = OID(r.Fixed(len(id))); return r.Err },
		func(dst []byte, id *OID) ([]byte, error) { return append(dst, id[:]...), nil })
}

func convertRegex(t reflect.Type) (decode, bind.Encode) {
	return convertValue(t, readRegex, appendRegex)
}

func readRegex(s *bind.State, r *wire.Reader, v *Regex) error {
	if err := readString(s, r, mem.To(&v.Source)); err != nil {
		return err
	}
	at := r.Rest
	bits := r.Uint8()
	if bits>>len(flagLetters) != 0 {
		return wire.At(wire.MalformedError("unknown regex flags %#02x", bits), at)
	}
	for i, on := range v.flags() {
		*on = bits>>i&1 == 1
	}
	return r.Err
}

func appendRegex(dst []byte, v *Regex) ([]byte, error) {
	var bits byte
	for i, on := range v.flags() {
		if *on {
			bits |= 1 << i
		}
	}
	dst, err := appendString(dst, &v.Source)
	return append(dst, bits), err
}

func convertDate(t reflect.Type) (decode, bind.Encode) {
	if !gotype.Is[time.Time](t) {
		return nil, nil
	}
	read := func(_ *bind.State, r *wire.Reader, p mem.Ptr) error {
		*mem.As[time.Time](p) = time.UnixMilli(int64(readInteger(r, false))).UTC()
		return r.Err
	}
	return read, bind.EncodeAs(func(dst []byte, v *time.Time) ([]byte, error) {
		millis, counted := clock.Unix(*v, time.Millisecond)
		if out, fits := appendInteger(dst, uint64(millis), false); counted && fits {
			return out, nil
		}
		return dst, wire.RangeError("a date runs from 1970 for 2^61 milliseconds, and cannot be %s", v.Format(time.RFC3339Nano))
	})
}
