package scalar

import (
	"bytes"
	"reflect"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A jsonPrefix is what comes before the text in the bytes of a JSON scalar.
type jsonPrefix string

const (
	jsonbPrefix jsonPrefix = "\x01" // the version of the format
	noPrefix    jsonPrefix = ""
)

// cut returns the JSON text that follows the prefix.
func (prefix jsonPrefix) cut(data []byte) (text []byte, err error) {
	if !bytes.HasPrefix(data, mem.Bytes(string(prefix))) {
		return nil, wire.MalformedError("a json value must start with the format byte 1")
	}
	return data[len(prefix):], nil
}

// mayBeJSON reports whether encoding/json could take a t.
func mayBeJSON(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Chan, reflect.Func, reflect.Complex64, reflect.Complex128, reflect.UnsafePointer:
		return gotype.Of(t).HasJSON()
	}
	return true
}

// convert is the convert function of the JSON scalars. It removes or adds the prefix, and
// leaves the JSON text to package bind.
func (prefix jsonPrefix) convert(spec conversionSpec) Conversion {
	if !mayBeJSON(spec.goType) {
		return noConversion
	}
	rules := bind.JSON{Syntax: spec.Syntax, StringsAreText: true, MayBeOld: spec.Origin.IsDerived()}
	asText := rules.Convert(spec.goType)
	if asText.IsEmpty() {
		return noConversion
	}
	return Conversion{
		Decode: func(s *bind.State, data []byte, p mem.Ptr) error {
			text, err := prefix.cut(data)
			if err != nil {
				return err
			}
			return asText.Decode(s, text, p)
		},
		Encode: func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			return asText.Encode(append(dst, prefix...), p, depth)
		},
	}
}

// appendJSON copies the text onto one line. In valid JSON a control character can only
// be white space between tokens, so each becomes a space.
func (prefix jsonPrefix) appendJSON(dst, data []byte) ([]byte, error) {
	text, err := prefix.cut(data)
	if err != nil {
		return dst, err
	}
	if err := bind.CheckJSON(text); err != nil {
		return dst, err
	}
	out, added := frame.Extend(dst, len(text))
	for i, c := range text {
		added[i] = max(c, ' ')
	}
	return out, nil
}
