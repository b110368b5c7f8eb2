// Package scalar converts Gel's scalars to and from Go types, text and JSON.
//
// All that is known of a scalar is its [Row] in table.go. A row converts the Go types
// that are made for that scalar. Package bind extends it to the types that can stand
// in for those, such as ones with text methods.
package scalar

import (
	"encoding/binary"
	"math/big"
	"reflect"
	"slices"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/scalars"
)

var be = binary.BigEndian

// Options are all that shapes a conversion beside the two types.
type Options struct {
	Syntax     *fields.Syntax
	Layout2019 bool
	// Stored says that the descriptor comes from a Go type, perhaps by way of an
	// Encoder's file, and not from a server.
	Stored bool
}

// A Conversion moves one scalar to and from one Go type. Either function is nil where
// that cannot be done.
type Conversion struct {
	Decode bind.Decode[[]byte]
	Encode bind.Encode
	Op     Op
}

// An Op names a conversion that is common enough for the loops over elements to carry
// it out themselves, which saves a call. They leave anything unusual, errors included,
// to the conversion's functions, so that each check has one home.
type Op uint8

// The ops.
const (
	OpNone      Op = iota
	OpSkip         // for an element that has no field; no conversion has it
	Op64           // eight bytes and a Go number of that width
	Op32           // four bytes and a Go number of that width
	Op32In64       // an int32 and a 64-bit signed integer
	OpUUID         // sixteen bytes as they are
	OpBool         // a bool
	OpString       // a str and a string without text methods
	OpEnum         // an enum and such a string; writing one is left to Encode
	OpLocalDate    // a local date and a scalars.LocalDate; likewise
	OpDateTime     // a datetime and a time.Time
	OpDecimal      // a decimal and an apd.Decimal
)

// noConversion is the result for a Go type that does not suit a scalar.
var noConversion Conversion

// convertAs builds a conversion from functions on T, which must have the layout of
// the Go type.
func convertAs[T any](
	read func(s *bind.State, data []byte, v *T) error,
	write func(dst []byte, v *T) ([]byte, error),
) Conversion {
	return Conversion{Decode: bind.DecodeAs(read), Encode: bind.EncodeAs(write)}
}

func (c Conversion) withOp(op Op) Conversion {
	c.Op = op
	return c
}

func (c Conversion) forBind() bind.Conversion[[]byte] {
	return bind.Conversion[[]byte]{Decode: c.Decode, Encode: c.Encode}
}

func fromBind(c bind.Conversion[[]byte]) Conversion {
	return Conversion{Decode: c.Decode, Encode: c.Encode}
}

// A pairing is a scalar or an enum, and a Go type that is neither a pointer nor an
// optional.
type pairing struct {
	Options
	wire   *typedesc.Type
	goType reflect.Type
}

// Convert returns the conversion between w, which is a scalar or an enum, and t, which
// is neither a pointer nor an optional.
func (o Options) Convert(w *typedesc.Type, t reflect.Type) Conversion {
	if conv := o.convertByTable(w, t); conv.Decode != nil && conv.Encode != nil {
		return conv // Going through package bind would lose the op.
	}
	return fromBind(o.ForBind(w).Convert(t))
}

// convertByTable returns what the row of w has for t, unless t has the official
// driver's hooks.
func (o Options) convertByTable(w *typedesc.Type, t reflect.Type) Conversion {
	conv := table[w.Base].convert(pairing{Options: o, wire: w, goType: t})
	if hooks := convertByDriverHooks(w.Base, t); !hooks.IsEmpty() {
		return fromBind(hooks.Or(conv.forBind()))
	}
	return conv
}

// ForBind returns the scalar or enum w as package bind needs it.
func (o Options) ForBind(w *typedesc.Type) *bind.Scalar[[]byte] {
	row := Of(w.Base)
	sc := &bind.Scalar[[]byte]{
		Name:        w.Brief(),
		Class:       row.class,
		Syntax:      o.Syntax,
		Table:       func(t reflect.Type) bind.Conversion[[]byte] { return o.convertByTable(w, t).forBind() },
		ThroughText: func(t reflect.Type) bind.Conversion[[]byte] { return row.convertByTextMethods(t).forBind() },
		Infinite:    func(data []byte) bool { return clock.Infinity(data) != "" },
	}
	if row.text.format != nil {
		sc.AsString = convertString(row.text).forBind()
	}
	return sc
}

// Peeler returns what finds the Go value for the scalar or enum w inside pointers and
// optionals.
func (o Options) Peeler(w *typedesc.Type, writing bool) bind.Peeler {
	sc := o.ForBind(w)
	return bind.Peeler{Syntax: o.Syntax, Wire: sc.Class.Wire(), Writing: writing, Route: sc.Router(writing)}
}

// bigNumberTypes are the library's types that can hold some values of any number.
var bigNumberTypes = []reflect.Type{
	reflect.TypeFor[apd.Decimal](), reflect.TypeFor[scalars.Decimal](),
	reflect.TypeFor[big.Int](), reflect.TypeFor[apd.BigInt](), reflect.TypeFor[big.Rat](),
}

// IsLibraryType reports whether t is a named type that has its own place in the table,
// or is a range. Its fields and text methods are then no way in for other wire types.
func IsLibraryType(t reflect.Type) bool {
	if _, isRange := gotype.RangeOf(t); isRange || slices.Contains(bigNumberTypes, t) {
		return true
	}
	return t.PkgPath() != "" && slices.ContainsFunc(table[:], func(row Row) bool { return row.GoType == t })
}
