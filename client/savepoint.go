package client

import (
	"cmp"
	"context"
	"errors"
	"strconv"
)

// declareSavepoint declares a savepoint inside tx, and returns the Tx for it. The caller
// must have called tx.enter; declareSavepoint calls tx.leave.
func (tx *Tx) declareSavepoint(ctx context.Context) (*Tx, error) {
	defer tx.leave()
	t := tx.shared
	t.savepoints++
	inner := &Tx{shared: t, parent: tx, savepoint: "savepoint p" + strconv.Itoa(t.savepoints)}
	inner.statements = t.link.statements
	if _, err := t.send(ctx, &request{last: "declare " + inner.savepoint}); err != nil {
		return nil, err
	}
	if !t.replaceCurrent(tx, inner) {
		return nil, errTxEnded
	}
	return inner, nil
}

// endSavepoint releases the savepoint if err is nil, and rolls back to it if err is not
// nil or the release fails. The parent then becomes the current Tx. The caller must have
// entered tx; endSavepoint calls tx.leave.
func (tx *Tx) endSavepoint(ctx context.Context, err error) error {
	t := tx.shared
	defer tx.leave()
	defer t.replaceCurrent(tx, tx.parent)
	if err == nil {
		_, err = t.send(ctx, &request{last: "release " + tx.savepoint})
	}
	if err != nil {
		tx.rollBackToSavepoint(ctx)
	}
	return err
}

// rollBackToSavepoint undoes the work of tx and clears the transaction's failure, so that
// the parent can go on. The transaction stays failed if the failure calls for a restart,
// or if the rollback fails.
func (tx *Tx) rollBackToSavepoint(ctx context.Context) {
	t := tx.shared
	failure := t.link.failure
	if t.needsRestart(failure) {
		return
	}
	ctx, cancel := cleanupContext(ctx)
	defer cancel()
	t.link.failure = nil
	t.link.statements = tx.statements
	// Each statement has its own round trip, because rolling back DDL can change the type
	// of the session state, which the second statement must be encoded with.
	for _, verb := range []string{"rollback to ", "release "} {
		if _, err := t.send(ctx, &request{last: verb + tx.savepoint}); err != nil {
			t.link.failure = cmp.Or(failure, err)
			return
		}
	}
}

// needsRestart reports whether a failure inside a savepoint must fail the whole
// transaction. That is so for a conflict, and for any failure that [DB.Tx] would retry.
// Going on without the savepoint's work would hide a failure that a retry can fix.
func (t *transaction) needsRestart(failure error) bool {
	switch {
	case errors.Is(failure, ErrTransactionConflict):
		return true
	case t.link.db.fake != nil && losesConnection(failure):
		return true // On a server, the rollback to the savepoint would fail.
	case !t.managed:
		return false
	}
	needsSerializable := t.triesRepeatableRead && errors.Is(failure, ErrUnsafeIsolationLevel)
	return verdictFor(failure) != giveUp || needsSerializable
}
