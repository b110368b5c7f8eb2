package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/message"
)

func (j *job) explain() error {
	if j.descriptor == "" {
		return j.withStream(j.explainReplies)
	}
	d, err := j.readDescriptor()
	if err != nil {
		return err
	}
	check := func(data []byte) error { return j.checkValue(data, d) }
	return j.withValue(check, func(data []byte) error {
		e := explainer{dump: dump{out: j.out, data: data, end: len(data)}, job: j}
		e.whole(len(data), "value", d)
		return e.finish()
	})
}

// An explainer labels the bytes of messages and values.
type explainer struct {
	dump
	job    *job
	output *gel.Descriptor // the last one described
	rows   int
}

func (j *job) explainReplies(r io.Reader) error {
	e := explainer{job: j}
	return eachMessage(r, func(m rawMessage) error {
		e.dump = dump{out: j.out, data: m.data, base: m.offset, end: math.MaxInt32}
		flaw := m.flaw
		var located *gel.Error
		if errors.As(flaw, &located) { // The length is bad, so nothing after it can be labelled.
			e.fail("%w", located.Err)
			return e.finish()
		}
		if len(m.data) > 0 {
			e.message()
		}
		if flaw != nil && e.failed != nil {
			e.failed = fmt.Errorf("%w: %w", flaw, e.failed)
		} else if flaw != nil {
			e.failed = flaw
		}
		return e.finish()
	})
}

func (e *explainer) message() {
	kind, length := e.data[0], e.numberAt(message.HeaderSize, 4, "a message's header")
	name := cmp.Or(messageNames[kind], "unknown")
	e.show(message.HeaderSize, fmt.Sprintf("message %+q (%s), length %d", kind, name, length))
	e.within(length-4, "the message", func() {
		switch kind {
		case message.Description:
			e.description()
		case message.Data:
			e.row()
		case message.Error:
			e.serverError()
		case message.Ready:
			e.annotations()
			e.skip(1, "transaction state")
			e.rows = 0
		default:
			e.skip(e.end-e.at, "body")
		}
	})
}

func (e *explainer) annotations() {
	for n := 2 * e.number(2, "annotations"); n > 0 && e.failed == nil; n-- {
		size := e.number(4, "length")
		e.within(size, "an annotation", func() { e.skip(size, "annotation") })
	}
}

func (e *explainer) description() {
	e.annotations()
	e.skip(8, "capabilities")
	e.skip(1, "cardinality")
	e.descriptor("input")
	e.output = e.descriptor("output")
}

func (e *explainer) descriptor(which string) (d *gel.Descriptor) {
	e.skip(16, which+" id")
	what := which + " descriptor"
	size := e.number(4, what+": length")
	e.within(size, "the "+what, func() {
		var err error
		switch d, err = gel.ParseDescriptor(e.peek(size, "the "+what), e.job.options()...); {
		case err != nil:
			e.refuse(err, what)
		case size > 0:
			e.show(size, what+": "+brief(d.String()))
		}
	})
	return d
}

// refuse stops at an error that the library found in the bytes that come next.
func (e *explainer) refuse(err error, path string) {
	if known := new(gel.Error); errors.As(err, &known) {
		if err = known.Err; known.Offset > 0 {
			e.show(known.Offset, path)
		}
	}
	e.fail("%s: %w", path, err)
}

func (e *explainer) serverError() {
	size := e.end - e.at
	body := e.peek(size, "the error")
	if e.failed != nil {
		return
	}
	failure, err := message.ParseError(body)
	if err != nil {
		e.fail("%w", err)
		return
	}
	serverError := (*gel.ServerError)(failure)
	e.show(size, phrase(serverError))
	e.job.report(serverError)
}

func (e *explainer) row() {
	e.rows++
	name := fmt.Sprint("row ", e.rows)
	if count := e.numberAt(2, 2, name); count != 1 {
		e.fail("a Data message holds one value, not %d", count)
	}
	size := e.numberAt(6, 4, name)
	e.show(6, fmt.Sprintf("%s: length %d", name, size))
	if e.output == nil {
		e.fail("the row has no description before it")
	}
	e.whole(size, name, e.output)
}

// whole labels a row or a bare value. The library has the last word on it, and
// knows whether another layout would fit.
func (e *explainer) whole(size int, name string, d *gel.Descriptor) {
	if e.failed != nil {
		return
	}
	start := e.at
	e.within(size, name, func() { e.labelValue(valuePath{root: name}, bridge.WireType(d)) })
	if size < 0 || size > len(e.data)-start {
		return
	}
	if err := e.job.checkValue(e.data[start:start+size], d); err != nil {
		e.failed = shifted(err, e.base+start)
	}
}
