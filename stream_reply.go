package gel

import (
	"cmp"
	"errors"
	"io"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/wire"
)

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
