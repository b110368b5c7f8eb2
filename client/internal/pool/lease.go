package pool

import (
	"errors"
	"time"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/internal/fault"
)

// A Lease is one place in the pool, with the connection that is in it. It belongs to one
// goroutine from [Pool.Acquire] to [Lease.Release], but any goroutine may call
// [Lease.Discard].
type Lease struct {
	pool *Pool

	// Both fields are written under pool.mu. Only the goroutine that holds the lease
	// writes conn, so that goroutine may read conn without the lock.
	conn  *conn.Conn // nil until the first has been opened
	isOut bool       // false while idle, and once discarded

	wait     *Wait         // that of the call which holds the lease
	openTook time.Duration // how long conn took to open
	expires  time.Time     // when conn is too old to be handed out; zero for never
}

// Conn returns the connection. The methods that wait for the server may replace it.
func (l *Lease) Conn() *conn.Conn { return l.conn }

// Release gives the connection back, or closes it if it is not fit for another caller.
func (l *Lease) Release() {
	p := l.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case !l.isOut:
	case p.isClosed() || l.conn == nil || !l.conn.Reusable():
		l.recordLoss()
		l.discard(errDiscarded)
	default:
		l.isOut = false
		l.wait = nil // It points into the call, which holds its rows and arguments.
		p.idle = append(p.idle, l)
		<-p.places
	}
}

// Discard closes the connection, even if a request is in progress, and frees its place in
// the pool. The lease must not have been released.
func (l *Lease) Discard(reason error) {
	l.pool.mu.Lock()
	defer l.pool.mu.Unlock()
	if l.isOut {
		l.discard(reason)
	}
}

// discard closes the connection and removes the lease from the pool. The caller must hold
// pool.mu.
func (l *Lease) discard(reason error) {
	if l.conn != nil {
		l.conn.Abort(reason)
	}
	l.isOut = false
	delete(l.pool.leases, l)
	<-l.pool.places
}

var errDiscarded = errors.New("gel: the connection was closed by another goroutine")

// checkIsOut returns an error if the lease has been discarded or the pool closed. The
// caller must hold pool.mu.
func (l *Lease) checkIsOut() error {
	switch {
	case l.pool.isClosed():
		return ErrClosed
	case !l.isOut:
		return errDiscarded
	}
	return nil
}

// recordLoss notes the time, if the server dropped this connection. The others are then
// not trusted until they have been used again.
func (l *Lease) recordLoss() {
	if l.conn != nil && fault.MayRetry(l.conn.Err()) {
		now := time.Now()
		l.pool.lastLoss.Store(&now)
	}
}
