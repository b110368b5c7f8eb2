package client

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/gel/gel/client/internal/fault"
	"github.com/gel/gel/client/internal/pool"
)

// A verdict is what to do after an attempt that failed.
type verdict uint8

const (
	giveUp      verdict = iota
	repeatNow           // the cause is already mended, so the attempt does not count
	repeatLater         // wait, and count the attempt
)

// judge returns the verdict on work that failed with err, and has left nothing behind.
func judge(err error) verdict {
	switch {
	case fault.IsAny(err, ErrUnknownOutcome, ErrCommitted, ErrClosed, pool.ErrUnavailable):
		return giveUp
	case isStale(err):
		return repeatNow
	case fault.MayRetry(err):
		return repeatLater
	}
	return giveUp
}

// isStale reports whether the server refused an id of ours, and sent the right one.
func isStale(err error) bool { return fault.IsAny(err, ErrParameterTypeMismatch, ErrStateMismatch) }

func unknownOutcome(err error) error { return fmt.Errorf("%w; %w", err, ErrUnknownOutcome) }

// A retryRule is the content of a [Retry] option.
type retryRule struct {
	attempts int
	wait     func(attempt int) time.Duration
}

var defaultRetry = retryRule{attempts: 3, wait: func(attempt int) time.Duration {
	const unit, maxDoublings = 100 * time.Millisecond, 10
	return unit<<min(attempt, maxDoublings) + rand.N(unit)
}}

// run calls try until it succeeds or the rule says to stop. Attempts count from 1.
func (rule retryRule) run(ctx context.Context, p *pool.Pool, try func(attempt int) (verdict, error)) error {
	// One migration needs one such repeat. The bound is for a server that always asks.
	const maxUncounted = 3
	attempt, uncounted := 1, 0
	for {
		next, err := try(attempt)
		switch {
		case err == nil:
			return nil
		case next == repeatNow && uncounted < maxUncounted:
			uncounted++
		case next == repeatLater && attempt < rule.attempts:
			stopped := p.Sleep(ctx, rule.wait(attempt))
			if stopped != nil {
				return fmt.Errorf("%w; waiting to repeat it ended: %w", err, stopped)
			}
			attempt++
		default:
			return err
		}
	}
}
