package bind

import (
	"fmt"
	"reflect"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/wire"
)

// WrongTarget returns the error for a Go type that no value of wireType fits.
func WrongTarget(wireType string, t reflect.Type, advice string) error {
	return wire.WithTypes(wire.MismatchError("cannot store %s in %s; use %s", wireType, fields.TypeName(t), advice), wireType, t)
}

// WrongSource returns the error for a Go type that cannot be written as wireType.
func WrongSource(t reflect.Type, wireType, advice string) error {
	return wire.WithTypes(wire.MismatchError("cannot send %s as %s; use %s", fields.TypeName(t), wireType, advice), wireType, t)
}

// CannotStore returns the error for a wire value that the Go type t cannot hold.
func CannotStore[V any](wireType string, value V, t reflect.Type) error {
	return wire.RangeError("cannot store %s %s in %s", wireType, brief(value), fields.TypeName(t))
}

// CannotSend returns the error for a Go value that the wire type cannot hold.
func CannotSend[V any](t reflect.Type, value V, wireType string) error {
	return wire.RangeError("cannot send %s %s as %s", fields.TypeName(t), brief(value), wireType)
}

// brief prints a value for a message, cut to a readable length.
func brief[V any](value V) string {
	const most = 64
	text := fmt.Sprint(value)
	if len(text) > most {
		return wire.Excerpt(text)
	}
	return text
}
