package plan

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// encodeArray returns nil for a Go type that is not a list. Rank counts the
// dimensions so far.
func (c *compiler) encodeArray(at site, rank int) (bind.Encode, error) {
	list, l := bind.ListOf(at.goType), c.layout
	if list == nil {
		return nil, nil
	}
	elem, err := c.writer(at.child(at.wire.Elem, list.Elem))
	if err != nil {
		if at.sql && rank < maxRank && errors.Is(err, wire.ErrMismatch) {
			if row, _ := c.encodeArray(at.as(list.Elem), rank+1); row != nil {
				return l.encodeRows(list, row), nil
			}
		}
		return nil, wire.InElements(err)
	}
	if isEnveloped(at.wire) {
		elem = l.enveloped(elem)
	}
	if at.sql && list.Type == anySliceType && c.natural(at.wire.Elem) != anySliceType {
		return l.encodeAnyRank(list, l.encodeItems(list, elem, true)), nil
	}
	return l.encodeItems(list, elem, at.sql), nil
}

// enveloped puts what elem writes inside a tuple of one element.
func (l layout) enveloped(elem *writer) *writer {
	return &writer{site: elem.site, encode: func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		return elem.appendFramed(l.appendReserved(append32(dst, 1)), p, depth, elem.sql)
	}}
}

// encodeItems writes a list as one dimension.
func (l layout) encodeItems(list *bind.List, elem *writer, nulls bool) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
		first, n := list.Items(p)
		dst = l.appendArrayHeader(dst, n)
		if elem.op == op8 || elem.op == op4 {
			return appendFixed(dst, elem.op, first, n), nil
		}
		for i := range n {
			if dst, err = elem.appendFramed(dst, list.At(first, i), depth, nulls); err != nil {
				return nil, wire.InIndex(err, i)
			}
		}
		return dst, nil
	}
}

// extend returns dst with n more bytes, and those bytes.
func extend(dst []byte, n int) (all, added []byte) {
	all = slices.Grow(dst, n)[:len(dst)+n]
	return all, all[len(dst):]
}

// appendFixed appends n numbers, each after its length.
func appendFixed(dst []byte, op op, first mem.Ptr, n int) []byte {
	if op == op4 {
		dst, room := extend(dst, 8*n)
		for i, v := range mem.Array[uint32](first, n) {
			binary.BigEndian.PutUint64(room[8*i:], 4<<32|uint64(v))
		}
		return dst
	}
	dst, room := extend(dst, 12*n)
	for i, v := range mem.Array[uint64](first, n) {
		item := room[12*i : 12*i+12]
		binary.BigEndian.PutUint32(item, 8)
		binary.BigEndian.PutUint64(item[4:], v)
	}
	return dst
}

// encodeRows writes a list of arrays of one size as a SQL array with one more
// dimension.
func (l layout) encodeRows(list *bind.List, row bind.Encode) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		first, n := list.Items(p)
		if n == 0 {
			return l.appendArrayHeader(dst, 0), nil
		}
		var want arrayHeader
		for i := range n {
			var got arrayHeader
			data, err := row(nil, list.At(first, i), depth)
			if err == nil {
				data, err = got.read(l, data, true)
			}
			switch {
			case err != nil:
				return nil, wire.InIndex(err, i)
			case got.rank == maxRank || i > 0 && got != want:
				return nil, wire.InIndex(wire.RangeError("the rows of a SQL array must be of one size, in at most %d dimensions", maxRank), i)
			case i == 0:
				want, dst = got, l.appendArrayHeader(dst, append([]int{n}, got.dims[:got.rank]...)...)
			}
			dst = append(dst, data...)
		}
		return dst, nil
	}
}

// encodeAnyRank writes a []any as a SQL array with as many dimensions as it nests.
func (l layout) encodeAnyRank(list *bind.List, items bind.Encode) bind.Encode {
	var encode bind.Encode
	rows := l.encodeRows(list, func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		row, ok := (*mem.As[any](p)).([]any)
		switch {
		case !ok:
			return nil, wire.MismatchError("each row of a SQL array must be a []any, as the first is")
		case depth <= 0:
			return nil, wire.TooDeep()
		}
		return encode(dst, mem.To(&row), depth-1)
	})
	encode = func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		if values := *mem.As[[]any](p); len(values) > 0 {
			if _, nested := values[0].([]any); nested {
				return rows(dst, p, depth)
			}
		}
		return items(dst, p, depth)
	}
	return encode
}
