package client

import (
	"context"
	"errors"
)

// A Tx is a transaction, or a savepoint in one. It holds one connection until it
// ends. Using it from two goroutines at once, or after its end, is an error.
//
// An error from the server fails the whole transaction: later queries are refused,
// and it cannot commit. To go on after such an error, run the query in [Tx.Tx].
// [ErrNoRows], and errors about arguments and Go types, leave it usable.
type Tx struct {
	shared *transaction
	ended  bool // guarded by shared.mu

	// These are set for a savepoint.
	parent     *Tx
	savepoint  string          // such as "savepoint p1"
	statements *statementCache // the link's cache when the savepoint was declared, which a rollback restores
}

// Tx runs body in a transaction. It commits if body returns nil. If body returns an
// error, panics or calls [runtime.Goexit], it rolls back.
//
// After a conflict, a lost connection or a migration, it rolls back and runs body
// again, as [Retry] allows. So body should have no effects outside the transaction,
// and should return or wrap the errors of its queries. If it drops an error from the
// server, Tx returns that error and does not commit.
//
// If body has written, and the connection is lost or ctx ends during the commit, the
// error matches [ErrUnknownOutcome], and body is not run again.
func (db *DB) Tx(ctx context.Context, body func(*Tx) error, opts ...Option) error {
	o, err := db.optionsFor(opts, onHandle)
	if err != nil {
		return err
	}
	var tries tries
	return o.retry.run(ctx, db.pool, &tries, func() (verdict, error) {
		tx, err := db.begin(ctx, o, &tries)
		if err != nil {
			return giveUp, err
		}
		t := tx.shared
		t.managed = true
		err = tx.runBody(ctx, body)
		if db.fake != nil {
			return giveUp, err
		}
		if t.triesRepeatableRead && errors.Is(err, ErrUnsafeIsolationLevel) {
			tries.serializable = true
			return repeatNow, err
		}
		return verdictFor(err), err
	})
}

// InTx runs body so that all of its work is kept or none: in a transaction if q is a [*DB], and
// in a savepoint if it is a [*Tx]. See [DB.Tx] and [Tx.Tx]. A function that needs several
// queries to be atomic can so take a [Querier], and serve inside a larger transaction too.
func InTx(ctx context.Context, q Querier, body func(*Tx) error) error { return q.inTx(ctx, body) }

func (db *DB) inTx(ctx context.Context, body func(*Tx) error) error { return db.Tx(ctx, body) }
func (tx *Tx) inTx(ctx context.Context, body func(*Tx) error) error { return tx.Tx(ctx, body) }

// runBody runs body, and then ends tx, even if body panics or calls runtime.Goexit. The
// work is kept only if body returns nil.
func (tx *Tx) runBody(ctx context.Context, body func(*Tx) error) (err error) {
	err = errAborted
	defer func() {
		if !tx.enterAfterBody() {
			err = errors.Join(err, errStillInUse)
			return
		}
		err = tx.end(ctx, err)
	}()
	return body(tx)
}

// Begin starts a transaction that the caller ends, with [Tx.Commit] or [Tx.Rollback].
// It is never started over, so prefer [DB.Tx]. The context covers this call
// alone, which waits for a connection. The server hears of the transaction with its
// first query.
func (db *DB) Begin(ctx context.Context, opts ...Option) (*Tx, error) {
	o, err := db.optionsFor(opts, onHandle)
	if err != nil {
		return nil, err
	}
	tx, err := db.begin(ctx, o, &tries{attempt: 1, serializable: true})
	if err != nil {
		return nil, err
	}
	tx.shared.link.unrepeatable = true
	return tx, nil
}

// Commit commits a transaction from [DB.Begin]. Whatever it returns, the transaction
// has ended, unless the error is that tx is in use. If it has written, and the
// connection is lost or ctx ends during the commit, the error matches [ErrUnknownOutcome].
//
// Inside the body of [DB.Tx] or [Tx.Tx], Commit is an error.
func (tx *Tx) Commit(ctx context.Context) error {
	if err := tx.enterToEnd(); err != nil {
		return err
	}
	return tx.end(ctx, nil)
}

// Rollback rolls back a transaction from [DB.Begin], by closing its connection if
// need be. After Commit or Rollback it does nothing, so it can be deferred.
//
// Inside the body of [DB.Tx] or [Tx.Tx], Rollback is an error.
func (tx *Tx) Rollback(ctx context.Context) error {
	err := tx.enterToEnd()
	switch {
	case errors.Is(err, errTxEnded):
		return nil
	case err != nil:
		return err
	}
	tx.shared.close(ctx)
	return nil
}

// Tx runs body inside a savepoint. If body returns an error, panics or calls
// [runtime.Goexit], its work is rolled back, and the transaction can go on. That is
// not so after a conflict, which only repeating the whole transaction can cure.
//
// Body runs once. It must use the Tx that it is given, and not the outer one.
func (tx *Tx) Tx(ctx context.Context, body func(*Tx) error) error {
	if err := tx.enter(); err != nil {
		return err
	}
	inner, err := tx.declareSavepoint(ctx)
	if err != nil {
		return err
	}
	return inner.runBody(ctx, body)
}

// end keeps the work of tx if err is nil, and otherwise undoes it. The caller must
// have entered tx.
func (tx *Tx) end(ctx context.Context, err error) error {
	if tx.parent != nil {
		return tx.endSavepoint(ctx, err)
	}
	defer tx.shared.close(ctx)
	if err != nil {
		return err
	}
	return tx.shared.commit(ctx)
}

func (tx *Tx) optionsFor(opts []Option, _ place) (*options, error) {
	return tx.shared.link.options.with(opts, inGroup)
}

func (tx *Tx) run(ctx context.Context, j *job) error {
	if err := tx.enter(); err != nil {
		return err
	}
	defer tx.leave()
	return tx.shared.run(ctx, j)
}
