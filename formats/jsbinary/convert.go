package jsbinary

import (
	"encoding"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"time"
	"unicode/utf8"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A conversion moves one scalar to and from one Go type. It is empty where the
// Go type does not suit the scalar.
type conversion = bind.Conversion[*wire.Reader]

func convertUint(t reflect.Type) conversion { return convertInteger(t, "uint", unsigned) }
func convertInt(t reflect.Type) conversion  { return convertInteger(t, "int", signed) }

// convertInteger converts the integer scalar with this name and sign to and from
// any Go integer type, and checks the range of each value.
func convertInteger(t reflect.Type, name string, sign signedness) conversion {
	goInt := bind.IntOf(t)
	if goInt == nil {
		return conversion{}
	}
	decode := func(_ *bind.State, r *wire.Reader, p mem.Ptr) error {
		v := int64(readInteger(r, sign)) // A uint has 61 bits at most, so an int64 holds it too.
		if !goInt.Store(p, v) {
			return bind.CannotStore(name, v, t)
		}
		return r.Err
	}
	encode := func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		v, isInt64 := goInt.Load(p)
		out, fits := appendInteger(dst, uint64(v), sign)
		if !isInt64 || !fits {
			return dst, bind.CannotSend(t, goInt.Format(p), name)
		}
		return out, nil
	}
	return conversion{Decode: decode, Encode: encode}
}

func convertFloat(t reflect.Type) conversion {
	goFloat := bind.FloatOf(t)
	if goFloat == nil {
		return conversion{}
	}
	decode := func(_ *bind.State, r *wire.Reader, p mem.Ptr) error {
		bits := binary.BigEndian.Uint64(r.Fixed(8))
		v := math.Float64frombits(bits)
		if !goFloat.Store(p, v) {
			return bind.CannotStore("float", v, t)
		}
		return r.Err
	}
	encode := func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		bits := math.Float64bits(goFloat.Load(p))
		return binary.BigEndian.AppendUint64(dst, bits), nil
	}
	return conversion{Decode: decode, Encode: encode}
}

func convertString(t reflect.Type) conversion {
	// For speed, a plain string does without the extra call that withLength makes.
	// BenchmarkJSBinary would show the loss.
	if gotype.IsPlainString(t) {
		return conversion{Decode: decodeString, Encode: bind.EncodeAs(appendString)}
	}
	return withLength(bind.ConvertText(t))
}

func decodeString(s *bind.State, r *wire.Reader, p mem.Ptr) error {
	text := readWithLength(r)
	if !s.Text(mem.As[string](p), text) {
		return wire.ErrNotUTF8
	}
	return r.Err
}

func appendString(dst []byte, v *string) ([]byte, error) {
	if !utf8.ValidString(*v) {
		return dst, bind.ErrNotUTF8
	}
	dst = appendCount(dst, len(*v))
	return append(dst, *v...), nil
}

func convertBuffer(t reflect.Type) conversion {
	return withLength(bind.ConvertBytes(t))
}

func convertBoolean(t reflect.Type) conversion {
	if t.Kind() != reflect.Bool {
		return conversion{}
	}
	decode := func(_ *bind.State, r *wire.Reader, v *bool) error {
		*v = r.Bool()
		return r.Err
	}
	encode := func(dst []byte, v *bool) ([]byte, error) {
		return wire.AppendBool(dst, *v), nil
	}
	return conversion{Decode: bind.DecodeAs(decode), Encode: bind.EncodeAs(encode)}
}

const jsonNull = "null"

var rawMessageType = reflect.TypeFor[json.RawMessage]()

// convertJSON goes through encoding/json, and like that package writes a nil
// json.RawMessage as null.
func convertJSON(t reflect.Type) conversion {
	text := bind.JSON{Syntax: &tagSyntax, MayBeOld: true}.Convert(t)
	if t != rawMessageType {
		return withLength(text)
	}
	encode := func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if *mem.As[json.RawMessage](p) == nil {
			return append(dst, jsonNull...), nil
		}
		return text.Encode(dst, p, depth)
	}
	return withLength(bind.Conversion[[]byte]{Decode: text.Decode, Encode: encode})
}

func convertOID(t reflect.Type) conversion   { return convertValueOrText(t, decodeOID, appendOID) }
func convertRegex(t reflect.Type) conversion { return convertValueOrText(t, decodeRegex, appendRegex) }

// A textPointer is a *T that parses the text of a T.
type textPointer[T any] interface {
	*T
	encoding.TextUnmarshaler
}

// convertValueOrText converts a scalar whose own Go type is T, given the two
// functions for a T. The type t may be T, a type defined from T, or a string that
// holds the text of a T.
func convertValueOrText[T fmt.Stringer, P textPointer[T]](
	t reflect.Type,
	decode func(*bind.State, *wire.Reader, *T) error,
	encode func([]byte, *T) ([]byte, error),
) conversion {
	if gotype.Is[T](t) {
		return conversion{Decode: bind.DecodeAs(decode), Encode: bind.EncodeAs(encode)}
	}
	if t.Kind() != reflect.String {
		return conversion{}
	}
	decodeText := func(s *bind.State, r *wire.Reader, text *string) error {
		var v T
		err := decode(s, r, &v)
		*text = v.String()
		return err
	}
	encodeText := func(dst []byte, text *string) ([]byte, error) {
		var v T
		if err := P(&v).UnmarshalText([]byte(*text)); err != nil {
			return dst, err
		}
		return encode(dst, &v)
	}
	return conversion{Decode: bind.DecodeAs(decodeText), Encode: bind.EncodeAs(encodeText)}
}

func convertDate(t reflect.Type) conversion {
	if !gotype.Is[time.Time](t) {
		return conversion{}
	}
	return conversion{Decode: decodeDate, Encode: bind.EncodeAs(appendDate)}
}

// decodeDate reads a date, which is a uint of milliseconds since 1970.
func decodeDate(_ *bind.State, r *wire.Reader, p mem.Ptr) error {
	millis := readInteger(r, unsigned)
	*mem.As[time.Time](p) = time.UnixMilli(int64(millis)).UTC()
	return r.Err
}

func appendDate(dst []byte, v *time.Time) ([]byte, error) {
	millis, isInt64 := clock.Unix(*v, time.Millisecond)
	out, fits := appendInteger(dst, uint64(millis), unsigned)
	if !isInt64 || !fits {
		text := v.Format(time.RFC3339Nano)
		return dst, wire.RangeError("a date runs from 1970 for 2^61 milliseconds, and cannot be %s", text)
	}
	return out, nil
}
