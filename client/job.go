package client

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/session"
)

// A job is the work that one function of the API gives to a [Querier]: a single query, or
// a batch. When it is retried, all its calls run again.
type job struct {
	calls   []*call
	options *options // supplies the session state, the transaction mode and the retry rule

	batch     bool // the calls must succeed or fail together
	describes bool // the call is compiled, and not run
	streams   bool // rows go to the application as they arrive
	needsRow  bool // an empty result is reported as ErrNoRows

	tries     tries // inside a transaction, only the attempt is set: the transaction's
	completed bool  // every call has succeeded on the server
}

// A singleJob is a job with one call. It holds the call and the array behind job.calls, so
// that all three take one allocation.
type singleJob struct {
	job
	call  call
	array [1]*call
}

func newSingleJob(rows sink) *singleJob {
	j := &singleJob{call: call{sink: rows}}
	j.array[0] = &j.call
	j.calls = j.array[:]
	return j
}

// errAborted is assigned to a result before a call that may panic or call runtime.Goexit.
// Deferred code then sees a failure unless the call returned normally.
var errAborted = errors.New("gel: interrupted by a panic or runtime.Goexit")

// runOn sets up the job's call and runs it on q, with tracing. The rows go to the sink
// that was given to newSingleJob.
func (j *singleJob) runOn(ctx context.Context, q Querier, query string, args []any, form resultForm) (err error) {
	c := &j.call
	if err := c.init(q, onCall, query, args, form); err != nil {
		return err
	}
	j.options = c.options
	ctx, endTrace := c.options.startTrace(ctx, query)
	if endTrace != nil {
		err = errAborted
		defer func() { endTrace(j.outcome(c, err)) }()
	}
	if err := q.run(ctx, &j.job); err != nil {
		return err
	}
	if j.needsRow && c.rows == 0 {
		return ErrNoRows
	}
	return nil
}

func (j *job) outcome(c *call, err error) Outcome {
	return Outcome{Rows: c.rows, Attempts: max(j.tries.attempt, 1), Err: err}
}

// rowError returns the first error from decoding rows.
func (j *job) rowError() error {
	for _, c := range j.calls {
		if err := c.rowError(); err != nil {
			return c.annotateError(err)
		}
	}
	return nil
}

// run runs j outside a transaction, and repeats it while that is safe and may help.
func (db *DB) run(ctx context.Context, j *job) error {
	if db.fake != nil {
		_, err := db.fake.run(ctx, j)
		return err
	}
	return j.options.retry.run(ctx, db.pool, &j.tries, func() (verdict, error) {
		lease, err := j.tries.acquire(ctx, db.pool)
		if err != nil {
			return giveUp, err
		}
		defer lease.Release()
		l := db.newLink(lease, j.options)
		return j.attempt(ctx, &l)
	})
}

// attempt runs j once, on a connection that is outside a transaction. If it returns an
// error, the verdict says whether to try again.
func (j *job) attempt(ctx context.Context, l *link) (verdict, error) {
	if err := l.prepare(ctx, j); err != nil {
		return verdictFor(l.failure), err
	}
	if j.describes {
		return giveUp, nil
	}

	r := j.request(l.lease.Conn())
	usesCachedStatement := slices.ContainsFunc(j.calls, func(c *call) bool { return c.cached })
	r.onlyReads = !r.writes() && usesCachedStatement
	progress, err := l.send(ctx, &r)
	if err == nil || errors.Is(err, conn.ErrAbandoned) {
		return giveUp, j.finish(&r)
	}

	uncertain := r.writes() && r.mayHaveCommitted(progress, err)
	l.rollBack(ctx)
	switch {
	case uncertain:
		return giveUp, unknownOutcome(err)
	case j.streams && j.calls[0].rows > 0:
		// The application has already seen rows, which a retry would give it again.
		return giveUp, err
	case r.onlyReads && errors.Is(err, ErrDisabledCapability):
		// A query that was cached as a read may now write. Have the server describe it again.
		for _, c := range j.calls {
			l.db.statements.forget(c.key)
		}
		return repeatNow, err
	case j.options.preferRepeatableRead && !j.tries.serializable && errors.Is(err, ErrUnsafeIsolationLevel):
		j.tries.serializable = true
		// The statement was described as safe under repeatable read, so a migration has
		// added a constraint since. Other cached statements may be out of date too.
		l.db.statements.forgetAll()
		return repeatNow, err
	}
	return verdictFor(l.failure), err
}

// request returns the request that runs the calls on c and commits them. A single query
// normally commits by itself, with its mode in the session state. A batch needs an
// explicit transaction, and so does a mode that the server's state cannot express.
func (j *job) request(c *conn.Conn) request {
	needsSerializable := func(c *call) bool { return c.statement.needsSerializable }
	mode := j.options.modeOn(c, j.tries.serializable || slices.ContainsFunc(j.calls, needsSerializable))
	if j.batch || !mode.FitsIn(c.StateType().Descriptor) {
		return request{start: mode.StartStatement(), calls: j.calls, last: commitStatement}
	}
	return request{calls: j.calls, mode: mode}
}

// modeOn returns the mode for a transaction on c. Under [PreferRepeatableRead] it chooses
// repeatable read, unless serializable is true or the server is older than Gel 6.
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
