// Package plan compiles a Go type and a descriptor into a plan, and runs it.
//
// Compiling resolves every name, conversion and mismatch. What is left is a tree of
// small functions that work on addresses and offsets. A plan never changes, so any
// number of goroutines can run it. A descriptor is finite, so a plan is too, even for
// a recursive Go type.
//
// The methods of compiler that are named decodeX and encodeX do not move bytes. They
// return the functions that do.
package plan

import (
	"encoding/binary"
	"errors"
	"reflect"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/argrules"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/wire"
)

var be = binary.BigEndian

// A Config holds the settings that affect a plan, apart from the wire type and the Go type.
// None of its functions may be nil.
type Config struct {
	scalar.Options // Its Origin is that of the whole descriptor.
	Hooks
	Raw    RawAccess
	Limits wire.Limits
	Rules  argrules.Rules // the checks that a server would make on arguments
	Strict bool           // as gel.Strict

	// InSQL says that the descriptor is a part of a SQL record's.
	InSQL bool
	// TagsScalar reports whether the tag of f chooses a scalar.
	TagsScalar func(f *fields.Field) bool
}

// A pairing is a wire type and a Go type, with what their surroundings add. Each pairing
// has one plan for each direction.
type pairing struct {
	wire   *typedesc.Type
	goType reflect.Type
	origin bind.Origin // of the wire type

	isRoot     bool   // it is the whole value
	inSQL      bool   // inside a SQL record, where arrays may have NULLs and dimensions
	inNewList  bool   // inside a list or map, whose elements start as zero, so no interface holds a pointer to fill
	isOptional bool   // the value may be absent, so a nil slice is written as absent instead of empty
	variant    string // the object type that this Go type was chosen for
}

// rootPairing returns the pairing for a whole value.
func (c *Config) rootPairing(w *typedesc.Type, t reflect.Type) pairing {
	return pairing{wire: w, goType: t, origin: c.Origin, isRoot: true, inSQL: c.InSQL}
}

// child returns the pairing for an element of pair.
func (pair pairing) child(w *typedesc.Type, t reflect.Type) pairing {
	return pairing{
		wire:      w,
		goType:    t,
		origin:    pair.origin,
		inSQL:     pair.inSQL || pair.wire.Kind == typedesc.SQLRecord,
		inNewList: pair.inNewList || isListOrMap(pair.goType),
	}
}

func isListOrMap(t reflect.Type) bool {
	return t != nil && (t.Kind() == reflect.Slice || t.Kind() == reflect.Array || t.Kind() == reflect.Map)
}

// withGoType returns pair with another Go type.
func (pair pairing) withGoType(t reflect.Type) pairing {
	pair.goType = t
	return pair
}

// withTypes adds the two types to err.
func (pair pairing) withTypes(err error) error {
	return wire.WithTypes(err, pair.wire.Brief(), pair.goType)
}

// A compiler builds one plan. It serves one goroutine.
type compiler struct {
	*Config
	layout      frame.Layout
	decodePlans cache.Memo[pairing, *decodePlan]
	encodePlans cache.Memo[pairing, *encodePlan]
	unmatched   reflect.Type // see [Decoder.Unmatched]
}

func newCompiler(config *Config) *compiler {
	return &compiler{
		Config:      config,
		layout:      frame.LayoutOf(config.Layout2019),
		decodePlans: cache.Memo[pairing, *decodePlan]{},
		encodePlans: cache.Memo[pairing, *encodePlan]{},
	}
}

// scalarOptions returns what package scalar needs to know for pair.
func (c *compiler) scalarOptions(pair pairing) scalar.Options {
	options := c.Options
	options.Origin = pair.origin
	return options
}

// errUnsuited says that a Go type is of the wrong sort for a wire type, such as a struct
// for an array. Before it leaves the pairing that it concerns, it is replaced by an error
// with [advice].
var errUnsuited = errors.New("the Go type does not suit")

// advice says which Go types suit w.
func advice(w *typedesc.Type) string {
	switch {
	case w.IsScalar():
		return scalar.Of(w.Base).Advice
	case w.IsList():
		return "a slice"
	case w.Kind == typedesc.Tuple:
		return "a struct or a []any"
	case w.Kind == typedesc.Range:
		return "scalars.Range[T]"
	case w.Kind == typedesc.Multirange:
		return "[]scalars.Range[T]"
	case w.Kind == typedesc.None:
		return "nil"
	case w.IsPositional():
		return "a struct, a []any or a map with string keys"
	}
	return "a struct or a map with string keys"
}
