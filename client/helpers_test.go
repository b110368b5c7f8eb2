package client_test

import (
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// The queries that every fake server of these tests has.
const (
	readNumbers = "select numbers" // 1, 2 and 3
	readNothing = "select nothing"
	readViewer  = "select global viewer" // or "nobody"
	echoName    = "select <str>$name"
	sleep       = "select sleep" // until the client hangs up
	insertA     = "insert a"     // gives "a"
	insertB     = "insert b"
	insertSlow  = "insert slowly" // until the client hangs up
	insertTaken = "insert taken"  // violates a constraint
)

// noWait is the default number of attempts, without the pauses.
var noWait = client.Retry(3, func(int) time.Duration { return 0 })

// A fake is a server with the queries above.
type fake struct {
	*testserver.Fake
	sleeping chan struct{} // receives each time that a query starts to sleep
}

func rowsOf(rows ...any) func(*testserver.Call) ([]any, error) {
	return func(*testserver.Call) ([]any, error) { return rows, nil }
}

func newFake(t testing.TB, options testserver.FakeOptions) *fake {
	f := &fake{Fake: testserver.NewFake(t, options), sleeping: make(chan struct{}, 100)}
	str, number := testkit.Type("str"), testkit.Type("int64")
	sleepUntilGone := func(c *testserver.Call) ([]any, error) {
		f.sleeping <- struct{}{}
		<-c.Gone
		return nil, errors.New("interrupted")
	}
	f.Define(readNumbers, testserver.Query{Out: number, Run: rowsOf(1, 2, 3)})
	f.Define(readNothing, testserver.Query{Out: number})
	f.Define(readViewer, testserver.Query{Out: str, Run: func(c *testserver.Call) ([]any, error) {
		viewer := c.State.Globals["default::viewer"]
		if viewer != nil {
			return []any{viewer}, nil
		}
		return []any{"nobody"}, nil
	}})
	f.Define(echoName, testserver.Query{In: testkit.Type("object{name: str}"), Out: str, Run: func(c *testserver.Call) ([]any, error) {
		return []any{c.Arguments["name"]}, nil
	}})
	f.Define(sleep, testserver.Query{Out: number, Run: sleepUntilGone})
	f.Define(insertA, testserver.Query{Out: str, Writes: true, Run: rowsOf("a")})
	f.Define(insertB, testserver.Query{Out: str, Writes: true, Run: rowsOf("b")})
	f.Define(insertSlow, testserver.Query{Writes: true, Run: sleepUntilGone})
	f.Define(insertTaken, testserver.Query{Writes: true, Run: func(*testserver.Call) ([]any, error) {
		return nil, &gel.ServerError{Code: testserver.CodeConstraint, Message: "taken"}
	}})
	return f
}

func configFor(l *testserver.Listener) client.Config {
	return client.Config{DSN: "gel://" + l.Address, TLSCA: l.CA, Logger: slog.New(slog.DiscardHandler)}
}

// connect returns a DB that is closed when the test ends.
func connect(t testing.TB, config client.Config, opts ...client.Option) *client.DB {
	t.Helper()
	db := testkit.Must(client.Connect(t.Context(), config, append([]client.Option{noWait}, opts...)...))(t)
	t.Cleanup(func() { db.Close() })
	return db
}

// setUp returns a new fake server, and a DB on it.
func setUp(t testing.TB, opts ...client.Option) (*fake, *client.DB) {
	t.Helper()
	f := newFake(t, testserver.FakeOptions{})
	return f, connect(t, configFor(f.Listener), opts...)
}

// failNext has the server refuse the next n Execute messages for a text.
func (f *fake) failNext(n int, text string, code uint32) {
	f.atExecute(text, func() testserver.Action {
		if n == 0 {
			return testserver.Action{}
		}
		n--
		return testserver.Action{Fail: code}
	})
}

// atExecute has decide say what to do at each Execute message for a text.
func (f *fake) atExecute(text string, decide func() testserver.Action) {
	f.Intercept(func(e testserver.Event) testserver.Action {
		if e.FromClient && e.Message[0] == message.Execute && e.Text == text {
			return decide()
		}
		return testserver.Action{}
	})
}

// commands returns the Parse and Execute messages since the traffic was last read, less the
// client's own probes.
func (f *fake) commands() []*testserver.Command {
	commands, _ := f.Traffic()
	return slices.DeleteFunc(commands, func(c *testserver.Command) bool { return c.Text == testserver.Probe })
}

// executed returns the text of each Execute message among f.commands.
func (f *fake) executed() []string {
	var texts []string
	for _, c := range f.commands() {
		if !c.IsParse {
			texts = append(texts, c.Text)
		}
	}
	return texts
}

func (f *fake) roundTrips() int {
	_, n := f.Traffic()
	return n
}

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("got error %v, want none", err)
	}
}

// wantError checks that err matches each target.
func wantError(t testing.TB, err error, targets ...error) {
	t.Helper()
	for _, target := range targets {
		if !errors.Is(err, target) {
			t.Errorf("got error %v, want one that matches %q", err, target)
		}
	}
}

// wantOnly checks that err matches target, and says nothing of a commit.
func wantOnly(t testing.TB, err, target error) {
	t.Helper()
	wantError(t, err, target)
	if errors.Is(err, client.ErrUnknownOutcome) || errors.Is(err, client.ErrCommitted) {
		t.Errorf("got error %v, want one that leaves no doubt that nothing was committed", err)
	}
}

func wantMention(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one that mentions %q", err, part)
		}
	}
}

// wantWorking checks that q can still run a query.
func wantWorking(t testing.TB, q client.Querier) {
	t.Helper()
	testkit.Equal(t, []int{1, 2, 3}, testkit.Must(client.Query[int](t.Context(), q, readNumbers))(t))
}

// eventually waits until check returns nil.
func eventually(t testing.TB, check func() error) {
	t.Helper()
	deadline := time.Now().Add(10 * time.Second)
	for err := check(); err != nil; err = check() {
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(time.Millisecond)
	}
}

func wantAllIdle(t testing.TB, db *client.DB) {
	t.Helper()
	stats := db.Stats()
	if stats.Idle != stats.Open {
		t.Errorf("a connection was not given back: %+v", stats)
	}
}

// wantNothingLeft closes db, and checks that none of its connections or goroutines
// outlive it. The test must not be parallel.
func wantNothingLeft(t testing.TB, f *fake, db *client.DB) {
	t.Helper()
	wantAllIdle(t, db)
	noError(t, db.Close())
	eventually(t, func() error {
		stacks := make([]byte, 1<<20)
		stacks = stacks[:runtime.Stack(stacks, true)]
		for _, frame := range []string{"gel/client.", "gel/client/internal"} {
			if strings.Contains(string(stacks), frame) {
				return fmt.Errorf("a goroutine is left:\n%s", stacks)
			}
		}
		return f.checkAllClosed()
	})
}

func (f *fake) checkAllClosed() error {
	if n := f.Open(); n > 0 {
		return fmt.Errorf("%d connections are left", n)
	}
	return nil
}
