package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/message"
)

// explain prints a labelled hex dump of replies, or of one bare value.
func (inv *invocation) explain() error {
	if inv.descriptor == "" {
		return inv.withStream(inv.explainReplies)
	}
	d, err := inv.readDescriptor()
	if err != nil {
		return err
	}
	check := func(data []byte) error { return inv.checkValue(data, d) }
	return inv.withValue(check, func(data []byte) error {
		e := explainer{hexDump: hexDump{out: inv.out, data: data, end: len(data)}, inv: inv}
		e.labelWholeValue(len(data), "value", d)
		return e.finish()
	})
}

// An explainer labels the bytes of messages and values.
type explainer struct {
	hexDump
	inv    *invocation
	output *gel.Descriptor // the type of the rows, from the last description
	rows   int             // seen so far in this reply
}

// lengthSize is the size of every length in a message.
const lengthSize = 4

func (inv *invocation) explainReplies(r io.Reader) error {
	e := explainer{inv: inv}
	return eachMessage(r, func(m rawMessage) error {
		const unknownEnd = math.MaxInt32 // The message's header gives the end.
		e.hexDump = hexDump{out: inv.out, data: m.data, start: m.offset, end: unknownEnd}
		var badLength *gel.Error
		if errors.As(m.readErr, &badLength) { // Nothing after a bad length can be labelled.
			e.fail("%w", badLength.Err)
			return e.finish()
		}
		if len(m.data) > 0 {
			e.labelMessage()
		}
		switch {
		case m.readErr != nil && e.err != nil:
			e.err = fmt.Errorf("%w: %w", m.readErr, e.err)
		case m.readErr != nil:
			e.err = m.readErr
		}
		return e.finish()
	})
}

// labelMessage labels the one message in e.data, which is not empty.
func (e *explainer) labelMessage() {
	kind := e.data[0]
	length := e.peekNumber(1, lengthSize, "a message's header")
	name := cmp.Or(messageNames[kind], "unknown")
	e.show(message.HeaderSize, fmt.Sprintf("message %+q (%s), length %d", kind, name, length))
	bodySize := length - lengthSize // The length counts itself.
	e.within(bodySize, "the message", func() {
		switch kind {
		case message.Description:
			e.labelDescription()
		case message.Data:
			e.labelRow()
		case message.Error:
			e.labelServerError()
		case message.Ready:
			e.labelAnnotations()
			e.showOpaque(1, "transaction state")
			e.rows = 0
		default:
			e.showOpaque(e.end-e.next, "body")
		}
	})
}

// labelAnnotations labels a count of annotations, and then a key and a value for each.
func (e *explainer) labelAnnotations() {
	count := e.showNumber(2, "annotations")
	for i := 0; i < 2*count && e.err == nil; i++ {
		size := e.showNumber(lengthSize, "length")
		e.within(size, "an annotation", func() { e.showOpaque(size, "annotation") })
	}
}

func (e *explainer) labelDescription() {
	e.labelAnnotations()
	e.showOpaque(8, "capabilities")
	e.showOpaque(1, "cardinality")
	e.labelDescriptor("input")
	e.output = e.labelDescriptor("output")
}

// labelDescriptor labels the id and the bytes of the input or the output descriptor, and
// returns it.
func (e *explainer) labelDescriptor(which string) (d *gel.Descriptor) {
	e.showOpaque(16, which+" id")
	what := which + " descriptor"
	size := e.showNumber(lengthSize, what+": length")
	e.within(size, "the "+what, func() {
		data := e.peek(size, "the "+what)
		var err error
		d, err = gel.ParseDescriptor(data, e.inv.options()...)
		switch {
		case err != nil:
			e.failAtOffset(err, what)
		case size > 0:
			e.show(size, what+": "+abbreviate(d.String()))
		}
	})
	return d
}

// failAtOffset stops at an error that the library found in the bytes that come next. It
// first prints those before the error's offset, labelled as what.
func (e *explainer) failAtOffset(err error, what string) {
	var located *gel.Error
	if errors.As(err, &located) {
		err = located.Err
		if located.Offset > 0 {
			e.show(located.Offset, what)
		}
	}
	e.fail("%s: %w", what, err)
}

// labelServerError labels the body of an ErrorResponse, and reports the error in it.
func (e *explainer) labelServerError() {
	size := e.end - e.next
	body := e.peek(size, "the error")
	if e.err != nil {
		return
	}
	failure, err := message.ParseError(body)
	if err != nil {
		e.fail("%w", err)
		return
	}
	serverError := (*gel.ServerError)(failure)
	e.show(size, errorLine(serverError))
	e.inv.report(serverError)
}

// labelRow labels the body of a Data message: a count of values, a length and the row.
func (e *explainer) labelRow() {
	const countSize = 2
	e.rows++
	name := fmt.Sprint("row ", e.rows)
	if count := e.peekNumber(0, countSize, name); count != 1 {
		e.fail("a Data message holds one value, not %d", count)
	}
	size := e.peekNumber(countSize, lengthSize, name)
	e.show(countSize+lengthSize, fmt.Sprintf("%s: length %d", name, size))
	if e.output == nil {
		e.fail("the row has no description before it")
	}
	e.labelWholeValue(size, name, e.output)
}

// labelWholeValue labels a row or a bare value. If all its bytes are there, the library
// then checks them. The library's error replaces the hex dump's, since it is the one that a
// program would get, and it says whether the other layout would fit.
func (e *explainer) labelWholeValue(size int, name string, d *gel.Descriptor) {
	if e.err != nil {
		return
	}
	first := e.next
	e.within(size, name, func() { e.labelValue(valuePath{root: name}, bridge.WireType(d)) })
	if size < 0 || size > len(e.data)-first {
		return
	}
	if err := e.inv.checkValue(e.data[first:first+size], d); err != nil {
		e.err = addToOffset(err, e.start+first)
	}
}
