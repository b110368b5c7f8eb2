package plan

import (
	"reflect"

	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// decodeRecord plans a tuple, a shape or a SQL record.
func (c *compiler) decodeRecord(pair pairing) (decodeFunc, error) {
	if m := bind.MapOf(pair.goType); m != nil && pair.wire.Kind != typedesc.Tuple {
		return c.decodeMap(pair, m)
	}
	if list := bind.ListOf(pair.goType); list != nil && pair.wire.IsPositional() {
		return c.decodeTupleAsList(pair, list)
	}
	if pair.goType.Kind() == reflect.Struct {
		return c.decodeStruct(pair)
	}
	return nil, errUnsuited
}

// decodeStruct returns the decoder of a record into a struct. An element with no field is
// skipped, and a field with no element is left alone, unless the plan is strict or the
// field is required.
func (c *compiler) decodeStruct(pair pairing) (decodeFunc, error) {
	m, err := c.match(pair, c.suitsToRead(pair))
	if err != nil {
		return nil, err
	}
	if err := m.CheckRequired(); err != nil {
		return nil, err
	}
	if m.Count() == 0 && len(m.View.Fields) > 0 {
		c.unmatched = pair.goType
	}
	r := c.newRecordDecoder(pair.wire)
	for i, f := range m.Fields {
		if f == nil {
			continue
		}
		r.slots[i], err = c.newDecodeSlot(pair, i, destination{goType: f.Type, offset: bind.Offset(f), field: f})
		if err != nil {
			return nil, err
		}
	}
	if c.Strict {
		if err := pair.checkAllMatched(m); err != nil {
			return nil, err
		}
		if err := m.CheckAllUsed(); err != nil {
			return nil, err
		}
	}
	if pair.wire.Kind == typedesc.InputShape {
		return func(s *bind.State, data []byte, p mem.Ptr) error { return r.decodeSparse(s, data, p, nil) }, nil
	}
	return r.decode, nil
}

func (c *compiler) decodeTupleAsList(pair pairing, list *bind.List) (decodeFunc, error) {
	if !hasRoomForTuple(pair) {
		return nil, errUnsuited
	}
	r, err := c.newListDecoder(pair, list)
	if err != nil {
		return nil, err
	}
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		first, err := list.Make(s, p, len(r.slots))
		if err != nil {
			return err
		}
		return r.decode(s, data, first)
	}, nil
}

// newListDecoder plans a record into consecutive elements of a list.
func (c *compiler) newListDecoder(pair pairing, list *bind.List) (r *recordDecoder, err error) {
	r = c.newRecordDecoder(pair.wire)
	for i := range r.slots {
		r.slots[i], err = c.newDecodeSlot(pair, i, destination{goType: list.Elem, offset: uintptr(i) * list.Stride})
		if err != nil {
			return nil, err
		}
	}
	return r, nil
}

// A mapDecoder reads a record into a list of values, and then puts those in a map.
type mapDecoder struct {
	goMap  *bind.Map
	keys   []string
	values *recordDecoder
}

func (c *compiler) decodeMap(pair pairing, m *bind.Map) (decodeFunc, error) {
	keys, err := mapKeys(pair.wire)
	if err != nil {
		return nil, err
	}
	values, err := c.newListDecoder(pair, m.Values)
	if err != nil {
		return nil, err
	}
	d := &mapDecoder{goMap: m, keys: keys, values: values}
	return d.decode, nil
}

func (d *mapDecoder) decode(s *bind.State, data []byte, p mem.Ptr) error {
	first, err := d.goMap.Make(s, p, len(d.keys))
	if err != nil {
		return err
	}
	put := func(i int) error { return d.goMap.Put(s, p, d.keys[i], d.goMap.Values.At(first, i)) }
	if d.values.wire.Kind == typedesc.InputShape {
		return d.values.decodeSparse(s, data, first, put)
	}
	if err := d.values.decode(s, data, first); err != nil {
		return err
	}
	for i := range d.keys {
		if err := put(i); err != nil {
			return err
		}
	}
	d.goMap.Recycle(s, first, len(d.keys))
	return nil
}

// A destination is where in a Go value one element of a record goes.
type destination struct {
	goType reflect.Type
	offset uintptr
	field  *fields.Field // nil in a list or a map
}

// newDecodeSlot plans element i of a record.
func (c *compiler) newDecodeSlot(record pairing, i int, to destination) (decodeSlot, error) {
	element := &record.wire.Fields[i]
	child := c.elementPairing(record, i, to.goType, to.field)
	planInField := func(pair pairing) (*decodePlan, error) { return c.planField(pair, to.field) }
	dp, err := planInField(child)
	if err != nil {
		return decodeSlot{}, wire.InField(err, element.Key())
	}
	fieldShowsAbsence := to.field != nil && to.field.MayBeAbsent()
	if c.Strict && element.IsOptional() && !fieldShowsAbsence && !dp.isRequired {
		if err := c.checkAbsence(dp); err != nil {
			return decodeSlot{}, wire.InField(child.withTypes(err), element.Key())
		}
	}
	slot := decodeSlot{offset: to.offset, plan: dp, oids: c.newOIDCheck(child, planInField)}
	if c.hasTwoTexts(record, child, to.field) {
		slot.texts = newTextPlans(child, planInField)
	}
	if slot.oids == nil && slot.texts == nil && !c.Layout2019 {
		slot.setShortcuts()
	}
	return slot, nil
}

// planField is planDecoding for a value in the struct field f: if f lies behind embedded
// pointers, the plan follows them. For a value that is not in a struct, f is nil.
func (c *compiler) planField(pair pairing, f *fields.Field) (*decodePlan, error) {
	dp, err := c.planDecoding(pair)
	if err != nil || f == nil {
		return dp, err
	}
	inField := *dp
	inField.isRequired = f.Required
	if len(f.Hops) > 0 {
		inField.Filler = dp.InField(f)
		inField.op = scalar.OpNone // No op can follow an embedded pointer.
	}
	return &inField, nil
}
