package scalar

// This file supports users' types that were written for the official driver,
// github.com/geldata/gel-go. Such types are recognized by their methods.

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// The names of the driver's hooks are these, followed by a row's driverHookSuffix.
const (
	driverReadPrefix  = "UnmarshalEdgeDB"
	driverWritePrefix = "MarshalEdgeDB"
)

// convertByDriverHooks uses methods such as UnmarshalEdgeDBDecimal, by which users
// of the driver give it their own types.
func convertByDriverHooks(base typedesc.Base, t reflect.Type) (conv Conversion) {
	name := table[base].driverHookSuffix
	if name == "" || IsLibraryType(t) {
		return conv
	}
	if method, unmarshalerAt, ok := findHook[func([]byte) error](t, driverReadPrefix+name); ok {
		conv.Decode = bind.GuardDecode(t, method, func(s *bind.State, data []byte, p mem.Ptr) error {
			if base == typedesc.Decimal || base == typedesc.BigInt {
				// The hook will expand the number, so charge the budget for that.
				if _, err := numericType(base).read(s, data); err != nil {
					return err
				}
			}
			return unmarshalerAt(p)(slices.Clone(data)) // Such hooks are known to keep their input.
		})
	}
	if method, marshalerAt, ok := findHook[func() ([]byte, error)](t, driverWritePrefix+name); ok {
		conv.Encode = bind.GuardEncode(method, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			data, err := marshalerAt(p)()
			return append(dst, data...), err
		})
	}
	return conv
}

// findHook finds the hook method of t that has this name, and reports false unless there is one
// and its type is F. The function methodAt returns the method value for the t at an address.
func findHook[F any](t reflect.Type, name string) (m *gotype.Method, methodAt func(mem.Ptr) F, ok bool) {
	m = gotype.Of(t).Hook(name)
	if m == nil || m.Bound(mem.New(t)).Type() != reflect.TypeFor[F]() {
		return nil, nil, false
	}
	methodAt = func(p mem.Ptr) F {
		f, _ := reflect.TypeAssert[F](m.Bound(p))
		return f
	}
	return m, methodAt, true
}

// HasDriverHooks reports whether t has the official driver's hooks for base. Hooks that are
// promoted from an embedded field do not count if t has data in other fields.
func (o Options) HasDriverHooks(base typedesc.Base, t reflect.Type) bool {
	conv := convertByDriverHooks(base, t)
	if conv.IsEmpty() {
		return false
	}
	prefix := driverWritePrefix
	if conv.Encode == nil {
		prefix = driverReadPrefix
	}
	return o.Syntax.Covers(gotype.Of(t).Hook(prefix + table[base].driverHookSuffix))
}

// refusingInexactDurations adds a check to conv, which converts a relative duration through
// the text methods of t. The official driver's type parses microseconds as a float64, which
// rounds large values. So after decoding a large value, the result encodes it again, and
// fails unless that gives the original bytes.
func refusingInexactDurations(conv Conversion, t reflect.Type) Conversion {
	decode, encode := conv.Decode, conv.Encode
	if decode == nil || encode == nil {
		return conv
	}
	conv.Decode = func(s *bind.State, data []byte, p mem.Ptr) error {
		if err := decode(s, data, p); err != nil {
			return err
		}
		const maxExact = 1 << 53 // A float64 holds every integer up to this.
		if micros := int64(be.Uint64(data)); -maxExact <= micros && micros <= maxExact {
			return nil
		}
		if !encodesAs(encode, p, data) {
			return wire.RangeError("%s cannot hold so long a duration exactly; use scalars.RelativeDuration", fields.TypeName(t))
		}
		return nil
	}
	return conv
}
