package tdx

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
)

// A conversion moves the bytes of one scalar, less any length before them, to and
// from one Go type. It is empty where the Go type does not suit the scalar.
type conversion = bind.Conversion[[]byte]

// A storeFunc is the Decode of a conversion: it fills a Go value from bytes.
type storeFunc = bind.Decode[[]byte]

// infallible makes a conversion from two functions that cannot fail. T must have the
// layout of the Go type.
func infallible[T any](read func([]byte) T, write func([]byte, T) []byte) conversion {
	decode := func(_ *bind.State, data []byte, p mem.Ptr) error {
		*mem.As[T](p) = read(data)
		return nil
	}
	encode := func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
		return write(dst, *mem.As[T](p)), nil
	}
	return conversion{Decode: decode, Encode: encode}
}

// assign stores v. With [bind.DecodeAs], it lets package bind put a value that is
// already decoded behind pointers and optionals.
func assign[T any](_ *bind.State, v T, to *T) error {
	*to = v
	return nil
}

// binding returns the scalar as package bind sees it. Its Convert extends info.convert
// to the Go types that can stand in for the listed ones, such as a sql.Scanner.
func (info *typeInfo) binding(origin bind.Origin) *bind.Scalar[[]byte] {
	table := func(t reflect.Type) conversion { return info.convert(info, t) }
	sc := &bind.Scalar[[]byte]{Name: info.name, Meaning: info.meaning, Syntax: &tagSyntax, Origin: origin, Table: table}
	if info.code == TypeDecimal {
		// A decimal type of another package converts by its text methods, by way of a string.
		sc.ThroughText = func(t reflect.Type) conversion {
			ofString := table(reflect.TypeFor[string]())
			return bind.ThroughString(t, ofString)
		}
	}
	return sc
}

// untypedPeeler looks through the pointers and optionals of a Go type to read into,
// where no one wire type is in question.
var untypedPeeler = bind.Peeler{Syntax: &tagSyntax, Origin: bind.FromGoType}

// originOf returns the origin of a wire type. Tagged says that a tag chooses a scalar.
func originOf(tagged bool) bind.Origin {
	if tagged {
		return bind.FromTDXTag
	}
	return bind.FromGoType
}

// readPeeler returns what looks through the pointers and optionals of a Go type that
// info is read into. Tagged says that the field's tag chooses a scalar.
func readPeeler(info *typeInfo, tagged bool) bind.Peeler {
	return info.describeTo(bind.Peeler{Syntax: &tagSyntax, Origin: originOf(tagged)})
}

// writePeeler is readPeeler for a Go type that is written. Tagged is the wire type
// that a tag chooses, or nil.
func writePeeler(tagged *typeInfo) bind.Peeler {
	p := bind.Peeler{Syntax: &tagSyntax, Origin: bind.FromGoType, Writing: true}
	if tagged == nil {
		return p
	}
	p.Origin = originOf(tagged.isScalar())
	return tagged.describeTo(p)
}

// describeTo completes p with what depends on the wire type.
func (info *typeInfo) describeTo(p bind.Peeler) bind.Peeler {
	switch {
	case info.isScalar():
		return info.binding(p.Origin).Peeler(p.Writing)
	case info.code == TypeNull:
		p.Wire = bind.WireUnknown
	case info.code == TypeDocument:
		p.Wire = bind.WireRecord
	case info.code == TypeArray:
		p.Wire = bind.WireList
	case info.code == TypeLinkRef:
		p.Wire = bind.WireScalar
	}
	return p
}

// tagChoosesScalar reports whether the tag of f chooses a scalar, for f or its elements.
func tagChoosesScalar(f *fields.Field) bool {
	name, ok := f.Option(tagType)
	if !ok {
		return false
	}
	info, err := typeNamed(name)
	return err == nil && info.isScalar()
}
