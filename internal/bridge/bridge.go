// Package bridge gives package client and gelwire the parts of package gel that are not
// its API: what a list of options amounts to, decoding for the rows of one reply, and
// the type inside a descriptor.
package bridge

import (
	"reflect"

	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// An Option is a gel.Option. This package cannot name that type, since package gel
// imports it.
type Option any

// A Codec is package gel under a list of options. It is immutable.
type Codec interface {
	// With returns the codec that has one more option. It ignores a descriptor.
	With(option Option) Codec
	// Limits returns those from WithLimits.
	Limits() wire.Limits
	// HasVariants reports whether WithVariant is among the options.
	HasVariants() bool
	// Check returns the mismatch, if any, between a *gel.Descriptor and the Go type t.
	Check(descriptor Option, t reflect.Type) error
	// Rows returns a decoder of rows of a *gel.Descriptor into a t.
	Rows(descriptor Option, t reflect.Type) (Rows, error)
}

// Rows decodes the rows of one reply, which share one budget. Its errors are finished.
type Rows interface {
	// Decode fills target, which points to the type that the plan is for.
	Decode(row []byte, target any) error
	// Keep charges the budget for holding one more row, after it is decoded.
	Keep() error
	// Release ends the use of the Rows.
	Release()
}

// Default is the codec with no options. Package gel sets it.
var Default Codec

// WireType returns the type inside a *gel.Descriptor. Package gel sets it.
var WireType func(descriptor Option) *typedesc.Type
