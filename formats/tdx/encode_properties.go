package tdx

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

var errNoScope = wire.MismatchError("a struct or a map with string keys needs a key to be under; " +
	"in a Set, a free document or a link, use tdx.Member or map[uint16]T")

// writeProperties writes the properties of the document at p, one level down. It puts
// their number in the field that was reserved at the offset countAt.
func (w *writer) writeProperties(plan *encodePlan, p mem.Ptr, scope *builtConstraint, countAt int) error {
	return descend(&w.depth, func() error {
		var count int
		var err error
		switch {
		case plan.Inner == memberType:
			count, err = w.writeMemberProperties(*mem.As[Member](p))
		case isFreeMap(plan.Inner):
			count, err = w.writeMemberProperties(freeMemberOf(p.Value(plan.Inner)))
		case scope == nil:
			err = errNoScope
		case plan.docStruct != nil:
			count, err = w.writeStructProperties(plan.fields, p, scope)
		default:
			count, err = w.writeMapProperties(bind.MapOf(plan.Inner), p, scope)
		}
		if err != nil {
			return err
		}
		if err := checkCount16(count, "properties in a document"); err != nil {
			return err
		}
		le.PutUint16(w.buf[countAt:], uint16(count))
		return nil
	})
}

// writeProperty writes v under this id and type. The type is that of the constraint,
// which can say more than a null v does.
func (w *writer) writeProperty(id uint16, code Type, v resolvedValue, scope *builtConstraint) error {
	w.buf = appendIDAndType(w.buf, id, code)
	nullFlagAt := len(w.buf)
	if !v.isNull() {
		w.buf = wire.AppendBool(w.buf, false)
		if err := w.writeValue(v, scope); !bind.IsAbsent(err) {
			return err
		}
	}
	w.buf = wire.AppendBool(w.buf[:nullFlagAt], true)
	w.buf = append(w.buf, 0) // It stands for the value.
	return nil
}

func appendIDAndType(dst []byte, id uint16, code Type) []byte {
	dst = le.AppendUint16(dst, id)
	return appendType(dst, code)
}

// writeField writes the value at p as the property f, whose constraint it finds in or
// adds to the schema that is being built.
func (w *writer) writeField(f *propertyField, p mem.Ptr, scope *builtConstraint) error {
	v, err := resolveAs(f.Type, f.tagged, p, w.depth)
	if err != nil {
		return err
	}
	c, err := w.builder.constraintFor(w.buf, scope, f.Name, f.id, v.code)
	if err != nil {
		return err
	}
	return w.writeProperty(c.ID, c.Type, v, c)
}

// writeStructProperties writes the fields of the struct at p, and returns how many.
func (w *writer) writeStructProperties(all []propertyField, p mem.Ptr, scope *builtConstraint) (int, error) {
	for i := range all {
		f := &all[i]
		value := f.get(p.Add(bind.Offset(f.Field)))
		if err := w.writeField(f, value, scope); err != nil {
			return 0, wire.InField(err, f.Name)
		}
	}
	return len(all), nil
}

// writeMapProperties writes the entries of the map at p, and returns how many. It sorts
// them, so that maps with the same keys share a schema.
func (w *writer) writeMapProperties(m *bind.Map, p mem.Ptr, scope *builtConstraint) (int, error) {
	p, err := m.ByName(p)
	if err != nil {
		return 0, err
	}
	keys := slices.Sorted(m.Keys(p))
	for _, key := range keys {
		f := propertyField{Field: &fields.Field{Name: key, Type: m.Elem}, id: anyID}
		if err := w.writeField(&f, m.Get(p, key), scope); err != nil {
			return 0, wire.InField(err, key)
		}
	}
	return len(keys), nil
}

// freeMemberOf returns a map[uint16]T as a free Member, in the order of its ids.
func freeMemberOf(m reflect.Value) Member {
	var all []Property
	for key, value := range m.Seq2() {
		all = append(all, Property{ID: uint16(key.Uint()), Value: Value{Data: value.Interface()}})
	}
	slices.SortFunc(all, func(a, b Property) int { return cmp.Compare(a.ID, b.ID) })
	return Member{Properties: all}
}

// writeMemberProperties writes properties that give their own ids, and returns how many.
func (w *writer) writeMemberProperties(m Member) (int, error) {
	write := w.writeFreeProperty
	if m.Bound {
		write = w.writeBoundProperty
	}
	for _, property := range m.Properties {
		if err := write(property); err != nil {
			return 0, err
		}
	}
	return len(m.Properties), nil
}

func (w *writer) writeFreeProperty(property Property) error {
	v, err := resolveAs(valueType, nil, mem.To(&property.Value), w.depth)
	if err == nil {
		err = w.writeProperty(property.ID, v.code, v, nil)
	}
	if err != nil {
		return wire.InField(err, strconv.Itoa(int(property.ID)))
	}
	return nil
}

// writeBoundProperty writes a property that must agree with its constraint in w.schema.
// One that states no type takes that of the constraint.
func (w *writer) writeBoundProperty(property Property) error {
	if w.schema == nil || w.schema.byID[property.ID] == nil {
		return wire.MismatchError("no schema that this document names has a constraint %d", property.ID)
	}
	c := w.schema.byID[property.ID]
	if property.Type == 0 {
		property.Type = c.Type
	}
	v, err := resolveAs(valueType, nil, mem.To(&property.Value), w.depth)
	if err != nil {
		return wire.InField(err, c.name)
	}
	if v.code.info() != c.info {
		err := wire.MismatchError("the property has the type %s, but its constraint says %s", v.code, c.Type)
		return wire.InField(err, c.name)
	}
	if err := w.writeProperty(property.ID, v.code, v, nil); err != nil {
		return wire.InField(err, c.name)
	}
	return nil
}
