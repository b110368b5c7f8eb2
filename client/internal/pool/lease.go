package pool

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/puddle/v2"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/fault"
)

// A Lease is one slot of the pool, with the connection that is in it. It belongs to one
// goroutine from [Pool.Acquire] to [Lease.Release], but any goroutine may call
// [Lease.Discard].
type Lease struct {
	pool *Pool

	// Both fields are written under pool.mu. Only the goroutine that holds the lease
	// writes conn, so that goroutine may read conn without the lock.
	conn     *conn.Conn
	resource *puddle.Resource[*Lease] // nil while idle, and once discarded
}

// Conn returns the connection. [Lease.Check] and [Lease.Reconnect] may change it.
func (l *Lease) Conn() *conn.Conn { return l.conn }

// nearIdleTimeout reports whether the server has closed the connection for
// idleness, or soon will.
func (l *Lease) nearIdleTimeout() bool {
	timeout := l.conn.IdleTimeout()
	return timeout > 0 && time.Since(l.conn.LastSent()) > timeout-timeout/10
}

// Check pings the server, and replaces the connection if there is no answer. The
// connection must be outside a transaction.
func (l *Lease) Check(ctx context.Context) error {
	limited, cancel := context.WithTimeout(ctx, l.pool.config.Timeout)
	defer cancel()
	err := l.conn.Ping(limited)
	switch {
	case err == nil && l.conn.Err() == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return l.Reconnect(ctx)
}

// Reconnect replaces the connection with a new one. After an error, the lease
// still has the old one, which is closed.
func (l *Lease) Reconnect(ctx context.Context) error {
	p := l.pool
	p.mu.Lock()
	l.recordLoss()
	discarded := l.resource == nil
	p.mu.Unlock()
	if discarded {
		return l.discardedError()
	}

	l.conn.Close()
	c, err := p.connect(ctx)
	if err != nil {
		return err
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	if l.resource == nil {
		c.Abort(errDiscarded)
		return l.discardedError()
	}
	l.conn = c
	return nil
}

var errDiscarded = errors.New("gel: the connection was closed by another goroutine")

func (l *Lease) discardedError() error {
	if l.pool.isClosed() {
		return ErrClosed
	}
	return errDiscarded
}

// Release gives the connection back, or closes it if it is not fit for another caller.
func (l *Lease) Release() {
	l.pool.mu.Lock()
	defer l.pool.mu.Unlock()
	switch {
	case l.resource == nil:
	case l.pool.isClosed() || !l.conn.Reusable():
		l.recordLoss()
		l.discard(errDiscarded)
	default:
		resource := l.resource
		l.resource = nil
		resource.Release()
	}
}

// Discard closes the connection, even if a request is in progress, and frees its slot in
// the pool. The lease must not have been released.
func (l *Lease) Discard(reason error) {
	l.pool.mu.Lock()
	defer l.pool.mu.Unlock()
	if l.resource != nil {
		l.discard(reason)
	}
}

// discard closes the connection and removes the lease from the pool. The caller must hold
// pool.mu.
func (l *Lease) discard(reason error) {
	l.conn.Abort(reason)
	l.resource.Hijack() // Unlike Destroy, this frees the slot before it returns.
	l.resource = nil
	delete(l.pool.leases, l)
}

// recordLoss notes the time, if the server dropped this connection. [Pool.Acquire] then
// pings any connection that has not been used since. The caller must hold pool.mu.
func (l *Lease) recordLoss() {
	if fault.MayRetry(l.conn.Err()) {
		l.pool.lastLoss = time.Now()
	}
}
