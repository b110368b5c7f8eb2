// Package conn is one connection to a Gel server: TLS, the login, and requests with
// their replies. It never retries, and leaves arguments and rows as bytes.
package conn

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
)

// A Conn is a connection that has logged in. One goroutine uses it at a time, but
// any may call [Conn.Abort] and [Conn.Err].
type Conn struct {
	socket net.Conn // the connection beneath tls; closing it directly never blocks on TLS's close_notify
	tls    *tls.Conn
	reader message.Reader
	logger *slog.Logger
	limits gel.Limits // bounds the messages of a login or a ping, which have no query's limits

	// What the server has announced.
	protocol    message.Protocol
	stateType   StateType
	poolSize    int
	idleTimeout time.Duration
	status      message.TxStatus

	// The request that is being built or answered.
	request []byte
	steps   []step

	// followsSchema says that the server will check the next state against the type that
	// the schema has then; see [Conn.QueueRefresh].
	followsSchema bool

	lastSent, lastHeard time.Time
	broken              atomic.Pointer[error] // why the connection was closed; nil while it is open
}

// A StateType is the type of a session's state, and the id that the server knows
// it by. It is zero until the server has sent one.
type StateType struct {
	ID         uuid.UUID
	Descriptor *gel.Descriptor
}

// Protocol returns the version that was agreed on.
func (c *Conn) Protocol() message.Protocol { return c.protocol }

// StateType returns the latest state type that the server sent on this connection.
func (c *Conn) StateType() StateType { return c.stateType }

// SuggestedPoolSize returns how many connections the server suggests, or 0.
func (c *Conn) SuggestedPoolSize() int { return c.poolSize }

// IdleTimeout returns how long the server lets a connection stay idle before it closes it,
// or 0 if there is no limit.
func (c *Conn) IdleTimeout() time.Duration { return c.idleTimeout }

// Status returns the state of the transaction at the end of the last whole reply.
func (c *Conn) Status() message.TxStatus { return c.status }

// LastSent returns when the last request was sent. The server may count idleness
// from then, however slowly its reply was read.
func (c *Conn) LastSent() time.Time { return c.lastSent }

// LastHeard returns when the last whole reply ended.
func (c *Conn) LastHeard() time.Time { return c.lastHeard }

// Err returns why the connection is closed, or nil if it is open.
func (c *Conn) Err() error {
	reason := c.broken.Load()
	if reason != nil {
		return *reason
	}
	return nil
}

// Reusable reports whether another caller may have the connection: it is open,
// outside a transaction, and has nothing left to read.
func (c *Conn) Reusable() bool {
	return c.Err() == nil && c.status == message.Idle && len(c.reader.Buffered()) == 0
}

// Abort closes the connection at once, which makes the server stop its query and
// roll back its transaction. A request in progress fails with reason. Only the
// first reason counts.
func (c *Conn) Abort(reason error) {
	if c.broken.CompareAndSwap(nil, &reason) {
		_ = c.socket.Close() // Nothing more can be done for it.
	}
}

var errClosedByClient = errors.New("gel: the connection is closed")

// Close sends a Terminate message and closes the connection. No request may be in
// progress.
func (c *Conn) Close() {
	const maxWait = 100 * time.Millisecond
	if c.Err() == nil {
		// The server copes without the message, so errors do not matter.
		_ = c.socket.SetWriteDeadline(time.Now().Add(maxWait))
		_, _ = c.tls.Write(message.Append(nil, message.Terminate, nil))
	}
	c.Abort(errClosedByClient)
}

// abortOnCancel arranges for the connection to be aborted if ctx ends before stop is
// called.
func (c *Conn) abortOnCancel(ctx context.Context) (stop func()) {
	if ctx.Done() == nil {
		return func() {}
	}
	detach := context.AfterFunc(ctx, func() { c.Abort(ctx.Err()) })
	return func() {
		if !detach() {
			// The context has ended, but AfterFunc's goroutine may not have run yet. Abort
			// now, so that the connection is not closed in the middle of a later request.
			c.Abort(ctx.Err())
		}
	}
}
