package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/internal/fault"
)

// A transaction is what a [Tx] and its savepoints share.
type transaction struct {
	// These are set before the application sees the Tx.
	start               string // the "start transaction" statement, sent with the first request
	attempt             int    // as Retry counts them
	managed             bool   // it belongs to DB.Tx, which ends it and may retry it
	triesRepeatableRead bool   // PreferRepeatableRead chose repeatable read; a retry may use serializable

	// Only the goroutine that has entered the Tx may use these; see Tx.enter.
	link       link
	savepoints int  // how many have been declared
	wrote      bool // a query has done more than read

	mu      sync.Mutex
	current *Tx  // the innermost Tx, the only one that may be used; nil once the transaction has ended
	busy    bool // a goroutine has entered current, and has not left
}

// begin acquires a connection for a transaction. The start statement is not sent until the
// first request.
func (db *DB) begin(ctx context.Context, o *options, tries *tries) (*Tx, error) {
	t := &transaction{attempt: tries.attempt, link: db.newLink(nil, o)}
	t.current = &Tx{shared: t}
	if db.fake != nil {
		t.link.started = true
		return t.current, db.fake.check(ctx)
	}
	lease, err := tries.acquire(ctx, db.pool)
	if err != nil {
		return nil, err
	}
	mode := o.modeOn(lease.Conn(), tries.serializable)
	t.link.lease = lease
	t.start = mode.StartStatement()
	t.triesRepeatableRead = mode != o.mode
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

// send sends r inside the transaction. If the transaction has not started on the server
// yet, it adds the start statement to r.
func (t *transaction) send(ctx context.Context, r *request) (conn.Progress, error) {
	if err := t.failure(); err != nil {
		return conn.Progress{}, err
	}
	if f := t.link.db.fake; f != nil {
		return conn.Progress{}, f.check(ctx)
	}
	if !t.link.started {
		r.start = t.start
	}
	return t.link.send(ctx, r)
}

// run runs j once, inside the transaction.
func (t *transaction) run(ctx context.Context, j *job) error {
	j.tries.attempt = t.attempt
	if err := t.failure(); err != nil {
		return err
	}
	if f := t.link.db.fake; f != nil {
		return f.runIn(ctx, t, j)
	}
	if err := t.link.prepare(ctx, j); err != nil || j.describes {
		return err
	}
	returned := false
	defer func() {
		if !returned {
			// A panic or Goexit has closed the connection, perhaps before the link noted
			// that the transaction had started. Fail it, or a later query would reconnect
			// and start a new one.
			t.link.failure = errAborted
		}
	}()
	r := request{calls: j.calls}
	_, err := t.send(ctx, &r)
	returned = true
	t.wrote = t.wrote || r.writes()
	if err != nil {
		return err
	}
	j.completed = true
	return j.rowError()
}

// commit commits the transaction. If the commit fails but a write may have taken effect, the
// error matches [ErrUnknownOutcome].
func (t *transaction) commit(ctx context.Context) (err error) {
	if !t.link.started && errors.Is(t.link.lease.Conn().Err(), ErrClosed) {
		return ErrClosed
	}
	if !t.link.started || t.link.failure != nil { // There is nothing to commit.
		return cmp.Or(t.failure(), ctx.Err())
	}
	ctx, endTrace := t.link.options.startTrace(ctx, commitStatement)
	if endTrace != nil {
		defer func() { endTrace(Outcome{Attempts: t.attempt, Err: err}) }()
	}
	r := request{last: commitStatement}
	progress, err := t.send(ctx, &r)
	if err != nil && t.wrote && r.mayHaveCommitted(progress, err) {
		return unknownOutcome(err)
	}
	return err
}

// close rolls back what is not committed, and gives the connection back.
func (t *transaction) close(ctx context.Context) {
	t.mu.Lock()
	t.current = nil
	t.mu.Unlock()
	if t.link.lease != nil {
		defer t.link.lease.Release()
		t.link.rollBack(ctx)
	}
}
