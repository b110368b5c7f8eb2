package bind

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/plan/mem"
	"github.com/gel/gel/internal/wire"
)

// whyNotJSON returns nil if text is one JSON value in UTF-8.
func whyNotJSON(text []byte) error {
	switch {
	case !utf8.Valid(text):
		return errors.New("it is not valid UTF-8")
	case json.Valid(text):
		return nil
	}
	return json.Unmarshal(text, new(json.RawMessage))
}

// CheckJSON checks JSON text from the input.
func CheckJSON(text []byte) error {
	if err := whyNotJSON(text); err != nil {
		return wire.Malformed("bad JSON: %w", err)
	}
	return nil
}

// IsJSONText reports whether t is a json.RawMessage, or a string or byte slice
// that has no JSON methods of its own.
func IsJSONText(t reflect.Type) bool {
	own := Has[json.Marshaler](t) || Has[json.Unmarshaler](t)
	return t == reflect.TypeFor[json.RawMessage]() || (t.Kind() == reflect.String || IsBytes(t)) && !own
}

// StoreJSON returns a decoder of JSON text into t. With raw, t is a type that
// [StoreBytes] takes, and receives the text. Otherwise the target is zeroed and
// filled by encoding/json, with numbers as [json.Number].
func StoreJSON(t reflect.Type, raw bool) Decode[[]byte] {
	store := StoreBytes(t)
	return func(s *State, text []byte, p mem.Ptr) error {
		if err := CheckJSON(text); err != nil {
			return err
		}
		if raw {
			return store(s, text, p)
		}
		p.Value(t).SetZero()
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		if err := decoder.Decode(p.Pointer(t).Interface()); err != nil {
			return wire.Mismatch("cannot store this JSON in %s: %w", fields.TypeName(t), err)
		}
		return nil
	}
}

// AppendJSON returns the encoder that matches [StoreJSON]. It escapes no more
// than JSON demands.
func AppendJSON(t reflect.Type, raw bool) Encode {
	load := LoadBytes(t)
	return func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		if raw {
			if err := whyNotJSON(load(p)); err != nil {
				return dst, wire.Range("%s %s is not JSON text: %w", fields.TypeName(t), wire.Excerpt(load(p)), err)
			}
			return append(dst, load(p)...), nil
		}
		out := bytes.NewBuffer(dst)
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(p.Pointer(t).Interface()); err != nil {
			return dst, jsonRefused(t, err)
		}
		if !utf8.Valid(out.Bytes()[len(dst):]) {
			return dst, ErrNotUTF8
		}
		text := out.Bytes()[len(dst) : out.Len()-1] // without Encode's newline
		if bytes.Contains(text, []byte(`\u202`)) {
			text = []byte(separators.Replace(string(text)))
		}
		return append(out.Bytes()[:len(dst)], text...), nil
	}
}

// separators undoes the two escapes that encoding/json cannot be told to leave out.
var separators = strings.NewReplacer(`\\`, `\\`, `\u2028`, "\u2028", `\u2029`, "\u2029")

func jsonRefused(t reflect.Type, err error) error {
	var value *json.UnsupportedValueError
	if errors.As(err, &value) && strings.Contains(value.Str, "cycle") {
		return wire.TooDeep()
	}
	class := wire.Range
	if unsupported := new(json.UnsupportedTypeError); errors.As(err, &unsupported) {
		class = wire.Mismatch
	}
	return class("cannot send %s as JSON: %w", fields.TypeName(t), err)
}
