package frame

import (
	"math"

	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A Walker finds the elements of containers.
type Walker struct {
	Layout Layout
	// SQL allows an array to have several dimensions.
	SQL bool
	// Partial lets the walk go through a truncated value as far as its bytes reach. No
	// count is checked against the bytes that are left, and the last element may be
	// incomplete.
	Partial bool
}

// A Container is one value, split into its header and its elements.
type Container struct {
	Header []byte // the count, the array's header or the range's flags
	Len    int    // the number of elements, in all dimensions

	walker Walker
	typ    *typedesc.Type
	body   []byte
	array  ArrayHeader
}

// Dims returns the size of each dimension of an array or a set.
func (c *Container) Dims() []int { return c.array.Dims() }

// An Element is one value directly inside a container.
type Element struct {
	Type *typedesc.Type
	// Index is the element's place in the fields of a record, in [Bounds], or in a list.
	Index int
	// Prefix is the bytes before the value, which end with its length.
	Prefix []byte
	// Value is nil if the element is absent.
	Value []byte
}

// Length returns the length in the prefix of e, which is -1 if e is absent. It can exceed
// len(e.Value) only under [Walker.Partial].
func (e Element) Length() int { return int(int32(be.Uint32(e.Prefix[len(e.Prefix)-LengthSize:]))) }

// Walk calls visit for each element of the value of type t in data. A scalar has none.
func (w Walker) Walk(t *typedesc.Type, data []byte, visit func(Element) error) error {
	c, err := w.Open(t, data)
	if err != nil {
		return err
	}
	return c.Each(visit)
}

// Open reads the header of the value of type t in data.
func (w Walker) Open(t *typedesc.Type, data []byte) (Container, error) {
	c := Container{walker: w, typ: t, body: data}
	var err error
	switch t.Kind {
	case typedesc.None:
	case typedesc.Scalar, typedesc.Enum:
		c.body = data[len(data):]
	case typedesc.Object, typedesc.Compound:
		err = ErrNoValues
	case typedesc.Array, typedesc.Set:
		c.body, err = c.array.read(w.Layout, data, w.SQL, w.Partial)
		c.Len = c.array.count()
	case typedesc.Range:
		err = c.openRange(data)
	case typedesc.Multirange:
		err = c.openCounted(data, LengthSize+1) // A range has its flags at least.
	case typedesc.InputShape:
		err = c.openCounted(data, indexSize+LengthSize)
	default:
		c.Len = len(t.Fields)
		c.body, err = OpenRecord(data, c.Len)
	}
	c.Header = data[:len(data)-len(c.body)]
	return c, err
}

// indexSize is the size of the index before each element of an input shape.
const indexSize = 4

// openCounted reads a count of elements that each take at least minSize bytes.
func (c *Container) openCounted(data []byte, minSize int) error {
	r := wire.Reader{Rest: data}
	count := r.Uint32()
	if c.walker.Partial {
		c.Len = int(min(count, math.MaxInt32))
	} else {
		c.Len = r.Count(uint64(count), minSize)
	}
	c.body = r.Rest
	return r.Err
}

func (c *Container) openRange(data []byte) error {
	flags, body, err := cutRangeFlags(data)
	for _, b := range Bounds {
		if b.isPresent(flags) {
			c.Len++
		}
	}
	c.body = body
	return err
}

// Each calls visit for each element, in order, and checks that nothing follows the
// last. It stops at the first error, and adds the element's step to the error's path.
//
// The elements of an array of arrays are the envelopes; see [IsEnvelope].
func (c *Container) Each(visit func(Element) error) error {
	switch c.typ.Kind {
	case typedesc.Array, typedesc.Set:
		if HasEnvelopes(c.typ) {
			return c.EachItem(envelopeOf(c.typ.Elem), visit)
		}
		return c.EachItem(c.typ.Elem, visit)
	case typedesc.Multirange:
		t := &typedesc.Type{Kind: typedesc.Range, Elem: c.typ.Elem}
		return c.EachItem(t.Seal(), visit)
	case typedesc.Range:
		return c.eachBound(visit)
	case typedesc.InputShape:
		return c.eachListedField(visit)
	}
	return c.eachField(visit)
}

// EachItem is Each for an array, a set or a multirange whose elements have the type t. For
// a multirange, Each must allocate the type of a range, so a caller that already has that
// type can call EachItem instead.
func (c *Container) EachItem(t *typedesc.Type, visit func(Element) error) error {
	for i := range c.Len {
		if err := c.visitNext(t, i, 0, visit); err != nil {
			return wire.InIndex(err, i)
		}
	}
	return CheckEnd(c.body)
}

// eachBound visits the bounds that a range's flags say it has.
func (c *Container) eachBound(visit func(Element) error) error {
	flags := c.Header[0]
	for i, b := range Bounds {
		if !b.isPresent(flags) {
			continue
		}
		if err := c.visitNext(c.typ.Elem, i, 0, visit); err != nil {
			return wire.InField(err, b.Name)
		}
	}
	return CheckEnd(c.body)
}

// eachField visits the elements of a record. An envelope adds no step to an error's path.
func (c *Container) eachField(visit func(Element) error) error {
	for i := range c.Len {
		f := &c.typ.Fields[i]
		err := c.visitNext(f.Type, i, c.walker.Layout.Reserved, visit)
		if err != nil && IsEnvelope(c.typ) {
			return err
		}
		if err != nil {
			return wire.InField(err, f.Key())
		}
	}
	return CheckEnd(c.body)
}

// eachListedField visits the elements of an input shape. Its bytes hold only some of the
// shape's elements, each preceded by its index.
func (c *Container) eachListedField(visit func(Element) error) error {
	fields := c.typ.Fields
	seen := make(map[uint32]bool)
	for range c.Len {
		e, err := c.next(indexSize)
		if err != nil {
			return err
		}
		index := be.Uint32(e.Prefix)
		if uint64(index) >= uint64(len(fields)) || seen[index] {
			err := wire.MalformedError("element index %d is repeated, or not among the %d of the shape", int32(index), len(fields))
			return wire.At(err, e.Prefix)
		}
		seen[index] = true
		e.Index = int(index)
		e.Type = fields[index].Type
		if err := visit(e); err != nil {
			return wire.InField(err, fields[index].Key())
		}
	}
	return CheckEnd(c.body)
}

// visitNext visits the next element, whose length comes after skip bytes.
func (c *Container) visitNext(t *typedesc.Type, index, skip int, visit func(Element) error) error {
	e, err := c.next(skip)
	if err != nil {
		return err
	}
	if e.Value == nil && (c.typ.Kind == typedesc.Range || c.typ.Kind == typedesc.Multirange) {
		return errAbsent(e.Prefix)
	}
	e.Type = t
	e.Index = index
	return visit(e)
}

// next takes the bytes of the next element off the body.
func (c *Container) next(skip int) (Element, error) {
	data := c.body
	prefixSize := skip + LengthSize
	value, rest, err := Cut(data, skip)
	switch {
	case err == nil:
	case c.walker.Partial && len(data) >= prefixSize && be.Uint32(data[skip:]) <= math.MaxInt32:
		value = data[prefixSize:]
		rest = data[len(data):]
	default:
		return Element{}, err
	}
	c.body = rest
	return Element{Prefix: data[:prefixSize], Value: value}, nil
}
