package jsbinary

import (
	"reflect"
	"slices"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// encoder plans writing a t as n. Where optional, a nil slice is absent.
func encoder(n *node, t reflect.Type, optional bool) (bind.Encode, error) {
	w, err := n.peel(t, optional, true)
	if err != nil {
		return nil, err
	}
	optional = optional && !w.Wraps()
	encode, err := encodeValue(n, w.Inner, optional)
	switch kind := w.Inner.Kind(); {
	case err != nil:
		return nil, n.blame(err, w.Inner)
	case encode == nil:
		return nil, bind.WrongSource(w.Inner, n.typeName(), n.advice())
	case optional && (kind == reflect.Slice || kind == reflect.Map):
		encode = bind.NilAbsent(encode)
	}
	return w.From(encode), nil
}

func unboxed(n *node, t reflect.Type, optional bool) (bind.Unboxed, error) {
	nullable := func(reflect.Type) bool { return n.basic == jsonType && !optional }
	return bind.Unbox(t, nullable, func(inner reflect.Type) (bind.Encode, error) { return encoder(n, inner, optional && inner == t) })
}

// encodeValue returns nil for a Go type that does not suit n.
func encodeValue(n *node, t reflect.Type, optional bool) (bind.Encode, error) {
	switch {
	case t.Kind() == reflect.Interface:
		return encodeInterface(n, t, optional), nil
	case n.basic != nil:
		return n.basic.scalar().Convert(t).Encode, nil
	case n.elem != nil:
		return encodeArray(n, bind.ListOf(t))
	case bind.MapOf(t) != nil:
		return encodeMap(n, bind.MapOf(t))
	}
	st, err := structOf(t)
	if st == nil {
		return nil, err
	}
	return encodeStruct(n, st)
}

func encodeInterface(n *node, t reflect.Type, optional bool) bind.Encode {
	encode := bind.Dynamic(t, func(t reflect.Type) (bind.Unboxed, error) { return unboxed(n, t, optional) })
	if n.basic != jsonType || optional {
		return encode
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		out, err := encode(dst, p, depth)
		if bind.IsAbsent(err) {
			return append(appendCount(dst, len("null")), "null"...), nil
		}
		return out, err
	}
}

func encodeArray(n *node, list *bind.List) (bind.Encode, error) {
	if list == nil {
		return nil, nil
	}
	elem, err := encoder(n.elem, list.Elem, false)
	if err != nil {
		return nil, wire.InElements(err)
	}
	return func(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
		first, count := list.Items(p)
		dst = appendCount(dst, count)
		for i := range count {
			if dst, err = elem(dst, list.At(first, i), depth); err != nil {
				return nil, wire.InIndex(n.elem.blame(bind.Required(err), list.Elem), i)
			}
		}
		return dst, nil
	}, nil
}

// A source is where one field of an object comes from.
type source struct {
	goType reflect.Type
	offset uintptr
	encode bind.Encode
}

// encodeFields writes an object from the sources that find plans.
func encodeFields(n *node, find func(i int) (source, error)) (bind.Encode, error) {
	sources := make([]source, len(n.fields))
	for i, f := range n.fields {
		var err error
		if sources[i], err = find(i); err != nil {
			return nil, wire.InField(err, f.name)
		}
	}
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		for i := range sources {
			src, f, before := &sources[i], &n.fields[i], dst
			if f.optional {
				dst = append(dst, 1)
			}
			out, err := src.encode(dst, p.Add(src.offset), depth)
			switch {
			case err == nil:
				dst = out
			case f.optional && bind.IsAbsent(err):
				dst = append(dst[:len(before)], 0)
			default:
				return nil, wire.InField(f.blame(bind.Required(err), src.goType), f.name)
			}
		}
		return dst, nil
	}, nil
}

func encodeStruct(n *node, st *fields.Struct) (bind.Encode, error) {
	match, err := st.Match(n.names(), nil)
	if err != nil {
		return nil, err
	}
	matched := match.Fields
	if i := slices.Index(matched, nil); i >= 0 {
		return nil, st.NoField(n.fields[i].name)
	}
	return encodeFields(n, func(i int) (source, error) {
		f := matched[i]
		encode, err := encoder(n.fields[i].node, f.Type, n.fields[i].optional)
		return source{f.Type, bind.Offset(f), bind.FromField(f, encode)}, err
	})
}

func encodeMap(n *node, m *bind.Map) (bind.Encode, error) {
	encode, err := encodeFields(n, func(i int) (source, error) {
		f := n.fields[i]
		encode, err := encoder(f.node, m.Elem, f.optional)
		encode, err = m.FromEntry(f.name, f.optional, encode, err)
		return source{goType: m.Elem, encode: encode}, err
	})
	return m.FromEntries(n.names(), encode), err
}
