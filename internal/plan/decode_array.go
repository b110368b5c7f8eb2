package plan

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// An arrayReader reads one dimension of an array or set into a list.
type arrayReader struct {
	site
	layout    layout
	list      *bind.List
	elem      *reader      // nil if the list's elements are lists for the next dimension
	next      *arrayReader // for the next dimension, in SQL
	inner     *arrayReader // for the lists inside, if a Go type's nested arrays may be SQL's dimensions
	op        op
	oids      *oidCheck
	enveloped bool
	noNull    error // under Strict, why an element cannot be absent
}

var anySliceType = reflect.TypeFor[[]any]()

// decodeArray returns nil for a Go type that is not a list.
func (c *compiler) decodeArray(at site) (decode, error) {
	a, err := c.newArrayReader(at, 1)
	if a == nil {
		return nil, err
	}
	return a.decode, nil
}

func (c *compiler) newArrayReader(at site, rank int) (*arrayReader, error) {
	a := &arrayReader{site: at, layout: c.layout, list: bind.ListOf(at.goType), enveloped: isEnveloped(at.wire)}
	if a.list == nil {
		return nil, nil
	}
	child := at.child(at.wire.Elem, a.list.Elem)
	var err error
	if a.elem, err = c.reader(child); err != nil {
		if at.sql && rank < maxRank && errors.Is(err, wire.ErrMismatch) {
			if a.next, _ = c.newArrayReader(at.as(a.list.Elem), rank+1); a.next != nil {
				return a, nil
			}
		}
		return nil, wire.InElements(err)
	}
	a.oids = c.newOIDCheck(child, c.reader)
	if a.oids != nil && a.enveloped { // The header names the envelopes, not the arrays inside.
		a.oids.own = append(a.oids.own, recordOID)
	}
	if a.oids != nil && a.enveloped && rank < maxRank {
		a.inner, _ = c.newArrayReader(child, rank+1) // It is nil where the elements are not plain lists.
	}
	if !a.elem.wrapper.Wraps() {
		a.op = a.elem.op
	}
	if c.Strict {
		a.noNull = c.checkAbsence(a.elem)
	}
	if at.sql && bind.IsAny(a.list.Elem) {
		nested := *a
		nested.list, nested.next = bind.ListOf(anySliceType), &nested
		a.next = &nested
	}
	return a, nil
}

func (a *arrayReader) decode(s *bind.State, data []byte, p mem.Ptr) error {
	var h arrayHeader
	body, err := h.read(a.layout, data, a.sql || a.inner != nil)
	if err != nil {
		return err
	}
	if a.oids != nil {
		if a, err = a.adapt(h.rank, h.oid); err != nil {
			return wire.InElements(err)
		}
	}
	if body, err = a.fill(s, h.dims[:h.rank], body, p); err != nil {
		return err
	}
	return finished(body)
}

// adapt returns the reader for an array with this many dimensions and this id of its
// elements. A descriptor from a Go type can only guess at both.
func (a *arrayReader) adapt(rank int, oid uint32) (*arrayReader, error) {
	if rank > 1 && a.inner != nil {
		next, err := a.inner.adapt(rank-1, oid)
		outer := *a
		outer.elem = nil
		outer.next = next
		return &outer, err
	}
	if a.oids == nil {
		return a, nil
	}
	elem, err := a.oids.pick(oid, a.elem)
	if err != nil || elem == a.elem {
		return a, err
	}
	other := *a
	other.elem = elem
	other.op = opNone
	return &other, nil
}

// fill reads the elements of dims from the start of data into the list at p.
func (a *arrayReader) fill(s *bind.State, dims []int, data []byte, p mem.Ptr) (rest []byte, err error) {
	n := dims[0]
	if len(dims) > 1 && a.next == nil || len(dims) == 1 && a.elem == nil && n > 0 {
		return nil, wire.MismatchError("%s does not suit an array that has %s from here on; use one level of slice for each",
			fields.TypeName(a.goType), wire.Plural(len(dims), "dimension"))
	}
	first, err := a.list.Make(s, p, n)
	if err != nil {
		return nil, err
	}
	if len(dims) == 1 {
		return a.items(s, n, data, first)
	}
	for i := range n {
		if to := a.list.At(first, i); a.elem == nil {
			data, err = a.next.fill(s, dims[1:], data, to)
		} else {
			var row []any
			data, err = a.next.fill(s, dims[1:], data, mem.To(&row))
			*mem.As[any](to) = row
		}
		if err != nil {
			return nil, wire.InIndex(err, i)
		}
	}
	return data, nil
}

// items reads n elements from the start of data.
func (a *arrayReader) items(s *bind.State, n int, data []byte, first mem.Ptr) (rest []byte, err error) {
	i, data := moveFixed(a.op, first, n, data)
	for ; i < n; i++ {
		to := a.list.At(first, i)
		if value, ok := whole(data); ok && !a.enveloped {
			if data, err = data[4+len(value):], a.elem.decode(s, value, to); err != nil {
				return nil, wire.InIndex(a.elem.fail(err, value), i)
			}
		} else if data, err = a.item(s, data, to); err != nil {
			return nil, wire.InIndex(err, i)
		}
	}
	return data, nil
}

// item reads the element at the start of data, whatever it is.
func (a *arrayReader) item(s *bind.State, data []byte, p mem.Ptr) (rest []byte, err error) {
	value, rest, err := a.layout.cutItem(data, a.enveloped)
	switch {
	case err != nil:
		return nil, a.elem.blame(err)
	case value == nil && a.noNull != nil:
		return nil, a.elem.fail(a.noNull, data)
	}
	return rest, a.elem.read(s, value, p)
}

// moveFixed moves up to n numbers, until it meets one of another length. It
// returns how many, and what follows them.
func moveFixed(op op, first mem.Ptr, n int, data []byte) (moved int, rest []byte) {
	switch op {
	case op8:
		for to := mem.Array[uint64](first, n); moved < len(to) && len(data) >= 12 && be32(data) == 8; moved++ {
			to[moved], data = be64(data[4:]), data[12:]
		}
	case op4:
		for to := mem.Array[uint32](first, n); moved < len(to) && len(data) >= 8 && be32(data) == 4; moved++ {
			to[moved], data = be32(data[4:]), data[8:]
		}
	}
	return moved, data
}
