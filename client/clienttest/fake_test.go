package clienttest_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/client/clienttest"
	"github.com/gel/gel/internal/testkit"
)

type (
	item  struct{ Name string }
	other struct{ Name string }
)

// always returns a fake that has one answer to every query.
func always(result any, err error) *client.DB {
	return clienttest.Fake(func(clienttest.Call) (any, error) { return result, err })
}

// wantError checks that err matches want, which may be nil, and mentions each of parts.
func wantError(t *testing.T, err, want error, parts ...string) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got error %v, want %v", err, want)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one that mentions %q", err, part)
		}
	}
}

// A read runs a query in one of the client's ways.
type read func(context.Context, client.Querier) (any, error)

func query[T any](ctx context.Context, q client.Querier) (any, error) {
	return client.Query[T](ctx, q, "q")
}

func queryOne[T any](ctx context.Context, q client.Querier) (any, error) {
	return client.QueryOne[T](ctx, q, "q")
}

func queryJSON(ctx context.Context, q client.Querier) (any, error) {
	text, err := client.QueryJSON(ctx, q, "q")
	return string(text), err
}

func exec(ctx context.Context, q client.Querier) (any, error) { return nil, client.Exec(ctx, q, "q") }

func firstTwo(ctx context.Context, q client.Querier) (any, error) {
	var rows []int
	for n, err := range client.Rows[int](ctx, q, "q") {
		if err != nil {
			return nil, err
		}
		rows = append(rows, n)
		if len(rows) == 2 {
			break
		}
	}
	return rows, nil
}

func batch(ctx context.Context, q client.Querier) (any, error) {
	var rows []item
	var b client.Batch
	b.Exec("first")
	b.Query(&rows, "second")
	err := b.Run(ctx, q)
	return rows, err
}

// places are where a query can run.
var places = map[string]func(context.Context, *client.DB, read) (any, error){
	"alone": func(ctx context.Context, db *client.DB, r read) (any, error) { return r(ctx, db) },
	"in a savepoint": func(ctx context.Context, db *client.DB, r read) (got any, err error) {
		err = client.InTx(ctx, db, func(tx *client.Tx) error {
			return client.InTx(ctx, tx, func(tx *client.Tx) error {
				got, err = r(ctx, tx)
				return err
			})
		})
		return got, err
	},
}

func TestResults(t *testing.T) {
	lamp, desk := item{"lamp"}, item{"desk"}
	for _, c := range []struct {
		name   string
		result any
		read   read
		want   any
	}{
		{name: "one row", result: lamp, read: query[item], want: []item{lamp}},
		{name: "a slice of rows", result: []item{lamp, desk}, read: query[item], want: []item{lamp, desk}},
		{name: "a slice of any", result: []any{lamp, desk}, read: query[item], want: []item{lamp, desk}},
		{name: "nil", read: query[item], want: []item{}},
		{name: "a nil slice", result: []item(nil), read: query[item], want: []item{}},
		{name: "a row that is a slice", result: []string{"a", "b"}, read: query[[]string], want: [][]string{{"a", "b"}}},
		{name: "rows that are slices", result: [][]string{{"a"}, {"b"}}, read: query[[]string], want: [][]string{{"a"}, {"b"}}},
		{name: "anything is one any", result: []int{1, 2}, read: query[any], want: []any{[]int{1, 2}}},
		{name: "QueryOne", result: &lamp, read: queryOne[*item], want: &lamp},
		{name: "QueryOne of a slice", result: []item{lamp}, read: queryOne[item], want: lamp},
		{name: "QueryJSON", result: []byte("[1]"), read: queryJSON, want: "[1]"},
		{name: "QueryJSON of nothing", read: queryJSON, want: "[]"},
		{name: "Exec ignores it", result: lamp, read: exec},
		{name: "Rows with a break", result: []int{1, 2, 3}, read: firstTwo, want: []int{1, 2}},
		{name: "a batch", result: lamp, read: batch, want: []item{lamp}},
	} {
		for place, run := range places {
			t.Run(c.name+", "+place, func(t *testing.T) {
				testkit.Equal(t, c.want, testkit.Must(run(t.Context(), always(c.result, nil), c.read))(t))
			})
		}
	}
}

func TestErrors(t *testing.T) {
	errMine := errors.New("mine")
	describe := func(ctx context.Context, q client.Querier) (any, error) { return client.Describe(ctx, q, "q") }
	for _, c := range []struct {
		name       string
		result     any
		err        error
		read       read
		want       error
		mentions   []string
		fromServer bool
	}{
		{name: "another type", result: other{}, read: query[item], want: gel.ErrMismatch, mentions: []string{"test.other", "test.item"}},
		{name: "a slice of another type", result: []other{{}}, read: query[item], want: gel.ErrMismatch, mentions: []string{"test.other", "test.item"}},
		{name: "a nil among the rows", result: []any{nil}, read: query[item], want: gel.ErrMismatch, mentions: []string{"nil", "test.item"}},
		{name: "a number of another size", result: 1, read: queryOne[int64], want: gel.ErrMismatch, mentions: []string{"with int,", "int64"}},
		{name: "no row for QueryOne", read: queryOne[item], want: client.ErrNoRows},
		{name: "two rows for QueryOne", result: []int{1, 2}, read: queryOne[int], want: client.ErrResultCardinalityMismatch, fromServer: true},
		{name: "a class", err: client.ErrConstraintViolation, read: exec, want: client.ErrIntegrity, fromServer: true},
		{
			name: "a wrapped class", err: fmt.Errorf("%w: %w", errMine, client.ErrAccessPolicy), read: exec,
			want: errMine, mentions: []string{"AccessPolicy"}, fromServer: true,
		},
		{
			name: "a server's error", err: &gel.ServerError{Code: 0x05020001, Message: "taken"}, read: exec,
			want: client.ErrConstraintViolation, mentions: []string{"taken"}, fromServer: true,
		},
		{name: "a class of the client's", err: client.ErrClientConnectionClosed, read: exec, want: client.ErrClientConnection},
		{name: "an error in a batch", err: errMine, read: batch, want: errMine, mentions: []string{"query 1"}},
		{name: "Describe", read: describe, want: errors.ErrUnsupported, mentions: []string{"needs a server"}},
	} {
		for place, run := range places {
			t.Run(c.name+", "+place, func(t *testing.T) {
				_, err := run(t.Context(), always(c.result, c.err), c.read)
				wantError(t, err, c.want, c.mentions...)
				testkit.Equal(t, c.fromServer, errors.As(err, new(*gel.ServerError)))
			})
		}
	}
}

func TestWhatACallHolds(t *testing.T) {
	type key struct{}
	var got clienttest.Call
	db := clienttest.Fake(func(c clienttest.Call) (any, error) {
		got = c
		return nil, nil
	})
	db = db.With(client.Globals(map[string]any{"viewer": "ada", "a::theme": "dark"}), client.Module("app"))
	ctx := context.WithValue(t.Context(), key{}, "mine")
	testkit.Equal(t, nil, client.Exec(ctx, db, "q", 1, client.Globals(map[string]any{"viewer": "bo"}), "two"))

	testkit.Equal(t, "mine", got.Context.Value(key{}))
	testkit.Equal(t, "q", got.Query)
	testkit.Equal(t, []any{1, "two"}, got.Args)
	testkit.Equal(t, map[string]any{"viewer": "bo", "a::theme": "dark"}, got.Globals)
}

func TestNothingIsRepeated(t *testing.T) {
	for place, run := range places {
		t.Run(place, func(t *testing.T) {
			calls := 0
			db := clienttest.Fake(func(clienttest.Call) (any, error) {
				calls++
				return nil, client.ErrTransactionConflict
			})
			_, err := run(t.Context(), db, exec)
			wantError(t, err, client.ErrTransactionConflict)
			testkit.Equal(t, 1, calls)
		})
	}
}

func TestADroppedError(t *testing.T) {
	ctx := t.Context()
	alone := func(tx *client.Tx) error { return client.Exec(ctx, tx, "q") }
	inSavepoint := func(tx *client.Tx) error { return tx.Tx(ctx, alone) }
	for _, c := range []struct {
		name string
		err  error
		run  func(*client.Tx) error
		want error
	}{
		{name: "fails the transaction", err: client.ErrConstraintViolation, run: alone, want: client.ErrConstraintViolation},
		{name: "unless a savepoint undid it", err: client.ErrConstraintViolation, run: inSavepoint},
		{name: "or it is ErrNoRows", err: client.ErrNoRows, run: alone},
	} {
		t.Run(c.name, func(t *testing.T) {
			err := always(nil, c.err).Tx(ctx, func(tx *client.Tx) error {
				wantError(t, c.run(tx), c.err)
				return nil
			})
			wantError(t, err, c.want)
		})
	}
}

// The wanted results are those of the same calls on a Gel 7.1 server.
func TestAnInterruptedQueryLosesItsTransaction(t *testing.T) {
	type interrupt func(cancel context.CancelFunc) error
	var (
		nothing interrupt = func(context.CancelFunc) error { return nil }
		panics  interrupt = func(context.CancelFunc) error { panic("in the query") }
		hangsUp interrupt = func(context.CancelFunc) error { return client.ErrClientConnectionClosed }
		cancels interrupt = func(cancel context.CancelFunc) error {
			cancel()
			return nil
		}
	)
	for _, c := range []struct {
		name             string
		inAnswer, inLoop interrupt
		want             error // from the query
	}{
		{name: "cancelled in the answer", inAnswer: cancels, inLoop: panics, want: context.Canceled},
		{name: "cancelled in the loop", inAnswer: nothing, inLoop: cancels, want: context.Canceled},
		{name: "a panic in the answer", inAnswer: panics, inLoop: nothing},
		{name: "a panic in the loop", inAnswer: nothing, inLoop: panics},
		{name: "a lost connection", inAnswer: hangsUp, inLoop: nothing, want: client.ErrClientConnectionClosed},
	} {
		t.Run(c.name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			db := clienttest.Fake(func(clienttest.Call) (any, error) { return []int{1, 2}, c.inAnswer(cancel) })
			tx := testkit.Must(db.Begin(t.Context()))(t)
			var got error
			_ = tx.Tx(t.Context(), func(tx *client.Tx) error {
				defer func() { _ = recover() }()
				for _, got = range client.Rows[int](ctx, tx, "q") {
					if got == nil {
						_ = c.inLoop(cancel)
					}
				}
				return got
			})
			wantError(t, got, c.want)
			wantError(t, tx.Commit(t.Context()), client.ErrTransaction)
		})
	}
}

func TestATransactionEnds(t *testing.T) {
	ctx, db := t.Context(), always(nil, nil)
	var fromBody *client.Tx
	testkit.Equal(t, nil, db.Tx(ctx, func(tx *client.Tx) error {
		fromBody = tx
		return nil
	}))
	committed := testkit.Must(db.Begin(ctx))(t)
	testkit.Equal(t, nil, errors.Join(client.Exec(ctx, committed, "q"), committed.Commit(ctx), committed.Rollback(ctx)))
	rolledBack := testkit.Must(db.Begin(ctx))(t)
	testkit.Equal(t, nil, rolledBack.Rollback(ctx))

	for _, tx := range []*client.Tx{fromBody, committed, rolledBack} {
		testkit.Equal(t, "gel: the transaction has ended", fmt.Sprint(client.Exec(ctx, tx, "q")))
	}
}

func TestNoQueryIsAnsweredAfterCancelOrClose(t *testing.T) {
	db := clienttest.Fake(func(c clienttest.Call) (any, error) {
		t.Errorf("%q was answered", c.Query)
		return nil, nil
	})
	check := func(ctx context.Context, want error) {
		wantError(t, client.Exec(ctx, db.With(client.ReadOnly()), "q"), want)
		wantError(t, db.Ping(ctx), want)
		wantError(t, db.Tx(ctx, func(*client.Tx) error { panic("the body ran") }), want)
	}
	testkit.Equal(t, nil, db.Ping(t.Context()))
	testkit.Equal(t, client.Stats{}, db.Stats())

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	check(cancelled, context.Canceled)
	testkit.Equal(t, nil, db.Close())
	check(t.Context(), client.ErrClosed)
}
