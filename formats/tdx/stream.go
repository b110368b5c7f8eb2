package tdx

import (
	"errors"
	"io"
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Decoder reads a set one document at a time. It holds the schemas and one
// document, however many there are. An offset in its errors counts from the start
// of the stream. It is not safe for concurrent use.
type Decoder struct {
	splitter splitter
	state    bind.State
	maxDepth int
	in       *input // its group is nil until the preface is read

	documentsLeft uint32
	bytesLeft     uint64 // of the documents
	index         int    // of the next document
	finalErr      error  // what every later call returns, io.EOF included
}

// NewDecoder returns a decoder of the one set in r.
func NewDecoder(r io.Reader, opts ...Option) *Decoder {
	o := resolveOptions(opts)
	d := &Decoder{in: newInput(o), maxDepth: wire.MaxDepth(o.Limits)}
	d.splitter.stream.Source = r
	d.splitter.maxSize = wire.MaxMessage(o.Limits)
	d.state.Budget = wire.NewBudget(o.Limits, 0)
	return d
}

// Schemas returns the schemas of the set.
func (d *Decoder) Schemas() ([]Schema, error) {
	d.begin()
	if d.in.group == nil {
		return nil, d.finalErr
	}
	return cloneSchemas(d.in.group.schemas), nil
}

// Decode fills what v points to from the next document. That may be a struct, a
// map, a [Document] or a [Value]; a pointer or a map shows a null document as nil.
// A struct can be used again: a field that this document leaves out is made absent,
// unless no schema of the set has its key.
//
// A [Set] receives the schemas and all the documents that are left, so for a Set
// Decode reads to the end of the input.
//
// After the last document, and once it has seen that the input ends there, Decode
// returns [io.EOF]. A cut set is both [ErrMalformed] and [io.ErrUnexpectedEOF].
// After [ErrMismatch] or [ErrRange] the next document can still be read; any
// other error is final.
func (d *Decoder) Decode(v any) error {
	t, p, err := bind.Target(v, nil)
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	plan, err := documentDecodePlanFor(t)
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	if plan.goType == setType {
		return d.decodeSet(t, p)
	}
	if !d.more() {
		return d.finalErr
	}
	return d.decodeDocument(plan, p)
}

// decodeSet reads the rest of the set into the t at p, which is a Set or wraps one.
func (d *Decoder) decodeSet(t reflect.Type, p mem.Ptr) error {
	d.begin()
	// An empty set is given once. Any other is over when its last document is read.
	if d.finalErr != nil || d.index > 0 && !d.more() {
		return d.finalErr
	}
	filler, err := bind.NewFiller(untypedPeeler, t, func(reflect.Type) (bind.Decode[Set], error) {
		return bind.DecodeAs(assign[Set]), nil
	})
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	plan, err := documentDecodePlanFor(documentType)
	if err != nil {
		return wire.Finish[Error](err, nil)
	}
	set := Set{Schemas: cloneSchemas(d.in.group.schemas), Documents: []Document{}}
	for d.more() {
		var document Document
		if err := d.decodeDocument(plan, mem.To(&document)); err != nil {
			return err
		}
		set.Documents = append(set.Documents, document)
	}
	if !errors.Is(d.finalErr, io.EOF) {
		return d.finalErr
	}
	err = filler.Decode(&d.state, set, p)
	return wire.Finish[Error](err, nil)
}

// begin reads the preface, unless that is done.
func (d *Decoder) begin() {
	if d.in.group != nil || d.finalErr != nil {
		return
	}
	parse := func(c *cursor) { c.preface() }
	d.finalErr = d.readPart(parse, func(bool) error {
		pre, err := d.in.readPreface()
		d.documentsLeft = pre.count
		d.bytesLeft = pre.size
		return err
	})
}

// more reports whether there is a document to read. If not, d.finalErr says why.
func (d *Decoder) more() bool {
	d.begin()
	if d.finalErr == nil && d.documentsLeft == 0 {
		d.finalErr = d.end()
	}
	return d.finalErr == nil
}

// end returns io.EOF if the set and the input both end here.
func (d *Decoder) end() error {
	stream := &d.splitter.stream
	if d.bytesLeft > 0 {
		return finishAtOffset(overstatedLengthError("the set", d.bytesLeft), stream.Offset())
	}
	if stream.Ended() {
		stream.Idle()
		return io.EOF
	}
	if _, err := stream.Peek(1); err != nil {
		return wire.FinishRead[Error](err)
	}
	spare := wire.MalformedError("there are bytes to spare after the set")
	return finishAtOffset(spare, stream.Offset())
}

// finishAtOffset returns err as an [*Error] that arose offset bytes into the stream.
func finishAtOffset(err error, offset int) error {
	// The position is the start of an empty input, which itself starts at offset.
	return wire.FinishAt[Error](wire.At(err, nil), nil, offset)
}

// decodeDocument reads the next document, after more has reported that there is one.
func (d *Decoder) decodeDocument(plan *documentDecodePlan, p mem.Ptr) error {
	index := d.index
	d.index++
	d.documentsLeft--
	parse := func(c *cursor) { c.readFrame(&d.in.document) }
	return d.readPart(parse, func(whole bool) error {
		if whole {
			size := uint64(len(d.in.Rest))
			if size > d.bytesLeft {
				return wire.At(wire.MalformedError("the document runs past the length of the set"), d.in.Rest)
			}
			d.bytesLeft -= size
		}
		if err := plan.readDocument(&d.state, d.in, p); err != nil {
			return wire.InIndex(err, index)
		}
		return nil
	})
}

// readPart points d.in at the next part of the set, whose end parse finds, and
// calls read. A part that is cut or malformed is read too, with whole false, so
// that the error has the same path and offset as that of Unmarshal.
func (d *Decoder) readPart(parse func(*cursor), read func(whole bool) error) error {
	start := d.splitter.stream.Offset()
	data, whole, err := d.splitter.next(parse)
	cut := errors.Is(err, io.ErrUnexpectedEOF)
	if err != nil && !cut {
		d.finalErr = err
		return err
	}
	d.in.Reader = wire.Reader{Rest: data}
	d.in.depth = d.maxDepth // A panic in a user's method may have left it lower.
	d.state.Grant(len(data))
	err = read(whole)
	if err == nil {
		return nil
	}
	if cut {
		err = wire.WithClass(err, io.ErrUnexpectedEOF)
	}
	err = wire.FinishAt[Error](err, data, start)
	if errors.Is(err, ErrMalformed) || errors.Is(err, ErrLimit) {
		d.finalErr = err
	}
	return err
}
