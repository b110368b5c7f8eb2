package client

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/session"
)

// A job is what one function of the API asks of a [Querier]: a query, or a batch.
type job struct {
	calls   []*call
	options *options // for the state, the mode and the repeats

	batch     bool // the calls must succeed or fail together
	describes bool // the call is compiled, and not run
	streams   bool // rows go to the application as they arrive
	needsRow  bool // no row is ErrNoRows

	attempts     int
	serializable bool // repeatable read was preferred, and refused
	completed    bool // every call has succeeded on the server
}

// A loneJob is a job of one call, in one allocation.
type loneJob struct {
	job
	call  call
	array [1]*call
}

func newLoneJob(rows sink) *loneJob {
	j := &loneJob{call: call{sink: rows}}
	j.array[0] = &j.call
	j.calls = j.array[:]
	return j
}

// errAborted stands for the result of a function that did not return.
var errAborted = errors.New("gel: interrupted by a panic or runtime.Goexit")

func (j *loneJob) runOn(ctx context.Context, q Querier, query string, args []any, form resultForm) (err error) {
	c := &j.call
	if err := c.init(q, onCall, query, args, form); err != nil {
		return err
	}
	j.options = c.options
	ctx, endTrace := c.startTrace(ctx)
	if endTrace != nil {
		err = errAborted
		defer func() { endTrace(j.outcome(c, err)) }()
	}
	if err := q.run(ctx, &j.job); err != nil {
		return err
	}
	if j.needsRow && c.answer.rows == 0 {
		return ErrNoRows
	}
	return nil
}

func (j *job) outcome(c *call, err error) Outcome {
	return Outcome{Rows: c.answer.rows, Attempts: max(j.attempts, 1), Err: err}
}

// rowError returns the first error from decoding rows.
func (j *job) rowError() error {
	for _, c := range j.calls {
		if err := c.answer.rowError(); err != nil {
			return c.blame(err)
		}
	}
	return nil
}

// run runs j outside a transaction, and repeats it while that is safe and may help.
func (db *DB) run(ctx context.Context, j *job) error {
	return j.options.retry.run(ctx, db.pool, func(attempt int) (verdict, error) {
		j.attempts = attempt
		lease, err := db.pool.Acquire(ctx)
		if err != nil {
			return giveUp, err
		}
		defer lease.Release()
		l := db.newLink(lease, j.options)
		return j.attempt(ctx, &l)
	})
}

// attempt runs j once, on a connection that is outside a transaction.
func (j *job) attempt(ctx context.Context, l *link) (verdict, error) {
	if err := l.prepare(ctx, j); err != nil {
		return judge(l.failure), err
	}
	if j.describes {
		return giveUp, nil
	}

	r := j.request(l.lease.Conn())
	r.onlyReads = !r.writes() && slices.ContainsFunc(j.calls, func(c *call) bool { return c.cached })
	if r.writes() {
		if err := l.checkIfIdle(ctx); err != nil {
			return giveUp, err
		}
	}
	progress, err := l.send(ctx, &r)
	if err == nil || errors.Is(err, conn.ErrAbandoned) {
		return giveUp, j.finish(&r)
	}

	uncertain := r.writes() && l.mayHaveCommitted(&r, progress, err)
	l.rollBack(ctx)
	switch {
	case uncertain:
		return giveUp, unknownOutcome(err)
	case j.streams && j.calls[0].answer.rows > 0:
		return giveUp, err
	case r.onlyReads && errors.Is(err, ErrDisabledCapability):
		for _, c := range j.calls {
			l.db.statements.forget(c.key)
		}
		return repeatNow, err
	case j.options.preferRepeatableRead && !j.serializable && errors.Is(err, ErrUnsafeIsolationLevel):
		j.serializable = true
		l.db.statements.forgetAll() // A migration has added a constraint.
		return repeatNow, err
	}
	return judge(l.failure), err
}

// request returns the one that runs and commits the calls.
func (j *job) request(c *conn.Conn) request {
	needsSerializable := func(c *call) bool { return c.statement.needsSerializable }
	mode := j.options.modeOn(c, j.serializable || slices.ContainsFunc(j.calls, needsSerializable))
	if j.batch || !mode.FitsIn(c.StateType().Descriptor) {
		return request{start: mode.StartStatement(), calls: j.calls, last: commitStatement}
	}
	return request{calls: j.calls, mode: mode}
}

// modeOn returns the mode of a transaction on c. Serializable rules out a preference
// for repeatable read.
func (o *options) modeOn(c *conn.Conn, serializable bool) session.Mode {
	mode := o.mode
	if o.preferRepeatableRead && !serializable && c.Protocol().Major >= 3 {
		mode.Isolation = session.RepeatableRead
	}
	return mode
}

// finish returns the result of a job that the server has run and committed.
func (j *job) finish(r *request) error {
	j.completed = true
	err := j.rowError()
	if err != nil && r.writes() {
		return fmt.Errorf("%w; %w", err, ErrCommitted)
	}
	return err
}
