package plan

// The official driver's ranges have no setters. They are copied to and from a
// scalars.Range through the server's JSON, which both read and write.

import (
	"encoding/json"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/gotype"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

func (c *compiler) decodeDriverRange(pair pairing) (decodeFunc, error) {
	bound, ok := gotype.DriverRangeBound(pair.goType)
	if !ok {
		return nil, errUnsuited
	}
	// This plan is not run. It finds a bound of the wrong type.
	if _, err := c.planDecoding(pair.child(pair.wire.Elem, bound)); err != nil {
		return nil, err
	}
	ourType := c.defaultRangeType(pair.wire.Elem)
	decodeOurs, err := c.decodeRange(pair.withGoType(ourType))
	if err != nil {
		return nil, err
	}
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		ours := mem.New(ourType)
		if err := decodeOurs(s, data, ours); err != nil {
			return err
		}
		return copyRange(p.Pointer(pair.goType), ours.Pointer(ourType))
	}, nil
}

func (c *compiler) encodeDriverRange(pair pairing) (bind.Encode, error) {
	bound, ok := gotype.DriverRangeBound(pair.goType)
	if !ok {
		return nil, errUnsuited
	}
	// This plan is not run. It finds a bound of the wrong type.
	if _, err := c.planEncoding(pair.child(pair.wire.Elem, bound)); err != nil {
		return nil, err
	}
	ourType := c.defaultRangeType(pair.wire.Elem)
	encodeOurs, err := c.encodeRange(pair.withGoType(ourType))
	if err != nil {
		return nil, err
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		ours := mem.New(ourType)
		if err := copyRange(ours.Pointer(ourType), p.Pointer(pair.goType)); err != nil {
			return nil, err
		}
		return encodeOurs(dst, ours, depth)
	}, nil
}

// copyRange copies from one kind of range to another. Both arguments are pointers.
func copyRange(to, from reflect.Value) error {
	toType, fromType := to.Type().Elem(), from.Type().Elem()
	to.Elem().SetZero()
	if m := gotype.Of(toType).UnmarshalJSON; m != nil && !m.MakeReceiver(mem.Of(to)) {
		return bind.NoReceiver(toType, m)
	}
	if m := gotype.Of(fromType).MarshalJSON; m != nil && !m.HasReceiver(mem.Of(from)) {
		return bind.ErrAbsent
	}
	text, err := json.Marshal(from.Interface())
	if err == nil {
		err = json.Unmarshal(text, to.Interface())
	}
	if err != nil {
		return wire.RangeError("cannot convert %s to %s: %w; use scalars.Range", fields.TypeName(fromType), fields.TypeName(toType), err)
	}
	return nil
}
