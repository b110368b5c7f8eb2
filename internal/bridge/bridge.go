// Package bridge gives package client and gelwire access to parts of package gel that are
// not in its API: the settings that result from a list of options, a decoder for the rows
// of one reply, and the type inside a descriptor.
package bridge

import (
	"reflect"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// An Option is a gel.Option. This package cannot name that type, since package gel
// imports it.
type Option any

// A Codec gives access to package gel's decoding, with a list of options applied. It is
// immutable.
type Codec interface {
	// With returns a Codec with option applied as well. It ignores an option that is a
	// descriptor.
	With(option Option) Codec
	// Limits returns the limits that WithLimits has set.
	Limits() wire.Limits
	// HasVariants reports whether WithVariant is among the options.
	HasVariants() bool
	// Check returns the mismatch, if any, between a *gel.Descriptor and the Go type t.
	// If they suit, unmatched is a struct in t none of whose fields gets a value, or nil.
	Check(descriptor Option, t reflect.Type) (unmatched reflect.Type, err error)
	// Rows returns a decoder for rows that the *gel.Descriptor describes, into values of
	// type t.
	Rows(descriptor Option, t reflect.Type) (Rows, error)
}

// Rows decodes the rows of one reply, which share one allocation budget (see
// Limits.MaxExpansion). Its errors are already *gel.Error values, ready to be returned to
// the user.
type Rows interface {
	// Decode decodes row into target, which must point to the type given to [Codec.Rows].
	Decode(row []byte, target any) error
	// Keep charges the size of one row to the budget. A caller that collects the rows
	// calls it after each Decode.
	Keep() error
	// Release frees the decoder's state for reuse. The Rows must not be used afterwards.
	Release()
}

// Default is the codec with no options. Package gel sets it.
var Default Codec

// WireType returns the type inside a *gel.Descriptor. Package gel sets it.
var WireType func(descriptor Option) *typedesc.Type
