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

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/scalars"
)

var be = binary.BigEndian

// Options holds the settings that affect a conversion, apart from the wire type and the Go
// type.
type Options struct {
	Syntax     *fields.Syntax
	Layout2019 bool
	Origin     bind.Origin
}

// A Conversion moves one scalar's bytes to and from one Go type.
type Conversion = bind.Conversion[[]byte]

// An Op names a conversion that is common enough for the loops over elements to carry it
// out inline, which saves a call. The loops leave anything unusual, errors included, to the
// conversion's Decode and Encode, so that each error is produced in one place.
type Op = bind.Op

// The ops.
const (
	OpNone     Op = iota
	OpSkip        // for an element that has no field; no conversion has it
	Op64          // eight bytes and a Go number of that width
	Op32          // four bytes and a Go number of that width
	Op32In64      // an int32 and a 64-bit signed integer
	OpUUID        // sixteen bytes as they are
	OpBool        // a bool
	OpString      // a str and a string without text methods
	OpEnum        // an enum and a string without text methods; only for reading
	OpDateTime    // a datetime and a time.Time
	OpDecimal     // a decimal and an apd.Decimal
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

// A conversionSpec says which conversion is wanted: that between a scalar or an enum, and a Go
// type that is neither a pointer nor an optional.
type conversionSpec struct {
	Options
	wire   *typedesc.Type
	goType reflect.Type
}

// Convert returns the conversion between w, which is a scalar or an enum, and t, which
// is neither a pointer nor an optional.
func (o Options) Convert(w *typedesc.Type, t reflect.Type) Conversion {
	return o.ForBind(w).Convert(t)
}

// convertByTable returns the conversion that the row of w has for t. If t has the official
// driver's hooks, they take precedence in each direction that they cover.
func (o Options) convertByTable(w *typedesc.Type, t reflect.Type) Conversion {
	conv := table[w.Base].convert(conversionSpec{Options: o, wire: w, goType: t})
	if hooks := convertByDriverHooks(w.Base, t); !hooks.IsEmpty() {
		return hooks.Or(conv)
	}
	return conv
}

// ForBind describes the scalar or enum w to package bind, which extends the row's
// conversions to other Go types.
func (o Options) ForBind(w *typedesc.Type) *bind.Scalar[[]byte] {
	row := Of(w.Base)
	sc := &bind.Scalar[[]byte]{
		Name:        w.Brief(),
		Meaning:     row.meaning,
		Syntax:      o.Syntax,
		Origin:      o.Origin,
		Table:       func(t reflect.Type) Conversion { return o.convertByTable(w, t) },
		ThroughText: row.convertByTextMethods,
		Infinite:    func(data []byte) bool { return clock.Infinity(data) != "" },
	}
	if row.text.format != nil {
		sc.AsString = convertString(row.text)
	}
	return sc
}

// bigNumberTypes lists the arbitrary-precision types. Each can be paired with any integer,
// float or decimal scalar, although a particular value may not fit.
var bigNumberTypes = []reflect.Type{
	reflect.TypeFor[apd.Decimal](), reflect.TypeFor[scalars.Decimal](),
	reflect.TypeFor[big.Int](), reflect.TypeFor[apd.BigInt](), reflect.TypeFor[big.Rat](),
}

// IsLibraryType reports whether t is a range, one of bigNumberTypes, or a named type that
// is the GoType of a row, such as time.Time. Such a type is meant for particular wire
// types, so callers do not match it to others through its fields or its text methods.
func IsLibraryType(t reflect.Type) bool {
	if _, isRange := gotype.RangeOf(t); isRange || slices.Contains(bigNumberTypes, t) {
		return true
	}
	return t.PkgPath() != "" && slices.ContainsFunc(table[:], func(row Row) bool { return row.GoType == t })
}
