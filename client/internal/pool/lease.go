package pool

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/puddle/v2"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/fault"
)

// A Lease is a place in the pool, and the connection that fills it. It belongs to
// one goroutine from [Pool.Acquire] to [Lease.Release]. Any may call [Lease.Discard].
type Lease struct {
	pool *Pool

	// Both are written under pool.mu. Only the holder writes conn, so it reads freely.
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
	l.noteLoss()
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
		l.noteLoss()
		l.discard(errDiscarded)
	default:
		resource := l.resource
		l.resource = nil
		resource.Release()
	}
}

// Discard closes the connection under whoever is using it, and frees its place.
// The lease must not have been released.
func (l *Lease) Discard(reason error) {
	l.pool.mu.Lock()
	defer l.pool.mu.Unlock()
	if l.resource != nil {
		l.discard(reason)
	}
}

// discard needs pool.mu.
func (l *Lease) discard(reason error) {
	l.conn.Abort(reason)
	l.resource.Hijack()
	l.resource = nil
	delete(l.pool.leases, l)
}

// noteLoss casts doubt on the other connections, if the server dropped this one.
// It needs pool.mu.
func (l *Lease) noteLoss() {
	if fault.MayRetry(l.conn.Err()) {
		l.pool.lastLoss = time.Now()
	}
}
