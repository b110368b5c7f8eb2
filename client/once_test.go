package client_test

// A write runs at most once.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func writeBoth(ctx context.Context, q client.Querier) error {
	if _, err := client.Query[string](ctx, q, insertA); err != nil {
		return err
	}
	return client.Exec(ctx, q, insertB)
}

func TestACutAtEveryMessage(t *testing.T) {
	for _, c := range []struct {
		name   string
		work   func(context.Context, *client.DB) error
		writes []string // what it commits
		// neverTwice is what must not reach the server again once it has: the step that commits.
		neverTwice string
		mayFail    bool // with an error other than an unknown outcome
	}{
		{
			name: "a read",
			work: func(ctx context.Context, db *client.DB) error {
				rows, err := client.Query[int](ctx, db, readNumbers)
				if err == nil && !slices.Equal(rows, []int{1, 2, 3}) {
					return fmt.Errorf("got the rows %v", rows)
				}
				return err
			},
		},
		{
			name: "a write",
			work: func(ctx context.Context, db *client.DB) error {
				_, err := client.Query[string](ctx, db, insertA)
				return err
			},
			writes: []string{insertA}, neverTwice: insertA,
		},
		{
			name: "a transaction",
			work: func(ctx context.Context, db *client.DB) error {
				return db.Tx(ctx, func(tx *client.Tx) error { return writeBoth(ctx, tx) })
			},
			writes: []string{insertA, insertB}, neverTwice: "commit",
		},
		{
			name: "a savepoint whose error is dropped",
			work: func(ctx context.Context, db *client.DB) error {
				return db.Tx(ctx, func(tx *client.Tx) error {
					_ = tx.Tx(ctx, func(tx *client.Tx) error { return writeBoth(ctx, tx) })
					return nil
				})
			},
			writes: []string{insertA, insertB}, neverTwice: "commit",
		},
		{
			name: "a transaction from Begin",
			work: func(ctx context.Context, db *client.DB) error {
				tx, err := db.Begin(ctx)
				if err != nil {
					return err
				}
				_ = writeBoth(ctx, tx) // Commit must notice.
				return tx.Commit(ctx)
			},
			writes: []string{insertA, insertB}, neverTwice: insertA, mayFail: true,
		},
		{
			name: "a batch",
			work: func(ctx context.Context, db *client.DB) error {
				var b client.Batch
				b.Query(new([]string), insertA)
				b.Exec(insertB)
				return b.Run(ctx, db)
			},
			writes: []string{insertA, insertB}, neverTwice: insertA,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			for cutAt, reached := 0, true; reached; cutAt++ {
				f, db := setUp(t)
				seen := 0
				f.Intercept(func(testserver.Event) testserver.Action {
					seen++
					return testserver.Action{HangUp: seen == cutAt+1}
				})
				err := c.work(t.Context(), db)
				f.Intercept(nil)
				reached = seen > cutAt

				committed := f.Committed()
				unknown := errors.Is(err, client.ErrUnknownOutcome)
				switch {
				case len(committed) > 0 && !slices.Equal(committed, c.writes):
					t.Errorf("cut at message %d: committed %q", cutAt, committed)
				case err == nil && len(committed) != len(c.writes):
					t.Errorf("cut at message %d: no error, but committed %q", cutAt, committed)
				case err != nil && !unknown && (len(committed) > 0 || !c.mayFail):
					t.Errorf("cut at message %d: committed %q, and got error %v", cutAt, committed, err)
				case unknown && c.writes == nil:
					t.Errorf("cut at message %d: got error %v for a read", cutAt, err)
				}
				sent := slices.DeleteFunc(f.executed(), func(text string) bool { return text != c.neverTwice })
				if len(sent) > 1 {
					t.Errorf("cut at message %d: %q was sent %d times", cutAt, c.neverTwice, len(sent))
				}
				wantWorking(t, db)
				wantNothingLeft(t, f, db)
			}
		})
	}
}

func TestWhichErrorsAreRepeated(t *testing.T) {
	lone := func(text string) func(context.Context, *client.DB) error {
		return func(ctx context.Context, db *client.DB) error { return client.Exec(ctx, db, text) }
	}
	inTx := func(ctx context.Context, db *client.DB) error {
		return db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertA) })
	}
	inBatch := func(ctx context.Context, db *client.DB) error {
		var b client.Batch
		b.Exec(insertA)
		return b.Run(ctx, db)
	}
	begun := func(ctx context.Context, db *client.DB) error {
		tx := testkit.Must(db.Begin(ctx))(t)
		return errors.Join(client.Exec(ctx, tx, insertA), tx.Commit(ctx))
	}
	for _, c := range []struct {
		name     string
		work     func(context.Context, *client.DB) error
		failing  string
		code     uint32
		attempts int
		unknown  bool
	}{
		{name: "a read, in conflict", work: lone(readNumbers), failing: readNumbers, code: testserver.CodeConflict, attempts: 3},
		{name: "a read, with an unknown kind of conflict", work: lone(readNumbers), failing: readNumbers, code: 0x050301EE, attempts: 3},
		{name: "a read, with another error", work: lone(readNumbers), failing: readNumbers, code: testserver.CodeTransaction, attempts: 1},
		{name: "a write, in conflict", work: lone(insertA), failing: insertA, code: testserver.CodeConflict, attempts: 3},
		{name: "a write, to a server that is offline", work: lone(insertA), failing: insertA, code: testserver.CodeOffline, attempts: 3},
		{name: "DDL, with no backend", work: lone(alterSchema), failing: alterSchema, code: testserver.CodeBackendUnavailable, attempts: 1, unknown: true},
		{name: "a write, with an internal error", work: lone(insertA), failing: insertA, code: testserver.CodeInternal, attempts: 1, unknown: true},
		{name: "a commit, with an internal error", work: inTx, failing: "commit", code: testserver.CodeInternal, attempts: 1, unknown: true},
		{name: "a write, against a constraint", work: lone(insertA), failing: insertA, code: testserver.CodeConstraint, attempts: 1},
		{name: "a body, in conflict", work: inTx, failing: insertA, code: testserver.CodeConflict, attempts: 3},
		{name: "a body, with no backend", work: inTx, failing: insertA, code: testserver.CodeBackendUnavailable, attempts: 3},
		{name: "a commit, in conflict", work: inTx, failing: "commit", code: testserver.CodeConflict, attempts: 3},
		{name: "a commit, with no backend", work: inTx, failing: "commit", code: testserver.CodeBackendUnavailable, attempts: 1, unknown: true},
		{name: "a commit, to a server that is offline", work: inTx, failing: "commit", code: testserver.CodeOffline, attempts: 3},
		{name: "a batch, in conflict", work: inBatch, failing: insertA, code: testserver.CodeConflict, attempts: 3},
		{name: "a batch's commit, with no backend", work: inBatch, failing: "commit", code: testserver.CodeBackendUnavailable, attempts: 1, unknown: true},
		{name: "after Begin, in conflict", work: begun, failing: insertA, code: testserver.CodeConflict, attempts: 1},
		{name: "a server that always calls the id stale", work: lone(insertA), failing: insertA, code: testserver.CodeParameterMismatch, attempts: 4},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t)
			f.defineDDL(func() {})
			f.failNext(100, c.failing, c.code)
			err := c.work(t.Context(), db)

			var refusal *gel.ServerError
			if !errors.As(err, &refusal) || refusal.Code != c.code || errors.Is(err, client.ErrUnknownOutcome) != c.unknown {
				t.Errorf("got error %v, want the code %08x, and an unknown outcome %v", err, c.code, c.unknown)
			}
			sent := slices.DeleteFunc(f.executed(), func(text string) bool { return text != c.failing })
			testkit.Equal(t, c.attempts, len(sent))
			testkit.Equal(t, nil, f.Committed())
		})
	}
}

func TestABodyIsNotRepeatedForAnotherCallsUnknownOutcome(t *testing.T) {
	f, db := setUp(t)
	f.atExecute(insertA, func() testserver.Action { return testserver.Action{HangUp: true} })
	runs := 0
	err := db.Tx(t.Context(), func(*client.Tx) error {
		runs++
		return client.Exec(t.Context(), db, insertA) // outside the transaction
	})
	wantError(t, err, client.ErrUnknownOutcome)
	testkit.Equal(t, 1, runs)
}

func TestRowsThatWereHandedOutAreNotRepeated(t *testing.T) {
	f, db := setUp(t)
	f.Intercept(func(e testserver.Event) testserver.Action {
		return testserver.Action{HangUp: !e.FromClient && e.Message[0] == message.Complete}
	})
	var got []int
	var last error
	for n, err := range client.Rows[int](t.Context(), db, readNumbers) {
		got, last = append(got, n), err
	}
	testkit.Equal(t, []int{1, 2, 3, 0}, got)
	wantOnly(t, last, client.ErrClientConnectionClosed)
}

func TestAMismatchIsFoundBeforeTheQueryRuns(t *testing.T) {
	f, db := setUp(t)
	for range 2 { // first new, and then known
		_, err := client.Query[int](t.Context(), db, insertA)
		wantOnly(t, err, gel.ErrMismatch)
	}
	var b client.Batch
	b.Exec(insertB)
	b.Query(new([]int), insertA)
	err := b.Run(t.Context(), db)
	wantOnly(t, err, gel.ErrMismatch)
	wantMention(t, err, "query 2", insertA)
	testkit.Equal(t, nil, f.executed())
}

func TestADecodingErrorAfterACommit(t *testing.T) {
	const insertLarge = "insert 300"
	f, db := setUp(t)
	f.Define(insertLarge, testserver.Query{Out: testkit.Type("int64"), Writes: true, Run: rowsOf(300)})
	ctx := t.Context()

	_, err := client.Query[uint8](ctx, db, insertLarge)
	wantError(t, err, gel.ErrRange, client.ErrCommitted)

	small, names := []uint8{7}, []string(nil)
	var b client.Batch
	b.Query(&small, insertLarge)
	b.Query(&names, insertA)
	wantError(t, b.Run(ctx, db), gel.ErrRange, client.ErrCommitted)
	testkit.Equal(t, []uint8{7}, small)
	testkit.Equal(t, []string{"a"}, names)

	wantOnly(t, db.Tx(ctx, func(tx *client.Tx) error { return b.Run(ctx, tx) }), gel.ErrRange)
	testkit.Equal(t, []string{insertLarge, insertLarge, insertA}, f.Committed())
}

func TestAReadThatAMigrationMakesAWriteIsNotRepeated(t *testing.T) {
	for way, run := range ways {
		t.Run(way, func(t *testing.T) {
			f, db := setUp(t)
			testkit.Must(run(t.Context(), db, readViewer))(t)
			f.Define(readViewer, testserver.Query{Out: testkit.Type("str"), Writes: true})
			f.Intercept(func(e testserver.Event) testserver.Action {
				commits := e.Text == "commit" || way == "alone"
				return testserver.Action{HangUp: commits && e.Message[0] == message.Complete}
			})
			_, err := run(t.Context(), db, readViewer)
			wantError(t, err, client.ErrUnknownOutcome)
			testkit.Equal(t, []string{readViewer}, f.Committed())
		})
	}
}
