package bind

import (
	"reflect"

	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
)

// An optional with Get and text methods, such as mo.Option, has two forms as text.
// Its own text is what its MarshalText gives: "ann" with the quotation marks, or
// null. Its literal text is that of the value inside: ann. Servers and peers use
// literal text, and stored data holds own text. The functions in this file read
// and write where either may occur.

var stringType = reflect.TypeFor[string]()

// literalDecoder returns the decoder of literal text into an optional. It returns
// nil unless the optional can be filled and its value can be read from text.
func literalDecoder(info *gotype.Type) Decode[[]byte] {
	if info.Accessor == nil || !info.Opaque || gotype.Of(info.Accessor.Elem).Accessor != nil {
		return nil
	}
	o := accessorOptional(info)
	decodeElem := StoreText(o.elem)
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

// ReadsAsLiteral reports whether [StoreText] takes text as the literal text of the
// optional t. It does not if the type's UnmarshalText accepts the text as its own.
func ReadsAsLiteral(t reflect.Type, text []byte) bool {
	unmarshal := UnmarshalText(t)
	if unmarshal == nil || literalDecoder(gotype.Of(t)) == nil {
		return false
	}
	return unmarshal(nil, text, mem.New(t)) != nil // That decoder needs no State.
}

// parsesValue reports whether the optional has own text, and a value that is parsed
// from literal text, as a time.Time is. Text that does not parse may be own text.
func parsesValue(info *gotype.Type) bool {
	elem := gotype.Of(info.Accessor.Elem)
	return info.UnmarshalText != nil && (elem.UnmarshalText != nil || elem.IsURL()) && literalDecoder(info) != nil
}

// literalFirstOptional reads an optional for which [parsesValue] holds: from
// literal text, or failing that from its own.
func literalFirstOptional(info *gotype.Type) *optional {
	decode := orElse(literalDecoder(info), UnmarshalText(info.Go))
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
	return hasOwnText && IsPlainString(info.Accessor.Elem) && literalDecoder(info) != nil
}

// escapingOptional writes an optional for which [holdsPlainString] holds, for a
// reader that tries own text first. It writes literal text, unless that would be
// taken for own text, as the string null would. Then it writes own text.
func escapingOptional(info *gotype.Type) *optional {
	marshal := MarshalText(info.Go)
	o := accessorOptional(info)
	getLiteral := o.get
	o.get = func(p mem.Ptr) mem.Ptr {
		literal := getLiteral(p)
		if literal.IsNil() || ReadsAsLiteral(info.Go, []byte(*mem.As[string](literal))) {
			return literal
		}
		own, err := marshal(nil, p, 0)
		if err != nil { // There is no own text, so the literal one is all there is.
			return literal
		}
		escaped := string(own)
		return mem.To(&escaped)
	}
	return o
}
