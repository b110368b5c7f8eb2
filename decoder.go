package gel

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"reflect"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/codec/plan"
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
	r := d.newRowReader(opts)
	t, p, err := bind.Target(v, r.call.hooks.isResult)
	if err != nil {
		return finish(err, nil)
	}
	r.goType = t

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
	t, p, err := bind.Target(slicePtr, hooks.isResult)
	if err != nil {
		return nil, mem.Ptr{}, err
	}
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

// A rowReader decodes rows for one call of a Decoder.
type rowReader struct {
	stream *Decoder
	call   options      // those of the Decoder, and then those of the call
	goType reflect.Type // of one row; the caller sets it

	plan    *plan.Decoder
	planFor *Descriptor // the descriptor that plan was compiled for; nil before the first row
}

func (d *Decoder) newRowReader(opts []Option) rowReader {
	r := rowReader{stream: d, call: d.options}
	r.call.apply(opts)
	return r
}

// each calls visit for each row until that returns false or an error, and leaves
// the reply read to its end.
func (r *rowReader) each(visit func(row []byte) (more bool, err error)) error {
	for {
		row, err := r.stream.nextRow(&r.call)
		if isEndOfReply(err) {
			return r.checkType()
		}
		if err != nil {
			return err
		}
		more, err := visit(row)
		if err != nil || !more {
			if r.stream.reply.open { // The body of a loop over Rows may have read to the end itself.
				_ = r.stream.discardReply(&r.call) // If this error is final, the next call returns it.
			}
			return err
		}
	}
}

// decode decodes row into the value of r.goType at p.
func (r *rowReader) decode(row []byte, p mem.Ptr) error {
	if err := r.updatePlan(); err != nil {
		return err
	}
	if err := r.plan.DecodeRow(&r.stream.state, row, p); err != nil {
		return rowError(err, row, r.stream.reply.rows)
	}
	return nil
}

// rowError finishes an error from decoding row, whose number in its reply counts from 1.
func rowError(err error, row []byte, number int) error {
	hint := fmt.Sprintf("in row %d of the reply", number)
	return finish(wire.WithHint(err, hint), row)
}

// checkType returns the mismatch that decoding a row would find, if this call has
// decoded none. So a wrong Go type is an error even while a query's result is empty.
func (r *rowReader) checkType() error {
	if r.planFor != nil || r.rowDescriptor().Kind() == KindNone {
		return nil
	}
	return r.updatePlan()
}

// rowDescriptor returns the reply's own descriptor, or else that of the options, or nil.
func (r *rowReader) rowDescriptor() *Descriptor {
	return cmp.Or(r.stream.reply.out, r.call.descriptor)
}

// updatePlan makes r.plan the plan for the current rowDescriptor.
func (r *rowReader) updatePlan() error {
	d := r.rowDescriptor()
	if d == nil {
		return finish(wire.MismatchError("the reply has rows but no description; pass the query's output descriptor"), nil)
	}
	if d == r.planFor {
		return nil
	}
	decoder, err := d.decoder(r.goType, r.call.settings)
	if err != nil {
		return finish(err, nil)
	}
	r.plan = decoder
	r.planFor = d
	return nil
}

// A replyState is what a Decoder knows of the reply that it is reading or, between
// replies, of the one that it has just read.
type replyState struct {
	open       bool        // the caller has started on the reply, and has not been given its end
	eofPending bool        // its end has been read; see postponeEOF
	in, out    *Descriptor // nil unless the reply has a description
	rows       int         // read so far
}

// postponeEOF is for a call that has read the end of the reply but returns an error in
// place of io.EOF. The reply stays open, as it does after a bad row, and the next call
// gets the io.EOF. Otherwise a Discard after the error would skip the next reply.
func (r *replyState) postponeEOF() {
	r.open = true
	r.eofPending = true
}

// isEndOfReply reports whether an error from nextRow is the clean end of a reply.
func isEndOfReply(err error) bool {
	return err == io.EOF //nolint:errorlint // An error that only wraps io.EOF is a failure.
}

// nextRow returns the next row of the reply, which is valid until the next call. If no
// reply is open it starts on the next one. With any error, io.EOF included, either the
// reply has been read to its end or the Decoder is broken.
func (d *Decoder) nextRow(call *options) ([]byte, error) {
	switch {
	case d.reply.eofPending:
		d.reply.open = false
		d.reply.eofPending = false
		return nil, io.EOF
	case !d.reply.open:
		d.reply = replyState{open: true}
		d.state.Budget = wire.NewBudget(call.limits(), 0)
	case d.stateLimits != call.limitsHandle:
		d.state.SetLimits(call.limits())
	}
	d.stateLimits = call.limitsHandle

	var failure error // the reply's first error, which is returned at its end
	for d.broken == nil {
		kind, body, err := d.messages.Next(wire.MaxMessage(call.limits()))
		switch {
		case err != nil:
			d.broken = wire.FinishRead[Error](err)
		case kind == message.Ready:
			d.broken = d.readReady(body)
			if d.broken == nil {
				return nil, cmp.Or(failure, io.EOF)
			}
		case failure != nil:
			// Skip to the end of the reply.
		case kind == message.Data:
			row, err := message.ParseData(body)
			if err == nil {
				d.reply.rows++
				d.state.Grant(len(body))
				return row, nil
			}
			failure = d.messageError(err, body)
		case kind == message.Description:
			failure = d.readDescription(body, call.settings)
		case kind == message.Error:
			failure = d.readServerError(body)
		}
	}
	if failure != nil { // Such as a fatal error, after which the server hangs up.
		return nil, errors.Join(failure, d.broken)
	}
	return nil, d.broken
}

// discardReply reads to the end of the reply, and returns its error if it has one.
func (d *Decoder) discardReply(call *options) error {
	for {
		_, err := d.nextRow(call)
		if isEndOfReply(err) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// readReady reads the message that ends a reply, and closes the reply.
func (d *Decoder) readReady(body []byte) error {
	if _, err := message.ParseReady(body); err != nil {
		return d.messageError(err, body)
	}
	d.reply.open = false
	d.messages.Idle()
	return nil
}

// readDescription reads the message that gives the types of the arguments and the rows.
func (d *Decoder) readDescription(body []byte, s settings) error {
	description, err := message.ParseDescription(body)
	if err != nil {
		return d.messageError(err, body)
	}
	d.reply.in, err = s.parseDescriptor(description.In.Data)
	if err != nil {
		return d.messageError(err, body)
	}
	d.reply.out, err = s.parseDescriptor(description.Out.Data)
	if err != nil {
		return d.messageError(err, body)
	}
	d.lastDescriptor = d.reply.out
	return nil
}

// readServerError returns the *ServerError in an ErrorResponse message, or else the
// reason why the message cannot be read.
func (d *Decoder) readServerError(body []byte) error {
	response, err := message.ParseError(body)
	if err != nil {
		return d.messageError(err, body)
	}
	return (*ServerError)(response)
}

// messageError finishes an error from parsing body, the last message that was read.
func (d *Decoder) messageError(err error, body []byte) error {
	return wire.FinishAt[Error](err, body, d.messages.BodyOffset(body))
}
