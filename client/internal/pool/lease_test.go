package pool_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/message"
	"github.com/gel/gel/internal/testkit"
)

var errGivenUp = errors.New("the caller has given up")

func TestReleaseKeepsOnlyAConnectionThatIsFit(t *testing.T) {
	tests := []struct {
		name     string
		status   message.TxStatus
		aborted  bool
		wantKept int
	}{
		{name: "outside a transaction", status: message.Idle, wantKept: 1},
		{name: "in a transaction", status: message.InTx},
		{name: "in a failed transaction", status: message.TxFailed},
		{name: "closed", status: message.Idle, aborted: true},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, behavior{pingStatus: test.status})
			p := s.openPool(1)
			lease := acquire(t, p)
			checkErrorIs(t, lease.Conn().Ping(t.Context()), nil)
			if test.aborted {
				lease.Conn().Abort(errGivenUp)
			}
			lease.Release()
			testkit.Equal(t, pool.Stats{Open: test.wantKept, Idle: test.wantKept, Max: 1}, p.Stats())
			s.checkTraffic(traffic{Dials: 1, Pings: 1, Open: test.wantKept})
			checkErrorIs(t, acquire(t, p).Conn().Err(), nil)
		})
	}
}

func TestCheck(t *testing.T) {
	tests := []struct {
		name        string
		behavior    behavior
		hangUp      bool
		deadline    time.Duration
		want        error
		wantTraffic traffic
	}{
		{name: "keeps a connection that answers", deadline: time.Hour, wantTraffic: traffic{Dials: 1, Pings: 1, Open: 1}},
		{name: "replaces one that was dropped", hangUp: true, deadline: time.Hour, wantTraffic: traffic{Dials: 2, Open: 1}},
		{
			name:        "replaces one that stays silent",
			behavior:    behavior{ignorePings: true},
			deadline:    time.Hour,
			wantTraffic: traffic{Dials: 2, Pings: 1, Open: 1},
		},
		{
			name:        "does not dial after the caller's deadline",
			behavior:    behavior{ignorePings: true},
			deadline:    connectTimeout / 2,
			want:        context.DeadlineExceeded,
			wantTraffic: traffic{Dials: 1, Pings: 1},
		},
	}
	for _, test := range tests {
		runInBubble(t, test.name, func(t *testing.T) {
			s := newServer(t, test.behavior)
			lease := acquire(t, s.openPool(1))
			if test.hangUp {
				s.hangUp()
			}
			ctx, cancel := context.WithTimeout(t.Context(), test.deadline)
			defer cancel()
			checkErrorIs(t, lease.Check(ctx), test.want)
			checkErrorIs(t, lease.Conn().Err(), test.want)
			s.checkTraffic(test.wantTraffic)
		})
	}
}

func TestReconnect(t *testing.T) {
	runInBubble(t, "puts a new connection in the same place", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		lease := acquire(t, p)
		checkErrorIs(t, lease.Reconnect(t.Context()), nil)
		checkErrorIs(t, lease.Conn().Ping(t.Context()), nil)
		lease.Release()
		testkit.Equal(t, pool.Stats{Open: 1, Idle: 1, Max: 1}, p.Stats())
		s.checkTraffic(traffic{Dials: 2, Pings: 1, Goodbyes: 1, Open: 1})
	})
	runInBubble(t, "leaves the old one, closed, after an error", func(t *testing.T) {
		s := newServer(t, behavior{})
		lease := acquire(t, s.openPool(1))
		old := lease.Conn()
		s.behave(behavior{down: true})
		checkErrorIs(t, lease.Reconnect(t.Context()), pool.ErrUnavailable)
		if lease.Conn() != old || old.Err() == nil {
			t.Errorf("the lease has %p, with the error %v; want %p, closed", lease.Conn(), lease.Conn().Err(), old)
		}
	})
	runInBubble(t, "does not dial for a closed pool", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		lease := acquire(t, p)
		p.Close()
		checkErrorIs(t, lease.Reconnect(t.Context()), pool.ErrClosed)
		s.checkTraffic(traffic{Dials: 1})
	})
	runInBubble(t, "closes the new one if the lease was discarded meanwhile", func(t *testing.T) {
		s := newServer(t, behavior{})
		lease := acquire(t, s.openPool(1))
		login := make(chan struct{})
		s.behave(behavior{holdLogin: login})
		result := start(func() error { return lease.Reconnect(t.Context()) })
		lease.Discard(errGivenUp)
		close(login)
		if err := <-result; err == nil {
			t.Error("Reconnect succeeded for a lease that has lost its place")
		}
		s.checkTraffic(traffic{Dials: 2, Goodbyes: 1})
	})
}

func TestDiscard(t *testing.T) {
	runInBubble(t, "ends a request with its reason, and frees the place", func(t *testing.T) {
		p := newServer(t, behavior{ignorePings: true}).openPool(1)
		lease := acquire(t, p)
		request := start(func() error { return lease.Conn().Ping(t.Context()) })
		waiter := start(func() error { return tryAcquire(t.Context(), p) })
		lease.Discard(errGivenUp)
		checkErrorIs(t, <-request, errGivenUp)
		checkErrorIs(t, <-waiter, nil)
	})
	runInBubble(t, "leaves the holder nothing to release or reconnect", func(t *testing.T) {
		s := newServer(t, behavior{})
		p := s.openPool(1)
		lease := acquire(t, p)
		lease.Discard(errGivenUp)
		lease.Discard(errGivenUp)
		if lease.Reconnect(t.Context()) == nil {
			t.Error("Reconnect succeeded for a lease that has lost its place")
		}
		lease.Release()
		testkit.Equal(t, pool.Stats{Max: 1}, p.Stats())
		s.checkTraffic(traffic{Dials: 1})
	})
}
