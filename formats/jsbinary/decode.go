package jsbinary

import (
	"cmp"
	"math"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// A reader is the plan that reads one node into one Go type.
type reader struct {
	node   *node
	goType reflect.Type
	decode decode
	absent func(mem.Ptr) // nil unless the value is optional
	offset uintptr       // in a struct or a map's values
}

// fail places an error from rd.decode at the start of its value.
func (rd *reader) fail(err error, start []byte) error {
	return rd.node.blame(wire.At(err, start), rd.goType)
}

// site returns the place where n meets a Go type.
func (n *node) site(optional, writing bool) bind.Peeler {
	site := bind.Peeler{Syntax: &tagSyntax, Writing: writing, Optional: optional, Stored: n.stored}
	switch {
	case n.basic != nil:
		site.Wire = n.basic.class.Wire()
		site.Route = n.basic.scalar().Router(writing)
	case n.elem != nil:
		site.Wire = bind.WireList
	default:
		site.Wire = bind.WireRecord
		site.Names = n.names()
	}
	return site
}

// peel looks through the pointers and optionals of t. Where json cannot be absent,
// a pointer is left to encoding/json, so that nil is null.
func (n *node) peel(t reflect.Type, optional, writing bool) (*bind.Wrapper, error) {
	if n.basic == jsonType && !optional && t.Kind() == reflect.Pointer && t.Elem() != rawMessageType {
		return &bind.Wrapper{Outer: t, Inner: t}, nil
	}
	return n.site(optional, writing).Peel(t)
}

// A compiler plans reading.
type compiler struct {
	strict bool
	fresh  bool // the target is inside a new list or map, so no interface in it holds a pointer
}

// reader plans n into a t. With a nil t, the value is checked and dropped.
func (c compiler) reader(n *node, t reflect.Type, optional bool) (*reader, error) {
	rd := &reader{node: n, goType: t}
	if t == nil {
		if rd.decode = c.skip(n); optional {
			rd.absent = func(mem.Ptr) {}
		}
		return rd, nil
	}
	w, err := n.peel(t, optional, false)
	if err != nil {
		return nil, err
	}
	if err := w.CheckFillable(); err != nil {
		return nil, n.blame(err, t)
	}
	inner, err := c.decodeValue(n, w.Inner)
	switch {
	case err != nil:
		return nil, n.blame(err, w.Inner)
	case inner == nil:
		return nil, bind.WrongTarget(n.typeName(), w.Inner, n.advice())
	case optional:
		rd.absent = w.Clear()
	}
	if w.Inner.Kind() == reflect.Interface && !c.fresh {
		inner = c.fillHeld(n, w.Inner, inner)
	}
	rd.goType = w.Inner
	rd.decode = bind.Into(w, inner)
	return rd, nil
}

// fillHeld makes the decoder of an interface fill a pointer that it already holds.
func (c compiler) fillHeld(n *node, iface reflect.Type, replace decode) decode {
	return bind.FillHeld(iface, nil, replace, func(t reflect.Type) (decode, error) {
		rd, err := c.reader(n, t, false)
		if err != nil {
			return nil, err
		}
		return rd.decode, nil
	})
}

// decodeValue returns nil for a Go type that does not suit n.
func (c compiler) decodeValue(n *node, t reflect.Type) (decode, error) {
	switch {
	case bind.IsAny(t) && n.basic != jsonType:
		natural, err := c.decodeValue(n, n.natural())
		return bind.Box(t, n.natural(), natural), err
	case n.basic != nil:
		return n.basic.scalar().Convert(t).Decode, nil
	case n.elem != nil:
		return c.decodeArray(n, bind.ListOf(t))
	case bind.MapOf(t) != nil:
		return c.decodeMap(n, bind.MapOf(t))
	}
	st, err := structOf(t)
	if st == nil {
		return nil, err
	}
	return c.decodeStruct(n, st)
}

func (n *node) natural() reflect.Type {
	switch {
	case n.basic != nil:
		return n.basic.natural
	case n.elem != nil:
		return reflect.TypeFor[[]any]()
	}
	return reflect.TypeFor[map[string]any]()
}

// structOf returns nil for a type that cannot stand for an object.
func structOf(t reflect.Type) (*fields.Struct, error) {
	if t.Kind() != reflect.Struct {
		return nil, nil
	}
	st, err := tagSyntax.Of(t)
	if err != nil || st.Opaque() {
		return nil, err
	}
	return st, nil
}

// readCount reads how many elements an array has. Elements that take no bytes
// cannot be checked against what is left, so they are charged to the budget.
func readCount(s *bind.State, r *wire.Reader, elem *node) (int, error) {
	count := readInteger(r, false)
	if elem.minSize > 0 {
		n := r.Count(count, elem.minSize)
		return n, r.Err
	}
	n := int(min(count, math.MaxInt))
	return n, cmp.Or(r.Err, s.Spend(n, uintptr(elem.parts)))
}

func (c compiler) decodeArray(n *node, list *bind.List) (decode, error) {
	if list == nil {
		return nil, nil
	}
	c.fresh = true
	elem, err := c.reader(n.elem, list.Elem, false)
	if err != nil {
		return nil, wire.InElements(err)
	}
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		count, err := readCount(s, r, n.elem)
		if err == nil {
			p, err = list.Make(s, p, count)
		}
		if err != nil {
			return err
		}
		return elem.readEach(s, r, p, list.Stride, count)
	}, nil
}

func (rd *reader) readEach(s *bind.State, r *wire.Reader, first mem.Ptr, stride uintptr, count int) error {
	for i := range count {
		start := r.Rest
		if err := rd.decode(s, r, first.Add(uintptr(i)*stride)); err != nil {
			return wire.InIndex(rd.fail(err, start), i)
		}
	}
	return nil
}

// decodeFields plans an object's fields into the Go types that typeOf gives.
// Place then puts each reader where it belongs.
func (c compiler) decodeFields(n *node, typeOf func(i int) reflect.Type, place func(i int, rd *reader) (mayBeAbsent bool)) (decode, error) {
	readers := make([]reader, len(n.fields))
	for i, f := range n.fields {
		rd, err := c.reader(f.node, typeOf(i), f.optional)
		if err == nil && typeOf(i) != nil && !place(i, rd) && c.strict && f.optional {
			w, _ := f.peel(typeOf(i), true, false)
			if err = w.CheckAbsence(); err != nil {
				err = f.blame(err, typeOf(i))
			}
		}
		if err != nil {
			return nil, wire.InField(err, f.name)
		}
		readers[i] = *rd
	}
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		for i := range readers {
			rd, start := &readers[i], r.Rest
			var err error
			if to := p.Add(rd.offset); rd.absent == nil || r.Bool() {
				err = rd.decode(s, r, to)
			} else if err = r.Err; err == nil {
				rd.absent(to)
			}
			if err != nil {
				return wire.InField(rd.fail(err, start), n.fields[i].name)
			}
		}
		return nil
	}, nil
}

func (c compiler) decodeStruct(n *node, st *fields.Struct) (decode, error) {
	matched, err := st.MatchToRead(n.names(), c.strict)
	if err != nil {
		return nil, err
	}
	typeOf := func(i int) reflect.Type {
		if matched[i] == nil {
			return nil
		}
		return matched[i].Type
	}
	return c.decodeFields(n, typeOf, func(i int, rd *reader) bool {
		f := matched[i]
		if rd.offset, rd.decode = bind.Offset(f), bind.IntoField(f, rd.decode); rd.absent != nil {
			rd.absent = bind.ClearField(f, rd.absent)
		}
		return bind.MayBeAbsent(f)
	})
}

func (c compiler) decodeMap(n *node, m *bind.Map) (decode, error) {
	c.fresh = true
	fill, err := c.decodeFields(n, func(int) reflect.Type { return m.Elem }, func(i int, rd *reader) bool {
		rd.offset = uintptr(i) * m.Values.Stride
		return false
	})
	return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
		values, err := m.Make(s, p, len(n.fields))
		if err == nil {
			err = fill(s, r, values)
		}
		for i := 0; i < len(n.fields) && err == nil; i++ {
			err = m.Put(s, p, n.fields[i].name, m.Values.At(values, i))
		}
		return err
	}, err
}

// skip plans passing over a value, with the checks that reading it would make.
func (c compiler) skip(n *node) decode {
	switch {
	case n.basic != nil:
		t := n.basic.natural
		read, _ := n.basic.convert(t)
		return func(s *bind.State, r *wire.Reader, _ mem.Ptr) error { return read(s, r, mem.New(t)) }
	case n.elem != nil:
		elem, _ := c.reader(n.elem, nil, false)
		return func(s *bind.State, r *wire.Reader, p mem.Ptr) error {
			count, err := readCount(s, r, n.elem)
			if err != nil {
				return err
			}
			return elem.readEach(s, r, p, 0, count)
		}
	}
	read, _ := c.decodeFields(n, func(int) reflect.Type { return nil }, nil)
	return read
}
