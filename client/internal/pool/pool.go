// Package pool keeps connections for reuse. It opens them, waiting for the server
// if need be, and replaces those that are closed, silent or too old.
package pool

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gel/gel/client/internal/conn"
)

// ErrClosed is returned by calls that are running when the pool is closed, or are made
// later.
var ErrClosed = errors.New("gel: the DB is closed")

const (
	defaultSize      = 10   // where the server suggests none
	maxSuggestedSize = 1000 // a server suggests at most 100
	defaultLifetime  = time.Hour
)

// Limits bound a pool's connections.
type Limits struct {
	Size     int           // 0 takes the server's suggestion
	Lifetime time.Duration // 0 is an hour, and a negative value is no limit
}

// A Pool holds a bounded number of connections to one server. It is safe for concurrent
// use.
type Pool struct {
	config   *conn.Config
	lifetime time.Duration
	closed   context.Context // done once Close is called
	close    context.CancelFunc

	// places holds one token for each lease that is out. A new lease is made only when
	// none is idle, so its capacity bounds the connections too.
	places chan struct{}

	outage   outage
	lastLoss atomic.Pointer[time.Time] // when a connection was last found to have been dropped by the server

	mu       sync.Mutex
	leases   map[*Lease]struct{} // those that are out, and the idle ones
	idle     []*Lease            // the one that was released last is at the end
	waits    int64
	waitTime time.Duration
}

// Open returns a pool with one open connection.
func Open(ctx context.Context, config *conn.Config, limits Limits) (*Pool, error) {
	p := &Pool{config: config, lifetime: cmp.Or(limits.Lifetime, defaultLifetime), leases: map[*Lease]struct{}{}}
	p.closed, p.close = context.WithCancel(context.Background())
	first := p.takeLease(new(Wait))
	if err := first.Revive(ctx); err != nil {
		p.close()
		return nil, err
	}
	size := cmp.Or(limits.Size, min(first.conn.SuggestedPoolSize(), maxSuggestedSize), defaultSize)
	p.places = make(chan struct{}, size)
	p.places <- struct{}{}
	first.Release()
	return p, nil
}

// Acquire returns a working connection for the caller alone. It waits without limit while
// all are in use. Time spent waiting for the server, here or by the lease, is charged to w.
func (p *Pool) Acquire(ctx context.Context, w *Wait) (*Lease, error) {
	if p.isClosed() {
		return nil, ErrClosed
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	began := time.Now()
	queued := !p.tryTakePlace()
	if queued {
		if err := p.queue(ctx, w); err != nil {
			return nil, err
		}
	}
	l := p.takeLease(w)
	waited := queued || l.conn == nil
	if l.isExpired() {
		l.conn.Close()
	}
	if !l.isTrusted() {
		if err := l.reviveOrRelease(ctx); err != nil {
			return nil, err
		}
	}
	if waited {
		p.countWait(time.Since(began))
	}
	return l, nil
}

func (p *Pool) tryTakePlace() bool {
	select {
	case p.places <- struct{}{}:
		return true
	default:
		return false
	}
}

// takeLease returns the idle lease that was used last, or else a new one with no
// connection. The caller must have a place for it.
func (p *Pool) takeLease(w *Wait) *Lease {
	p.mu.Lock()
	defer p.mu.Unlock()
	var l *Lease
	if n := len(p.idle); n > 0 {
		l = p.idle[n-1]
		p.idle = slices.Delete(p.idle, n-1, n)
	} else {
		l = &Lease{pool: p}
		p.leases[l] = struct{}{}
	}
	l.isOut = true
	l.wait = w
	return l
}

// retireIdle closes the idle connections that have not been heard from since t.
func (p *Pool) retireIdle(t time.Time, reason error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = slices.DeleteFunc(p.idle, func(l *Lease) bool {
		if l.conn.LastHeard().After(t) {
			return false
		}
		l.conn.Abort(reason)
		delete(p.leases, l)
		return true
	})
}

// Sleep waits for d, unless ctx ends or the pool closes first.
func (p *Pool) Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-p.closed.Done():
		return ErrClosed
	}
}

// Close closes every connection, those in use too. It does not wait for their
// holders, whose requests fail with [ErrClosed].
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.close()
	var goodbyes sync.WaitGroup
	for l := range p.leases {
		if l.isOut {
			l.discard(ErrClosed)
		} else {
			goodbyes.Go(l.conn.Close)
		}
	}
	goodbyes.Wait()
	clear(p.leases)
	p.idle = nil
}

func (p *Pool) isClosed() bool { return p.closed.Err() != nil }

// Stats has the fields of client.Stats, which says what they mean.
type Stats struct {
	Open, Idle, Max int
	Waits           int64
	WaitTime        time.Duration
}

// Stats returns the pool's figures at this moment.
func (p *Pool) Stats() Stats {
	p.mu.Lock()
	defer p.mu.Unlock()
	stats := Stats{Idle: len(p.idle), Max: cap(p.places), Waits: p.waits, WaitTime: p.waitTime}
	for l := range p.leases {
		if l.conn != nil && l.conn.Err() == nil {
			stats.Open++
		}
	}
	return stats
}

func (p *Pool) countWait(d time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.waits++
	p.waitTime += d
}
