package gel

import (
	"cmp"
	"io"
	"reflect"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/wire"
)

// An Encoder writes one reply as a server would: a description, rows and an end.
// A [Decoder] reads it by name, so a file written this way still reads after a
// struct gains, loses or reorders fields.
//
// An Encoder does not buffer: each call makes one Write. It is not safe for
// concurrent use.
type Encoder struct {
	w         io.Writer
	options   options
	described *Descriptor // the type of the rows, once its description is written
	closed    bool
	broken    error // a failed write, which every later call returns

	// Buffers that are kept from call to call.
	value    []byte // one row
	messages []byte // what one Write is given
}

// NewEncoder returns an encoder to w. The rows have the type of the descriptor
// among the options, or else that of the first value. A [Raw] brings its own.
func NewEncoder(w io.Writer, opts ...Option) *Encoder {
	e := &Encoder{w: w}
	e.options.apply(opts)
	e.options.flags |= flagEncoder
	if w == nil {
		e.broken = finish(wire.MismatchError("there is no writer"), nil)
	}
	return e
}

// Encode writes v as one row. If v cannot be encoded, nothing is written and the
// stream stays good. A failed or short write is final: every later call returns the
// same error.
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
	call := e.options
	call.descriptor = d
	e.value, err = call.appendValue(e.value[:0], v)
	if err != nil {
		return err
	}
	return e.write(d, func(dst []byte) []byte { return message.AppendData(dst, e.value) })
}

// rowType returns the descriptor to write v with, which must be that of the rows so far.
func (e *Encoder) rowType(v any) (*Descriptor, error) {
	if d, ok := rawDescriptor(v); ok && !e.options.hasDescriptor() {
		return cmp.Or(e.described, d), nil // Encoding checks that a later Raw has the same layout.
	}
	t := reflect.TypeOf(v)
	d, err := e.options.descriptorFor(t)
	if err != nil {
		return nil, err
	}
	if e.described != nil && d.ID() != e.described.ID() {
		return nil, wire.MismatchError("%s does not give the type of the rows so far, %s",
			fields.TypeName(t), e.described.wireType().Brief())
	}
	return d, nil
}

// Close ends the reply. Without that, a Decoder takes it to be cut short. Close
// does not close the writer, and a second call writes nothing.
func (e *Encoder) Close() error {
	if e.closed || e.broken != nil {
		return e.broken
	}
	e.closed = true
	e.options.limitsHandle = limitsOption{} // The end must be written, however small the limit.
	return e.write(e.options.descriptor, message.AppendEnd)
}

// write writes the message that appendMessage appends. Before it goes the description of
// d, unless one has been written or d is nil.
func (e *Encoder) write(d *Descriptor, appendMessage func([]byte) []byte) error {
	buf := e.messages[:0]
	if e.described == nil && d != nil {
		descriptor, err := d.wireType().Marshal(e.options.has(flagProtocol1))
		if err != nil {
			return finish(err, nil)
		}
		buf = message.AppendDescription(buf, d.ID(), descriptor)
	}
	descriptionSize := len(buf)
	buf = appendMessage(buf)
	e.messages = buf

	largest := max(descriptionSize, len(buf)-descriptionSize)
	if largest > wire.MaxMessage(e.options.limits()) {
		return finish(wire.TooLong(uint64(largest)), nil)
	}

	n, err := e.w.Write(buf)
	if err == nil && n < len(buf) {
		err = io.ErrShortWrite
	}
	if err != nil {
		e.broken = err
		return err
	}
	if e.described == nil {
		e.described = d
	}
	return nil
}
