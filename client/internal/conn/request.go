package conn

import (
	"context"
	"errors"
	"net"
	"syscall"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/wire"
)

// A step is one Parse or Execute message of a request.
type step struct {
	parse    bool
	hasState bool     // it carries a state with an id
	hidden   bool     // it is the connection's own, and [Progress] does not count it
	receiver Receiver // nil for a statement that has no result
}

// QueueParse adds a Parse message to the request that [Conn.Send] will send.
func (c *Conn) QueueParse(command *message.Command, r Receiver) {
	c.request = message.AppendParse(c.request, c.protocol, command)
	c.steps = append(c.steps, step{parse: true, receiver: r})
}

// QueueExecute adds an Execute message to the request that [Conn.Send] will send.
// The receiver is nil for a statement that has no result, such as commit.
func (c *Conn) QueueExecute(command *message.Command, in, out uuid.UUID, arguments []byte, r Receiver) {
	c.request = message.AppendExecute(c.request, c.protocol, command, in, out, arguments)
	c.steps = append(c.steps, step{hasState: command.StateID != uuid.Nil, receiver: r})
}

// Progress is how far a request got.
type Progress struct {
	Sent     bool // the server may have received it
	Answered bool // something other than an error came back
	Done     int  // how many of its steps succeeded
	Refused  bool // the server answered the next step with an error, and skipped the rest
	// ReachedLast says that the server may have begun the last step. It is false if that
	// step was skipped, or never left the client.
	ReachedLast bool
}

const (
	// recordSize is the most that one TLS record holds. A request of that size fits any
	// socket's buffer, so it can be written whole before its reply is read.
	recordSize = 16 << 10

	// maxKeptRequest is the largest buffer that is kept for the next request.
	maxKeptRequest = 64 << 10
)

var errInterrupted = errors.New("gel: the connection was closed, because a panic or runtime.Goexit interrupted its reply")

// Send sends the queued steps and a Sync, and reads the reply to its end. With
// nothing queued, that is a ping. No message of the reply may exceed maxMessage.
//
// Once every step has succeeded the error is nil, even if the connection then
// broke. A cancelled ctx closes the connection, unless nothing was sent yet.
func (c *Conn) Send(ctx context.Context, maxMessage int) (Progress, error) {
	progress, err := c.roundTrip(ctx, maxMessage)
	if err != nil && c.Err() == nil && errors.Is(err, fault.InternalServer) {
		err = c.diagnose(ctx, err)
	}
	return progress, err
}

// roundTrip is Send, less the diagnosis of an internal error.
func (c *Conn) roundTrip(ctx context.Context, maxMessage int) (progress Progress, err error) {
	defer c.resetRequest()
	if err := ctx.Err(); err != nil {
		return Progress{}, err
	}
	if err := c.Err(); err != nil {
		return Progress{}, err
	}
	stop := c.abortOnCancel(ctx)
	defer stop()

	endOfSteps := len(c.request)
	c.request = message.Append(c.request, message.Sync, nil)
	c.lastSent = time.Now()
	// How much was written is known only once a write in the background has ended, so this is
	// deferred first, to run last.
	var mayHaveArrived int
	defer func() {
		if mayHaveArrived < endOfSteps && err != nil {
			progress.ReachedLast = false
		}
	}()
	if len(c.request) <= recordSize {
		mayHaveArrived = c.write(c.request)
	} else {
		wait := c.writeInBackground(c.request)
		defer func() { mayHaveArrived = wait() }()
	}

	r := reply{conn: c, Progress: Progress{Sent: true, ReachedLast: true}}
	defer r.release()
	err = r.read(ctx, maxMessage)
	if len(c.steps) == 0 {
		return r.Progress, err
	}
	succeeded := r.next == len(c.steps)
	c.followsSchema = succeeded && c.steps[r.next-1].hasState && c.status == message.Idle
	if succeeded {
		return r.Progress, nil
	}
	return r.Progress, err
}

// Ping checks that the server still answers. It does so even while its PostgreSQL backend
// is down; see [Conn.Probe].
func (c *Conn) Ping(ctx context.Context) error {
	_, err := c.Send(ctx, wire.MaxMessage(c.limits))
	return err
}

func (c *Conn) resetRequest() {
	clear(c.steps)
	c.request, c.steps = c.request[:0], c.steps[:0]
	if cap(c.request) > maxKeptRequest {
		c.request, c.steps = nil, nil
	}
}

// write sends data, and returns the most of it that may have reached the server. It leaves
// any failure for the read that follows to report, because a server that hangs up may first
// have sent an error that says why. After a failure it closes the connection shortly, so
// that the read cannot block for long.
func (c *Conn) write(data []byte) int {
	const maxWait = 100 * time.Millisecond
	n, err := c.tls.Write(data)
	if err == nil {
		return n
	}
	time.AfterFunc(maxWait, func() { c.Abort(connectionLost(err)) })
	if _, isTCP := c.socket.(*net.TCPConn); isTCP && fault.IsAny(err, syscall.ECONNRESET, syscall.EPIPE) {
		// The kernel refused at least the end of a record, and TLS never delivers a part of one.
		return n
	}
	return n + recordSize // The record that failed may still have arrived, but none after it.
}

// writeInBackground lets the reply be read while data is written. Otherwise both
// sides could wait for ever on full buffers. Call wait once the reply has ended. It
// returns the result of [Conn.write].
func (c *Conn) writeInBackground(data []byte) (wait func() int) {
	written := make(chan int, 1)
	go func() { written <- c.write(data) }()
	return func() int {
		// A server that has answered the Sync has read the whole request, so the write
		// should be finished. The timer guards against a server that answered early.
		const maxWait = time.Second
		stuck := time.AfterFunc(maxWait, func() {
			c.Abort(fault.New(fault.BinaryProtocol, "the server ended its reply before it had read the request"))
		})
		defer stuck.Stop()
		return <-written
	}
}
