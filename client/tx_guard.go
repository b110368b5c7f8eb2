package client

import "errors"

// This file makes sure that only one call uses a transaction at a time. A second call
// gets an error instead of waiting, because one made inside a loop over Rows would deadlock.

var (
	errTxEnded     = errors.New("gel: the transaction has ended")
	errTxBusy      = errors.New("gel: the transaction is in use, by another goroutine or by a loop over Rows")
	errInSavepoint = errors.New("gel: the transaction is inside a savepoint; use the Tx that its body was given")
	errInBody      = errors.New("gel: Commit and Rollback are only for a Tx from Begin; in a body, return nil or an error")
	errStillInUse  = errors.New("gel: the transaction was rolled back, because it was still in use when its body returned")
)

// enter marks the transaction as in use by the caller, like a lock that fails instead of
// blocking. After it succeeds, the caller must call tx.leave or end the transaction.
func (tx *Tx) enter() error {
	t := tx.shared
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case t.current == nil || tx.ended:
		return errTxEnded
	case t.current != tx:
		return errInSavepoint
	case t.busy:
		return errTxBusy
	}
	t.busy = true
	return nil
}

// enterToEnd is enter for Commit and Rollback, which are allowed only on a Tx from
// [DB.Begin].
func (tx *Tx) enterToEnd() error {
	if tx.shared.managed || tx.parent != nil {
		return errInBody
	}
	return tx.enter()
}

// leave undoes enter, so that another call can use the transaction.
func (tx *Tx) leave() {
	t := tx.shared
	t.mu.Lock()
	defer t.mu.Unlock()
	t.busy = false
}

// enterAfterBody marks tx as ended once its body has finished, and enters it so that the
// caller can commit or roll back. If the body left a call or a savepoint running in
// another goroutine, it closes the connection instead, which rolls back the whole
// transaction, and returns false. It also returns false if the transaction has already
// ended.
func (tx *Tx) enterAfterBody() (entered bool) {
	t := tx.shared
	t.mu.Lock()
	defer t.mu.Unlock()
	tx.ended = true
	if t.current == tx && !t.busy {
		t.busy = true
		return true
	}
	if t.current != nil && t.link.lease != nil {
		t.link.lease.Discard(errStillInUse)
	}
	t.current = nil
	return false
}

// replaceCurrent makes to the current Tx in place of from, on entering or leaving a
// savepoint. It returns false if from is not current, which means that the transaction has
// ended.
func (t *transaction) replaceCurrent(from, to *Tx) (replaced bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.current != from {
		return false
	}
	t.current = to
	return true
}
