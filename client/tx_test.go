package client_test

// A transaction always ends.

import (
	"errors"
	"runtime"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

var errMine = errors.New("the application's own")

// inGoroutine runs f to its end, even if that is a panic or runtime.Goexit, and
// returns what it panicked with.
func inGoroutine(f func()) (panicked any) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { panicked = recover() }()
		f()
	}()
	<-done
	return panicked
}

func TestInTxIsAtomicOnEitherQuerier(t *testing.T) {
	ctx := t.Context()
	both := func(tx *client.Tx) error { return writeBoth(ctx, tx) }
	failing := func(tx *client.Tx) error {
		return errors.Join(client.Exec(ctx, tx, insertB), client.Exec(ctx, tx, insertTaken))
	}
	work := func(q client.Querier) error {
		wantOnly(t, client.InTx(ctx, q, failing), client.ErrConstraintViolation)
		return client.InTx(ctx, q, both)
	}
	type store struct{ *client.DB }
	for name, run := range map[string]func(*client.DB) error{
		"a DB":                  func(db *client.DB) error { return work(db) },
		"a type that embeds it": func(db *client.DB) error { return work(store{db}) },
		"a Tx":                  func(db *client.DB) error { return db.Tx(ctx, func(tx *client.Tx) error { return work(tx) }) },
	} {
		t.Run(name, func(t *testing.T) {
			f, db := setUp(t)
			noError(t, run(db))
			testkit.Equal(t, []string{insertA, insertB}, f.Committed())
		})
	}
}

func TestABodyThatDoesNotSucceedIsRolledBack(t *testing.T) {
	for _, c := range []struct {
		name      string
		end       func(*client.Tx) error
		wantErr   error
		wantPanic any
	}{
		{name: "an error", end: func(*client.Tx) error { return errMine }, wantErr: errMine},
		{name: "a panic", end: func(*client.Tx) error { panic("boom") }, wantPanic: "boom"},
		{name: "Goexit", end: func(*client.Tx) error { runtime.Goexit(); return nil }},
		{
			name: "a server's error that is dropped", wantErr: client.ErrConstraintViolation,
			end: func(tx *client.Tx) error { _ = client.Exec(t.Context(), tx, insertTaken); return nil },
		},
		{
			name: "a compiler's error that is dropped", wantErr: client.ErrEdgeQLSyntax,
			end: func(tx *client.Tx) error { _ = client.Exec(t.Context(), tx, "nonsense"); return nil },
		},
	} {
		body := func(tx *client.Tx) error {
			noError(t, client.Exec(t.Context(), tx, insertA))
			return c.end(tx)
		}
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t)
			var err error
			testkit.Equal(t, c.wantPanic, inGoroutine(func() { err = db.Tx(t.Context(), body) }))
			wantOnly(t, err, c.wantErr)
			wantWorking(t, db)
			testkit.Equal(t, nil, f.Committed())
			testkit.Equal(t, 1, f.Accepted())
			wantNothingLeft(t, f, db)
		})
		t.Run(c.name+", in a savepoint", func(t *testing.T) {
			f, db := setUp(t)
			noError(t, db.Tx(t.Context(), func(tx *client.Tx) error {
				var err error
				testkit.Equal(t, c.wantPanic, inGoroutine(func() { err = tx.Tx(t.Context(), body) }))
				wantOnly(t, err, c.wantErr)
				return client.Exec(t.Context(), tx, insertB)
			}))
			testkit.Equal(t, []string{insertB}, f.Committed())
		})
	}
}

func TestAFailedTransactionSendsNothingMore(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	tx := testkit.Must(db.Begin(ctx))(t)
	wantOnly(t, client.Exec(ctx, tx, "nonsense"), client.ErrEdgeQLSyntax)
	wantError(t, client.Exec(ctx, tx, insertA), client.ErrTransaction, client.ErrEdgeQLSyntax)
	wantOnly(t, tx.Tx(ctx, func(*client.Tx) error { panic("the body ran") }), client.ErrTransaction)
	wantOnly(t, tx.Commit(ctx), client.ErrEdgeQLSyntax)
	testkit.Equal(t, nil, f.executed())
}

func TestSomeErrorsLeaveATransactionUsable(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		noError(t, client.Exec(ctx, tx, insertA))
		_, err := client.QueryOne[int](ctx, tx, readNothing)
		wantOnly(t, err, client.ErrNoRows)
		_, err = client.Query[int](ctx, tx, insertB)
		wantOnly(t, err, gel.ErrMismatch)
		wantOnly(t, client.Exec(ctx, tx, echoName, map[string]any{"title": "x"}), gel.ErrMismatch)
		for _, err := range client.Rows[int](ctx, tx, readNumbers) {
			noError(t, err)
			break
		}
		return client.Exec(ctx, tx, insertB)
	}))
	testkit.Equal(t, []string{insertA, insertB}, f.Committed())
}

func TestAConflictInASavepointRepeatsTheWhole(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	f.failNext(1, insertB, testserver.CodeConflict)
	var waits []int
	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		noError(t, client.Exec(ctx, tx, insertA))
		_ = tx.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertB) })
		return nil
	}, client.Retry(2, func(attempt int) time.Duration {
		waits = append(waits, attempt)
		return 0
	})))
	testkit.Equal(t, []string{insertA, insertB}, f.Committed())
	testkit.Equal(t, []int{1}, waits)
}

func TestSavepointsNest(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		return tx.Tx(ctx, func(tx *client.Tx) error {
			wantOnly(t, tx.Tx(ctx, func(tx *client.Tx) error {
				noError(t, tx.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertA) }))
				return errMine
			}), errMine)
			return client.Exec(ctx, tx, insertB)
		})
	}))
	testkit.Equal(t, []string{insertB}, f.Committed())
}

func TestMisusingATx(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	var outer, inner *client.Tx
	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		outer = tx
		wantMention(t, tx.Commit(ctx), "only for a Tx from Begin")
		wantMention(t, tx.Rollback(ctx), "only for a Tx from Begin")
		for _, err := range client.Rows[int](ctx, tx, readNumbers) {
			noError(t, err)
			wantMention(t, client.Exec(ctx, tx, insertB), "in use")
		}
		noError(t, tx.Tx(ctx, func(savepoint *client.Tx) error {
			inner = savepoint
			wantMention(t, client.Exec(ctx, tx, insertB), "inside a savepoint")
			wantMention(t, savepoint.Commit(ctx), "only for a Tx from Begin")
			return client.Exec(ctx, savepoint, insertA)
		}))
		wantMention(t, client.Exec(ctx, inner, insertB), "has ended")
		return nil
	}))
	wantMention(t, client.Exec(ctx, outer, insertB), "has ended")

	tx := testkit.Must(db.Begin(ctx))(t)
	noError(t, tx.Commit(ctx))
	noError(t, tx.Rollback(ctx))
	wantMention(t, tx.Commit(ctx), "has ended")
	testkit.Equal(t, []string{insertA}, f.Committed())
}

func TestABodyThatLeavesAGoroutineRunning(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	stray := make(chan error)
	err := db.Tx(ctx, func(tx *client.Tx) error {
		noError(t, client.Exec(ctx, tx, insertA))
		go func() { stray <- client.Exec(ctx, tx, sleep) }()
		<-f.sleeping
		wantMention(t, client.Exec(ctx, tx, insertB), "in use")
		return nil
	})
	wantMention(t, err, "still in use")
	wantMention(t, <-stray, "still in use")
	testkit.Equal(t, nil, f.Committed())
	wantWorking(t, db)
	wantNothingLeft(t, f, db)
}

func TestAPanicInALoopOverRowsFailsItsTransaction(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	err := db.Tx(ctx, func(tx *client.Tx) error {
		inGoroutine(func() {
			for _, err := range client.Rows[string](ctx, tx, insertA) {
				noError(t, err)
				panic("boom")
			}
		})
		_ = client.Exec(ctx, tx, insertB)
		return nil
	})
	wantMention(t, err, "panic")
	testkit.Equal(t, nil, f.Committed())
	wantWorking(t, db)
}

func TestHowTransactionsStart(t *testing.T) {
	const insertUnsafe = "insert unsafe"
	prefer := client.Isolation(client.PreferRepeatableRead)
	repeatable, serializable := "start transaction isolation repeatable read", "start transaction isolation serializable"
	inTx := func(db *client.DB, text string) error {
		return db.Tx(t.Context(), func(tx *client.Tx) error { return client.Exec(t.Context(), tx, text) })
	}
	begun := func(db *client.DB, text string) error {
		tx := testkit.Must(db.Begin(t.Context()))(t)
		return errors.Join(client.Exec(t.Context(), tx, text), tx.Commit(t.Context()))
	}
	inBatch := func(db *client.DB, text string) error {
		var b client.Batch
		b.Exec(text)
		return b.Run(t.Context(), db)
	}
	lone := func(db *client.DB, text string) error { return client.Exec(t.Context(), db, text) }
	for _, c := range []struct {
		name      string
		options   []client.Option
		run       func(*client.DB, string) error
		text      string
		oldServer bool
		want      []string
	}{
		{
			name: "every option", run: inTx, text: readNumbers,
			options: []client.Option{client.Deferrable(), client.ReadOnly(), client.Isolation(client.Serializable)},
			want:    []string{serializable + ", read only, deferrable", readNumbers, "commit"},
		},
		{
			name: "a preference that holds", options: []client.Option{prefer}, run: inTx, text: insertA,
			want: []string{repeatable, insertA, "commit"},
		},
		{
			name: "a preference that is given up, with no attempt counted", run: inTx, text: insertUnsafe,
			options: []client.Option{prefer, client.Retry(1, nil)},
			want:    []string{repeatable, insertUnsafe, "rollback", serializable, insertUnsafe, "commit"},
		},
		{
			name: "a preference after Begin", options: []client.Option{prefer}, run: begun, text: insertUnsafe,
			want: []string{serializable, insertUnsafe, "commit"},
		},
		{
			name: "a preference in a batch", options: []client.Option{prefer}, run: inBatch, text: insertUnsafe,
			want: []string{serializable, insertUnsafe, "commit"},
		},
		{
			name: "a preference in a lone query", options: []client.Option{prefer}, run: lone, text: insertUnsafe,
			want: []string{insertUnsafe},
		},
		{
			name: "a lone query's mode, on a server without the settings", run: lone, text: readNumbers, oldServer: true,
			options: []client.Option{client.ReadOnly()},
			want:    []string{"start transaction read only", readNumbers, "commit"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFake(t, testserver.FakeOptions{})
			f.SetStateType(testserver.StateType("viewer: optional str", !c.oldServer))
			f.Define(insertUnsafe, testserver.Query{Writes: true, NeedsSerializable: true})
			noError(t, c.run(connect(t, configFor(f.Listener), c.options...), c.text))
			testkit.Equal(t, c.want, f.executed())
		})
	}
}
