package bind

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
)

// A Conversion moves one wire scalar to and from one Go type. Either function is
// nil where that cannot be done.
type Conversion[In any] struct {
	Decode Decode[In]
	Encode Encode
	Op     Op
}

// An Op is a format's own code for a conversion that it can also carry out inline, or 0.
type Op uint8

// Or returns c with each of its nil functions taken from other. If there are any, the result
// has no Op.
func (c Conversion[In]) Or(other Conversion[In]) Conversion[In] {
	if c.Decode != nil && c.Encode != nil {
		return c
	}
	c.Op = 0
	if c.Decode == nil {
		c.Decode = other.Decode
	}
	if c.Encode == nil {
		c.Encode = other.Encode
	}
	return c
}

// IsEmpty reports whether c serves neither direction.
func (c Conversion[In]) IsEmpty() bool { return c.Decode == nil && c.Encode == nil }

func (c Conversion[In]) serves(writing bool) bool {
	if writing {
		return c.Encode != nil
	}
	return c.Decode != nil
}

// A Meaning is what the values of a wire scalar stand for, whatever their layout.
type Meaning uint8

// The meanings.
const (
	MeansOther Meaning = iota
	MeansText
	MeansBytes
	MeansJSON
	MeansBool
	MeansInteger
	MeansBigInt // an integer of any size, which SQL has as a decimal
	MeansFloat32
	MeansFloat64
	MeansFloat128
	MeansDecimal
	MeansTime // a date, with or without a time of day and a zone
	MeansInterval
)

// wireKind returns the kind of wire type that a scalar with this meaning is.
func (m Meaning) wireKind() WireKind {
	switch m {
	case MeansText:
		return wireText
	case MeansJSON:
		return wireJSON
	}
	return WireScalar
}

// A Scalar is one wire scalar of a format. The format says how to convert the Go
// types in its own table, and [Scalar.Convert] extends that, in the same way for
// all formats, to the types that can stand in for those.
type Scalar[In any] struct {
	Name    string // for messages
	Meaning Meaning
	Syntax  *fields.Syntax
	Origin  Origin

	// Table returns the format's built-in conversion for t, which is empty if it has none.
	Table func(t reflect.Type) Conversion[In]
	// ThroughText, if not nil, returns a conversion that uses the text methods of t.
	ThroughText func(t reflect.Type) Conversion[In]
	// AsString converts a Go string that holds the scalar's text. It is needed only
	// where Table has no conversion for a string.
	AsString Conversion[In]
	// Infinite, if not nil, reports whether AsString gives "infinity" or "-infinity"
	// for a date or a time.
	Infinite func(in In) bool
}

// Convert returns the conversion for t, which is neither a pointer nor an optional.
// Each direction takes the first of these that serves it:
//
//  1. the format's table;
//  2. for a json.Number, the table's conversion of a number;
//  3. text methods, unless they are those of the field in step 4;
//  4. for a struct that only embeds another type, that type's conversion;
//  5. the Scan and Value methods of package sql;
//  6. a float as an integer or an integer as a float; for reading, only where a tag chose that.
func (sc *Scalar[In]) Convert(t reflect.Type) Conversion[In] { return sc.convert(t, nil) }

// convert is Convert for a t that is embedded in the structs in outer.
func (sc *Scalar[In]) convert(t reflect.Type, outer []reflect.Type) Conversion[In] {
	return sc.direct(t, outer).Or(sc.throughSQL(t)).Or(sc.otherNumber(t))
}

// direct is steps 1 to 4 of Convert. Text methods that the type declares come before
// its embedded field, and promoted ones after it.
func (sc *Scalar[In]) direct(t reflect.Type, outer []reflect.Type) Conversion[In] {
	conv := sc.Table(t).Or(sc.jsonNumber(t))
	if conv.Decode != nil && conv.Encode != nil {
		return conv
	}
	var text Conversion[In]
	if sc.ThroughText != nil {
		text = sc.ThroughText(t)
	}
	info := gotype.Of(t)
	if info.UnmarshalText != nil && !info.UnmarshalText.IsPromoted() {
		conv = conv.Or(Conversion[In]{Decode: text.Decode})
	}
	if info.MarshalText != nil && !info.MarshalText.IsPromoted() {
		conv = conv.Or(Conversion[In]{Encode: text.Encode})
	}
	return conv.Or(sc.embedded(info, outer)).Or(text)
}

// embedded is step 4 of Convert. If all the data of a struct is in one embedded field, it
// converts that field. The slice outer lists the structs that embed this one, so that a
// cycle of embedded pointers ends.
func (sc *Scalar[In]) embedded(info *gotype.Type, outer []reflect.Type) (conv Conversion[In]) {
	f := info.Embedded
	if f == nil || sc.Meaning == MeansJSON || slices.Contains(outer, info.Go) {
		return conv
	}
	outer = append(slices.Clip(outer), info.Go)
	if w, err := sc.embeddedPeeler(false).Peel(f.Type); err == nil && w.checkFillable() == nil {
		if decode := sc.convert(w.Inner, outer).Decode; decode != nil {
			decode = Into(w, decode)
			conv.Decode = func(s *State, in In, p mem.Ptr) error { return decode(s, in, p.Add(f.Offset)) }
		}
	}
	if w, err := sc.embeddedPeeler(true).Peel(f.Type); err == nil {
		if encode := sc.convert(w.Inner, outer).Encode; encode != nil {
			encode = w.From(encode)
			conv.Encode = func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
				return encode(dst, p.Add(f.Offset), depth)
			}
		}
	}
	return conv
}

// embeddedPeeler returns the Peeler for the field that [Scalar.embedded] converts.
func (sc *Scalar[In]) embeddedPeeler(writing bool) Peeler {
	p := sc.Peeler(writing)
	if sc.Origin.IsDerived() {
		p.Origin = FromTag // With no tag, such a struct would be a record or text.
	}
	router := p.router
	p.router = func(t reflect.Type) route {
		if !gotype.Of(t).IsPlainValue() {
			return routeNone // The route of a struct may lead back to the one that embeds it.
		}
		return router(t)
	}
	return p
}

// A route says which of the steps of [Scalar.Convert] converts a Go type.
type route uint8

// The routes.
const (
	routeNone   route = iota // none does
	routeDirect              // one of steps 1 to 4
	routeSQL                 // Scan or Value
	routeNumber              // step 6
)

// Peeler returns the Peeler for the Go types that the scalar is read into or written from.
func (sc *Scalar[In]) Peeler(writing bool) Peeler {
	return Peeler{Syntax: sc.Syntax, Wire: sc.Meaning.wireKind(), Origin: sc.Origin, Writing: writing, router: sc.router(writing)}
}

// router returns a function that finds the route for a Go type in one direction.
func (sc *Scalar[In]) router(writing bool) func(reflect.Type) route {
	return func(t reflect.Type) route {
		switch {
		case sc.direct(t, nil).serves(writing):
			return routeDirect
		case sc.throughSQL(t).serves(writing):
			return routeSQL
		case sc.otherNumber(t).serves(writing):
			return routeNumber
		}
		return routeNone
	}
}

// IsElementwise reports whether a tag that names this scalar applies to the elements
// of t, and not to t as a whole. That is so for a slice or an array, unless steps 1 to
// 4 of [Scalar.Convert] convert it. Scan and Value methods do not count.
func (sc *Scalar[In]) IsElementwise(t reflect.Type) bool {
	kind := t.Kind()
	return (kind == reflect.Slice || kind == reflect.Array) && sc.direct(t, nil).IsEmpty()
}

// A typedCodec reads and writes the scalar as a T, which is a type in the format's
// table. Other types are converted by way of one. Either function may be nil.
type typedCodec[In, T any] struct {
	read  func(s *State, in In) (T, error)
	write func(dst []byte, v T) ([]byte, error)
}

// codecOf returns the table's conversion of a T. Its functions are nil if there is none.
func codecOf[T, In any](sc *Scalar[In]) typedCodec[In, T] {
	return newTypedCodec[T](sc.Table(reflect.TypeFor[T]()))
}

// newTypedCodec makes a typedCodec from conv, which must be the conversion of a T.
func newTypedCodec[T, In any](conv Conversion[In]) (codec typedCodec[In, T]) {
	if conv.Decode != nil {
		codec.read = func(s *State, in In) (T, error) {
			var v T
			err := conv.Decode(s, in, mem.To(&v))
			return v, err
		}
	}
	if conv.Encode != nil {
		codec.write = func(dst []byte, v T) ([]byte, error) {
			return conv.Encode(dst, mem.To(&v), 0) // A scalar has no levels to descend.
		}
	}
	return codec
}

// text returns the codec between the scalar and a Go string: the one in sc.Table, or else
// sc.AsString.
func (sc *Scalar[In]) text() typedCodec[In, string] {
	return newTypedCodec[string](sc.Table(reflect.TypeFor[string]()).Or(sc.AsString))
}

// ThroughString returns a conversion for t that goes through a Go string. It uses ofString
// between the wire scalar and the string, and the text methods of t between the string and
// t. A format can use it to implement [Scalar.ThroughText].
func ThroughString[In any](t reflect.Type, ofString Conversion[In]) (conv Conversion[In]) {
	if gotype.Of(t).Known {
		return conv
	}
	text := newTypedCodec[string](ofString)
	if unmarshal := unmarshalText(t); unmarshal != nil {
		conv.Decode = func(s *State, in In, p mem.Ptr) error {
			v, err := text.read(s, in)
			if err != nil {
				return err
			}
			return unmarshal(s, []byte(v), p)
		}
	}
	if marshal := marshalText(t); marshal != nil {
		conv.Encode = func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
			v, err := marshal(nil, p, depth)
			if err != nil {
				return dst, err
			}
			return text.write(dst, string(v))
		}
	}
	return conv
}
