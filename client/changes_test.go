package client_test

// The client outlives the server's changes.

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// ways are the ways to run one query, which gives the rows of text.
var ways = map[string]func(ctx context.Context, db *client.DB, text string, args ...any) ([]string, error){
	"alone": func(ctx context.Context, db *client.DB, text string, args ...any) ([]string, error) {
		return client.Query[string](ctx, db, text, args...)
	},
	"in a transaction": func(ctx context.Context, db *client.DB, text string, args ...any) (rows []string, err error) {
		err = db.Tx(ctx, func(tx *client.Tx) error {
			rows, err = client.Query[string](ctx, tx, text, args...)
			return err
		})
		return rows, err
	},
	"in a batch": func(ctx context.Context, db *client.DB, text string, args ...any) (rows []string, err error) {
		var b client.Batch
		b.Query(&rows, text, args...)
		err = b.Run(ctx, db)
		return rows, err
	},
}

// waysAndBegin has one more way, which is never started over.
var waysAndBegin = maps.Clone(ways)

func init() {
	waysAndBegin["after Begin"] = func(ctx context.Context, db *client.DB, text string, args ...any) ([]string, error) {
		tx, err := db.Begin(ctx)
		if err != nil {
			return nil, err
		}
		rows, err := client.Query[string](ctx, tx, text, args...)
		return rows, errors.Join(err, tx.Commit(ctx))
	}
}

// oneAttempt shows that a repeat was not counted.
var oneAttempt = client.Retry(1, nil)

func TestAMigrationDoesNotReachTheApplication(t *testing.T) {
	const text = "insert thing"
	write := func(in, out string) testserver.Query {
		return testserver.Query{In: testkit.Type(in), Out: testkit.Type(out), Writes: true, Run: rowsOf("Red")}
	}
	for _, c := range []struct {
		name          string
		before, after testserver.Query
		globals       string // after the migration, if they change
		first, second any    // the arguments
		state         client.Option
	}{
		{name: "a parameter's type", before: write("object{0: int32}", "str"), after: write("object{0: int64}", "str"), first: 1, second: 1},
		{name: "a parameter that the old type refuses", before: write("object{0: int16}", "str"), after: write("object{0: str}", "str"), first: 1, second: "x"},
		{name: "the result", before: write("object{0: str}", "str"), after: write("object{0: str}", "enum<Red>"), first: "x", second: "x"},
		{name: "an enum's members", before: write("object{0: enum<Red>}", "str"), after: write("object{0: enum<Red, Blue>}", "str"), first: "Red", second: "Blue"},
		{
			name: "another global", before: write("object{0: str}", "str"), after: write("object{0: str}", "str"), first: "x", second: "x",
			globals: "basket: optional int64, viewer: optional str",
		},
		{
			name: "a new global that is used at once", before: write("object{0: str}", "str"), after: write("object{0: str}", "str"), first: "x", second: "x",
			globals: "basket: optional int64, viewer: optional str", state: client.Globals(map[string]any{"basket": 7}),
		},
	} {
		for way, run := range ways {
			t.Run(c.name+", "+way, func(t *testing.T) {
				f, db := setUp(t, oneAttempt, viewing("ada"))
				f.Define(text, c.before)
				testkit.Must(run(t.Context(), db, text, c.first))(t)

				f.Define(text, c.after)
				if c.globals != "" {
					f.SetStateType(testserver.StateType(c.globals, true))
				}
				testkit.Equal(t, []string{"Red"}, testkit.Must(run(t.Context(), db.With(c.state), text, c.second))(t))
				testkit.Equal(t, []string{text, text}, f.Committed())
			})
		}
	}
}

// histories are what a connection may last have done. The server treats its state type
// differently after each. The two handles have one pool, and only the first has a global.
var histories = []struct {
	name string
	run  func(ctx context.Context, withGlobal, plain *client.DB)
}{
	{name: "nothing", run: func(context.Context, *client.DB, *client.DB) {}},
	{name: "a query", run: func(ctx context.Context, db, _ *client.DB) { _ = client.Exec(ctx, db, readViewer) }},
	{name: "a query with no state", run: func(ctx context.Context, db, plain *client.DB) {
		_ = client.Exec(ctx, db, readViewer)
		_ = client.Exec(ctx, plain, readViewer)
	}},
	{name: "a failure", run: func(ctx context.Context, db, _ *client.DB) {
		_ = client.Exec(ctx, db, readViewer)
		_ = client.Exec(ctx, db, "select 1 // 0")
	}},
	{name: "a description", run: func(ctx context.Context, db, _ *client.DB) {
		_ = client.Exec(ctx, db, readViewer)
		_, _ = client.Describe(ctx, db, readViewer)
	}},
	{name: "a ping", run: func(ctx context.Context, db, _ *client.DB) {
		_ = client.Exec(ctx, db, readViewer)
		_ = db.Ping(ctx)
	}},
	{name: "a transaction", run: func(ctx context.Context, db, _ *client.DB) {
		_ = db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, readViewer) })
	}},
}

func TestAGlobalChangesItsType(t *testing.T) {
	const text = "insert size"
	for _, c := range []struct {
		before, after string
		value         any
		want          string
	}{
		{before: "int64", after: "float64", value: 5, want: "float64 5"},
		{before: "int32", after: "int64", value: 5, want: "int64 5"},
		{before: "int64", after: "str", value: "five", want: "string five"},
	} {
		for _, history := range histories {
			for way, run := range waysAndBegin {
				t.Run(c.before+" to "+c.after+", after "+history.name+", "+way, func(t *testing.T) {
					f := newFake(t, testserver.FakeOptions{})
					f.SetStateType(testserver.StateType("size: optional "+c.before, true))
					f.Define(text, testserver.Query{Out: testkit.Type("str"), Writes: true, Run: func(call *testserver.Call) ([]any, error) {
						call.Note = fmt.Sprintf("%T %[1]v", call.State.Globals["default::size"])
						return nil, nil
					}})
					db := connect(t, configFor(f.Listener), oneAttempt)
					testkit.Must(run(t.Context(), db, text))(t) // Now it is known.
					history.run(t.Context(), db.With(client.Globals(map[string]any{"size": 1})), db)

					f.SetStateType(testserver.StateType("size: optional "+c.after, true))
					testkit.Must(run(t.Context(), db.With(client.Globals(map[string]any{"size": c.value})), text))(t)
					testkit.Equal(t, []string{c.want}, f.Committed()[1:])
				})
			}
		}
	}
}

func TestAResultThatNoLongerSuits(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	testkit.Must(client.Query[string](ctx, db, insertA))(t)
	f.Define(insertA, testserver.Query{Out: testkit.Type("int64"), Writes: true})
	_, err := client.Query[string](ctx, db, insertA)
	wantError(t, err, gel.ErrMismatch, client.ErrCommitted)
	_, err = client.Query[string](ctx, db, insertA)
	wantOnly(t, err, gel.ErrMismatch)
	testkit.Equal(t, []string{insertA, insertA}, f.Committed())
}

func TestOneMigrationRestartsATransactionOnce(t *testing.T) {
	f, db := setUp(t)
	texts := []string{"a", "b", "c", "d", "e", "f"}
	runs := 0
	for _, in := range []string{"object{0: int32}", "object{0: int64}"} {
		for _, text := range texts {
			f.Define(text, testserver.Query{In: testkit.Type(in)})
		}
		noError(t, db.Tx(t.Context(), func(tx *client.Tx) error {
			runs++
			for _, text := range texts {
				if err := client.Exec(t.Context(), tx, text, 1); err != nil {
					return err
				}
			}
			return nil
		}))
	}
	testkit.Equal(t, 3, runs)
}

func TestAnIdleConnectionThatTheServerClosed(t *testing.T) {
	t.Parallel()
	type prepared struct {
		f      *fake
		db     *client.DB
		way    string
		text   string
		writes int
	}
	var cases []prepared
	for way, run := range waysAndBegin {
		for text, writes := range map[string]int{readViewer: 0, insertA: 2} {
			f, db := setUp(t, oneAttempt)
			testkit.Must(run(t.Context(), db, text))(t)
			f.HangUp()
			cases = append(cases, prepared{f: f, db: db, way: way, text: text, writes: writes})
		}
	}
	time.Sleep(1100 * time.Millisecond) // A connection is trusted for a second.
	for _, c := range cases {
		t.Run(c.text+", "+c.way+", in silence", func(t *testing.T) {
			testkit.Must(waysAndBegin[c.way](t.Context(), c.db, c.text))(t)
			testkit.Equal(t, c.writes, len(c.f.Committed()))
		})
		t.Run(c.text+", "+c.way+", with an error", func(t *testing.T) {
			c.f.Intercept(func(e testserver.Event) testserver.Action {
				if e.Conn.Number == 1 {
					return testserver.Action{Send: testserver.Error(testserver.CodeIdleSession, "idle"), HangUp: true}
				}
				return testserver.Action{}
			})
			testkit.Must(waysAndBegin[c.way](t.Context(), c.db, c.text))(t)
			testkit.Equal(t, c.writes*3/2, len(c.f.Committed()))
		})
	}
}

// fillPool opens n connections, and leaves them idle.
func fillPool(t *testing.T, db *client.DB, n int) {
	t.Helper()
	var held []*client.Tx
	for range n {
		held = append(held, testkit.Must(db.Begin(t.Context()))(t))
	}
	for _, tx := range held {
		noError(t, tx.Rollback(t.Context()))
	}
}

func TestARestart(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{})
	var refusals atomic.Int32
	config := configFor(f.Listener)
	config.WaitUntilAvailable = 10 * time.Second
	config.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
		if refusals.Add(-1) >= 0 {
			return nil, &net.OpError{Op: "dial", Err: syscall.ECONNREFUSED}
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}
	db := connect(t, config, client.Retry(2, func(int) time.Duration { return 0 }))
	fillPool(t, db, 8)
	noError(t, client.Exec(t.Context(), db, insertA))

	f.HangUp()
	refusals.Store(3)
	wantWorking(t, db)

	// The other dead connections are now in doubt, so none is trusted with a write.
	held := testkit.Must(db.Begin(t.Context()))(t)
	noError(t, client.Exec(t.Context(), db, insertA))
	noError(t, held.Rollback(t.Context()))

	f.HangUp()
	noError(t, db.Ping(t.Context()))
}

func TestAServerThatStaysDownIsWaitedForOnce(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{})
	config := configFor(f.Listener)
	config.WaitUntilAvailable = time.Nanosecond
	db := connect(t, config)
	f.Intercept(func(testserver.Event) testserver.Action { return testserver.Action{HangUp: true} })
	err := client.Exec(t.Context(), db, insertA)
	wantOnly(t, err, client.ErrClientConnection)
	wantMention(t, err, "not available")
	testkit.Equal(t, 2, f.Accepted())
}
