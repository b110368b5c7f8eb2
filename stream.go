package gel

import (
	"io"
	"iter"
	"reflect"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Decoder reads replies, one after another, from a server or an [Encoder]. A reply is
// an optional description of its rows' type, the rows, and a ReadyForCommand message.
// Other messages are skipped.
//
// Rows have the type that their reply describes, or else that of a descriptor among the
// options.
//
// An error leaves the Decoder in one of three states:
//
//   - After an [*Error] in a row, the next row can be read. Its path and offset count
//     within that row's value; any other *Error has an offset in the stream.
//   - A [*ServerError] is returned once its reply is read to the end, so the next reply
//     can be read.
//   - A failed read, broken framing and [io.ErrUnexpectedEOF] are final: every later call
//     returns the same error. The last means that the input ended inside a reply, or
//     where one was asked for.
//
// A Decoder may read past the current reply, but waits only for bytes that it needs. It
// is not safe for concurrent use.
type Decoder struct {
	messages       message.Reader
	options        options
	lastDescriptor *Descriptor // of the rows of any reply so far
	broken         error       // the final error, once there is one

	reply       replyState
	state       bind.State   // has the memory budget that the reply's rows share
	stateLimits limitsOption // the limits that the budget follows
}

// NewDecoder returns a decoder of r. The options apply to each of its calls,
// before that call's own.
func NewDecoder(r io.Reader, opts ...Option) *Decoder {
	d := new(Decoder)
	d.messages.Source = r
	d.options.apply(opts)
	d.options.flags |= flagDecoder
	return d
}

// Descriptor returns the last output descriptor read, or nil.
func (d *Decoder) Descriptor() *Descriptor { return d.lastDescriptor }

// More reports whether there is more to read: the rest of a reply, or another reply. It
// may wait for input. If the input is cut short or a read fails, More is true, so that
// the next call reports the error. Once a call has returned a final error, it is false.
func (d *Decoder) More() bool {
	return d.broken == nil && (d.reply.open || !d.messages.Ended())
}

// Decode reads the next row as [Unmarshal] does. At the end of the reply it
// returns [io.EOF], and the call after that starts on the next reply. After an
// error in one row, the next can still be read. If the reply has no rows and the
// type of v does not suit it, that error comes first, and io.EOF at the next call.
func (d *Decoder) Decode(v any, opts ...Option) error {
	t, p, err := bind.Target(v)
	if err != nil {
		return finish(err, nil)
	}
	r := d.newRowReader(opts)
	r.goType, p = bind.Held(t, p, r.call.hooks.isResult)

	mismatchReported := d.reply.eofPending
	row, err := d.nextRow(&r.call)
	if isEndOfReply(err) && d.reply.rows == 0 && !mismatchReported {
		if err := r.checkType(); err != nil {
			d.reply.postponeEOF()
			return err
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
	r := d.newRowReader(opts)
	t, p, err := sliceTarget(slicePtr, r.call.hooks)
	if err != nil {
		_ = d.discardReply(&r.call) // The first error is the one to report.
		return finish(err, nil)
	}
	list := bind.ListOf(t)
	list.Reset(p)
	r.goType = list.Elem

	// When the slice grows, it makes room for this row and all that have already arrived.
	rowsExpected := func() int { return 1 + d.messages.RowsAhead() }
	return r.each(func(row []byte) (more bool, err error) {
		item, err := list.Push(&d.state, p, rowsExpected)
		if err != nil {
			return false, finish(err, nil)
		}
		if err := r.decode(row, item); err != nil {
			list.Pop(p)
			return false, err
		}
		return true, nil
	})
}

// sliceTarget returns the type and the address of the slice that slicePtr points to.
func sliceTarget(slicePtr any, hooks *hookChain) (reflect.Type, mem.Ptr, error) {
	t, p, err := bind.Target(slicePtr)
	if err != nil {
		return nil, mem.Ptr{}, err
	}
	t, p = bind.Held(t, p, hooks.isResult)
	if t.Kind() != reflect.Slice {
		err := wire.MismatchError("DecodeAll needs a pointer to a slice, not to %s", fields.TypeName(t))
		return nil, mem.Ptr{}, wire.WithTypes(err, "", t)
	}
	return t, p, nil
}

// Rows returns the rest of the reply's rows, each decoded into a new T. An error
// comes last, with a zero T. However the loop ends, the reply is read to its end.
func Rows[T any](d *Decoder, opts ...Option) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		r := d.newRowReader(opts)
		r.goType = reflect.TypeFor[T]()
		var v, zero T // v is on the heap, so it is declared once and cleared for each row.
		err := r.each(func(row []byte) (more bool, err error) {
			v = zero
			if err := r.decode(row, mem.To(&v)); err != nil {
				return false, err
			}
			return yield(v, nil), nil
		})
		if err != nil {
			yield(zero, err)
		}
	}
}

// Describe reads the reply to a Parse message, and returns the descriptors of the
// query's arguments and rows. If the reply has rows, they are skipped. A reply that
// has no description is [ErrMismatch].
func (d *Decoder) Describe() (in, out *Descriptor, err error) {
	if err := d.Discard(); err != nil {
		return nil, nil, err
	}
	if d.reply.out == nil {
		return nil, nil, finish(wire.MismatchError("the reply has no description"), nil)
	}
	return d.reply.in, d.reply.out, nil
}

// Discard skips one reply: the rest of the current one if it is partly read, and
// otherwise the whole of the next. A [*ServerError] in it is still returned.
func (d *Decoder) Discard() error { return d.discardReply(&d.options) }
