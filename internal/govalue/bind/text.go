package bind

import (
	"encoding"
	"net/url"
	"reflect"
	"slices"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/utf8check"
	"github.com/gel/gel/internal/wire"
)

// ErrNotUTF8 is the error for Go text that is not UTF-8.
var ErrNotUTF8 = wire.RangeError("the text is not valid UTF-8; mend it, or send it as bytes")

// ConvertText returns the conversion between text, which it checks to be UTF-8, and t. Each
// direction uses the text method of t, or else takes a string, a byte slice or a url.URL.
//
// For an optional such as mo.Option, text that its UnmarshalText refuses is read as the
// text of the value inside. Such text may have been stored before the field became an
// optional.
func ConvertText(t reflect.Type) Conversion[[]byte] {
	return Conversion[[]byte]{Decode: storeText(t), Encode: appendText(t)}
}

// ConvertByTextMethods returns the conversion that only calls the UnmarshalText and MarshalText
// of t, and checks nothing.
func ConvertByTextMethods(t reflect.Type) Conversion[[]byte] {
	return Conversion[[]byte]{Decode: unmarshalText(t), Encode: marshalText(t)}
}

// unmarshalText returns a decoder that calls t's UnmarshalText, or nil if it has none.
func unmarshalText(t reflect.Type) Decode[[]byte] {
	method := gotype.Of(t).UnmarshalText
	if method == nil {
		return nil
	}
	unmarshalerAt := methodsOf[encoding.TextUnmarshaler](t)
	return GuardDecode(t, method, func(_ *State, text []byte, p mem.Ptr) error {
		if err := unmarshalerAt(p).UnmarshalText(slices.Clip(text)); err != nil {
			return wire.RangeError("cannot store %s in %s: %w", wire.Excerpt(text), fields.TypeName(t), err)
		}
		return nil
	})
}

// marshalText returns an encoder that calls t's MarshalText, or nil if it has none.
func marshalText(t reflect.Type) Encode {
	method := gotype.Of(t).MarshalText
	if method == nil {
		return nil
	}
	marshalerAt := methodsOf[encoding.TextMarshaler](t)
	return GuardEncode(method, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		text, err := marshalerAt(p).MarshalText()
		if err != nil {
			return dst, wire.RangeError("cannot send %s as text: %w", fields.TypeName(t), err)
		}
		return append(dst, text...), nil
	})
}

// holdsText reports whether t is a string or a slice of plain bytes. A slice of an
// enum that happens to be a uint8 is a list.
func holdsText(t reflect.Type) bool {
	return t.Kind() == reflect.String || t.Kind() == reflect.Slice && gotype.Of(t.Elem()).IsByte()
}

// storeText returns the decoder of [ConvertText], or nil.
func storeText(t reflect.Type) Decode[[]byte] {
	var store Decode[[]byte]
	switch info := gotype.Of(t); {
	case info.UnmarshalText != nil:
		store = orElse(unmarshalText(t), literalDecoder(info))
	case t.Kind() == reflect.String:
		return storeString
	case holdsText(t):
		store = storeBytes(t)
	case info.IsURL():
		store = DecodeAs(storeURL)
	default:
		return nil
	}
	return func(s *State, text []byte, p mem.Ptr) error {
		if !utf8check.Valid(text) {
			return wire.ErrNotUTF8
		}
		return store(s, text, p)
	}
}

func storeString(s *State, text []byte, p mem.Ptr) error {
	if !s.Text(mem.As[string](p), text) {
		return wire.ErrNotUTF8
	}
	return nil
}

func storeURL(_ *State, text []byte, v *url.URL) error {
	parsed, err := url.Parse(string(text))
	if err != nil {
		return wire.RangeError("%s is not a URL", wire.Excerpt(text))
	}
	*v = *parsed
	return nil
}

// appendText returns the encoder of [ConvertText], or nil.
func appendText(t reflect.Type) Encode {
	var encode Encode
	switch info := gotype.Of(t); {
	case info.MarshalText != nil:
		encode = marshalText(t)
	case holdsText(t):
		encode = appendBytes(t)
	case info.IsURL():
		encode = EncodeAs(func(dst []byte, v *url.URL) ([]byte, error) { return append(dst, v.String()...), nil })
	default:
		return nil
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(dst, p, depth)
		if err == nil && !utf8check.Valid(out[len(dst):]) {
			return dst, ErrNotUTF8
		}
		return out, err
	}
}

// ParseUUID appends the bytes of the uuid that text spells.
func ParseUUID(dst, text []byte) ([]byte, error) {
	id, err := uuid.ParseBytes(text)
	if err != nil || uuid.Validate(mem.String(text)) != nil { // ParseBytes does not check the braces in {…}.
		return dst, wire.RangeError("%s is not a uuid, such as b9545c35-1fe7-485f-a6ea-f8ead251abd3", wire.Excerpt(text))
	}
	return append(dst, id[:]...), nil
}
