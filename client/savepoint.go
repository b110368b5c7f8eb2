package client

import (
	"cmp"
	"context"
	"errors"
	"strconv"
)

// declareSavepoint returns the Tx of a new savepoint. The caller must have entered
// tx, and has left it afterwards.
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

// endSavepoint is [Tx.end] for a savepoint.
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

// rollBackToSavepoint undoes the work of tx and forgets its failure, or else leaves
// the whole transaction failed.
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
	// These go one by one, since undoing DDL can change the type of the state.
	for _, verb := range []string{"rollback to ", "release "} {
		if _, err := t.send(ctx, &request{last: verb + tx.savepoint}); err != nil {
			t.link.failure = cmp.Or(failure, err)
			return
		}
	}
}

// needsRestart reports whether a failure inside a savepoint is the whole
// transaction's concern. To go on without the savepoint's work would hide a failure
// that a repeat can cure.
func (t *transaction) needsRestart(failure error) bool {
	switch {
	case errors.Is(failure, ErrTransactionConflict):
		return true
	case !t.managed:
		return false
	}
	return judge(failure) != giveUp || t.triesRepeatableRead && errors.Is(failure, ErrUnsafeIsolationLevel)
}
