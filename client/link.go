package client

import (
	"context"
	"errors"
	"time"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/fault"
)

// A link sends requests over one leased connection, all with one session state.
// Until a transaction has started on it, it may replace the connection.
type link struct {
	db      *DB
	lease   *pool.Lease // nil on a fake
	options *options

	// statements is the cache that the whole pool shares, until the link runs DDL. The
	// transaction then has a schema that no other connection sees, so each request with
	// DDL replaces this with a new, empty cache.
	statements *statementCache

	// unrepeatable is set for a transaction from [DB.Begin], which no retry loop will run
	// again. If its connection turns out to be dead before the transaction has started,
	// the link itself resends the request.
	unrepeatable bool

	started bool  // the server has acknowledged the start of a transaction
	failure error // the first error from the server or the connection
}

func (db *DB) newLink(lease *pool.Lease, o *options) link {
	return link{db: db, lease: lease, options: o, statements: db.statements}
}

// prepare gives each call of j its statement and its encoded arguments. The server first
// describes, in one round trip, the queries that are not in the cache. It also describes
// again any query whose cached types do not suit the call's arguments or sink, since a
// migration may have changed those types.
func (l *link) prepare(ctx context.Context, j *job) error {
	var unknown []*call
	for _, c := range j.calls {
		c.statement = l.statements.get(c.key)
		c.received = received{}
		c.cached = !j.describes && c.statement != nil && c.bind() == nil
		if !c.cached {
			unknown = append(unknown, c)
		}
	}
	if len(unknown) > 0 {
		if err := l.parse(ctx, unknown); err != nil {
			return err
		}
	}
	if j.describes {
		unknown[0].report(ctx, l.db.logger, l.lease.Conn().Status())
		return nil
	}
	for _, c := range j.calls {
		if !c.cached {
			if err := c.bind(); err != nil {
				return c.annotateError(err)
			}
		}
		c.warnOfUnmatched(ctx, l.db.logger)
	}
	return nil
}

// parse has the server describe the calls. Each distinct query is sent once.
func (l *link) parse(ctx context.Context, calls []*call) error {
	r := request{parse: true}
	sent := map[statementKey]*call{}
	for _, c := range calls {
		c.statement = nil
		if sent[c.key] == nil {
			sent[c.key] = c
			r.calls = append(r.calls, c)
		}
	}
	if _, err := l.send(ctx, &r); err != nil {
		return err
	}
	for _, c := range calls {
		c.statement = sent[c.key].statement
	}
	return nil
}

// send sends r, reads its reply, and updates l with what happened: whether a transaction
// has started, which statements are out of date, and the first error that came from the
// server or the connection.
func (l *link) send(ctx context.Context, r *request) (conn.Progress, error) {
	progress, err := l.sendWithResends(ctx, r)
	if r.startedIn(progress) {
		l.started = true
	}
	if progress.Sent {
		l.report(ctx, r, progress, err)
	}
	if progress.Sent && r.firstDDL() >= 0 {
		l.statements = newStatementCache() // DDL may have changed the types of any query.
	}
	if err == nil {
		return progress, nil
	}

	if errors.Is(err, ErrParameterTypeMismatch) && l.started {
		// A migration has run. Each other query that it changed would fail the
		// transaction once more, unless it is compiled again first.
		l.db.statements.forgetAll()
	}
	if progress.Refused || progress.Answered {
		err = r.callAt(progress.Done).annotateError(err)
	}
	isFromServerOrConnection := progress.Sent || l.lease.Conn().Err() != nil
	if l.failure == nil && isFromServerOrConnection {
		l.failure = err
	}
	return progress, err
}

// sentWithoutEffect is the progress of a request that failed at the server with none of its
// steps run, as when a statement of the client's own failed on its behalf.
var sentWithoutEffect = conn.Progress{Sent: true}

// sendWithResends sends r, and sends it again if it failed without effect: the server had no
// backend, the connection had an outdated type for the session state, or it was already
// closed. That takes no attempt, and never happens inside a transaction that has started.
// Other failures go to the caller, which counts an attempt before it retries.
func (l *link) sendWithResends(ctx context.Context, r *request) (conn.Progress, error) {
	const maxResends = 3
	resends := 0
	for {
		progress, err := l.sendOnce(ctx, r)
		if err == nil || !progress.Sent || l.started || r.startedIn(progress) {
			return progress, err
		}
		mayResend := !progress.Answered && resends < maxResends
		switch {
		case errors.Is(err, ErrBackendUnavailable) && r.didNotRun(progress):
			if err := l.lease.AwaitBackend(ctx, err); err != nil {
				return sentWithoutEffect, err
			}
		case mayResend && l.unrepeatable && fault.MayReconnect(err):
			resends++
			if err := l.lease.AwaitBackend(ctx, nil); err != nil {
				return sentWithoutEffect, err
			}
		case mayResend && fault.IsAny(err, ErrIdleSessionTimeout, ErrStateMismatch):
			resends++
		default:
			return progress, err
		}
	}
}

// sendOnce sends r with the session state, and reads the reply. It takes more than one
// round trip only if the state does not suit the connection's state type, or if r has
// session state and a step after DDL; see sendInTwo.
func (l *link) sendOnce(ctx context.Context, r *request) (conn.Progress, error) {
	if err := l.readyConnection(ctx); err != nil {
		return conn.Progress{}, err
	}
	c := l.lease.Conn()
	if c.Protocol().Major < 3 && r.hasSQL() {
		return conn.Progress{}, fault.New(fault.UnsupportedFeature, "SQL needs protocol 3, which came with Gel 6")
	}
	state, err := l.options.state.Encode(c.StateType().Descriptor, r.mode)
	if err != nil && !l.started && ctx.Err() == nil {
		// The state may suit a migration that this connection has not heard of.
		if err := c.UpdateStateType(ctx); err != nil {
			return sentWithoutEffect, err
		}
		state, err = l.options.state.Encode(c.StateType().Descriptor, r.mode)
	}
	if err != nil {
		return conn.Progress{}, err
	}

	ddl := r.firstDDL()
	hasStepAfterDDL := ddl >= 0 && r.firstCallStep()+ddl < r.lastStep()
	if hasStepAfterDDL && state != nil {
		return l.sendInTwo(ctx, r, ddl+1)
	}
	if !l.started && !r.parse && l.options.state.HasGlobals() {
		c.QueueRefresh()
	}
	r.queue(c, l.statements, state)
	return c.Send(ctx, r.maxMessage(l.options))
}

// sendInTwo waits for the reply to the first n calls of r, which is in a transaction,
// before it sends the rest. DDL can change the type of the session's state, and the
// server would then refuse a step whose state was encoded before it.
func (l *link) sendInTwo(ctx context.Context, r *request, n int) (conn.Progress, error) {
	head, err := l.sendOnce(ctx, &request{start: r.start, calls: r.calls[:n]})
	if err != nil {
		head.ReachedLast = false // The last step of r is in the tail.
		return head, err
	}
	l.started = true
	tail, err := l.sendOnce(ctx, &request{calls: r.calls[n:], last: r.last})
	tail.Sent = true
	tail.Answered = true
	tail.Done += head.Done
	return tail, err
}

// readyConnection checks the link's connection before a request. Until a transaction has
// started, it replaces one that does not work.
func (l *link) readyConnection(ctx context.Context) error {
	if !l.started {
		return l.lease.Revive(ctx)
	}
	c := l.lease.Conn()
	if c.Err() == nil && c.Status() == message.Idle {
		// The server is no longer in our transaction, so a write would commit at once.
		c.Abort(fault.New(fault.BinaryProtocol, "the server ended the transaction unasked"))
	}
	return nil
}

// report logs the warnings and records the reply of each call that the server completed or
// refused. It skips a request that was refused for an outdated type id, which is normally
// sent again. A successful Parse is not reported here, since it has no Complete message.
func (l *link) report(ctx context.Context, r *request, progress conn.Progress, err error) {
	if progress.Refused && isStaleTypeID(err) {
		return
	}
	for _, c := range r.calls {
		if c.ended {
			c.report(ctx, l.db.logger, l.lease.Conn().Status())
		}
	}
}

// rollBack rolls back the transaction, if one is open. It ignores errors: the pool closes
// a connection that is still in a transaction, and the server then rolls back.
func (l *link) rollBack(ctx context.Context) {
	c := l.lease.Conn()
	if c.Err() != nil || c.Status() == message.Idle {
		return
	}
	ctx, cancel := cleanupContext(ctx)
	defer cancel()
	l.started = true // This keeps send from reconnecting or resending.
	_, _ = l.send(ctx, &request{last: rollbackStatement})
}

// cleanupContext returns a context with a timeout for a rollback. If ctx has already
// ended, the rollback still gets a short time, since success saves the connection.
func cleanupContext(ctx context.Context) (context.Context, context.CancelFunc) {
	const afterCancel, otherwise = 250 * time.Millisecond, 10 * time.Second
	if ctx.Err() != nil {
		return context.WithTimeout(context.WithoutCancel(ctx), afterCancel)
	}
	return context.WithTimeout(ctx, otherwise)
}
