package conn

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/fault"
)

// A Receiver handles the server's answer to one step, which is a Parse or Execute message.
// The bytes that it is given are valid only during the call.
type Receiver interface {
	// Message is given each message of the answer, before the method for its type.
	Message(kind byte, body []byte)
	// Describe takes the query's types. An error closes the connection.
	Describe(d *message.CommandDescription, body []byte) error
	// Row takes one row. It returns false if the rest of the reply is not wanted and
	// closing the connection would lose nothing. The connection is then closed, unless the
	// reply ends soon anyway.
	Row(value []byte) (wanted bool)
	// Complete is called when the query has succeeded, with the capabilities that it used.
	Complete(needed message.Capabilities)
}

// ErrAbandoned is the error of a reply that its [Receiver] no longer wanted.
var ErrAbandoned = errors.New("gel: the connection was closed to stop a reply")

// A reply is the state of reading the answer to a request.
type reply struct {
	Progress
	conn    *Conn
	next    int              // the index of the step that is being answered, counting hidden ones
	hasRows bool             // the current step has had a row
	failure *gel.ServerError // the first error that the server sent
	abandon *time.Timer      // closes the connection; started when a Receiver wants no more rows
	ended   bool             // read has returned
}

// read reads the reply up to and including its Ready message. If it cannot get that far,
// it closes the connection. An error that the server sent is returned in preference to any
// other.
func (r *reply) read(ctx context.Context, maxMessage int) error {
	err := r.readMessages(ctx, maxMessage)
	r.ended = true
	if r.failure == nil {
		if err != nil {
			r.conn.Abort(err)
		}
		return err
	}
	// What the server said explains more than the hang-up that may have followed.
	var failure error = r.failure
	if errors.Is(failure, fault.InternalServer) && errors.Is(err, fault.ClientConnectionClosed) {
		// This is how the server reports that the connection's backend has died.
		failure = fmt.Errorf("%w; %w", failure, err)
	}
	if err != nil || closesConnection(r.failure) {
		r.conn.Abort(failure)
	}
	return failure
}

// closesConnection reports whether the server closes a connection after sending e.
func closesConnection(e *gel.ServerError) bool {
	const fatal = 200
	return e.Severity >= fatal || fault.IsAny(e, fault.ServerOffline, fault.ServerBlocked, fault.IdleSessionTimeout)
}

// release stops the timer, and closes the connection if read did not return. It is
// deferred, so that it runs even if a Receiver panics.
func (r *reply) release() {
	if !r.ended {
		r.conn.Abort(errInterrupted)
	}
	if r.abandon != nil && !r.abandon.Stop() {
		// The timer has fired, but its goroutine may not have run yet. Abort now, so that
		// the connection is not closed in the middle of a later request.
		r.conn.Abort(ErrAbandoned)
	}
}

// readMessages passes each message to the step that it answers, until Ready. After an
// error the server skips the remaining steps, so only more errors and Ready may follow.
func (r *reply) readMessages(ctx context.Context, maxMessage int) error {
	c := r.conn
	for {
		kind, body, err := c.next(ctx, maxMessage)
		if err != nil {
			return err
		}
		expectsSteps := r.failure == nil && r.next < len(c.steps)
		switch {
		case kind == message.Ready && !expectsSteps:
			return c.ready(body)
		case expectsSteps:
			err = r.takeForStep(c.steps[r.next], kind, body)
		case kind == message.Error:
			err = r.takeError(body)
		default:
			err = unexpectedMessage(kind)
		}
		if err != nil {
			return err
		}
	}
}

// takeForStep takes one message of the answer to s.
func (r *reply) takeForStep(s step, kind byte, body []byte) error {
	if s.receiver != nil {
		s.receiver.Message(kind, body)
	}
	if kind == message.Error {
		err := r.takeError(body)
		if err == nil {
			r.Refused = true
			r.ReachedLast = r.next == len(r.conn.steps)-1
		}
		return err
	}
	if !s.hidden {
		r.Answered = true
	}
	switch {
	case kind == message.Data && !s.parse && s.receiver != nil:
		return r.takeRow(s, body)
	case kind == message.Description && !r.hasRows:
		return r.takeDescription(s, body)
	case kind == message.Complete && !s.parse:
		return r.takeCompletion(s, body)
	}
	return unexpectedMessage(kind)
}

func (r *reply) takeError(body []byte) error {
	failure, err := r.conn.serverError(body)
	if r.failure == nil {
		r.failure = failure
	}
	return err
}

func (r *reply) takeDescription(s step, body []byte) error {
	description, err := message.ParseDescription(body)
	if err != nil {
		return r.conn.malformed(err, body)
	}
	if s.receiver != nil {
		if err := s.receiver.Describe(&description, body); err != nil {
			return badMessage(err)
		}
	}
	if s.parse {
		r.finishStep(s)
	}
	return nil
}

func (r *reply) takeRow(s step, body []byte) error {
	// maxWait is how long unwanted rows are read before the connection is closed. Reading
	// for this long is cheaper than a new connection with its TLS handshake and login.
	const maxWait = 250 * time.Millisecond
	value, err := message.ParseData(body)
	if err != nil {
		return r.conn.malformed(err, body)
	}
	c := r.conn
	if err := c.Err(); err != nil { // After an abort, do not deliver rows that are still buffered.
		return err
	}
	r.hasRows = true
	if !s.receiver.Row(value) && r.abandon == nil {
		r.abandon = time.AfterFunc(maxWait, func() { c.Abort(ErrAbandoned) })
	}
	return nil
}

func (r *reply) takeCompletion(s step, body []byte) error {
	completion, err := message.ParseComplete(body)
	if err != nil {
		return r.conn.malformed(err, body)
	}
	if s.receiver != nil {
		s.receiver.Complete(completion.Capabilities)
	}
	r.finishStep(s)
	return nil
}

// finishStep moves on from s, which has succeeded.
func (r *reply) finishStep(s step) {
	r.next++
	r.hasRows = false
	if !s.hidden {
		r.Done++
	}
}
