package pool

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/gel/gel/internal/fault"
)

// ErrUnavailable is wrapped in the error of a call that has stopped waiting for the server.
// It matches [fault.ClientConnection].
var ErrUnavailable error = unavailableError{}

type unavailableError struct{}

func (unavailableError) Error() string { return "the server is not available" }
func (unavailableError) Unwrap() error { return fault.ClientConnection }

// A Wait adds up the time that one call has waited for the server, over all its attempts.
// The call gives up once that reaches WaitUntilAvailable. The zero Wait is a new call's.
type Wait struct{ spent time.Duration }

// await calls try until it succeeds, fails in a way that waiting cannot mend, or the wait
// is used up. If failure is not nil, it stands for a first try.
func (l *Lease) await(ctx context.Context, failure error, try func(context.Context) error) error {
	const shortestPause, spread = 10 * time.Millisecond, 200 * time.Millisecond
	p := l.pool
	p.outage.addTrying(1)
	defer p.outage.addTrying(-1)
	began := time.Now()
	defer func() { l.wait.spent += time.Since(began) }()

	for {
		if failure != nil {
			p.outage.announce(began, failure)
			left := p.config.Settings.WaitUntilAvailable - l.wait.spent - time.Since(began)
			if left <= 0 {
				return p.gaveUp(failure)
			}
			if p.Sleep(ctx, min(shortestPause+rand.N(spread), left)) != nil {
				return p.interrupted(ctx, failure)
			}
		}
		err := try(ctx)
		switch {
		case err == nil:
			p.outage.end()
			return nil
		case p.isClosed() || ctx.Err() != nil:
			return p.interrupted(ctx, cmp.Or(failure, errNoAnswer))
		case !fault.IsOutage(err):
			return err
		}
		failure = err
	}
}

// queue waits for a place in the pool. While those who hold the places are waiting for the
// server, so is the caller, and the time is charged to w.
func (p *Pool) queue(ctx context.Context, w *Wait) error {
	chargedUntil := time.Now()
	for {
		next := p.outage.nextFailure()
		select {
		case p.places <- struct{}{}:
			return nil
		case <-next.happened:
			now := time.Now()
			w.spent += min(now.Sub(chargedUntil), now.Sub(next.since))
			chargedUntil = now
			if w.spent >= p.config.Settings.WaitUntilAvailable {
				return p.gaveUp(next.cause)
			}
		case <-ctx.Done():
			return p.interrupted(ctx, p.outage.cause(cap(p.places)))
		case <-p.closed.Done():
			return ErrClosed
		}
	}
}

func (p *Pool) gaveUp(cause error) error {
	return fmt.Errorf("%w; %w after %v", cause, ErrUnavailable, p.config.Settings.WaitUntilAvailable)
}

// errNoAnswer is the cause of a wait in which no try has ended yet.
var errNoAnswer = errors.New("gel: the server has not answered yet")

// interrupted returns the error for a wait that ended because ctx did, or because the pool
// was closed. The cause is why the caller had to wait, or nil for a pool that is only busy.
func (p *Pool) interrupted(ctx context.Context, cause error) error {
	switch {
	case p.isClosed():
		return ErrClosed
	case cause == nil:
		return ctx.Err()
	case errors.Is(cause, errNoAnswer) && errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err() // Unlike a deadline, that is no sign that the server is slow.
	}
	return fmt.Errorf("%w; %w, and waiting for it ended: %w", cause, ErrUnavailable, ctx.Err())
}

// An outage passes on what the holders of leases learn about the server to the callers who
// are queueing behind them. The zero outage is a server that works.
type outage struct {
	mu     sync.Mutex
	trying int        // how many leases are in await
	latest error      // why the last try failed; nil once one has succeeded
	next   *failedTry // nil until someone listens for it
}

// A failedTry is one failure to reach the server. Its other fields are set before happened
// is closed.
type failedTry struct {
	happened chan struct{}
	since    time.Time // when the lease began to wait
	cause    error
}

func (o *outage) addTrying(n int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.trying += n
}

// nextFailure returns the failure that will be announced next.
func (o *outage) nextFailure() *failedTry {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.next == nil {
		o.next = &failedTry{happened: make(chan struct{})}
	}
	return o.next
}

// announce tells the queue that a lease, which has been waiting since then, failed again.
func (o *outage) announce(since time.Time, cause error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.latest = cause
	if o.next != nil {
		o.next.since = since
		o.next.cause = cause
		close(o.next.happened)
		o.next = nil
	}
}

func (o *outage) end() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.latest = nil
}

// cause returns why the server is being waited for, or nil if it is not. Tries that have not
// failed count only if there are at least enough of them.
func (o *outage) cause(enough int) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case o.trying > 0 && o.latest != nil:
		return o.latest
	case o.trying >= enough:
		return errNoAnswer
	}
	return nil
}
