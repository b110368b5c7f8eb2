// Package plan compiles a Go type and a descriptor into a plan, and runs it.
//
// Compiling resolves every name, conversion and mismatch. What is left is a tree
// of small functions that work on addresses and offsets. A plan never changes,
// so any number of goroutines can run it. A descriptor is finite, so a plan is
// too, even for a recursive Go type.
package plan

import (
	"reflect"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A Config is all that shapes a plan beside the two types.
type Config struct {
	Hooks
	Raw        RawAccess
	Syntax     *fields.Syntax
	Limits     wire.Limits
	Rules      ArgumentRules
	Strict     bool
	Layout2019 bool
	Derived    bool // the descriptor comes from a Go type, so the bytes may contradict it
	Stored     bool // it comes from a Go type, perhaps by way of an Encoder's file
	InSQL      bool // the descriptor is a part of a SQL record's
}

// Hooks are where users take over from the table of types.
type Hooks struct {
	// Reader returns a function that fills a *t from a value of w, or nil.
	Reader func(w *typedesc.Type, t reflect.Type) func(data []byte, target any) error
	// Writer returns a function that appends a *t as a value of w, or nil.
	Writer func(w *typedesc.Type, t reflect.Type) func(dst []byte, source any) ([]byte, error)
	// Natural returns the type that an any receives for w, or nil for the table's.
	Natural func(w *typedesc.Type) reflect.Type
	// Choose returns what the tag of f and the options say of the Gel type for t.
	// F is nil where t is not the type of a field.
	Choose func(f *fields.Field, t reflect.Type) Choice
	// Variants lists the Go types for polymorphic objects.
	Variants []Variant
	// IsResult reports whether a hook or a variant can give an interface a t.
	IsResult func(t reflect.Type) bool
}

// A Variant says that an object of the named type fills Interface with a Type.
type Variant struct {
	Name            string
	Interface, Type reflect.Type
}

// A site is a wire type and a Go type, with what their surroundings add.
type site struct {
	wire   *typedesc.Type
	goType reflect.Type

	sql      bool   // inside a SQL record, where arrays may have NULLs and dimensions
	root     bool   // the whole value
	optional bool   // the value may be absent, so a nil slice is that and not empty
	stored   bool   // as in bind.Peeler
	fresh    bool   // inside a new list or map, so no interface holds a pointer to fill
	variant  string // the object type that this Go type was chosen for
}

// rootSite returns the site of a whole value.
func (c *Config) rootSite(w *typedesc.Type, t reflect.Type) site {
	return site{wire: w, goType: t, root: true, sql: c.InSQL, stored: c.Stored}
}

// child returns the site of an element of at.
func (at site) child(w *typedesc.Type, t reflect.Type) site {
	return site{
		wire:   w,
		goType: t,
		sql:    at.sql || at.wire.Kind == typedesc.SQLRecord,
		stored: at.stored,
		fresh:  at.fresh || isContainer(at.goType),
	}
}

func isContainer(t reflect.Type) bool {
	return t != nil && (t.Kind() == reflect.Slice || t.Kind() == reflect.Array || t.Kind() == reflect.Map)
}

// as returns at with another Go type.
func (at site) as(t reflect.Type) site {
	at.goType = t
	return at
}

// blame adds the two types to err.
func (at site) blame(err error) error { return wire.WithTypes(err, at.wire.Brief(), at.goType) }

// A compiler builds one plan. It serves one goroutine.
type compiler struct {
	*Config
	layout  layout
	readers memo[site, *reader]
	writers memo[site, *writer]
}

func newCompiler(config *Config) *compiler {
	return &compiler{Config: config, layout: layoutOf(config.Layout2019), readers: memo[site, *reader]{}, writers: memo[site, *writer]{}}
}

// A memo keeps the time to compile in proportion to a descriptor's blocks, which
// are shared.
type memo[K comparable, V any] map[K]func() (V, error)

func (m memo[K, V]) get(key K, build func(K) (V, error)) (V, error) {
	if result, ok := m[key]; ok {
		return result()
	}
	value, err := build(key)
	m[key] = func() (V, error) { return value, err }
	return value, err
}

func checkDepth(w *typedesc.Type, limits wire.Limits) error {
	if w.Depth > wire.MaxDepth(limits) {
		return wire.TooDeep()
	}
	return nil
}

// errNoValues is the error for a block that only other blocks should refer to.
var errNoValues = wire.MismatchError("the descriptor names an object type where a shape is needed")

// advice says which Go types suit w.
func advice(w *typedesc.Type) string {
	switch w.Kind {
	case typedesc.Scalar, typedesc.Enum:
		return scalarTable[w.Base].advice
	case typedesc.Array, typedesc.Set:
		return "a slice"
	case typedesc.Tuple:
		return "a struct or a []any"
	case typedesc.Range:
		return "scalars.Range[T]"
	case typedesc.Multirange:
		return "[]scalars.Range[T]"
	case typedesc.None:
		return "nil"
	}
	if isPositional(w) {
		return "a struct, a []any or a map with string keys"
	}
	return "a struct or a map with string keys"
}

// An op names a pairing of types that is common enough for the loops over
// elements to move it themselves. They leave anything unusual, errors included,
// to the pairing's general function.
type op uint8

const (
	opNone    op = iota
	opSkip       // an element with no field
	op8          // eight bytes to or from a Go number of that width
	op4          // four bytes, likewise
	op4To8       // an int32 into a 64-bit integer
	opUUID       // sixteen bytes as they are
	opBool       // a bool
	opString     // a str to or from a plain string
	opInstant    // a datetime into a time.Time
	opDecimal    // a decimal into an apd.Decimal
)
