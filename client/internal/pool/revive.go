package pool

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/internal/fault"
)

// This file decides whether a lease's connection works, and replaces one that does not.

const (
	// trustedIdleTime is how long after its last reply a connection is assumed to be alive.
	trustedIdleTime = time.Second
	// minCheckTime is the least that a connection is given to answer a ping.
	minCheckTime = 500 * time.Millisecond
)

func (l *Lease) isOpen() bool { return l.conn != nil && l.conn.Err() == nil }

func (l *Lease) isExpired() bool { return !l.expires.IsZero() && time.Now().After(l.expires) }

// isTrusted reports whether the connection may be used without a check.
func (l *Lease) isTrusted() bool {
	if !l.isOpen() {
		return false
	}
	if loss := l.pool.lastLoss.Load(); loss != nil && l.conn.LastSent().Before(*loss) {
		return false // What dropped another connection, such as a restart, may have dropped this one.
	}
	if timeout := l.conn.IdleTimeout(); timeout > 0 && time.Since(l.conn.LastSent()) > timeout-timeout/10 {
		return false // The server has closed it as idle, or soon will.
	}
	return time.Since(l.conn.LastHeard()) <= trustedIdleTime
}

// Revive makes sure that the lease has a connection that works, and waits for the server if
// it needs a new one. It costs nothing for a connection that has just been used. The
// connection must be outside a transaction. After an error it may be closed.
func (l *Lease) Revive(ctx context.Context) error {
	if l.isTrusted() {
		return nil
	}
	if l.isOpen() && l.answersPing(ctx) {
		return nil
	}
	return l.await(ctx, nil, l.reconnect)
}

// reviveOrRelease is Revive for a lease that the caller does not hold yet, and releases it
// after an error. If ctx ends first, the work goes on for the benefit of the next caller.
// Otherwise, calls whose deadlines are shorter than a login would never get a connection.
func (l *Lease) reviveOrRelease(ctx context.Context) error {
	callers, own := l.wait, *l.wait
	l.wait = &own // The goroutine may outlive the call.

	result := make(chan error) // It has no buffer, so exactly one side ends up with the lease.
	callerLeft := make(chan struct{})
	go func() {
		select {
		case result <- l.Revive(context.WithoutCancel(ctx)):
		case <-callerLeft:
			l.Release()
		}
	}()
	select {
	case err := <-result:
		*callers = own
		l.wait = callers
		if err != nil {
			l.Release()
		}
		return err
	case <-ctx.Done():
	case <-l.pool.closed.Done():
	}
	close(callerLeft)
	return l.pool.interrupted(ctx, l.pool.outage.cause(1))
}

// answersPing reports whether the connection is alive. If it stays silent, as when a NAT
// has forgotten it, the idle ones have probably met the same fate, and are closed too.
func (l *Lease) answersPing(ctx context.Context) bool {
	// On a slow network, wait as long as a new connection would take.
	limit := min(max(minCheckTime, l.openTook), l.pool.config.Timeout)
	began := time.Now()
	isSilent, err := l.sendWithin(ctx, limit, l.conn.Ping)
	if isSilent {
		l.pool.retireIdle(began, err)
	}
	return err == nil && l.isOpen()
}

// sendWithin calls send with a time limit. If that passes, the connection is closed.
func (l *Lease) sendWithin(ctx context.Context, limit time.Duration, send func(context.Context) error) (isSilent bool, err error) {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err = send(limited)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return true, fault.New(fault.ClientConnectionTimeout, "%s did not answer within %v", l.pool.config.Settings.Address(), limit)
	}
	return false, err
}

// AwaitBackend returns once the server can run a statement, and waits for that as it would
// for a connection. If cause is not nil, it is the error by which the server has just said
// that it cannot. The connection must be outside a transaction.
func (l *Lease) AwaitBackend(ctx context.Context, cause error) error {
	return l.await(ctx, cause, func(ctx context.Context) error {
		if !l.isOpen() {
			if err := l.reconnect(ctx); err != nil {
				return err
			}
		}
		_, err := l.sendWithin(ctx, l.pool.config.Timeout, l.conn.Probe)
		return err
	})
}

// reconnect makes one try at replacing the connection. After an error, the lease still has
// the old one, which is closed.
func (l *Lease) reconnect(ctx context.Context) error {
	p := l.pool
	p.mu.Lock()
	err := l.checkIsOut()
	p.mu.Unlock()
	if err != nil {
		return err
	}
	l.recordLoss()
	if l.conn != nil {
		l.conn.Close()
	}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stop := context.AfterFunc(p.closed, cancel) // Closing the pool cancels a dial in progress.
	defer stop()
	began := time.Now()
	c, err := conn.Open(ctx, p.config)
	if err != nil {
		return err
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	if err := l.checkIsOut(); err != nil {
		c.Abort(err)
		return err
	}
	l.conn = c
	l.openTook = time.Since(began)
	if p.lifetime > 0 {
		// The jitter keeps connections that were opened together from expiring together.
		jitter := rand.N(p.lifetime/10 + 1)
		l.expires = time.Now().Add(p.lifetime - jitter)
	}
	return nil
}
