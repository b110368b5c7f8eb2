package pool_test

import (
	"errors"
	"testing"

	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/codec/message"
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

func TestDiscard(t *testing.T) {
	runInBubble(t, "ends a request with its reason, and frees the place", func(t *testing.T) {
		p := newServer(t, behavior{silent: 1}).openPool(1)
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
		if lease.Revive(t.Context()) == nil {
			t.Error("Revive succeeded for a lease that has lost its place")
		}
		lease.Release()
		testkit.Equal(t, pool.Stats{Max: 1}, p.Stats())
		s.checkTraffic(traffic{Dials: 1})
	})
}
