package client_test

// Cancelling works, and so does Close.

import (
	"context"
	"errors"
	"net"
	"syscall"
	"testing"
	"time"

	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// Each call here would wait for ever if it were not stopped.
func TestEveryWaitCanBeEnded(t *testing.T) {
	type env struct {
		f       *fake
		db      *client.DB
		waiting func() // to be called as the wait begins, unless a query sleeps
	}
	waits := []struct {
		name    string
		wait    func(context.Context, env) error
		unknown bool
	}{
		{name: "a read", wait: func(ctx context.Context, e env) error { return client.Exec(ctx, e.db, sleep) }},
		{name: "a write", unknown: true, wait: func(ctx context.Context, e env) error { return client.Exec(ctx, e.db, insertSlow) }},
		{name: "a write in a transaction", wait: func(ctx context.Context, e env) error {
			return e.db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertSlow) })
		}},
		{name: "a batch", unknown: true, wait: func(ctx context.Context, e env) error {
			var b client.Batch
			b.Exec(insertA)
			b.Exec(insertSlow)
			return b.Run(ctx, e.db)
		}},
		{name: "the pool", wait: func(ctx context.Context, e env) error {
			held := testkit.Must(e.db.Begin(ctx))(t)
			defer held.Rollback(ctx) //nolint:errcheck // It only frees the connection.
			time.AfterFunc(10*time.Millisecond, e.waiting)
			return client.Exec(ctx, e.db, insertA)
		}},
		{name: "a back-off", wait: func(ctx context.Context, e env) error {
			e.f.failNext(1, insertA, testserver.CodeConflict)
			return client.Exec(ctx, e.db, insertA, client.Retry(2, func(int) time.Duration {
				e.waiting()
				return time.Hour
			}))
		}},
		{name: "a server that is down", wait: func(ctx context.Context, e env) error {
			e.f.Intercept(func(event testserver.Event) testserver.Action {
				if event.Conn.Number == 2 {
					e.waiting()
				}
				return testserver.Action{HangUp: true}
			})
			return client.Exec(ctx, e.db, insertA)
		}},
	}
	for _, stop := range []error{context.Canceled, client.ErrClosed} {
		for _, c := range waits {
			t.Run(c.name+", "+stop.Error(), func(t *testing.T) {
				f := newFake(t, testserver.FakeOptions{})
				config := configFor(f.Listener)
				config.MaxConns, config.WaitUntilAvailable = 1, time.Hour
				db := connect(t, config)
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				go func() {
					<-f.sleeping
					if errors.Is(stop, client.ErrClosed) {
						db.Close()
					} else {
						cancel()
					}
				}()

				err := c.wait(ctx, env{f: f, db: db, waiting: func() { f.sleeping <- struct{}{} }})
				wantError(t, err, stop)
				testkit.Equal(t, c.unknown, errors.Is(err, client.ErrUnknownOutcome))
				testkit.Equal(t, nil, f.Committed())
				if !errors.Is(stop, client.ErrClosed) {
					f.Intercept(nil)
					wantWorking(t, db)
				}
				wantNothingLeft(t, f, db)
			})
		}
	}
}

func cancelled(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

func TestAContextThatHasEndedSendsNothing(t *testing.T) {
	f, db := setUp(t)
	wantOnly(t, client.Exec(cancelled(t), db, insertA), context.Canceled)

	tx := testkit.Must(db.Begin(t.Context()))(t)
	noError(t, client.Exec(t.Context(), tx, insertA))
	wantOnly(t, client.Exec(cancelled(t), tx, insertB), context.Canceled)
	wantWorking(t, tx)
	wantOnly(t, tx.Commit(cancelled(t)), context.Canceled)

	testkit.Equal(t, []string{"start transaction", insertA, readNumbers, "rollback"}, f.executed())
}

func TestCancellingEndsALoopOverRows(t *testing.T) {
	_, db := setUp(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var got []int
	var last error
	for n, err := range client.Rows[int](ctx, db, readNumbers) {
		got, last = append(got, n), err
		cancel()
	}
	testkit.Equal(t, []int{1, 0}, got)
	wantOnly(t, last, context.Canceled)
	wantWorking(t, db)
}

func TestTheContextOfConnectOrBeginCoversThatCallAlone(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{})
	ctx, cancel := context.WithCancel(t.Context())
	db := testkit.Must(client.Connect(ctx, configFor(f.Listener)))(t)
	defer db.Close()
	tx := testkit.Must(db.Begin(ctx))(t)
	cancel()
	noError(t, client.Exec(t.Context(), tx, insertA))
	noError(t, tx.Commit(t.Context()))
	testkit.Equal(t, []string{insertA}, f.Committed())
}

func TestConnectStopsWaiting(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	dials := 0
	_, err := client.Connect(ctx, client.Config{Host: "localhost", Dial: func(context.Context, string, string) (net.Conn, error) {
		dials++
		if dials == 2 {
			cancel()
		}
		return nil, syscall.ECONNREFUSED
	}})
	wantError(t, err, context.Canceled, syscall.ECONNREFUSED)
}

func TestCloseDoesNotWaitForAnOpenTransaction(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	tx := testkit.Must(db.Begin(ctx))(t)
	noError(t, client.Exec(ctx, tx, insertA))
	unused := testkit.Must(db.Begin(ctx))(t)

	noError(t, db.With(client.ReadOnly()).Close())
	wantNothingLeft(t, f, db)

	wantOnly(t, client.Exec(ctx, tx, insertB), client.ErrClosed)
	wantOnly(t, tx.Commit(ctx), client.ErrClosed)
	wantOnly(t, unused.Commit(ctx), client.ErrClosed)
	wantOnly(t, client.Exec(ctx, db, insertB), client.ErrClosed)
	wantOnly(t, db.Ping(ctx), client.ErrClosed)
	wantOnly(t, db.Tx(ctx, func(*client.Tx) error { panic("the body ran") }), client.ErrClosed)
	testkit.Equal(t, nil, f.Committed())
}
