package plan

import (
	"errors"
	"reflect"

	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// An arrayDecoder reads one dimension of an array or a set into a Go list. Only a SQL array
// can have several dimensions. The descriptor does not say how many, so that is learned
// from each value's header.
type arrayDecoder struct {
	pairing
	layout    frame.Layout
	list      *bind.List
	enveloped bool

	// elem reads the elements. It is nil if the list can only hold further lists.
	elem *decodePlan
	// op is elem.op, or OpNone if the list's elements are pointers or optionals.
	op scalar.Op
	// errIfAbsent is the error for an absent element. It is set only under Strict, and only
	// if the list's elements cannot show absence.
	errIfAbsent error
	// nextDimension reads the lists inside this one, if it can hold any.
	nextDimension *arrayDecoder

	// oids and asDimension are set only for a derived descriptor, which the bytes may
	// contradict.
	oids *oidCheck
	// asDimension reads the inner lists as a further dimension of this array. A [][]int32
	// derives to an array of arrays, but the bytes may turn out to be one SQL array with
	// two dimensions.
	asDimension *arrayDecoder
}

var anySliceType = reflect.TypeFor[[]any]()

func (c *compiler) decodeArray(pair pairing) (decodeFunc, error) {
	a, err := c.newArrayDecoder(pair, 1)
	if err != nil {
		return nil, err
	}
	return a.decode, nil
}

// newArrayDecoder returns the decoder for the given dimension of an array, counting from 1.
// In SQL, if the list's elements do not suit the array's, it tries them as lists for the
// next dimension.
func (c *compiler) newArrayDecoder(pair pairing, dimension int) (*arrayDecoder, error) {
	list := bind.ListOf(pair.goType)
	if list == nil {
		return nil, errUnsuited
	}
	a := &arrayDecoder{pairing: pair, layout: c.layout, list: list, enveloped: frame.HasEnvelopes(pair.wire)}
	child := pair.child(pair.wire.Elem, list.Elem)
	elem, err := c.planDecoding(child)
	if err != nil {
		if pair.inSQL && errors.Is(err, wire.ErrMismatch) {
			a.nextDimension = c.dimensionAfter(dimension, pair.withGoType(list.Elem))
		}
		if a.nextDimension == nil {
			return nil, wire.InElements(err)
		}
		return a, nil
	}

	a.elem = elem
	if !elem.Wrapper.Wraps() {
		a.op = elem.op
	}
	if c.Strict {
		a.errIfAbsent = c.checkAbsence(elem)
	}
	a.oids = c.newOIDCheck(child, c.planDecoding)
	if a.oids != nil && a.enveloped {
		// The type id in the header is that of the envelopes, which are records.
		a.oids.expectedOIDs = append(a.oids.expectedOIDs, scalar.PGRecord.OID)
		a.asDimension = c.dimensionAfter(dimension, child)
	}
	if pair.inSQL && gotype.IsAny(list.Elem) {
		// An any takes each further dimension as a []any.
		nested := *a
		nested.list = bind.ListOf(anySliceType)
		nested.nextDimension = &nested
		a.nextDimension = &nested
	}
	return a, nil
}

// dimensionAfter plans the dimension after the given one, or returns nil if there can
// be none.
func (c *compiler) dimensionAfter(dimension int, pair pairing) *arrayDecoder {
	if dimension == frame.MaxRank {
		return nil
	}
	a, _ := c.newArrayDecoder(pair, dimension+1) // The error is dropped, since this dimension is only a fallback.
	return a
}

func (a *arrayDecoder) decode(s *bind.State, data []byte, p mem.Ptr) error {
	var header frame.ArrayHeader
	body, err := header.Read(a.layout, data, a.inSQL || a.asDimension != nil)
	if err != nil {
		return err
	}
	if a.oids != nil {
		a, err = a.adapt(header.Rank, header.ElemOID)
		if err != nil {
			return wire.InElements(err)
		}
	}
	rest, err := a.decodeDimensions(s, header.Dims(), body, p)
	if err != nil {
		return err
	}
	return frame.CheckEnd(rest)
}

// adapt returns the decoder for an array whose header has this rank and this type id for
// its elements. A derived descriptor only guesses both, so the result is an adjusted copy
// of a if the header disagrees with it.
func (a *arrayDecoder) adapt(rank int, elemOID uint32) (*arrayDecoder, error) {
	if rank > 1 && a.asDimension != nil {
		next, err := a.asDimension.adapt(rank-1, elemOID)
		adapted := *a
		adapted.elem = nil
		adapted.nextDimension = next
		return &adapted, err
	}
	if a.oids == nil {
		return a, nil
	}
	elem, err := a.oids.planFor(elemOID, a.elem)
	if err != nil || elem == a.elem {
		return a, err
	}
	adapted := *a
	adapted.elem = elem
	adapted.op = scalar.OpNone
	return &adapted, nil
}

// decodeDimensions reads the elements of dims from the start of data into the list at p.
func (a *arrayDecoder) decodeDimensions(s *bind.State, dims []int, data []byte, p mem.Ptr) (rest []byte, err error) {
	n := dims[0]
	isLast := len(dims) == 1
	hasTooFew := isLast && n > 0 && a.elem == nil
	hasTooMany := !isLast && a.nextDimension == nil
	if hasTooFew || hasTooMany {
		return nil, wire.MismatchError("%s does not suit an array that has %s from here on; use one level of slice for each",
			fields.TypeName(a.goType), wire.Plural(len(dims), "dimension"))
	}
	first, err := a.list.Make(s, p, n)
	if err != nil {
		return nil, err
	}
	if isLast {
		return a.decodeItems(s, n, data, first)
	}
	for i := range n {
		data, err = a.decodeSubarray(s, dims[1:], data, a.list.At(first, i))
		if err != nil {
			return nil, wire.InIndex(err, i)
		}
	}
	return data, nil
}

// decodeSubarray reads the remaining dimensions into the list element at p. If a.elem is
// nil, that element is itself a list. Otherwise it is an any, which receives a []any.
func (a *arrayDecoder) decodeSubarray(s *bind.State, dims []int, data []byte, p mem.Ptr) (rest []byte, err error) {
	if a.elem == nil {
		return a.nextDimension.decodeDimensions(s, dims, data, p)
	}
	var subarray []any
	rest, err = a.nextDimension.decodeDimensions(s, dims, data, mem.To(&subarray))
	*mem.As[any](p) = subarray
	return rest, err
}

// decodeItems reads n elements from the start of data.
func (a *arrayDecoder) decodeItems(s *bind.State, n int, data []byte, first mem.Ptr) (rest []byte, err error) {
	done, data := decodeNumbers(a.op, first, n, data)
	for i := done; i < n; i++ {
		to := a.list.At(first, i)
		// For speed, an element that is present and has no envelope is decoded here, which
		// saves two calls. BenchmarkRead/movies would show the loss.
		if value, ok := frame.Peek(data); ok && !a.enveloped {
			if err := a.elem.Decode(s, value, to); err != nil {
				return nil, wire.InIndex(a.elem.locate(err, value), i)
			}
			data = data[frame.LengthSize+len(value):]
			continue
		}
		data, err = a.decodeItem(s, data, to)
		if err != nil {
			return nil, wire.InIndex(err, i)
		}
	}
	return data, nil
}

// decodeItem reads the element at the start of data, whatever it is.
func (a *arrayDecoder) decodeItem(s *bind.State, data []byte, p mem.Ptr) (rest []byte, err error) {
	value, rest, err := a.layout.CutItem(data, a.enveloped)
	switch {
	case err != nil:
		return nil, a.elem.withTypes(err)
	case value == nil && a.errIfAbsent != nil:
		return nil, a.elem.locate(a.errIfAbsent, data)
	}
	return rest, a.elem.fill(s, value, p)
}

// decodeNumbers is the fast path for a list of numbers whose op is Op64 or Op32. It reads
// up to n elements, each a length of 4 bytes and then the number, and stops at one that is
// absent, truncated or of another length. It returns how many it read, and the remaining
// bytes. For any other op it reads nothing.
func decodeNumbers(op scalar.Op, first mem.Ptr, n int, data []byte) (done int, rest []byte) {
	switch op {
	case scalar.Op64:
		numbers := mem.Array[uint64](first, n)
		for ; done < len(numbers) && len(data) >= 12 && be.Uint32(data) == 8; done++ {
			numbers[done] = be.Uint64(data[4:])
			data = data[12:]
		}
	case scalar.Op32:
		numbers := mem.Array[uint32](first, n)
		for ; done < len(numbers) && len(data) >= 8 && be.Uint32(data) == 4; done++ {
			numbers[done] = be.Uint32(data[4:])
			data = data[8:]
		}
	}
	return done, data
}
