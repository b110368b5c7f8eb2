package plan

// The official driver's ranges have no setters. They are copied to and from a
// scalars.Range through the server's JSON, which both read and write.

import (
	"encoding/json"
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

func (c *compiler) decodeDriverRange(pair pairing) (decodeFunc, error) {
	bound, ok := gotype.DriverRangeBound(pair.goType)
	if !ok {
		return nil, errUnsuited
	}
	// This plan is compiled only to report a bound of the wrong type. It is never run.
	if _, err := c.planDecoding(pair.child(pair.wire.Elem, bound)); err != nil {
		return nil, err
	}
	scalarsType := c.defaultRangeType(pair.wire.Elem)
	decodeScalarsRange, err := c.decodeRange(pair.withGoType(scalarsType))
	if err != nil {
		return nil, err
	}
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		scalarsRange := mem.New(scalarsType)
		if err := decodeScalarsRange(s, data, scalarsRange); err != nil {
			return err
		}
		return copyRange(p.Pointer(pair.goType), scalarsRange.Pointer(scalarsType))
	}, nil
}

func (c *compiler) encodeDriverRange(pair pairing) (bind.Encode, error) {
	bound, ok := gotype.DriverRangeBound(pair.goType)
	if !ok {
		return nil, errUnsuited
	}
	// This plan is compiled only to report a bound of the wrong type. It is never run.
	if _, err := c.planEncoding(pair.child(pair.wire.Elem, bound)); err != nil {
		return nil, err
	}
	scalarsType := c.defaultRangeType(pair.wire.Elem)
	encodeScalarsRange, err := c.encodeRange(pair.withGoType(scalarsType))
	if err != nil {
		return nil, err
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		scalarsRange := mem.New(scalarsType)
		if err := copyRange(scalarsRange.Pointer(scalarsType), p.Pointer(pair.goType)); err != nil {
			return nil, err
		}
		return encodeScalarsRange(dst, scalarsRange, depth)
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
