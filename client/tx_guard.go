package client

import "errors"

// This file keeps a transaction to one goroutine at a time. Whoever comes second gets
// an error and never waits, since a wait inside a loop over Rows would be for ever.

var (
	errTxEnded     = errors.New("gel: the transaction has ended")
	errTxBusy      = errors.New("gel: the transaction is in use, by another goroutine or by a loop over Rows")
	errInSavepoint = errors.New("gel: the transaction is inside a savepoint; use the Tx that its body was given")
	errInBody      = errors.New("gel: Commit and Rollback are only for a Tx from Begin; in a body, return nil or an error")
	errStillInUse  = errors.New("gel: the transaction was rolled back, because it was still in use when its body returned")
)

// enter takes the transaction for one call. The caller must leave it, or end it.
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

// enterToEnd is enter for Commit and Rollback.
func (tx *Tx) enterToEnd() error {
	if tx.shared.managed || tx.parent != nil {
		return errInBody
	}
	return tx.enter()
}

func (tx *Tx) leave() {
	t := tx.shared
	t.mu.Lock()
	defer t.mu.Unlock()
	t.busy = false
}

// reclaim enters tx for the last time, when its body has ended. If the body has left
// a call running, it ends the whole transaction by closing the connection instead.
func (tx *Tx) reclaim() (entered bool) {
	t := tx.shared
	t.mu.Lock()
	defer t.mu.Unlock()
	tx.ended = true
	if t.current == tx && !t.busy {
		t.busy = true
		return true
	}
	if t.current != nil {
		t.current = nil
		t.link.lease.Discard(errStillInUse)
	}
	return false
}

// replaceCurrent moves into or out of a savepoint, unless the transaction has ended.
func (t *transaction) replaceCurrent(from, to *Tx) (replaced bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.current != from {
		return false
	}
	t.current = to
	return true
}
