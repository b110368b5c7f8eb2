package bind

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"reflect"
	"runtime"
	"strings"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/utf8check"
	"github.com/gel/gel/internal/wire"
)

// JSON holds a format's rules for JSON values.
type JSON struct {
	Syntax *fields.Syntax
	// StringsAreText makes a string or a byte slice hold JSON text, as a
	// json.RawMessage always does, unless it has JSON methods.
	StringsAreText bool
	// MayBeOld says that the first release may have written the data; see orIntoElement.
	MayBeOld bool
}

// Convert returns the conversion between JSON text and t. A type that does not hold
// the text goes through encoding/json, with numbers as [json.Number]. The result
// is empty for a type of which encoding/json would keep nothing.
func (j JSON) Convert(t reflect.Type) Conversion[[]byte] {
	info := gotype.Of(t)
	if t == reflect.TypeFor[json.RawMessage]() || j.StringsAreText && holdsText(t) && !info.HasJSON() {
		return Conversion[[]byte]{Decode: checkingJSON(storeBytes(t)), Encode: appendJSONText(t)}
	}
	if t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.Struct {
		return orNull(t.Elem(), j.Convert(t.Elem()))
	}
	if info.Opaque && info.Category == gotype.Scalar && !info.HasJSON() && !info.HasText() {
		return Conversion[[]byte]{} // It would be written as {}.
	}
	decode := unmarshalJSON(info)
	if j.MayBeOld && info.Accessor != nil && info.Accessor.IsComplete() {
		decode = j.orIntoElement(info, decode)
	}
	return Conversion[[]byte]{Decode: checkingJSON(decode), Encode: j.marshalJSON(info)}
}

// orNull turns the conversion of a struct into the conversion of a pointer to it, with
// JSON's null for nil. Handing the pointer to encoding/json would do the same, but would
// skip this package's checks on the struct's promoted methods.
func orNull(elem reflect.Type, conv Conversion[[]byte]) Conversion[[]byte] {
	if conv.IsEmpty() {
		return conv
	}
	decode := func(s *State, text []byte, p mem.Ptr) error {
		p.Store(mem.Ptr{})
		if string(bytes.Trim(text, " \t\r\n")) == "null" {
			return nil
		}
		target, err := s.follow(p, elem)
		if err != nil {
			return err
		}
		return conv.Decode(s, text, target)
	}
	encode := func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if p.Load().IsNil() {
			return append(dst, "null"...), nil
		}
		return conv.Encode(dst, p.Load(), depth)
	}
	return Conversion[[]byte]{Decode: decode, Encode: encode}
}

// whyNotJSON returns nil if text is one JSON value in UTF-8.
func whyNotJSON(text []byte) error {
	switch {
	case !utf8check.Valid(text):
		return errors.New("it is not valid UTF-8")
	case json.Valid(text):
		return nil
	}
	return json.Unmarshal(text, new(json.RawMessage))
}

var errJSONTooDeep = wire.OverFixedLimit("the JSON is nested too deeply; encoding/json takes 10,000 levels")

// isTooDeep reports whether encoding/json stopped at its limit on nesting. That is reported
// as a SyntaxError, so only the message distinguishes it from bad syntax.
func isTooDeep(err error) bool {
	var syntax *json.SyntaxError
	return errors.As(err, &syntax) && strings.Contains(syntax.Error(), "exceeded max depth")
}

// CheckJSON checks JSON text from the input.
func CheckJSON(text []byte) error {
	switch err := whyNotJSON(text); {
	case err == nil:
		return nil
	case isTooDeep(err):
		return errJSONTooDeep
	default:
		return wire.MalformedError("bad JSON: %w", err)
	}
}

// checkingJSON makes decode refuse text that is not JSON.
func checkingJSON(decode Decode[[]byte]) Decode[[]byte] {
	return func(s *State, text []byte, p mem.Ptr) error {
		if err := CheckJSON(text); err != nil {
			return err
		}
		return decode(s, text, p)
	}
}

// appendJSONText returns the encoder of a string or byte slice type that holds JSON text.
// The encoder checks the text and copies it unchanged.
func appendJSONText(t reflect.Type) Encode {
	load := LoadBytes(t)
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		text := load(p)
		if err := whyNotJSON(text); err != nil {
			if isTooDeep(err) {
				return dst, errJSONTooDeep
			}
			return dst, wire.RangeError("%s %s is not JSON text: %w", fields.TypeName(t), wire.Excerpt(text), err)
		}
		return append(dst, text...), nil
	}
}

// unmarshalJSON returns a decoder that zeroes its target and has encoding/json fill it.
func unmarshalJSON(info *gotype.Type) Decode[[]byte] {
	t := info.Go
	method := cmp.Or(info.UnmarshalJSON, info.UnmarshalText)
	markPresent := func(mem.Ptr, bool) error { return nil }
	if info.SetMissing != nil {
		markPresent = setMissingOf(info)
	}
	return func(_ *State, text []byte, p mem.Ptr) error {
		p.Value(t).SetZero()
		if err := markPresent(p, false); err != nil {
			return err
		}
		if method != nil && !method.MakeReceiver(p) {
			return NoReceiver(t, method)
		}
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		if err := catchNil(func() error { return decoder.Decode(p.Pointer(t).Interface()) }); err != nil {
			return wire.MismatchError("cannot store this JSON in %s: %w", fields.TypeName(t), err)
		}
		return nil
	}
}

// orIntoElement adds a fallback to unmarshal, the JSON decoder of an optional: if unmarshal
// fails, the JSON is decoded into the optional's element instead. This is for data from the
// first release, which stored the string in a geltypes.OptionalStr as JSON text. That text
// may be an object, for example, which the optional's UnmarshalJSON refuses.
func (j JSON) orIntoElement(info *gotype.Type, unmarshal Decode[[]byte]) Decode[[]byte] {
	j.MayBeOld = false
	decodeElem := j.Convert(info.Accessor.Elem).Decode
	if decodeElem == nil {
		return unmarshal
	}
	return orElse(unmarshal, intoOptional(accessorOptional(info), decodeElem))
}

// marshalJSON returns an encoder through encoding/json that escapes no more than
// JSON demands.
func (j JSON) marshalJSON(info *gotype.Type) Encode {
	t := info.Go
	method := cmp.Or(info.MarshalJSON, info.MarshalText)
	if lost := j.Syntax.Bypassed(method); len(lost) > 0 {
		err := wire.MismatchError("cannot send %s as JSON: the %s method of the embedded %s would leave out the field %s; "+
			"give the embedded field a name, or the struct its own MarshalJSON",
			fields.TypeName(t), method.Name, fields.TypeName(method.Declarer), lost[0].Name)
		return func(dst []byte, _ mem.Ptr, _ int) ([]byte, error) { return dst, err }
	}
	return GuardEncode(method, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		out := bytes.NewBuffer(dst)
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		if err := catchNil(func() error { return encoder.Encode(p.Pointer(t).Interface()) }); err != nil {
			return dst, jsonRefused(t, err)
		}
		text := out.Bytes()[len(dst) : out.Len()-1] // without Encode's newline
		if !utf8check.Valid(text) {
			return dst, ErrNotUTF8
		}
		if bytes.Contains(text, []byte(`\u202`)) {
			text = []byte(separators.Replace(string(text)))
		}
		return append(out.Bytes()[:len(dst)], text...), nil
	})
}

// separators unescapes U+2028 and U+2029, which encoding/json always escapes. The first
// pair passes over an escaped backslash, so that the text after it is not taken for an
// escape.
var separators = strings.NewReplacer(`\\`, `\\`, `\u2028`, "\u2028", `\u2029`, "\u2029")

var errNilReceiver = errors.New("a method met a nil pointer or interface, perhaps an embedded one that it is promoted from")

// catchNil runs a call of encoding/json, and turns a nil dereference into an error.
// That package calls methods such as MarshalJSON at any depth of a value, even those
// that are promoted from an embedded pointer or interface that is nil. Any other panic
// goes on.
func catchNil(call func() error) (err error) {
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		if fault, ok := r.(runtime.Error); !ok || !strings.Contains(fault.Error(), "nil") {
			panic(r)
		}
		err = errNilReceiver
	}()
	return call()
}

// jsonRefused turns an error from encoding/json's encoder into one of this library's
// classes: a limit for a cycle or deep nesting, a mismatch for an unsupported type, and
// otherwise a range error.
func jsonRefused(t reflect.Type, err error) error {
	var badValue *json.UnsupportedValueError
	var badType *json.UnsupportedTypeError
	switch {
	case errors.As(err, &badValue) && strings.Contains(badValue.Str, "cycle"):
		return wire.TooDeep()
	case isTooDeep(err):
		return errJSONTooDeep
	case errors.As(err, &badType):
		return wire.MismatchError("cannot send %s as JSON: %w", fields.TypeName(t), err)
	}
	return wire.RangeError("cannot send %s as JSON: %w", fields.TypeName(t), err)
}
