package plan

import (
	"reflect"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// encodeRecord plans a tuple, a shape or a SQL record.
func (c *compiler) encodeRecord(pair pairing) (bind.Encode, error) {
	if m := bind.MapOf(pair.goType); m != nil && pair.wire.Kind != typedesc.Tuple {
		return c.encodeMap(pair, m)
	}
	if list := bind.ListOf(pair.goType); list != nil && pair.wire.IsPositional() {
		return c.encodeListAsTuple(pair, list)
	}
	if pair.goType.Kind() == reflect.Struct {
		return c.encodeStruct(pair)
	}
	return nil, errUnsuited
}

// encodeElements returns the encoder of a record. It calls planElement for each element i,
// to get the element's plan and the offset of its Go value from the encoder's address.
func (c *compiler) encodeElements(
	record pairing, planElement func(i int) (ep *encodePlan, offset uintptr, err error),
) (bind.Encode, error) {
	w := record.wire
	r := &recordEncoder{wire: w, layout: c.layout, slots: make([]encodeSlot, len(w.Fields))}
	for i := range r.slots {
		element := &w.Fields[i]
		ep, offset, err := planElement(i)
		if err != nil {
			return nil, wire.InField(err, element.Key())
		}
		mayBeAbsent := record.allowsAbsent(element)
		if c.Origin.IsDerived() && ep.goType != nil && mayBeAbsentThoughRequired(ep.goType) {
			mayBeAbsent = true
		}
		r.slots[i] = encodeSlot{plan: ep, offset: offset, mayBeAbsent: mayBeAbsent}
		if !c.Layout2019 { // The loop writes today's layout.
			r.slots[i].setShortcuts()
		}
	}
	if w.Kind == typedesc.InputShape {
		return r.encodeSparse, nil
	}
	return r.encode, nil
}

// isRequired reports whether the descriptor promises a value for f.
func isRequired(f *typedesc.Field) bool {
	return !f.IsImplicit() && (f.Cardinality == typedesc.One || f.Cardinality == typedesc.AtLeastOne)
}

// allowsAbsent reports whether the element f of a record can be written as absent. The
// server refuses an absent element in a tuple outside SQL, and an absent required argument.
// In any other shape absence is allowed, since the server itself sends it there.
func (pair pairing) allowsAbsent(f *typedesc.Field) bool {
	switch pair.wire.Kind {
	case typedesc.Tuple, typedesc.NamedTuple:
		return pair.inSQL
	case typedesc.Shape:
		isArguments := pair.isRoot && pair.wire.IsFreeShape()
		return !isArguments || !isRequired(f)
	}
	return true
}

// encodeStruct returns the encoder of a record whose elements come from a struct's fields.
func (c *compiler) encodeStruct(pair pairing) (bind.Encode, error) {
	m, err := c.match(pair, c.suitsToWrite(pair))
	if err != nil {
		return nil, err
	}
	// To catch a misspelt name, each element must have a field. An input shape is meant to
	// be sent in part, so there each field must have an element instead.
	if pair.wire.Kind == typedesc.InputShape {
		err = m.CheckAllUsed()
	} else {
		err = pair.checkAllMatched(m)
	}
	if err != nil {
		return nil, err
	}
	return c.encodeElements(pair, func(i int) (*encodePlan, uintptr, error) {
		f := m.Fields[i]
		if f == nil {
			return planUnmatched(pair, &pair.wire.Fields[i]), 0, nil
		}
		ep, err := c.planElement(pair, i, f.Type, f)
		if err != nil {
			return nil, 0, err
		}
		if f.MayBeAbsent() {
			ep = &encodePlan{pairing: ep.pairing, encode: bind.FromField(f, ep.encode)}
		}
		return ep, bind.Offset(f), nil
	})
}

// planUnmatched returns the plan for an element that has no struct field. The element is
// written as absent, except that the __tname__ of a variant gets the variant's name.
func planUnmatched(record pairing, element *typedesc.Field) *encodePlan {
	ep := &encodePlan{pairing: record.child(element.Type, nil)}
	if record.variant != "" && element.Key() == typeNameElement {
		ep.encode = func(dst []byte, _ mem.Ptr, _ int) ([]byte, error) { return append(dst, record.variant...), nil }
	} else {
		ep.encode = func(dst []byte, _ mem.Ptr, _ int) ([]byte, error) { return dst, bind.ErrAbsent }
	}
	return ep
}

func (c *compiler) encodeMap(pair pairing, m *bind.Map) (bind.Encode, error) {
	keys, err := mapKeys(pair.wire)
	if err != nil {
		return nil, err
	}
	encode, err := c.encodeElements(pair, func(i int) (*encodePlan, uintptr, error) {
		ep, err := c.planEntry(pair, i, m)
		return ep, 0, err
	})
	if err != nil {
		return nil, err
	}
	return m.FromEntries(keys, encode), nil
}

// planEntry plans element i of a record, which it looks up in the map.
func (c *compiler) planEntry(record pairing, i int, m *bind.Map) (*encodePlan, error) {
	element := &record.wire.Fields[i]
	isSparse := record.wire.Kind == typedesc.InputShape
	child := c.elementPairing(record, i, m.Elem, nil)
	var encodeValue bind.Encode
	ep, planErr := c.planElement(record, i, m.Elem, nil)
	if planErr == nil {
		encodeValue = ep.encode
		if isSparse {
			encodeValue = reportingNilEntry(encodeValue)
		}
	}
	encode, err := m.FromEntry(element.Key(), isSparse || !isRequired(element), encodeValue, planErr)
	return &encodePlan{pairing: child, encode: encode}, err
}

func (c *compiler) encodeListAsTuple(pair pairing, list *bind.List) (bind.Encode, error) {
	if !hasRoomForTuple(pair) {
		return nil, errUnsuited
	}
	encode, err := c.encodeElements(pair, func(i int) (*encodePlan, uintptr, error) {
		ep, err := c.planElement(pair, i, list.Elem, nil)
		return ep, uintptr(i) * list.Stride, err
	})
	if err != nil {
		return nil, err
	}
	want := len(pair.wire.Fields)
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		first, n := list.Items(p)
		if n != want {
			return nil, wire.MismatchError("cannot send %s for %s", wire.Plural(n, "value"), wire.Plural(want, "element"))
		}
		return encode(dst, first, depth)
	}, nil
}
