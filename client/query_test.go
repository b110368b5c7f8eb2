package client_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func TestArguments(t *testing.T) {
	type object = map[string]any
	for _, c := range []struct {
		name       string
		parameters string
		args       []any
		want       object
		mentions   string
	}{
		{name: "a struct", parameters: "object{since: int64}", args: []any{struct{ Since int }{7}}, want: object{"since": int64(7)}},
		{name: "a map, after an option", parameters: "object{since: int64}", args: []any{client.Tag("x"), object{"since": 7}}, want: object{"since": int64(7)}},
		{name: "nothing for an optional one", parameters: "object{since: optional int64}", want: object{"since": nil}},
		{name: "positional, around an option", parameters: "object{0: str, 1: optional int64}", args: []any{"x", client.Tag("x"), nil}, want: object{"0": "x", "1": nil}},
		{name: "a struct for one tuple", parameters: "object{0: tuple<str>}", args: []any{struct{ A string }{"x"}}, want: object{"0": []any{"x"}}},
		{name: "a slice for one array", parameters: "object{0: array<str>}", args: []any{[]any{"x"}}, want: object{"0": []any{"x"}}},

		{name: "nothing for a required one", parameters: "object{since: int64}", mentions: "since"},
		{name: "values for names", parameters: "object{a: str, b: str}", args: []any{"x", "y"}, mentions: "one struct or map"},
		{name: "too few", parameters: "object{0: str, 1: str}", args: []any{"x"}, mentions: "it has 2, and got 1"},
		{name: "one for none", args: []any{"x"}, mentions: "string"},
		{name: "two for none", args: []any{"x", "y"}, mentions: "no parameters"},
		{name: "an option of the codec", args: []any{gel.Strict()}, mentions: "client.Codec"},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t)
			got := make(chan object, 1)
			query := testserver.Query{Run: func(c *testserver.Call) ([]any, error) {
				got <- c.Arguments
				return nil, nil
			}}
			if c.parameters != "" {
				query.In = testkit.Type(c.parameters)
			}
			f.Define("query", query)
			err := client.Exec(t.Context(), db, "query", c.args...)
			if c.mentions != "" {
				wantMention(t, err, c.mentions)
				testkit.Equal(t, nil, f.executed())
				return
			}
			noError(t, err)
			testkit.Equal(t, c.want, <-got)
		})
	}
}

func TestBadOptions(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	for mentions, option := range map[string]client.Option{
		"one call only":  client.SQL(),
		"needs a name":   client.Module(""),
		"no level 0":     client.Isolation(0),
		"1 attempt":      client.Retry(0, nil),
		"negative":       client.ImplicitLimit(-1),
		"128 characters": client.Tag(strings.Repeat("é", 129)),
		"reserve":        client.Tag("gel/mine"),
	} {
		t.Run(mentions, func(t *testing.T) {
			_, err := client.Connect(ctx, configFor(f.Listener), option)
			wantMention(t, err, mentions)
			_, err = db.Begin(ctx, option)
			wantMention(t, err, mentions)
			wantMention(t, db.Tx(ctx, nil, option), mentions)
			bad := db.With(option).With(client.ReadOnly())
			wantMention(t, client.Exec(ctx, bad, insertA), mentions)
			wantMention(t, bad.Ping(ctx), mentions)
			wantMention(t, new(client.Batch).Run(ctx, bad), mentions)
		})
	}
	wantMention(t, client.Exec(ctx, db, ""), "empty")
	_, err := client.QueryJSON(ctx, db, readNumbers, client.SQL())
	wantOnly(t, err, client.ErrUnsupportedFeature)
	var b client.Batch
	b.Query([]int{}, readNumbers)
	wantMention(t, b.Run(ctx, db), "pointer to a slice", "query 1")
	testkit.Equal(t, 0, f.roundTrips())
}

func TestSQLIsNotSentToAServerThatWouldTakeItForEdgeQL(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{Protocol: 2})
	db := connect(t, configFor(f.Listener))
	wantOnly(t, client.Exec(t.Context(), db, insertA, client.SQL()), client.ErrUnsupportedFeature)
	testkit.Equal(t, 0, f.roundTrips())
}

func TestRowsRunsOnceAndOnlyWhenRangedOver(t *testing.T) {
	f, db := setUp(t)
	rows := client.Rows[string](t.Context(), db, insertA)
	testkit.Equal(t, 0, f.roundTrips())
	for row, err := range rows {
		noError(t, err)
		testkit.Equal(t, "a", row)
	}
	var last error
	for _, err := range rows {
		last = err
	}
	wantMention(t, last, "already")
	testkit.Equal(t, []string{insertA}, f.Committed())
}

func TestErrorClasses(t *testing.T) {
	serialization := &gel.ServerError{Code: 0x05030101}
	for _, c := range []struct {
		name       string
		err, class error
		want       bool
	}{
		{name: "its own", err: serialization, class: client.ErrTransactionSerialization, want: true},
		{name: "its parent", err: serialization, class: client.ErrTransactionConflict, want: true},
		{name: "its root", err: serialization, class: client.ErrExecution, want: true},
		{name: "its sibling", err: serialization, class: client.ErrTransactionDeadlock},
		{name: "one whose bits it has", err: serialization, class: client.ErrInternalServer},
		{name: "its child", err: &gel.ServerError{Code: 0x05030100}, class: client.ErrTransactionSerialization},
		{name: "past a zero byte", err: &gel.ServerError{Code: 0x05020001}, class: client.ErrIntegrity, want: true},
		{name: "a class and its parent", err: client.ErrAuthentication, class: client.ErrAccess, want: true},
		{name: "another error", err: serialization, class: client.ErrNoRows},
	} {
		got := errors.Is(c.err, c.class)
		if got != c.want {
			t.Errorf("%s: errors.Is(%v, %v) = %v, want %v", c.name, c.err, c.class, got, c.want)
		}
	}
}

func TestTrace(t *testing.T) {
	type key struct{}
	type event struct {
		Query          string
		Rows, Attempts int
		Failed         bool
	}
	var events []event
	var logged []any
	f := newFake(t, testserver.FakeOptions{})
	config := configFor(f.Listener)
	config.Logger = slog.New(handlerFunc(func(ctx context.Context, _ slog.Record) { logged = append(logged, ctx.Value(key{})) }))
	db := connect(t, config, client.Trace(func(ctx context.Context, query string) (context.Context, func(client.Outcome)) {
		return context.WithValue(ctx, key{}, query), func(o client.Outcome) {
			events = append(events, event{Query: query, Rows: o.Rows, Attempts: o.Attempts, Failed: o.Err != nil})
		}
	}))
	ctx := t.Context()

	f.failNext(1, readNumbers, testserver.CodeConflict)
	wantWorking(t, db)
	_, err := client.QueryOne[int](ctx, db, readNothing)
	wantOnly(t, err, client.ErrNoRows)
	inGoroutine(func() {
		for _, err := range client.Rows[int](ctx, db, readNumbers) {
			noError(t, err)
			panic("boom")
		}
	})
	var b client.Batch
	b.Query(new([]string), insertA)
	b.Exec(insertB)
	noError(t, b.Run(ctx, db))
	f.atExecute(insertB, func() testserver.Action { return testserver.Action{Send: testserver.Log(60, "note")} })
	noError(t, db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertB) }))

	testkit.Equal(t, []event{
		{Query: readNumbers, Rows: 3, Attempts: 2},
		{Query: readNothing, Attempts: 1, Failed: true},
		{Query: readNumbers, Rows: 1, Attempts: 1, Failed: true},
		{Query: insertA, Rows: 1, Attempts: 1},
		{Query: insertB, Attempts: 1},
		{Query: insertB, Attempts: 1},
		{Query: "commit", Attempts: 1},
	}, events)
	testkit.Equal(t, []any{insertB}, logged)
}

func TestTraceShowsEachAttemptOfATransaction(t *testing.T) {
	var events []string
	f, db := setUp(t, client.Trace(func(ctx context.Context, query string) (context.Context, func(client.Outcome)) {
		return ctx, func(o client.Outcome) {
			events = append(events, fmt.Sprint(query, " ", o.Attempts, " ", errors.Is(o.Err, client.ErrTransactionConflict)))
		}
	}))
	ctx := t.Context()
	f.failNext(2, "commit", testserver.CodeConflict)
	noError(t, db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertA) }))
	tx := testkit.Must(db.Begin(ctx))(t)
	noError(t, errors.Join(client.Exec(ctx, tx, insertB), tx.Commit(ctx)))

	testkit.Equal(t, []string{
		"insert a 1 false", "commit 1 true",
		"insert a 2 false", "commit 2 true",
		"insert a 3 false", "commit 3 false",
		"insert b 1 false", "commit 1 false",
	}, events)
}

// A handlerFunc is a slog.Handler that is given every record.
type handlerFunc func(context.Context, slog.Record)

func (handlerFunc) Enabled(context.Context, slog.Level) bool { return true }
func (h handlerFunc) WithAttrs([]slog.Attr) slog.Handler     { return h }
func (h handlerFunc) WithGroup(string) slog.Handler          { return h }

func (h handlerFunc) Handle(ctx context.Context, r slog.Record) error {
	h(ctx, r)
	return nil
}

func TestLogMessages(t *testing.T) {
	var lines []string
	f := newFake(t, testserver.FakeOptions{})
	config := configFor(f.Listener)
	config.Logger = slog.New(handlerFunc(func(_ context.Context, r slog.Record) { lines = append(lines, r.Level.String()+" "+r.Message) }))
	db := connect(t, config)
	f.Intercept(func(e testserver.Event) testserver.Action {
		if e.Message[0] != message.Complete {
			return testserver.Action{}
		}
		return testserver.Action{Send: bytes.Join([][]byte{testserver.Log(20, "a"), testserver.Log(60, "b"), testserver.Log(80, "c")}, nil)}
	})
	wantWorking(t, db)
	testkit.Equal(t, []string{"DEBUG gel: a", "INFO gel: b", "WARN gel: c"}, lines)
}

// writes is a writer that keeps each Write apart.
type writes [][]byte

func (w *writes) Write(data []byte) (int, error) {
	*w = append(*w, bytes.Clone(data))
	return len(data), nil
}

func TestRecord(t *testing.T) {
	var recorded writes
	_, db := setUp(t, client.Record(&recorded))
	ctx := t.Context()
	wantWorking(t, db)
	wantWorking(t, db) // The server does not describe it again.
	var b client.Batch
	b.Query(new([]string), insertA)
	b.Query(new([]string), insertTaken)
	b.Query(new([]string), insertB)
	wantOnly(t, b.Run(ctx, db), client.ErrConstraintViolation)
	wantOnly(t, client.Exec(ctx, db, "nonsense"), client.ErrEdgeQLSyntax)
	testkit.Must(client.Describe(ctx, db, readViewer))(t)

	type reply struct {
		Rows []any
		Code uint32
	}
	var got []reply
	for _, data := range recorded {
		var r reply
		refusal := new(gel.ServerError)
		decoder := gel.NewDecoder(bytes.NewReader(data))
		if err := decoder.DecodeAll(&r.Rows); !errors.As(err, &refusal) {
			noError(t, err)
		}
		r.Code = refusal.Code
		testkit.Equal(t, false, decoder.More())
		got = append(got, r)
	}
	numbers := []any{int64(1), int64(2), int64(3)}
	testkit.Equal(t, []reply{
		{Rows: numbers},
		{Rows: numbers},
		{Rows: []any{"a"}},
		{Rows: []any{}, Code: testserver.CodeConstraint},
		{Rows: []any{}, Code: testserver.CodeSyntax},
		{Rows: []any{}},
	}, got)
}

func TestTheWrongNumberOfPositionalArguments(t *testing.T) {
	const text = "select <str>$0 ++ <str>$1"
	f, db := setUp(t)
	f.Define(text, testserver.Query{In: testkit.Type("object{0: str, 1: str}")})
	for _, c := range []struct {
		name string
		args []any
		want string
	}{
		{name: "none", want: "it has 2, and got 0"},
		{name: "too few", args: []any{"a"}, want: "it has 2, and got 1"},
		{name: "too many", args: []any{"a", "b", "c"}, want: "it has 2, and got 3"},
	} {
		t.Run(c.name, func(t *testing.T) {
			err := client.Exec(t.Context(), db, text, c.args...)
			wantOnly(t, err, gel.ErrMismatch)
			wantMention(t, err, "positional parameter", c.want)
		})
	}
	testkit.Equal(t, nil, f.executed())
}
