package client

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/fault"
)

// A verdict is what to do after an attempt that failed.
type verdict uint8

const (
	giveUp      verdict = iota
	repeatNow           // the cause is already fixed: retry at once, and do not count the attempt
	repeatLater         // wait, and count the attempt
)

// verdictFor says whether to retry work that failed with err. The caller must know that
// the work had no effect, or have marked err with ErrUnknownOutcome or ErrCommitted.
func verdictFor(err error) verdict {
	switch {
	case fault.IsAny(err, ErrUnknownOutcome, ErrCommitted, ErrClosed, pool.ErrUnavailable):
		return giveUp
	case isStaleTypeID(err):
		return repeatNow
	case fault.MayRetry(err):
		return repeatLater
	}
	return giveUp
}

// isStaleTypeID reports whether the server refused a request because the type id of its
// arguments or of its session state was out of date. The server sends the current type
// before such an error, so a retry can succeed at once.
func isStaleTypeID(err error) bool {
	return fault.IsAny(err, ErrParameterTypeMismatch, ErrStateMismatch)
}

func unknownOutcome(err error) error { return fmt.Errorf("%w; %w", err, ErrUnknownOutcome) }

// A retryRule is the content of a [Retry] option.
type retryRule struct {
	attempts int
	wait     func(attempt int) time.Duration
}

var defaultRetry = retryRule{attempts: 3, wait: func(attempt int) time.Duration {
	const unit, maxDoublings = 100 * time.Millisecond, 10
	backoff := unit << min(attempt, maxDoublings)
	jitter := rand.N(unit)
	return backoff + jitter
}}

// tries is what the attempts at one query, batch or transaction have in common.
type tries struct {
	attempt      int       // the number of the current one, from 1
	wait         pool.Wait // how long they have waited for the server
	lostServer   bool      // the last one lost its connection or its backend
	serializable bool      // the server refused PreferRepeatableRead's first choice
}

// acquire returns a connection for the current attempt. If the last one lost the server, it
// first waits until a statement runs, so that an outage does not use up the attempts.
func (t *tries) acquire(ctx context.Context, p *pool.Pool) (*pool.Lease, error) {
	lease, err := p.Acquire(ctx, &t.wait)
	if err != nil || !t.lostServer {
		return lease, err
	}
	if err := lease.AwaitBackend(ctx, nil); err != nil {
		lease.Release()
		return nil, err
	}
	return lease, nil
}

// run calls try until it succeeds or the rule says to stop, and counts the attempts in t.
func (rule retryRule) run(ctx context.Context, p *pool.Pool, t *tries, try func() (verdict, error)) error {
	// One migration causes one repeatNow. The limit stops an endless loop with a server
	// that refuses every attempt in this way.
	const maxUncounted = 3
	uncounted := 0
	t.attempt = 1
	for {
		next, err := try()
		t.lostServer = fault.IsOutage(err)
		switch {
		case err == nil:
			return nil
		case next == repeatNow && uncounted < maxUncounted:
			uncounted++
		case next == repeatLater && t.attempt < rule.attempts:
			stopped := p.Sleep(ctx, rule.wait(t.attempt))
			if stopped != nil {
				return fmt.Errorf("%w; waiting to repeat it ended: %w", err, stopped)
			}
			t.attempt++
		default:
			return err
		}
	}
}
