// Package argrules checks a query's arguments for values that the format can encode but a
// server would refuse, such as a range whose lower bound is above its upper one. The rules
// do not apply to stored values.
//
// The rules inspect the encoded bytes, so each works for every Go type. Bytes that they
// cannot parse must have come from a user's hook, and are let through.
package argrules

import (
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/wire"
)

var be = binary.BigEndian

// Rules say which checks apply to a value.
type Rules uint8

// The sets of rules.
const (
	None   Rules = iota // for a value that is not a query's arguments
	edgeQL              // for those of an EdgeQL query
	sql                 // for those of a SQL query, which numbers them from 1
)

// For returns the rules for a value whose descriptor came from a server.
func For(root *typedesc.Type) Rules {
	isZero := func(f typedesc.Field) bool { return f.Name == "0" }
	switch {
	case !root.IsFreeShape():
		return None
	case root.IsPositional() && !slices.ContainsFunc(root.Fields, isZero):
		return sql
	}
	return edgeQL
}

// checkFor returns the check for a value of type w, if there is one.
func (r Rules) checkFor(w *typedesc.Type) (check func(value []byte) error, ok bool) {
	switch {
	case r == None:
		return nil, false
	case w.Kind == typedesc.Range:
		return func(value []byte) error { return checkRange(w.Elem.Base, value) }, true
	case w.Base == typedesc.Vector || w.Base == typedesc.HalfVector:
		return checkVectorSize, true
	case w.Base == typedesc.SparseVector:
		return checkSparseVector, true
	case w.Base == typedesc.JSON: // A pg::json is kept as text, so anything goes there.
		return checkJSON, true
	case w.Base == typedesc.Decimal && r == edgeQL:
		return checkFinite, true
	}
	return nil, false
}

// Enforce wraps encode, an encoder of the wire type w, so that it checks the bytes that it
// writes. For a sparse vector it first drops the entries that are zero.
func (r Rules) Enforce(w *typedesc.Type, encode bind.Encode) bind.Encode {
	check, ok := r.checkFor(w)
	if !ok {
		return encode
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(dst, p, depth)
		if err != nil {
			return out, err
		}
		value := out[len(dst):]
		if w.Base == typedesc.SparseVector {
			value = dropSparseZeros(value)
		}
		return out[:len(dst)+len(value)], check(value)
	}
}

// CheckRaw checks the bytes of a gel.Raw or of one value inside it, without descending into
// elements. No conversion has seen those bytes, so it also makes the checks that the
// conversions of str and enums would have made.
func (r Rules) CheckRaw(w *typedesc.Type, value []byte) error {
	switch {
	case r == None:
		return nil
	case w.Kind == typedesc.Enum && !slices.Contains(w.Members, string(value)):
		return scalar.NotMemberError(w, value)
	case w.Base == typedesc.Str && !utf8.Valid(value):
		return bind.ErrNotUTF8
	case w.Base == typedesc.Str:
		return scalar.CheckNoNUL(value)
	}
	if check, ok := r.checkFor(w); ok {
		return check(value)
	}
	return nil
}

func checkFinite(value []byte) error {
	var n numeric.Number
	if n.Parse(value) == nil && !n.Finite() {
		return wire.RangeError("an EdgeQL decimal cannot be %s", n.String())
	}
	return nil
}
