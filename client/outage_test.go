package client_test

// The client comes through outages of the server's backend, and of its own connections.

import (
	"context"
	"errors"
	"net"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// backendDies is what a server does when the backend of a transaction is killed.
var backendDies = testserver.Action{Send: testserver.Error(testserver.CodeInternal, "terminating connection"), HangUp: true}

// atFirstExecute carries out action at the first Execute message for a text.
func (f *fake) atFirstExecute(text string, action testserver.Action) {
	f.atExecute(text, func() testserver.Action {
		defer func() { action = testserver.Action{} }()
		return action
	})
}

func writeBothInTx(ctx context.Context, db *client.DB) error {
	return db.Tx(ctx, func(tx *client.Tx) error { return writeBoth(ctx, tx) })
}

func writeBothInBatch(ctx context.Context, db *client.DB) error {
	var b client.Batch
	b.Exec(insertA)
	b.Exec(insertB)
	return b.Run(ctx, db)
}

func TestTheBackendDies(t *testing.T) {
	both := []string{insertA, insertB}
	for _, c := range []struct {
		name      string
		work      func(context.Context, *client.DB) error
		at        string
		want      error
		committed []string
	}{
		{name: "in a transaction", work: writeBothInTx, at: insertB, committed: both},
		{name: "in a batch", work: writeBothInBatch, at: insertB, committed: both},
		{name: "in a savepoint", at: insertB, committed: both, work: func(ctx context.Context, db *client.DB) error {
			return db.Tx(ctx, func(tx *client.Tx) error {
				return tx.Tx(ctx, func(tx *client.Tx) error { return writeBoth(ctx, tx) })
			})
		}},
		{name: "in a read", at: readNumbers, work: func(ctx context.Context, db *client.DB) error { return client.Exec(ctx, db, readNumbers) }},
		{name: "at a transaction's commit", work: writeBothInTx, at: "commit", want: client.ErrUnknownOutcome},
		{name: "at a batch's commit", work: writeBothInBatch, at: "commit", want: client.ErrUnknownOutcome},
		{name: "in a write", at: insertA, want: client.ErrUnknownOutcome, work: func(ctx context.Context, db *client.DB) error {
			return client.Exec(ctx, db, insertA)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t)
			f.atFirstExecute(c.at, backendDies)
			wantError(t, c.work(t.Context(), db), c.want)
			testkit.Equal(t, c.committed, f.Committed())
		})
	}
}

func TestTheServerFinishesItsReplyBeforeItHangsUp(t *testing.T) {
	f, db := setUp(t)
	reply := append(testserver.Error(testserver.CodeInternal, "not connected"), testserver.Ready(message.TxFailed)...)
	f.atFirstExecute(insertB, testserver.Action{Send: reply, HangUp: true})
	noError(t, writeBothInTx(t.Context(), db))
	testkit.Equal(t, []string{insertA, insertB}, f.Committed())
}

func TestAnInternalErrorThatKeepsTheConnectionIsNotRepeated(t *testing.T) {
	f, db := setUp(t)
	f.failNext(1, insertB, testserver.CodeInternal)
	wantOnly(t, writeBothInTx(t.Context(), db), client.ErrInternalServer)
}

// restartBackend takes the backend down until the client has probed for it twice.
func (f *fake) restartBackend() {
	probed := make(chan struct{})
	probes := 0
	f.atExecute(testserver.Probe, func() testserver.Action {
		probes++
		if probes == 2 {
			close(probed)
		}
		return testserver.Action{}
	})
	f.SetBackendDown(true)
	go func() {
		<-probed
		f.SetBackendDown(false)
	}()
}

func TestACallWaitsForTheBackendWithoutUsingAnAttempt(t *testing.T) {
	t.Parallel()
	for way, run := range waysAndBegin {
		for text, committed := range map[string][]string{readViewer: nil, insertA: {insertA}} {
			t.Run(text+", "+way, func(t *testing.T) {
				t.Parallel()
				f, db := setUp(t, oneAttempt)
				f.restartBackend()
				testkit.Must(run(t.Context(), db, text))(t)
				testkit.Equal(t, committed, f.Committed())
			})
		}
	}
}

func TestABodyRunsOnceMoreForARestartOfTheBackend(t *testing.T) {
	t.Parallel()
	f, db := setUp(t)
	runs := 0
	noError(t, db.Tx(t.Context(), func(tx *client.Tx) error {
		runs++
		if err := client.Exec(t.Context(), tx, insertA); err != nil {
			return err
		}
		if runs == 1 {
			f.restartBackend()
		}
		return client.Exec(t.Context(), tx, insertB)
	}))
	testkit.Equal(t, 2, runs)
	testkit.Equal(t, []string{insertA, insertB}, f.Committed())
}

func TestAServerThatDropsEveryStatementForAWhileTakesOneAttempt(t *testing.T) {
	t.Parallel()
	f, db := setUp(t)
	drops := 4
	f.Intercept(func(e testserver.Event) testserver.Action {
		if e.FromClient && e.Message[0] == message.Execute {
			drops--
			return testserver.Action{HangUp: drops >= 0}
		}
		return testserver.Action{}
	})
	noError(t, writeBothInTx(t.Context(), db.With(client.Retry(2, func(int) time.Duration { return 0 }))))
}

// A server that has not noticed that PostgreSQL is stopping gives an internal error for every
// statement, and keeps the connection.
func TestABackendThatIsShuttingDown(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		way, text string
		want      error
		committed []string
	}{
		{way: "alone", text: readViewer},
		{way: "alone", text: insertA, want: client.ErrUnknownOutcome},
		{way: "in a transaction", text: insertA, committed: []string{insertA}},
		{way: "in a batch", text: insertA, committed: []string{insertA}},
		{way: "after Begin", text: insertA, committed: []string{insertA}},
	} {
		t.Run(c.text+", "+c.way, func(t *testing.T) {
			t.Parallel()
			f, db := setUp(t)
			failures := 6
			f.Intercept(func(e testserver.Event) testserver.Action {
				if !e.FromClient || e.Message[0] != message.Execute || failures == 0 {
					return testserver.Action{}
				}
				failures--
				return testserver.Action{Fail: testserver.CodeInternal}
			})
			_, err := waysAndBegin[c.way](t.Context(), db, c.text)
			wantError(t, err, c.want)
			testkit.Equal(t, c.committed, f.Committed())
		})
	}
}

func TestABackendThatStaysDown(t *testing.T) {
	for name, work := range map[string]func(context.Context, *client.DB) error{
		"Ping":          func(ctx context.Context, db *client.DB) error { return db.Ping(ctx) },
		"a write":       func(ctx context.Context, db *client.DB) error { return client.Exec(ctx, db, insertA) },
		"a transaction": writeBothInTx,
		"a batch":       writeBothInBatch,
	} {
		t.Run(name, func(t *testing.T) {
			f := newFake(t, testserver.FakeOptions{})
			config := configFor(f.Listener)
			config.WaitUntilAvailable = 20 * time.Millisecond
			db := connect(t, config)
			f.SetBackendDown(true)
			err := work(t.Context(), db)
			wantOnly(t, err, client.ErrBackendUnavailable)
			wantError(t, err, client.ErrClientConnection)

			f.SetBackendDown(false)
			noError(t, work(t.Context(), db))
		})
	}
}

// A mutableConn loses all that is written to it once it is muted.
type mutableConn struct {
	net.Conn
	muted atomic.Bool
}

func (c *mutableConn) Write(data []byte) (int, error) {
	if c.muted.Load() {
		return len(data), nil
	}
	return c.Conn.Write(data)
}

func TestIdleConnectionsGoSilent(t *testing.T) {
	t.Parallel()
	f := newFake(t, testserver.FakeOptions{})
	sockets := make(chan *mutableConn, 100)
	config := configFor(f.Listener)
	config.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
		socket, err := new(net.Dialer).DialContext(ctx, network, address)
		c := &mutableConn{Conn: socket}
		sockets <- c
		return c, err
	}
	db := connect(t, config, oneAttempt)
	const n = 6
	fillPool(t, db, n)
	for range n {
		(<-sockets).muted.Store(true)
	}
	time.Sleep(1100 * time.Millisecond) // A connection is trusted for a second.

	var calls sync.WaitGroup
	for _, text := range []string{readNumbers, readNumbers, insertA} {
		calls.Go(func() { wantError(t, client.Exec(t.Context(), db, text), nil) })
	}
	calls.Wait()
	fillPool(t, db, n)
	testkit.Equal(t, 2*n, f.Accepted())
	testkit.Equal(t, []string{insertA}, f.Committed())
}

func TestConnectionsAreReplacedAtTheEndOfTheirLifetime(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{})
	config := configFor(f.Listener)
	config.MaxConnLifetime = time.Nanosecond
	db := connect(t, config, oneAttempt)
	time.Sleep(time.Millisecond)
	noError(t, writeBothInTx(t.Context(), db)) // It keeps its connection to the end.
	testkit.Equal(t, 2, f.Accepted())
}

func TestWhatCannotHaveBeenCommitted(t *testing.T) {
	hangUp := testserver.Action{HangUp: true}
	readInTx := func(opts ...client.Option) func(context.Context, *client.DB) error {
		return func(ctx context.Context, db *client.DB) error {
			return db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, readNumbers) }, opts...)
		}
	}
	afterBegin := func(text string, opts ...client.Option) func(context.Context, *client.DB) error {
		return func(ctx context.Context, db *client.DB) error {
			_, err := waysAndBegin["after Begin"](ctx, db.With(opts...), text)
			return err
		}
	}
	for _, c := range []struct {
		name      string
		work      func(context.Context, *client.DB) error
		cutAt     string
		want      error
		committed []string
	}{
		{name: "the first write after Begin", work: afterBegin(insertA), cutAt: "start transaction", committed: []string{insertA}},
		{name: "the commit of a read-only transaction", work: readInTx(client.ReadOnly()), cutAt: "commit"},
		{name: "the commit of one that only read", work: readInTx(), cutAt: "commit"},
		{name: "the same after Begin", work: afterBegin(readViewer, client.ReadOnly()), cutAt: "commit", want: client.ErrClientConnectionClosed},
		{
			name: "a batch that waits for its DDL", cutAt: alterSchema, committed: []string{alterSchema, insertA},
			work: func(ctx context.Context, db *client.DB) error {
				var b client.Batch
				b.Exec(alterSchema)
				b.Exec(insertA)
				return b.Run(ctx, db.With(viewing("ada")))
			},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t)
			f.defineDDL(func() {})
			f.atFirstExecute(c.cutAt, hangUp)
			wantOnly(t, c.work(t.Context(), db), c.want)
			testkit.Equal(t, c.committed, f.Committed())
		})
	}
}

// A breakingConn fails once, at the first write of a whole TLS record.
type breakingConn struct {
	net.Conn
	broken *atomic.Bool
}

func (c breakingConn) Write(data []byte) (int, error) {
	if len(data) > 16<<10 && !c.broken.Swap(true) {
		return 0, errors.Join(net.ErrClosed, c.Close())
	}
	return c.Conn.Write(data)
}

func TestALongBatchThatIsCutBeforeItsCommitIsSentStartsOver(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{})
	var broken atomic.Bool
	config := configFor(f.Listener)
	config.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
		socket, err := new(net.Dialer).DialContext(ctx, network, address)
		return breakingConn{Conn: socket, broken: &broken}, err
	}
	var b client.Batch
	b.Exec(insertA)
	b.Exec(echoName, struct{ Name string }{strings.Repeat("x", 100<<10)})
	noError(t, b.Run(t.Context(), connect(t, config)))
	testkit.Equal(t, true, broken.Load())
	testkit.Equal(t, []string{insertA}, f.Committed())
}

// A socket that the server has reset refuses a write, as one that is shut for writing does.
func TestWhatTheSocketRefusedIsRepeated(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a failed write proves nothing on Windows")
	}
	for name, work := range map[string]func(ctx context.Context, db *client.DB, shut func()) error{
		"a write": func(ctx context.Context, db *client.DB, shut func()) error {
			shut()
			return client.Exec(ctx, db, insertA)
		},
		"a batch": func(ctx context.Context, db *client.DB, shut func()) error {
			var b client.Batch
			b.Exec(insertA)
			shut()
			return b.Run(ctx, db)
		},
		"a commit": func(ctx context.Context, db *client.DB, shut func()) error {
			return db.Tx(ctx, func(tx *client.Tx) error {
				defer shut()
				return client.Exec(ctx, tx, insertA)
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFake(t, testserver.FakeOptions{})
			sockets := make(chan net.Conn, 10)
			config := configFor(f.Listener)
			config.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
				socket, err := new(net.Dialer).DialContext(ctx, network, address)
				sockets <- socket
				return socket, err
			}
			db := connect(t, config)
			noError(t, client.Exec(t.Context(), db, insertA)) // The next needs no Parse.
			shut := sync.OnceFunc(func() { noError(t, (<-sockets).(*net.TCPConn).CloseWrite()) })
			noError(t, work(t.Context(), db, shut))
			testkit.Equal(t, []string{insertA, insertA}, f.Committed())
		})
	}
}

func TestAWriteThatGaveRowsBeforeItLostItsBackendIsNotRepeated(t *testing.T) {
	f, db := setUp(t)
	f.Intercept(func(e testserver.Event) testserver.Action {
		if e.Text == insertA && e.Message[0] == message.Complete {
			return testserver.Action{Send: testserver.Error(testserver.CodeBackendUnavailable, "gone"), HangUp: true}
		}
		return testserver.Action{}
	})
	_, err := client.Query[string](t.Context(), db, insertA)
	wantError(t, err, client.ErrUnknownOutcome)
	testkit.Equal(t, []string{insertA}, f.Committed())
}
