package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/gel/gel"
)

func (j *job) explain() error {
	if j.descriptor == "" {
		return j.withInput(false, j.explainReplies)
	}
	d, err := j.readDescriptor()
	if err != nil {
		return err
	}
	return j.withValue(func(data []byte) error {
		e := explainer{dump: dump{out: j.out, data: data, end: len(data)}, job: j}
		e.whole(len(data), "value", d)
		return e.conclude()
	})
}

// An explainer labels the bytes of messages and values.
type explainer struct {
	dump
	job    *job
	output *gel.Descriptor // the last one described
	rows   int
}

var messageNames = map[byte]string{
	kindDescription: "CommandDataDescription", kindData: "Data", 'C': "CommandComplete", kindError: "ErrorResponse", kindReady: "ReadyForCommand",
	'R': "Authentication", 'K': "ServerKeyData", 'S': "ParameterStatus", 's': "StateDataDescription", 'L': "LogMessage",
}

func (j *job) explainReplies(r io.Reader) error {
	e := explainer{job: j}
	return eachMessage(r, func(message []byte, offset int, flaw error) error {
		e.dump = dump{out: j.out, data: message, base: offset, end: math.MaxInt32}
		if len(message) > 0 {
			e.message()
		}
		if flaw != nil && e.failed != nil {
			e.failed = fmt.Errorf("%w: %w", flaw, e.failed)
		} else if flaw != nil {
			e.failed = flaw
		}
		return e.conclude()
	})
}

func (e *explainer) message() {
	kind, length := e.data[0], e.numberAt(headerSize, 4, "a message's header")
	name := cmp.Or(messageNames[kind], "unknown")
	e.show(headerSize, fmt.Sprintf("message %+q (%s), length %d", kind, name, length))
	e.within(length-4, "the message", func() {
		switch kind {
		case kindDescription:
			e.description()
		case kindData:
			e.row()
		case kindError:
			e.serverError()
		case kindReady:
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
	if e.peek(size, "the error"); e.failed != nil {
		return
	}
	err := e.job.decoderOf(e.data).Discard()
	if !errors.As(err, new(*gel.ServerError)) {
		e.fail("%w", errors.Unwrap(err))
		return
	}
	e.show(size, phrase(err))
	e.job.report(err)
}

func (e *explainer) row() {
	e.rows++
	name := fmt.Sprint("row ", e.rows)
	if count := e.numberAt(2, 2, name); count != 1 {
		e.fail("a Data message holds one value, not %d", count)
	}
	size := e.numberAt(6, 4, name)
	if e.show(6, fmt.Sprintf("%s: length %d", name, size)); e.output == nil {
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
	e.within(size, name, func() { e.value(place{root: name}, d) })
	if size < 0 || size > len(e.data)-start {
		return
	}
	if _, err := gel.AppendJSON(nil, e.data[start:start+size], d, e.job.options()...); err != nil {
		e.failed = shifted(err, e.base+start)
	}
}
