package plan

import (
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/codec/frame"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

func boolAt(p mem.Ptr, offset uintptr) *bool { return mem.As[bool](p.Add(offset)) }

// A rangeDecoder reads a range into a scalars.Range.
type rangeDecoder struct {
	goRange gotype.Range
	bound   *decodePlan
}

func (c *compiler) decodeRange(pair pairing) (decodeFunc, error) {
	goRange, ok := gotype.RangeOf(pair.goType)
	if !ok {
		return c.decodeDriverRange(pair)
	}
	bound, err := c.planDecoding(pair.child(pair.wire.Elem, goRange.Elem))
	if err != nil {
		return nil, err
	}
	d := &rangeDecoder{goRange: goRange, bound: bound}
	return d.decode, nil
}

func (d *rangeDecoder) decode(s *bind.State, data []byte, p mem.Ptr) error {
	var r frame.Range
	if err := r.Read(data); err != nil {
		return err
	}
	*boolAt(p, d.goRange.Empty) = r.Flags&frame.RangeEmpty != 0
	for i := range r.Values {
		value := r.Values[i]
		b := &frame.Bounds[i]
		offsets := &d.goRange.Bounds[i]
		to := p.Add(offsets.Value)
		*boolAt(p, offsets.Has) = value != nil
		*boolAt(p, offsets.Inc) = r.Flags&b.Inclusive != 0
		var err error
		switch {
		case value == nil:
			d.bound.Clear(to)
		case b.IsPastLastDay(d.bound.wire, r.Flags, value):
			// The bound is 10000-01-01, which no Go date holds. Use 9999-12-31 and flip
			// whether the bound is inclusive, which describes the same set of days.
			*boolAt(p, offsets.Inc) = r.Flags&b.Inclusive == 0
			err = d.decodeLastDay(s, to)
		default:
			err = d.bound.Decode(s, value, to)
		}
		if err != nil {
			return wire.InField(d.bound.locate(err, value), b.Name)
		}
	}
	return nil
}

// decodeLastDay reads 9999-12-31 as a bound.
func (d *rangeDecoder) decodeLastDay(s *bind.State, p mem.Ptr) error {
	if err := d.bound.Decode(s, be.AppendUint32(nil, clock.LastDay), p); err != nil {
		return wire.WithoutOffset(err) // Those bytes are not in the input.
	}
	return nil
}

// A rangeEncoder writes a scalars.Range.
type rangeEncoder struct {
	goRange gotype.Range
	bound   *encodePlan
}

func (c *compiler) encodeRange(pair pairing) (bind.Encode, error) {
	goRange, ok := gotype.RangeOf(pair.goType)
	if !ok {
		return c.encodeDriverRange(pair)
	}
	bound, err := c.planEncoding(pair.child(pair.wire.Elem, goRange.Elem))
	if err != nil {
		return nil, err
	}
	e := &rangeEncoder{goRange: goRange, bound: bound}
	return e.encode, nil
}

func (e *rangeEncoder) encode(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
	if *boolAt(p, e.goRange.Empty) {
		return append(dst, frame.RangeEmpty), nil
	}
	flagsAt := len(dst)
	dst = append(dst, 0)
	for i, b := range frame.Bounds {
		offsets := e.goRange.Bounds[i]
		if !*boolAt(p, offsets.Has) {
			dst[flagsAt] |= b.Missing
			continue
		}
		if *boolAt(p, offsets.Inc) {
			dst[flagsAt] |= b.Inclusive
		}
		dst, err = e.bound.appendElement(dst, p.Add(offsets.Value), depth, false)
		if err != nil {
			return nil, wire.InField(err, b.Name)
		}
	}
	return dst, nil
}

func (c *compiler) decodeMultirange(pair pairing) (decodeFunc, error) {
	list := bind.ListOf(pair.goType)
	if list == nil {
		return nil, errUnsuited
	}
	elem, err := c.planDecoding(pair.child(frame.RangeOf(pair.wire), list.Elem))
	if err != nil {
		return nil, wire.InElements(err)
	}
	walker := frame.Walker{Layout: c.layout}
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		ranges, err := walker.Open(pair.wire, data)
		if err != nil {
			return err
		}
		first, err := list.Make(s, p, ranges.Len)
		if err != nil {
			return err
		}
		return ranges.Each(func(e frame.Element) error { return elem.fill(s, e.Value, list.At(first, e.Index)) })
	}, nil
}

func (c *compiler) encodeMultirange(pair pairing) (bind.Encode, error) {
	list := bind.ListOf(pair.goType)
	if list == nil {
		return nil, errUnsuited
	}
	elem, err := c.planEncoding(pair.child(frame.RangeOf(pair.wire), list.Elem))
	if err != nil {
		return nil, wire.InElements(err)
	}
	return func(dst []byte, p mem.Ptr, depth int) (_ []byte, err error) {
		first, n := list.Items(p)
		dst = be.AppendUint32(dst, uint32(n))
		for i := range n {
			dst, err = elem.appendElement(dst, list.At(first, i), depth, false)
			if err != nil {
				return nil, wire.InIndex(err, i)
			}
		}
		return dst, nil
	}, nil
}
