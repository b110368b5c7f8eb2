package bind

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
)

// An optional with Get and text methods, such as mo.Option, has two forms as text. Its own
// text is what its MarshalText gives: "ann" with the quotation marks, or null. Its literal
// text is the text of the value inside: ann. Servers and peers use literal text, and stored
// data holds own text. The functions in this file read and write text where either form may
// occur.

var stringType = reflect.TypeFor[string]()

// literalDecoder returns the decoder of literal text into an optional. It returns
// nil unless the optional can be filled and its value can be read from text.
func literalDecoder(info *gotype.Type) Decode[[]byte] {
	if info.Accessor == nil || !info.Opaque || gotype.Of(info.Accessor.Elem).Accessor != nil {
		return nil
	}
	o := accessorOptional(info)
	decodeElem := storeText(o.elem)
	if decodeElem == nil || o.cannotFill != nil {
		return nil
	}
	return intoOptional(o, decodeElem)
}

// orElse returns a decoder that tries first and then second, which may be nil. If
// both fail, the error is that of first.
func orElse(first, second Decode[[]byte]) Decode[[]byte] {
	if second == nil {
		return first
	}
	return func(s *State, text []byte, p mem.Ptr) error {
		err := first(s, text, p)
		if err != nil && second(s, text, p) == nil {
			return nil
		}
		return err
	}
}

// ReadsAsLiteral reports whether [ConvertText] would read text as the literal text of the
// optional t. It tries the type's UnmarshalText first, so this is true only if that
// method refuses the text.
func ReadsAsLiteral(t reflect.Type, text []byte) bool {
	unmarshal := unmarshalText(t)
	if unmarshal == nil || literalDecoder(gotype.Of(t)) == nil {
		return false
	}
	return unmarshal(nil, text, mem.New(t)) != nil // A decoder from unmarshalText does not use its State.
}

// holdsParsedValue reports whether the optional has an UnmarshalText method, and holds a
// value that is parsed from text, such as a time.Time. For such an optional, text that the
// value cannot parse may be own text.
func holdsParsedValue(info *gotype.Type) bool {
	elem := gotype.Of(info.Accessor.Elem)
	return info.UnmarshalText != nil && (elem.UnmarshalText != nil || elem.IsURL()) && literalDecoder(info) != nil
}

// literalFirstOptional returns the optional for reading a type that [holdsParsedValue]
// accepts. It receives the wire value as a string, and tries that first as literal text and
// then as own text.
func literalFirstOptional(info *gotype.Type) *optional {
	decode := orElse(literalDecoder(info), unmarshalText(info.Go))
	o := accessorOptional(info)
	o.elem = stringType
	o.open = func(s *State, _ mem.Ptr) (mem.Ptr, error) { return s.New(stringType) }
	o.commit = func(s *State, p, text mem.Ptr) error { return decode(s, []byte(*mem.As[string](text)), p) }
	return o
}

// holdsPlainString reports whether the optional has both text methods, and a value
// that is a plain string.
func holdsPlainString(info *gotype.Type) bool {
	hasOwnText := info.MarshalText != nil && info.UnmarshalText != nil
	return hasOwnText && gotype.IsPlainString(info.Accessor.Elem) && literalDecoder(info) != nil
}

// escapingOptional returns the optional for writing a type that [holdsPlainString] accepts,
// when the reader will try own text first. It writes literal text, unless the reader would
// mistake that for own text, as it would the string null. In that case it writes own text.
func escapingOptional(info *gotype.Type) *optional {
	marshal := marshalText(info.Go)
	o := accessorOptional(info)
	getLiteral := o.get
	o.get = func(p mem.Ptr) mem.Ptr {
		literal := getLiteral(p)
		if literal.IsNil() || ReadsAsLiteral(info.Go, []byte(*mem.As[string](literal))) {
			return literal
		}
		own, err := marshal(nil, p, 0)
		if err != nil { // MarshalText failed, so the literal text is the only choice.
			return literal
		}
		escaped := string(own)
		return mem.To(&escaped)
	}
	return o
}
