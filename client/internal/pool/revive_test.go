package pool_test

import (
	"context"
	"testing"
	"time"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/testkit"
)

// longIdle is long enough for a connection to need a check.
const longIdle = 2 * time.Second

func TestRevive(t *testing.T) {
	tests := []struct {
		name        string
		behavior    behavior
		hangUp      bool
		deadline    time.Duration
		want        error
		wantTraffic traffic
	}{
		{name: "keeps a connection that answers", deadline: time.Second, wantTraffic: traffic{Dials: 1, Pings: 1, Open: 1}},
		{name: "replaces one that was dropped", hangUp: true, deadline: time.Second, wantTraffic: traffic{Dials: 2, Open: 1}},
		{
			name:        "replaces one that stays silent",
			behavior:    behavior{silent: 1},
			deadline:    time.Second,
			wantTraffic: traffic{Dials: 2, Pings: 1, Open: 1},
		},
		{
			name:        "does not dial after the caller's deadline",
			behavior:    behavior{silent: 1},
			deadline:    time.Millisecond,
			want:        context.DeadlineExceeded,
			wantTraffic: traffic{Dials: 1, Pings: 1},
		},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, test.behavior)
			lease := acquire(t, s.openPool(1))
			advanceClock(longIdle)
			if test.hangUp {
				s.hangUp()
			}
			ctx, cancel := context.WithTimeout(t.Context(), test.deadline)
			defer cancel()
			checkErrorIs(t, lease.Revive(ctx), test.want)
			checkErrorIs(t, lease.Conn().Err(), test.want)
			s.checkTraffic(test.wantTraffic)
		})
	}
}

func TestReviveAClosedConnection(t *testing.T) {
	runInBubble(t, "puts a new connection in the same place", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		lease := acquire(t, p)
		lease.Conn().Close()
		checkErrorIs(t, lease.Revive(t.Context()), nil)
		checkErrorIs(t, lease.Conn().Ping(t.Context()), nil)
		lease.Release()
		testkit.Equal(t, pool.Stats{Open: 1, Idle: 1, Max: 1}, p.Stats())
		s.checkTraffic(traffic{Dials: 2, Pings: 1, Goodbyes: 1, Open: 1})
	})
	runInBubble(t, "leaves the old one after an error", func(t *testing.T) {
		s := newServer(t, behavior{})
		lease := acquire(t, s.openPool(1))
		old := lease.Conn()
		old.Close()
		s.behave(behavior{down: true})
		checkErrorIs(t, lease.Revive(t.Context()), pool.ErrUnavailable)
		if lease.Conn() != old {
			t.Errorf("the lease has %p, want %p", lease.Conn(), old)
		}
	})
	runInBubble(t, "does not dial for a closed pool", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		lease := acquire(t, p)
		p.Close()
		checkErrorIs(t, lease.Revive(t.Context()), pool.ErrClosed)
		s.checkTraffic(traffic{Dials: 1})
	})
	runInBubble(t, "closes the new one if the lease was discarded meanwhile", func(t *testing.T) {
		s := newServer(t, behavior{})
		lease := acquire(t, s.openPool(1))
		lease.Conn().Close()
		login := make(chan struct{})
		s.behave(behavior{holdLogin: login})
		result := start(func() error { return lease.Revive(t.Context()) })
		lease.Discard(errGivenUp)
		close(login)
		if err := <-result; err == nil {
			t.Error("Revive succeeded for a lease that has lost its place")
		}
		s.checkTraffic(traffic{Dials: 2, Goodbyes: 1})
	})
}

// fill opens n connections, leaves them idle, and returns them.
func fill(t *testing.T, p *pool.Pool, n int) []*conn.Conn {
	var conns []*conn.Conn
	for range n {
		lease := acquire(t, p)
		defer lease.Release()
		conns = append(conns, lease.Conn())
	}
	return conns
}

func TestOneSilenceRetiresTheIdleConnections(t *testing.T) {
	runInBubble(t, "six of them", func(t *testing.T) {
		s := newServer(t, behavior{silent: 6})
		p := s.openPool(6)
		fill(t, p, 6)
		advanceClock(longIdle)

		began := time.Now()
		fill(t, p, 6)
		testkit.Equal(t, 500*time.Millisecond, time.Since(began))
		s.checkTraffic(traffic{Dials: 12, Pings: 1, Open: 6})
	})
}

func TestAConnectionThatItsCallerGaveUpOnServesTheNext(t *testing.T) {
	runInBubble(t, "a slow login", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(2)
		acquire(t, p)
		login := make(chan struct{})
		s.behave(behavior{holdLogin: login})
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		checkErrorIs(t, tryAcquire(ctx, p), context.DeadlineExceeded, pool.ErrUnavailable)

		close(login)
		acquire(t, p)
		s.checkTraffic(traffic{Dials: 2, Open: 2})
	})
}

func TestLifetime(t *testing.T) {
	const size = 20
	tests := []struct {
		name           string
		lifetime, age  time.Duration
		fewest, atMost int // how many connections are replaced
	}{
		{name: "before the jitter", lifetime: 100 * time.Second, age: 89 * time.Second},
		{name: "inside the jitter", lifetime: 100 * time.Second, age: 95 * time.Second, fewest: 1, atMost: size - 1},
		{name: "after it", lifetime: 100 * time.Second, age: 101 * time.Second, fewest: size, atMost: size},
		{name: "the default, before", age: 53 * time.Minute},
		{name: "the default, after", age: 61 * time.Minute, fewest: size, atMost: size},
		{name: "no limit", lifetime: -1, age: 1000 * time.Hour},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			limits := pool.Limits{Size: size, Lifetime: test.lifetime}
			p := testkit.Must(pool.Open(t.Context(), newServer(t, behavior{}).config(), limits))(t)
			defer p.Close()
			first := fill(t, p, size)
			advanceClock(test.age)
			fill(t, p, size)

			replaced := 0
			for _, c := range first {
				if c.Err() != nil {
					replaced++
				}
			}
			if replaced < test.fewest || replaced > test.atMost {
				t.Errorf("%d connections were replaced, want from %d to %d", replaced, test.fewest, test.atMost)
			}
		})
	}
}
