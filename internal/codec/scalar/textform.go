package scalar

import (
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/text/jsonliteral"
)

// A Transform appends one form of a value to dst, given another form.
type Transform func(dst, from []byte) ([]byte, error)

// A textForm turns a scalar's bytes into the text that the server prints, and back.
type textForm struct {
	format Transform // Its result must need no escapes in JSON.
	parse  Transform // It is given what a Go type's methods return; see method_text.go.
	// respell, if not nil, returns other texts that parse reads as the same value as the
	// result of format.
	respell func(text string) []string
}

// Text returns the transform from the scalar's bytes to the server's text. It is nil for a
// scalar that is not known, or whose bytes are text already.
func (row *Row) Text() Transform { return row.text.format }

// JSON returns the transform from the scalar's bytes to the server's JSON.
func (row *Row) JSON() Transform {
	if row.json != nil {
		return row.json
	}
	return quoted(row.text.format)
}

// quoted returns a transform that puts the output of format in quotation marks. That output
// must need no escapes in JSON.
func quoted(format Transform) Transform {
	return func(dst, data []byte) ([]byte, error) {
		dst, err := format(append(dst, '"'), data)
		return append(dst, '"'), err
	}
}

// unquoted turns a transform that prints a number as JSON into one that prints it as text.
// The two differ only for a number that is not finite, such as "NaN", whose quotation marks
// are removed.
func unquoted(json Transform) Transform {
	return func(dst, data []byte) ([]byte, error) {
		out, err := json(dst, data)
		if err != nil || out[len(dst)] != '"' {
			return out, err
		}
		return append(out[:len(dst)], jsonliteral.Unquote(out[len(dst):])...), nil
	}
}

// convertString converts a Go string that holds a scalar's text.
func convertString(form textForm) Conversion {
	return convertAs(
		func(s *bind.State, data []byte, v *string) error {
			text, err := form.format(nil, data)
			if err != nil {
				return err
			}
			*v = mem.String(text)
			return s.Spend(len(text), 1)
		},
		func(dst []byte, v *string) ([]byte, error) { return form.parse(dst, mem.Bytes(*v)) },
	)
}

// An ownType is a pointer to a type from package scalars, such as *scalars.LocalDate. Its
// binary methods read and write the scalar's bytes, and its text methods the text that the
// server prints.
type ownType[T any] interface {
	*T
	AppendBinary([]byte) ([]byte, error)
	UnmarshalBinary([]byte) error
	AppendText([]byte) ([]byte, error)
	UnmarshalText([]byte) error
}

// convertOwn is the convert function for a scalar whose only Go type is T.
func convertOwn[T any, P ownType[T]](spec conversionSpec) Conversion {
	if !gotype.Is[T](spec.goType) {
		return noConversion
	}
	return ownConversion[T, P]()
}

// ownConversion converts T by its binary methods.
func ownConversion[T any, P ownType[T]]() Conversion {
	return convertAs(
		func(_ *bind.State, data []byte, v *T) error { return P(v).UnmarshalBinary(data) },
		func(dst []byte, v *T) ([]byte, error) { return P(v).AppendBinary(dst) },
	)
}

// ownText returns the text form that the methods of T give.
func ownText[T any, P ownType[T]]() textForm {
	return textForm{
		format: transformVia(P.UnmarshalBinary, P.AppendText),
		parse:  transformVia(P.UnmarshalText, P.AppendBinary),
	}
}

// transformVia returns a transform that parses its input into a T with read, and then
// appends that T with write.
func transformVia[T any, P ~*T](read func(P, []byte) error, write func(P, []byte) ([]byte, error)) Transform {
	return func(dst, from []byte) ([]byte, error) {
		var v T
		if err := read(&v, from); err != nil {
			return dst, err
		}
		return write(&v, dst)
	}
}
