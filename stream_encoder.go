package gel

import (
	"cmp"
	"io"
	"reflect"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/message"
	"github.com/gel/gel/internal/wire"
)

// An Encoder writes one reply as a server would: a description, rows and an end.
// A [Decoder] reads it by name, so a file written this way still reads after a
// struct gains, loses or reorders fields.
//
// An Encoder does not buffer: each call makes one Write. It is not safe for
// concurrent use.
type Encoder struct {
	w          io.Writer
	options    options
	described  *Descriptor // what the stream says that its rows are
	value, buf []byte
	closed     bool
	broken     error // a failed write
}

// NewEncoder returns an encoder to w. The rows have the type of the descriptor
// among the options, or else that of the first value. A [Raw] brings its own.
func NewEncoder(w io.Writer, opts ...Option) *Encoder {
	e := &Encoder{w: w}
	e.options.apply(opts)
	e.options.flags |= flagStream | flagNotArguments
	if w == nil {
		e.broken = finish(wire.MismatchError("there is no writer"), nil)
	}
	return e
}

// Encode writes v as one row. If v cannot be encoded, nothing is written and the
// stream stays good. A failed or short write is final.
func (e *Encoder) Encode(v any) error {
	switch {
	case e.broken != nil:
		return e.broken
	case e.closed:
		return finish(wire.MismatchError("the Encoder is closed"), nil)
	case v == nil && e.options.descriptor == nil:
		return finish(wire.MismatchError("nil gives no Gel type; pass a value"), nil)
	}
	d, err := e.rowType(v)
	if err != nil {
		return finish(err, nil)
	}
	o := e.options
	o.descriptor = d
	if e.value, err = o.append(e.value[:0], v); err != nil {
		return err
	}
	return e.write(d, func(dst []byte) []byte { return message.AppendData(dst, e.value) })
}

// rowType returns the descriptor to write v with.
func (e *Encoder) rowType(v any) (*Descriptor, error) {
	if own, ok := ownDescriptor(v); ok && !e.options.hasDescriptor() {
		return cmp.Or(e.described, own), nil // The plan compares a Raw with the rows so far.
	}
	t := reflect.TypeOf(v)
	d, err := e.options.descriptorFor(t)
	if err == nil && e.described != nil && d.ID() != e.described.ID() {
		return nil, wire.MismatchError("%s does not give the type of the rows so far, %s",
			fields.TypeName(t), e.described.block().Brief())
	}
	return d, err
}

// Close ends the reply. Without that, a Decoder takes it to be cut short. Close
// does not close the writer, and a second call writes nothing.
func (e *Encoder) Close() error {
	if e.closed || e.broken != nil {
		return e.broken
	}
	e.closed = true
	e.options.bounds = limitsOption{} // The end must be written, however small the limit.
	return e.write(e.options.descriptor, message.AppendEnd)
}

// write writes what add appends, after the description of d if that is still owed.
func (e *Encoder) write(d *Descriptor, add func([]byte) []byte) error {
	buf := e.buf[:0]
	if e.described == nil && d != nil {
		descriptor, err := d.block().Marshal(e.options.flags&flagProtocol1 != 0)
		if err != nil {
			return finish(err, nil)
		}
		buf = message.AppendDescription(buf, d.ID(), descriptor)
	}
	e.buf = add(buf)
	if size := max(len(buf), len(e.buf)-len(buf)); size > wire.MaxMessage(e.options.limits()) {
		return finish(wire.TooLong(uint64(size)), nil)
	}
	n, err := e.w.Write(e.buf)
	if err == nil && n < len(e.buf) {
		err = io.ErrShortWrite
	}
	e.broken = err
	if e.described == nil {
		e.described = d
	}
	return err
}
