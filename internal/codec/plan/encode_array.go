package plan

import (
	"errors"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// encodeArray plans the given dimension of an array or a set, counting from 1. Only SQL
// has more than one.
func (c *compiler) encodeArray(pair pairing, dimension int) (bind.Encode, error) {
	list := bind.ListOf(pair.goType)
	if list == nil {
		return nil, errUnsuited
	}
	elem, err := c.planEncoding(pair.child(pair.wire.Elem, list.Elem))
	if err != nil {
		if pair.inSQL && dimension < frame.MaxRank && errors.Is(err, wire.ErrMismatch) {
			if row, err := c.encodeArray(pair.withGoType(list.Elem), dimension+1); err == nil {
				return encodeRows(c.layout, list, row), nil
			}
		}
		return nil, wire.InElements(err)
	}
	if frame.HasEnvelopes(pair.wire) {
		elem = inEnvelope(c.layout, elem)
	}
	encode := encodeItems(c.layout, list, elem, pair.inSQL)
	if pair.inSQL && list.Type == anySliceType && c.defaultType(pair.wire.Elem) != anySliceType {
		return encodeAnyRank(c.layout, list, encode), nil
	}
	return encode, nil
}

// inEnvelope returns a plan that puts what elem writes inside a tuple of one element.
func inEnvelope(layout frame.Layout, elem *encodePlan) *encodePlan {
	encode := func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		dst = be.AppendUint32(dst, 1)
		dst = layout.AppendReserved(dst)
		return elem.appendElement(dst, p, depth, elem.inSQL)
	}
	return &encodePlan{pairing: elem.pairing, encode: encode}
}

// encodeItems writes a list as an array of one dimension.
func encodeItems(layout frame.Layout, list *bind.List, elem *encodePlan, mayBeAbsent bool) bind.Encode {
	op := elem.op
	if op != scalar.OpNone && elem.wrapper.Wraps() {
		op = scalar.OpNone
	}
	return func(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
		first, n := list.Items(p)
		dst = layout.AppendArrayHeader(dst, n)
		switch op {
		case scalar.Op64:
			return appendItems64(dst, mem.Array[uint64](first, n)), nil
		case scalar.Op32:
			return appendItems32(dst, mem.Array[uint32](first, n)), nil
		}
		for i := range n {
			dst, err = elem.appendElement(dst, list.At(first, i), depth, mayBeAbsent)
			if err != nil {
				return nil, wire.InIndex(err, i)
			}
		}
		return dst, nil
	}
}

// appendItems64 appends numbers of eight bytes, each after its length.
func appendItems64(dst []byte, numbers []uint64) []byte {
	const itemSize = frame.LengthSize + 8
	dst, room := frame.Extend(dst, itemSize*len(numbers))
	for i, v := range numbers {
		item := room[itemSize*i : itemSize*(i+1)]
		be.PutUint32(item, 8)
		be.PutUint64(item[frame.LengthSize:], v)
	}
	return dst
}

// appendItems32 appends numbers of four bytes, each after its length. It writes a length
// and its number together as one 64-bit word.
func appendItems32(dst []byte, numbers []uint32) []byte {
	dst, room := frame.Extend(dst, 8*len(numbers))
	for i, v := range numbers {
		be.PutUint64(room[8*i:], 4<<32|uint64(v))
	}
	return dst
}

// encodeRows returns the encoder of a list of rows as one SQL array, which has one more
// dimension than a row has. It calls encodeRow to write each row as a whole array in a
// temporary buffer, and then copies the elements without their header. All the rows must
// have the same dimensions.
func encodeRows(layout frame.Layout, list *bind.List, encodeRow bind.Encode) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		first, n := list.Items(p)
		if n == 0 {
			return layout.AppendArrayHeader(dst, 0), nil
		}
		var firstHeader frame.ArrayHeader
		for i := range n {
			row, err := encodeRow(nil, list.At(first, i), depth)
			if err != nil {
				return nil, wire.InIndex(err, i)
			}
			var header frame.ArrayHeader
			elements, err := header.Read(layout, row, true)
			switch {
			case err != nil:
				return nil, wire.InIndex(err, i)
			case header.Rank == frame.MaxRank || i > 0 && header != firstHeader:
				return nil, wire.InIndex(errUnevenRows, i)
			case i == 0:
				firstHeader = header
				dims := append([]int{n}, header.Dims()...)
				dst = layout.AppendArrayHeader(dst, dims...)
			}
			dst = append(dst, elements...)
		}
		return dst, nil
	}
}

var errUnevenRows = wire.RangeError("the rows of a SQL array must be of one size, in at most %d dimensions", frame.MaxRank)

// encodeAnyRank writes a []any as a SQL array with as many dimensions as it nests. The
// first element shows whether a list holds rows or items.
func encodeAnyRank(layout frame.Layout, list *bind.List, asItems bind.Encode) bind.Encode {
	var encode bind.Encode // It and asRows call each other, once for each dimension.
	asRows := encodeRows(layout, list, func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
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
		values := *mem.As[[]any](p)
		if len(values) > 0 {
			if _, isRow := values[0].([]any); isRow {
				return asRows(dst, p, depth)
			}
		}
		return asItems(dst, p, depth)
	}
	return encode
}
