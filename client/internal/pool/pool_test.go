package pool_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func TestOpenChoosesTheSize(t *testing.T) {
	tests := []struct {
		name       string
		size       int
		suggestion string
		want       int
	}{
		{name: "the caller's", size: 3, suggestion: "7", want: 3},
		{name: "the server's", suggestion: "7", want: 7},
		{name: "neither gives one", want: 10},
		{name: "a negative suggestion", suggestion: "-1", want: 10},
		{name: "a huge suggestion", suggestion: "1000000", want: 1000},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, behavior{poolSize: test.suggestion})
			p := s.openPool(test.size)
			testkit.Equal(t, pool.Stats{Open: 1, Idle: 1, Max: test.want}, p.Stats())
			s.checkTraffic(traffic{Dials: 1, Open: 1})
		})
	}
}

func TestOpenWaitsForTheServer(t *testing.T) {
	tests := []struct {
		name    string
		atFirst behavior
	}{
		{name: "it refuses connections", atFirst: behavior{down: true}},
		{name: "it says that it is offline", atFirst: behavior{loginError: testserver.CodeOffline}},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, test.atFirst)
			time.AfterFunc(time.Second, func() { s.behave(behavior{}) })
			testkit.Equal(t, 1, s.openPool(1).Stats().Open)
		})
	}
}

func TestOpenGivesUp(t *testing.T) {
	tests := []struct {
		name      string
		behavior  behavior
		deadline  time.Duration
		want      []error
		wantAfter time.Duration
	}{
		{
			name:     "at once on an error that waiting cannot mend",
			behavior: behavior{loginError: testserver.CodeAuthentication},
			deadline: time.Hour,
			want:     []error{fault.Authentication},
		},
		{
			name:      "at the end of the wait",
			behavior:  behavior{down: true},
			deadline:  time.Hour,
			want:      []error{pool.ErrUnavailable, errRefused},
			wantAfter: waitUntilAvailable,
		},
		{
			name:      "at the caller's deadline, with the last failure",
			behavior:  behavior{down: true},
			deadline:  time.Second,
			want:      []error{context.DeadlineExceeded, pool.ErrUnavailable, errRefused},
			wantAfter: time.Second,
		},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), test.deadline)
			defer cancel()
			began := time.Now()
			_, err := pool.Open(ctx, newServer(t, test.behavior).config(), pool.Limits{Size: 1})
			checkErrorIs(t, err, test.want...)
			waited := time.Since(began)
			if waited < test.wantAfter || waited > test.wantAfter+longestPause {
				t.Errorf("Open gave up after %v, want %v and at most one pause", waited, test.wantAfter)
			}
		})
	}
}

func TestAcquire(t *testing.T) {
	runInBubble(t, "reuses a recent connection without a ping", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(2)
		acquire(t, p).Release()
		advanceClock(time.Second)
		acquire(t, p)
		s.checkTraffic(traffic{Dials: 1, Open: 1})
		testkit.Equal(t, pool.Stats{Open: 1, Max: 2}, p.Stats())
	})
	runInBubble(t, "gives each caller its own connection", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(2)
		first := acquire(t, p)
		second := acquire(t, p)
		if first.Conn() == second.Conn() {
			t.Error("two leases have one connection")
		}
		s.checkTraffic(traffic{Dials: 2, Open: 2})
	})
	runInBubble(t, "waits while all are in use", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		time.AfterFunc(time.Second, acquire(t, p).Release)
		acquire(t, p)
		s.checkTraffic(traffic{Dials: 1, Open: 1})
		testkit.Equal(t, pool.Stats{Open: 1, Max: 1, Waits: 1, WaitTime: time.Second}, p.Stats())
	})
	runInBubble(t, "stops waiting with its context", func(t *testing.T) {
		p := newServer(t, behavior{}).openPool(1)
		acquire(t, p)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		checkErrorIs(t, tryAcquire(ctx, p), context.DeadlineExceeded)
	})
	runInBubble(t, "loses no place to a failed dial", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(2)
		acquire(t, p)
		s.behave(behavior{down: true})
		checkErrorIs(t, tryAcquire(t.Context(), p), pool.ErrUnavailable)
		s.behave(behavior{})
		checkErrorIs(t, tryAcquire(t.Context(), p), nil)
	})
	runInBubble(t, "loses no place to a failed check", func(t *testing.T) {
		s := newServer(t, behavior{idleTimeout: time.Minute})
		p := s.openPool(1)
		advanceClock(time.Minute)
		s.hangUp()
		s.behave(behavior{down: true})
		checkErrorIs(t, tryAcquire(t.Context(), p), pool.ErrUnavailable)
		s.behave(behavior{})
		checkErrorIs(t, tryAcquire(t.Context(), p), nil)
	})
}

func TestAcquireChecksAConnectionNearItsIdleTimeout(t *testing.T) {
	tests := []struct {
		name   string
		idle   time.Duration
		hangUp bool
		want   traffic
	}{
		{name: "well before it", idle: 890 * time.Millisecond, want: traffic{Dials: 1, Open: 1}},
		{name: "in its last tenth", idle: 910 * time.Millisecond, want: traffic{Dials: 1, Pings: 1, Open: 1}},
		{name: "after the server has closed it", idle: time.Second, hangUp: true, want: traffic{Dials: 2, Open: 1}},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, behavior{idleTimeout: time.Second})
			p := s.openPool(1)
			advanceClock(test.idle)
			if test.hangUp {
				s.hangUp()
			}
			checkErrorIs(t, acquire(t, p).Conn().Err(), nil)
			s.checkTraffic(test.want)
		})
	}
}

func TestAcquireChecksTheOthersAfterALoss(t *testing.T) {
	tests := []struct {
		name      string
		reason    error // why the first connection closed
		wantPings int
	}{
		{name: "the server dropped one", reason: fault.New(fault.ClientConnectionClosed, "lost"), wantPings: 1},
		{name: "a caller cancelled", reason: context.Canceled, wantPings: 0},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, behavior{})
			p := s.openPool(2)
			lost := acquire(t, p)
			acquire(t, p).Release()
			advanceClock(time.Millisecond)
			lost.Conn().Abort(test.reason)
			lost.Release()

			acquire(t, p).Release()
			acquire(t, p).Release() // One check is enough.
			s.checkTraffic(traffic{Dials: 2, Pings: test.wantPings, Open: 1})
		})
	}
}

func TestClose(t *testing.T) {
	runInBubble(t, "says goodbye on idle connections, and cuts the others", func(t *testing.T) {
		s := newServer(t, behavior{silent: 1})
		p := s.openPool(2)
		held := acquire(t, p)
		acquire(t, p).Release()
		request := start(func() error { return held.Conn().Ping(t.Context()) })

		p.Close()
		checkErrorIs(t, <-request, pool.ErrClosed)
		held.Release()
		s.checkTraffic(traffic{Dials: 2, Pings: 1, Goodbyes: 1})
		testkit.Equal(t, 0, p.Stats().Open)
	})
	runInBubble(t, "refuses later callers, and may be repeated", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		p.Close()
		p.Close()
		checkErrorIs(t, tryAcquire(t.Context(), p), pool.ErrClosed)
		s.checkTraffic(traffic{Dials: 1, Goodbyes: 1})
	})

	waits := []struct {
		name     string
		size     int
		behavior behavior
	}{
		{name: "ends a wait for a place", size: 1},
		{name: "ends a wait for the server", size: 2, behavior: behavior{down: true}},
	}
	for _, test := range waits {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, behavior{})
			p := s.openPool(test.size)
			acquire(t, p)
			s.behave(test.behavior)
			waiter := start(func() error { return tryAcquire(t.Context(), p) })
			p.Close()
			synctest.Wait()
			if len(waiter) == 0 {
				t.Error("Acquire is still waiting")
			}
			checkErrorIs(t, <-waiter, pool.ErrClosed)
		})
	}
}

func TestSleep(t *testing.T) {
	tests := []struct {
		name      string
		interrupt func(p *pool.Pool, cancel context.CancelFunc) // called after a second
		want      error
		wantAfter time.Duration
	}{
		{name: "to its end", interrupt: func(*pool.Pool, context.CancelFunc) {}, wantAfter: time.Minute},
		{
			name:      "until the context ends",
			interrupt: func(_ *pool.Pool, cancel context.CancelFunc) { cancel() },
			want:      context.Canceled,
			wantAfter: time.Second,
		},
		{
			name:      "until the pool closes",
			interrupt: func(p *pool.Pool, _ context.CancelFunc) { p.Close() },
			want:      pool.ErrClosed,
			wantAfter: time.Second,
		},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			p := newServer(t, behavior{}).openPool(1)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			time.AfterFunc(time.Second, func() { test.interrupt(p, cancel) })
			began := time.Now()
			checkErrorIs(t, p.Sleep(ctx, time.Minute), test.want)
			testkit.Equal(t, test.wantAfter, time.Since(began))
		})
	}
}
