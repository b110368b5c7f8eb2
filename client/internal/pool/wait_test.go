package pool_test

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/testkit"
)

const longestPause = 210 * time.Millisecond

func TestManyCallersWaitTogetherForAServerThatIsDown(t *testing.T) {
	tests := []struct {
		name      string
		behavior  behavior
		deadline  time.Duration
		want      []error
		wantAfter time.Duration
	}{
		{name: "it refuses", behavior: behavior{down: true}, deadline: time.Hour, want: []error{errRefused}, wantAfter: waitUntilAvailable},
		{
			name: "it refuses until the caller's deadline", behavior: behavior{down: true}, deadline: time.Second,
			want: []error{errRefused, context.DeadlineExceeded}, wantAfter: time.Second,
		},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, behavior{})
			p := s.openPool(2)
			advanceClock(longIdle)
			s.hangUp()
			s.behave(test.behavior)

			var callers sync.WaitGroup
			for range 20 {
				callers.Go(func() {
					ctx, cancel := context.WithTimeout(t.Context(), test.deadline)
					defer cancel()
					began := time.Now()
					checkErrorIs(t, tryAcquire(ctx, p), append(test.want, pool.ErrUnavailable, fault.ClientConnection)...)
					if waited := time.Since(began); waited < test.wantAfter || waited > test.wantAfter+longestPause {
						t.Errorf("a caller gave up after %v, want %v and at most one pause", waited, test.wantAfter)
					}
				})
				advanceClock(30 * time.Millisecond)
			}
			callers.Wait()
		})
	}
}

func TestQueueingForAHealthyPool(t *testing.T) {
	runInBubble(t, "has no limit, and uses up none of the wait", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		held := acquire(t, p)
		waiter := start(func() error { return tryAcquire(t.Context(), p) })
		advanceClock(10 * waitUntilAvailable)

		s.behave(behavior{down: true})
		held.Discard(errGivenUp)
		advanceClock(waitUntilAvailable - time.Second)
		s.behave(behavior{})
		checkErrorIs(t, <-waiter, nil)
	})
	runInBubble(t, "does not blame the server for a deadline, even after an outage", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		acquire(t, p).Discard(errGivenUp)
		s.behave(behavior{down: true})
		checkErrorIs(t, tryAcquire(t.Context(), p), pool.ErrUnavailable)
		s.behave(behavior{})
		acquire(t, p)

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := tryAcquire(ctx, p); !errors.Is(err, context.DeadlineExceeded) || errors.Is(err, fault.ClientConnection) {
			t.Errorf("got error %v, want only the deadline", err)
		}
	})
}

func TestACallHasOneWaitForAllItsAttempts(t *testing.T) {
	runInBubble(t, "two outages", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		acquire(t, p).Discard(errGivenUp)
		began := time.Now()
		var wait pool.Wait

		s.behave(behavior{down: true})
		time.AfterFunc(waitUntilAvailable/2, func() { s.behave(behavior{}) })
		testkit.Must(p.Acquire(t.Context(), &wait))(t).Discard(errGivenUp)
		s.behave(behavior{down: true})
		_, err := p.Acquire(t.Context(), &wait)
		checkErrorIs(t, err, pool.ErrUnavailable)
		testkit.Equal(t, waitUntilAvailable, time.Since(began))
	})
}
