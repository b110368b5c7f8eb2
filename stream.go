package gel

import (
	"io"
	"iter"
	"reflect"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/message"
	"github.com/gel/gel/internal/wire"
)

// A Decoder reads replies, one after another, from a server or an [Encoder]. A
// reply is an optional description, rows, and a ReadyForCommand. Other messages
// are skipped.
//
// Rows have the type that their reply describes, or else that of a descriptor
// among the options. An ErrorResponse is returned as a [*ServerError], after its
// reply is read to the end. Input that ends inside a reply, or where one was
// asked for, is [io.ErrUnexpectedEOF]. That, a failed read and broken framing are
// final: every later call returns the same error.
//
// An [Error] in a row has a path and an offset within that row's value. Any other
// has an offset in the stream.
//
// A Decoder may read ahead of the reply in hand, but waits only for bytes that it
// needs. It is not safe for concurrent use.
type Decoder struct {
	messages message.Reader
	options  options
	last     *Descriptor // the last output descriptor
	broken   error

	// The reply in hand.
	inReply bool
	in, out *Descriptor
	rows    int
	endOwed bool         // its end is read, but an error was returned in place of io.EOF
	bounds  limitsOption // the limits that the budget in state follows
	state   bind.State
}

// NewDecoder returns a decoder of r. The options apply to each of its calls,
// before that call's own.
func NewDecoder(r io.Reader, opts ...Option) *Decoder {
	d := new(Decoder)
	d.messages.Source = r
	d.options.apply(opts)
	return d
}

// Descriptor returns the last output descriptor read, or nil.
func (d *Decoder) Descriptor() *Descriptor { return d.last }

// More reports whether there is more to read: the rest of a reply, or another. It
// may wait for input. Where a reply is cut or a read fails it is true, so that the
// next call reports that.
func (d *Decoder) More() bool { return d.broken == nil && (d.inReply || !d.messages.Ended()) }

// Decode reads the next row as [Unmarshal] does. At the end of the reply it
// returns [io.EOF], and the call after that starts on the next reply. After an
// error in one row, the next can still be read. If the reply has no rows and the
// type of v does not suit it, that error comes first, and io.EOF at the next call.
func (d *Decoder) Decode(v any, opts ...Option) error {
	t, p, err := bind.Target(v)
	if err != nil {
		return finish(err, nil)
	}
	r := d.newRowReader(nil, opts)
	r.goType, p = bind.Held(t, p, r.call.hooks.isResult)
	endOwed := d.endOwed
	row, err := r.next()
	if isEnd(err) && d.rows == 0 && !endOwed {
		if mismatch := r.checkType(); mismatch != nil {
			d.inReply = true // As after a bad row, so that a Discard does not skip the next reply.
			d.endOwed = true
			return mismatch
		}
	}
	if err != nil {
		return err
	}
	return r.decode(row, p)
}

// DecodeAll replaces the contents of the slice that slicePtr points to with the
// rest of the reply's rows. After an error, the slice has the rows before it.
// Either way the reply is read to its end.
func (d *Decoder) DecodeAll(slicePtr any, opts ...Option) error {
	r := d.newRowReader(nil, opts)
	t, p, err := bind.Target(slicePtr)
	if err == nil {
		t, p = bind.Held(t, p, r.call.hooks.isResult)
	}
	if err == nil && t.Kind() != reflect.Slice {
		err = wire.WithTypes(wire.MismatchError("DecodeAll needs a pointer to a slice, not to %s", fields.TypeName(t)), "", t)
	}
	if err != nil {
		_ = r.discard() // The first error is the one to report.
		return finish(err, nil)
	}
	list, ahead := bind.ListOf(t), func() int { return 1 + d.messages.RowsAhead() }
	list.Reset(p)
	r.goType = list.Elem
	return r.each(func(row []byte) (bool, error) {
		item, err := list.Push(&d.state, p, ahead)
		if err != nil {
			return false, finish(err, nil)
		}
		if err = r.decode(row, item); err != nil {
			list.Pop(p)
		}
		return true, err
	})
}

// Rows returns the rest of the reply's rows, each decoded into a new T. An error
// comes last, with a zero T. However the loop ends, the reply is read to its end.
func Rows[T any](d *Decoder, opts ...Option) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var v, zero T
		r := d.newRowReader(reflect.TypeFor[T](), opts)
		err := r.each(func(row []byte) (bool, error) {
			v = zero
			err := r.decode(row, mem.To(&v))
			return err == nil && yield(v, nil), err
		})
		if err != nil {
			yield(zero, err)
		}
	}
}

// Describe reads the reply to a Parse message, and returns the descriptors of the
// query's arguments and rows. If the reply has rows, they are skipped.
func (d *Decoder) Describe() (in, out *Descriptor, err error) {
	if err := d.Discard(); err != nil {
		return nil, nil, err
	}
	if d.out == nil {
		return nil, nil, finish(wire.MismatchError("the reply has no description"), nil)
	}
	return d.in, d.out, nil
}

// Discard skips the rest of the reply in hand or, between replies, the whole of
// the next. A [*ServerError] in it is still returned.
func (d *Decoder) Discard() error {
	r := d.newRowReader(nil, nil)
	return r.discard()
}
