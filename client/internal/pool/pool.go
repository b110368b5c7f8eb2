// Package pool keeps connections for reuse. It opens them, waiting for the server
// if need be, and replaces those that the server has closed.
package pool

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/jackc/puddle/v2"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/fault"
)

var (
	// ErrClosed is returned by calls that are running when the pool is closed, or are made
	// later.
	ErrClosed = errors.New("gel: the DB is closed")
	// ErrUnavailable is wrapped in the error when the pool has given up waiting for the
	// server.
	ErrUnavailable = errors.New("the server is not available")
)

const (
	defaultSize      = 10   // where the server suggests none
	maxSuggestedSize = 1000 // a server suggests at most 100
)

// A Pool holds a bounded number of connections to one server. It is safe for concurrent
// use.
type Pool struct {
	config *conn.Config
	slots  *puddle.Pool[*Lease]
	closed context.Context // done once Close is called
	close  context.CancelFunc

	mu       sync.Mutex
	leases   map[*Lease]struct{} // one for each open connection, idle ones too
	lastLoss time.Time           // when a connection was last found to have been dropped by the server
}

// Open returns a pool of up to size connections, one of which is open. A size of 0
// takes the server's suggestion.
func Open(ctx context.Context, config *conn.Config, size int) (*Pool, error) {
	p := &Pool{config: config, leases: map[*Lease]struct{}{}}
	p.closed, p.close = context.WithCancel(context.Background())
	first, err := p.connect(ctx)
	if err != nil {
		p.close()
		return nil, err
	}
	size = cmp.Or(size, min(first.SuggestedPoolSize(), maxSuggestedSize), defaultSize)

	// The first connection was opened before the puddle pool, because it supplies the
	// size. The channel hands it to the first call of the constructor.
	opened := make(chan *conn.Conn, 1)
	opened <- first
	p.slots, err = puddle.NewPool(&puddle.Config[*Lease]{
		MaxSize: int32(min(size, math.MaxInt32)),
		Constructor: func(ctx context.Context) (*Lease, error) {
			select {
			case c := <-opened:
				return p.register(c)
			default:
				return p.newLease(ctx)
			}
		},
		Destructor: func(*Lease) {}, // Close and Release close the connections themselves.
	})
	if err == nil {
		err = p.slots.CreateResource(ctx)
	}
	if err != nil {
		first.Close()
		p.close()
		return nil, err
	}
	return p, nil
}

func (p *Pool) newLease(ctx context.Context) (*Lease, error) {
	c, err := p.connect(ctx)
	if err != nil {
		return nil, err
	}
	return p.register(c)
}

// register returns a new lease for c, and tracks it so that [Pool.Close] can close it. If
// the pool is already closed, it closes c.
func (p *Pool) register(c *conn.Conn) (*Lease, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.isClosed() {
		c.Abort(ErrClosed)
		return nil, ErrClosed
	}
	l := &Lease{pool: p, conn: c}
	p.leases[l] = struct{}{}
	return l, nil
}

// connect tries to open a connection until WaitUntilAvailable has passed.
func (p *Pool) connect(ctx context.Context) (*conn.Conn, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stop := context.AfterFunc(p.closed, cancel) // Closing the pool cancels a dial in progress.
	defer stop()

	wait := p.config.Settings.WaitUntilAvailable
	deadline := time.Now().Add(wait)
	var last error // the error of the last try that ctx did not cut short
	for !p.isClosed() {
		c, err := conn.Open(ctx, p.config)
		switch {
		case err == nil:
			return c, nil
		case p.isClosed():
			return nil, ErrClosed
		case ctx.Err() != nil && last != nil:
			return nil, fmt.Errorf("%w; %w, and waiting for it ended: %w", last, ErrUnavailable, ctx.Err())
		case !fault.MayReconnect(err):
			return nil, err
		case time.Now().After(deadline):
			return nil, fmt.Errorf("%w; %w after %v", err, ErrUnavailable, wait)
		}
		last = err
		const shortestPause, spread = 10 * time.Millisecond, 200 * time.Millisecond
		_ = p.Sleep(ctx, shortestPause+rand.N(spread)) // The next iteration notices if ctx ended or the pool closed.
	}
	return nil, ErrClosed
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

// Acquire returns a connection for the caller alone, waiting for one if all are in
// use. One that the server has probably closed is checked first.
func (p *Pool) Acquire(ctx context.Context) (*Lease, error) {
	resource, err := p.slots.Acquire(ctx)
	if err != nil {
		if p.isClosed() {
			return nil, ErrClosed
		}
		return nil, err
	}
	l := resource.Value()

	p.mu.Lock()
	l.resource = resource
	lastLoss := p.lastLoss
	p.mu.Unlock()

	switch {
	case p.isClosed():
		err = ErrClosed
	case l.conn.LastSent().Before(lastLoss) || l.nearIdleTimeout():
		// The server may have closed this connection as idle, or for the same reason that
		// it dropped another, such as a restart.
		err = l.Check(ctx)
	}
	if err != nil {
		l.Release()
		return nil, err
	}
	return l, nil
}

// Close closes every connection, those in use too. It does not wait for their
// holders, whose requests fail with [ErrClosed].
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.isClosed() {
		return
	}
	p.close()
	var goodbyes sync.WaitGroup
	for l := range p.leases {
		if l.resource != nil {
			l.discard(ErrClosed)
		} else {
			goodbyes.Go(l.conn.Close)
		}
	}
	goodbyes.Wait()
	clear(p.leases)
	// Closing the puddle pool waits for any dial in progress, and the application's Dial
	// function may be slow to return, so it is done in the background.
	go p.slots.Close()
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
	s := p.slots.Stat()
	stats := Stats{Max: int(s.MaxResources()), Waits: s.EmptyAcquireCount(), WaitTime: s.EmptyAcquireWaitTime()}
	if !p.isClosed() {
		stats.Idle = int(s.IdleResources())
		stats.Open = stats.Idle + int(s.AcquiredResources())
	}
	return stats
}
