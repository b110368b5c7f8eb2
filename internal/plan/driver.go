package plan

// This file recognises the types of the official driver, github.com/geldata/gel-go,
// by their methods. Its optionals are in package bind, and its dates and times
// go through their text form.

import (
	"encoding/json"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// The names of the driver's hooks are these, followed by a scalar's driverName.
const (
	driverReadPrefix  = "UnmarshalEdgeDB"
	driverWritePrefix = "MarshalEdgeDB"
)

// convertDriverHooks uses methods such as UnmarshalEdgeDBDecimal, by which users
// of the driver give it their own types.
func convertDriverHooks(base typedesc.Base, t reflect.Type) (conv conversion) {
	name := scalarTable[base].driverName
	if name == "" || isLibraryType(t) {
		return conv
	}
	if method, unmarshal, ok := bind.Hook[func([]byte) error](t, driverReadPrefix+name); ok {
		conv.decode = bind.GuardDecode(t, method, func(s *bind.State, data []byte, p mem.Ptr) error {
			if base == typedesc.Decimal || base == typedesc.BigInt {
				if _, err := readNumber(s, data, base); err != nil {
					return err
				}
			}
			return unmarshal(p)(slices.Clone(data)) // Such hooks are known to keep their input.
		})
	}
	if method, marshal, ok := bind.Hook[func() ([]byte, error)](t, driverWritePrefix+name); ok {
		conv.encode = bind.GuardEncode(method, func(dst []byte, p mem.Ptr, _ int) ([]byte, error) {
			data, err := marshal(p)()
			return append(dst, data...), err
		})
	}
	return conv
}

// isDriverScalar reports whether t has the driver's hooks for base, and they speak
// for all its fields.
func (c *Config) isDriverScalar(base typedesc.Base, t reflect.Type) bool {
	conv := convertDriverHooks(base, t)
	prefix := driverWritePrefix
	if conv.encode == nil {
		prefix = driverReadPrefix
	}
	hasHook := conv.decode != nil || conv.encode != nil
	return hasHook && c.Syntax.Covers(gotype.Of(t).Hook(prefix+scalarTable[base].driverName))
}

// guardLongDurations checks a conversion through text by writing the result back,
// where a duration is too long for a float64 to count. The driver parses with one.
func guardLongDurations(at site, conv conversion) conversion {
	read := conv.decode
	if read == nil || conv.encode == nil || scalarTable[at.wire.Base].natural != reflect.TypeFor[scalars.RelativeDuration]() {
		return conv
	}
	conv.decode = func(s *bind.State, data []byte, p mem.Ptr) error {
		const exact = 1 << 53
		if err := read(s, data, p); err != nil || be64(data)+exact <= 2*exact {
			return err
		}
		if again, _ := conv.encode(nil, p, 0); !slices.Equal(again, data) {
			return wire.RangeError("%s cannot hold so long a duration exactly; use scalars.RelativeDuration", fields.TypeName(at.goType))
		}
		return nil
	}
	return conv
}

// A driverRange is one of the official driver's ranges. It has no setters, but
// reads and writes the server's JSON, as scalars.Range does.
type driverRange interface {
	IncLower() bool
	IncUpper() bool
	Empty() bool
	json.Marshaler
	json.Unmarshaler
}

// driverBound returns the type of the bounds of a driverRange, or nil.
func driverBound(t reflect.Type) reflect.Type {
	lower, ok := t.MethodByName("Lower")
	if !ok || lower.Type.NumOut() != 1 || !gotype.Has[driverRange](t) {
		return nil
	}
	return lower.Type.Out(0)
}

// copyRange copies between two kinds of range through JSON.
func copyRange(to, from reflect.Value) error {
	to.Elem().SetZero()
	toType := to.Type().Elem()
	if m := gotype.Of(toType).UnmarshalJSON; m != nil && !m.MakeReceiver(mem.Of(to)) {
		return bind.NoReceiver(toType, m)
	}
	if m := gotype.Of(from.Type().Elem()).MarshalJSON; m != nil && !m.HasReceiver(mem.Of(from)) {
		return bind.ErrAbsent
	}
	text, err := json.Marshal(from.Interface())
	if err == nil {
		err = json.Unmarshal(text, to.Interface())
	}
	if err != nil {
		return wire.RangeError("cannot convert %s to %s: %w; use scalars.Range",
			fields.TypeName(from.Type().Elem()), fields.TypeName(toType), err)
	}
	return nil
}

func (c *compiler) decodeDriverRange(at site) (decode, error) {
	bound, ours := driverBound(at.goType), c.naturalRange(at.wire)
	if bound == nil {
		return nil, nil
	}
	if _, err := c.reader(at.child(at.wire.Elem, bound)); err != nil {
		return nil, err
	}
	read, err := c.decodeRange(at.as(ours))
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		value := mem.New(ours)
		if err := read(s, data, value); err != nil {
			return err
		}
		return copyRange(p.Pointer(at.goType), value.Pointer(ours))
	}, err
}

func (c *compiler) encodeDriverRange(at site) (bind.Encode, error) {
	bound, ours := driverBound(at.goType), c.naturalRange(at.wire)
	if bound == nil {
		return nil, nil
	}
	if _, err := c.writer(at.child(at.wire.Elem, bound)); err != nil {
		return nil, err
	}
	write, err := c.encodeRange(at.as(ours))
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		value := mem.New(ours)
		if err := copyRange(value.Pointer(ours), p.Pointer(at.goType)); err != nil {
			return nil, err
		}
		return write(dst, value, depth)
	}, err
}
