package plan

import (
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// A rangeType is an instance of scalars.Range, or a type defined from one.
type rangeType struct {
	elem            reflect.Type
	value, has, inc [2]uintptr // offsets for the lower and the upper bound
	empty           uintptr
}

// rangeOf returns nil for any other type. An instance of a generic type can only
// be told by its fields.
func rangeOf(t reflect.Type) *rangeType {
	model := reflect.TypeFor[scalars.Range[bool]]()
	if t.Kind() != reflect.Struct || t.NumField() != model.NumField() {
		return nil
	}
	offsets := map[string]uintptr{}
	for i := range t.NumField() {
		f, want := t.Field(i), model.Field(i)
		if i < len(bounds) {
			want.Type = t.Field(0).Type
		}
		if f.Name != want.Name || f.Type != want.Type || f.Tag != want.Tag {
			return nil
		}
		offsets[f.Name] = f.Offset
	}
	pair := func(prefix string) [2]uintptr { return [2]uintptr{offsets[prefix+"Lower"], offsets[prefix+"Upper"]} }
	return &rangeType{t.Field(0).Type, pair(""), pair("Has"), pair("Inc"), offsets["Empty"]}
}

func flagAt(p mem.Ptr, offset uintptr) *bool { return mem.As[bool](p.Add(offset)) }

// decodeRange returns nil for a Go type that is not a range.
func (c *compiler) decodeRange(at site) (decode, error) {
	rt := rangeOf(at.goType)
	if rt == nil {
		return c.decodeDriverRange(at)
	}
	elem, err := c.reader(at.child(at.wire.Elem, rt.elem))
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		flags, values, err := cutRange(data)
		if err != nil {
			return err
		}
		*flagAt(p, rt.empty) = flags&rangeEmpty != 0
		for i, b := range bounds {
			*flagAt(p, rt.has[i]), *flagAt(p, rt.inc[i]) = values[i] != nil, flags&b.inclusive != 0
			if b.isPastLastDay(elem.wire, flags, values[i]) {
				*flagAt(p, rt.inc[i]) = flags&b.inclusive == 0
				err = readLastDay(s, elem, values[i], p.Add(rt.value[i]))
			} else {
				err = elem.read(s, values[i], p.Add(rt.value[i]))
			}
			if err != nil {
				return wire.InField(err, b.name)
			}
		}
		return nil
	}, err
}

// isPastLastDay reports whether a bound of type w is 10000-01-01, standing for the
// end of 9999-12-31. The server gives a range of dates an inclusive lower bound and
// an exclusive upper one, and adds a day to make them so.
func (b bound) isPastLastDay(w *typedesc.Type, flags byte, value []byte) bool {
	if w.Base != typedesc.LocalDate && w.Base != typedesc.PGDate {
		return false
	}
	const canonical = rangeIncLower
	return len(value) == 4 && be32(value) == clock.LastDay+1 && flags&b.inclusive == canonical&b.inclusive
}

// readLastDay reads 9999-12-31 in place of the bound in value.
func readLastDay(s *bind.State, elem *reader, value []byte, p mem.Ptr) error {
	lastDay := append32(nil, clock.LastDay)
	if err := elem.read(s, lastDay, p); err != nil {
		return wire.At(wire.WithoutOffset(err), value) // An offset must count from the input, not from lastDay.
	}
	return nil
}

// encodeRange returns nil for a Go type that is not a range.
func (c *compiler) encodeRange(at site) (bind.Encode, error) {
	rt := rangeOf(at.goType)
	if rt == nil {
		return c.encodeDriverRange(at)
	}
	elem, err := c.writer(at.child(at.wire.Elem, rt.elem))
	return func(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
		if *flagAt(p, rt.empty) {
			return append(dst, rangeEmpty), nil
		}
		flags := len(dst)
		dst = append(dst, 0)
		for i, b := range bounds {
			if !*flagAt(p, rt.has[i]) {
				dst[flags] |= b.missing
				continue
			}
			if *flagAt(p, rt.inc[i]) {
				dst[flags] |= b.inclusive
			}
			if dst, err = elem.appendFramed(dst, p.Add(rt.value[i]), depth, false); err != nil {
				return nil, wire.InField(err, b.name)
			}
		}
		return dst, nil
	}, err
}

// rangeIn returns the type of one range of the multirange w.
func rangeIn(w *typedesc.Type) *typedesc.Type {
	return (&typedesc.Type{Kind: typedesc.Range, Elem: w.Elem}).Identify()
}

// decodeMultirange returns nil for a Go type that is not a list.
func (c *compiler) decodeMultirange(at site) (decode, error) {
	list := bind.ListOf(at.goType)
	if list == nil {
		return nil, nil
	}
	elem, err := c.reader(at.child(rangeIn(at.wire), list.Elem))
	if err != nil {
		return nil, wire.InElements(err)
	}
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		var first mem.Ptr
		return eachRange(data,
			func(n int) (err error) { first, err = list.Make(s, p, n); return err },
			func(i int, value []byte) error { return elem.read(s, value, list.At(first, i)) })
	}, nil
}

// encodeMultirange returns nil for a Go type that is not a list.
func (c *compiler) encodeMultirange(at site) (bind.Encode, error) {
	list := bind.ListOf(at.goType)
	if list == nil {
		return nil, nil
	}
	elem, err := c.writer(at.child(rangeIn(at.wire), list.Elem))
	if err != nil {
		return nil, wire.InElements(err)
	}
	return func(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
		first, n := list.Items(p)
		dst = append32(dst, uint32(n))
		for i := range n {
			if dst, err = elem.appendFramed(dst, list.At(first, i), depth, false); err != nil {
				return nil, wire.InIndex(err, i)
			}
		}
		return dst, nil
	}, nil
}
