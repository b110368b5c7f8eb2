package tdx

import (
	"errors"
	"io"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/wire"
)

// A Decoder reads a set one document at a time, in memory that does not grow with
// the set. An offset in its errors counts from the start of the stream. It is not
// safe for concurrent use.
type Decoder struct {
	stream  wire.Stream
	options options
	state   bind.State
	in      *input
	gauge   gauge

	left   preface // what the set still owes; its group is nil until that is read
	index  int     // of the next document
	broken error
}

// NewDecoder returns a decoder of the one set in r.
func NewDecoder(r io.Reader, opts ...Option) *Decoder {
	d := &Decoder{options: resolve(opts)}
	d.stream.Source, d.state.Budget, d.in = r, wire.NewBudget(d.options.limits, 0), d.options.newInput()
	return d
}

// Schemas returns the schemas of the set.
func (d *Decoder) Schemas() ([]Schema, error) {
	if d.begin(); d.left.group == nil {
		return nil, d.broken
	}
	return cloneSchemas(d.left.group.schemas), nil
}

// Decode fills what v points to from the next document. That may be a struct, a
// map or a [Document]; a pointer or a map shows a null document as nil.
//
// After the last document, and once it has seen that the input ends there, Decode
// returns [io.EOF]. A cut set is both [ErrMalformed] and [io.ErrUnexpectedEOF].
// After [ErrMismatch] or [ErrRange] the next document can still be read; any
// other error is final.
func (d *Decoder) Decode(v any) error {
	t, p, err := bind.Target(v)
	if err != nil {
		return wire.Finish(err, nil)
	}
	dr, err := documentReaderFor(t)
	if err != nil {
		return wire.Finish(err, nil)
	}
	if d.begin(); d.broken == nil && d.left.count == 0 {
		d.broken = d.end()
	}
	if d.broken != nil {
		return d.broken
	}
	d.left.count--
	err = d.part(measureDocument, func() error {
		size := uint64(len(d.in.Rest))
		if size > d.left.size {
			return wire.At(wire.Malformed("the document runs past the length of the set"), d.in.Rest)
		}
		d.left.size -= size
		if err := dr.readDocument(&d.state, d.in, p); err != nil {
			return wire.InIndex(err, d.index)
		}
		return nil
	})
	d.index++
	return err
}

func (d *Decoder) begin() {
	if d.left.group != nil || d.broken != nil {
		return
	}
	d.broken = d.part(measurePreface, func() error {
		if pre := d.in.preface(); d.in.Err == nil {
			d.left, d.in.group = pre, pre.group
		}
		return d.in.Err
	})
}

// end returns io.EOF if the set and the input both end here.
func (d *Decoder) end() error {
	var err error
	if d.left.size > 0 {
		err = overstated("the set", d.left.size)
	} else if d.stream.Ended() {
		d.stream.Idle()
		return io.EOF
	} else if _, err = d.stream.Peek(1); err != nil {
		return err
	} else {
		err = wire.Malformed("there are bytes to spare after the set")
	}
	return wire.FinishAt(wire.At(err, nil), nil, d.stream.Offset())
}

// part brings the next part of the set into memory, as far as measure can tell its
// size, and has read check it. Where the input is cut, read finds the place.
func (d *Decoder) part(measure func(*gauge), read func() error) error {
	g, base := &d.gauge, d.stream.Offset()
	*g = gauge{stream: &d.stream, most: wire.MessageSize(d.options.limits)}
	measure(g)
	cut := errors.Is(g.err, io.ErrUnexpectedEOF)
	if cut {
		g.size = len(d.stream.Buffered())
	} else if g.err != nil {
		d.broken = g.err
		return g.err
	}
	data, _ := d.stream.Take(g.size)
	d.in.Reader = wire.Reader{Rest: data}
	d.state.Grant(len(data))
	err := read()
	if cut {
		if !errors.Is(err, ErrMalformed) {
			err = wire.At(wire.Malformed("the set is cut short"), data[len(data):])
		}
		err = wire.Also(err, io.ErrUnexpectedEOF)
	}
	if err = wire.FinishAt(err, data, base); errors.Is(err, ErrMalformed) || errors.Is(err, ErrLimit) {
		d.broken = err
	}
	return err
}

// A gauge follows the lengths in a stream without consuming it. After a wrong
// marker it stops, so that no length is trusted that follows one.
type gauge struct {
	stream     *wire.Stream
	size, most int
	stopped    bool
	err        error
}

// skip moves past n bytes, and returns the first eight or fewer as a number.
func (g *gauge) skip(n uint64) (value uint64) {
	if g.stopped {
		return 0
	}
	if n > uint64(g.most-g.size) {
		g.stopped, g.err = true, wire.FinishAt(wire.At(wire.TooLong(uint64(g.size)+n), nil), nil, g.stream.Offset())
		return 0
	}
	data, err := g.stream.Peek(g.size + int(n))
	if g.stopped, g.err = err != nil, err; g.stopped {
		return 0
	}
	for i, b := range data[g.size:][:min(n, 8)] {
		value |= uint64(b) << (8 * i)
	}
	g.size = len(data)
	return value
}

func (g *gauge) mark(want uint64) {
	if g.skip(1) != want {
		g.stopped = true
	}
}

// flag reads a boolean.
func (g *gauge) flag() bool {
	b := g.skip(1)
	g.stopped = g.stopped || b > 1
	return b == 1
}

func measurePreface(g *gauge) {
	g.mark(markSet)
	g.skip(4)
	g.mark(markGroup)
	for n := g.skip(2); n > 0 && !g.stopped; n-- {
		g.mark(markSchema)
		g.skip(2)
		for n := g.skip(2); n > 0 && !g.stopped; n-- {
			g.mark(markConstraint)
			g.skip(4)
			g.skip(g.skip(2))
			g.mark(markEnd)
		}
	}
	g.mark(markEnd)
	g.skip(8)
}

func measureDocument(g *gauge) {
	if g.mark(markDocument); g.flag() {
		g.skip(g.skip(4) + 1)
	} else {
		if noHeader := g.flag(); !noHeader {
			g.skip(g.skip(2))
		}
		g.skip(4)
		g.skip(g.skip(4))
		g.skip(g.skip(4) + 2)
	}
	g.skip(1)
}
