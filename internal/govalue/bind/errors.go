package bind

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// WrongTarget returns the error for a Go type that no value of wireType fits.
func WrongTarget(wireType string, t reflect.Type, advice string) error {
	return wire.WithTypes(wire.MismatchError("cannot store %s in %s; %s", wireType, fields.TypeName(t), mend(t, advice)), wireType, t)
}

// WrongSource returns the error for a Go type that cannot be written as wireType.
func WrongSource(t reflect.Type, wireType, advice string) error {
	return wire.WithTypes(wire.MismatchError("cannot send %s as %s; %s", fields.TypeName(t), wireType, mend(t, advice)), wireType, t)
}

// mend says what to use in place of t. Advice to use a struct would puzzle someone who did,
// so it says what is wrong with one that exports nothing.
func mend(t reflect.Type, advice string) string {
	if strings.Contains(advice, "a struct") && gotype.Of(t).Opaque {
		return "the struct's fields are all unexported, so give them capital initials, or use another type"
	}
	return "use " + advice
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
