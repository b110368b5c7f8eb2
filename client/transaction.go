package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/fault"
)

// A transaction is what a [Tx] and its savepoints share.
type transaction struct {
	// These are set before the application sees the Tx.
	start               string // the statement, which travels with the first request
	managed             bool   // DB.Tx ends it, and can start over
	triesRepeatableRead bool   // at a preference, which may be given up

	// These belong to the goroutine that has entered the Tx.
	link       link
	savepoints int // how many have been declared
	commitSent bool

	mu      sync.Mutex
	current *Tx  // the innermost, which alone may be used; nil at the end
	busy    bool // a goroutine has entered it
}

// begin takes a connection for a transaction, and sends nothing yet. Serializable
// rules out a preference for repeatable read.
func (db *DB) begin(ctx context.Context, o *options, serializable bool) (*Tx, error) {
	lease, err := db.pool.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	mode := o.modeOn(lease.Conn(), serializable)
	t := &transaction{
		start:               mode.StartStatement(),
		triesRepeatableRead: mode != o.mode,
		link:                db.newLink(lease, o),
	}
	t.current = &Tx{shared: t}
	return t.current, nil
}

var errTxFailed = fault.New(fault.Transaction, "the transaction cannot go on after an earlier error")

// failure returns an error if the transaction can only be rolled back.
func (t *transaction) failure() error {
	if t.link.failure == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", errTxFailed, t.link.failure)
}

// send sends r inside the transaction, after its start if that is still owed.
func (t *transaction) send(ctx context.Context, r *request) (conn.Progress, error) {
	if err := t.failure(); err != nil {
		return conn.Progress{}, err
	}
	if !t.link.started {
		if err := t.link.checkIfIdle(ctx); err != nil {
			return conn.Progress{}, err
		}
		r.start = t.start
	}
	return t.link.send(ctx, r)
}

// run runs j once, inside the transaction.
func (t *transaction) run(ctx context.Context, j *job) error {
	if err := t.failure(); err != nil {
		return err
	}
	if err := t.link.prepare(ctx, j); err != nil || j.describes {
		return err
	}
	returned := false
	defer func() {
		if !returned { // The start may have been sent unnoticed, and the connection is closed.
			t.link.failure = errAborted
		}
	}()
	_, err := t.send(ctx, &request{calls: j.calls})
	returned = true
	if err != nil {
		return err
	}
	j.completed = true
	return j.rowError()
}

func (t *transaction) commit(ctx context.Context) error {
	if !t.link.started { // There is nothing to commit.
		if errors.Is(t.link.lease.Conn().Err(), ErrClosed) {
			return ErrClosed
		}
		return cmp.Or(t.failure(), ctx.Err())
	}
	r := request{last: commitStatement}
	progress, err := t.send(ctx, &r)
	t.commitSent = progress.Sent
	if err != nil && t.link.mayHaveCommitted(&r, progress, err) {
		return unknownOutcome(err)
	}
	return err
}

// close rolls back what is not committed, and gives the connection back.
func (t *transaction) close(ctx context.Context) {
	t.mu.Lock()
	t.current = nil
	t.mu.Unlock()
	defer t.link.lease.Release()
	t.link.rollBack(ctx)
}
