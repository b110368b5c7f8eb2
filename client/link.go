package client

import (
	"context"
	"errors"
	"time"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/fault"
	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/message"
)

// A link sends requests over one leased connection, all with one session state.
// Until a transaction has started on it, it may replace the connection.
type link struct {
	db      *DB
	lease   *pool.Lease
	options *options

	// statements is the pool's cache, until DDL gives the transaction a schema that no
	// other connection sees. Each DDL statement then starts an empty cache.
	statements *statementCache

	// unrepeatable is set where no caller will start over, as after Begin. The link
	// then does more to get past a connection that was dead before it was used.
	unrepeatable bool

	started bool  // the server has acknowledged the start of a transaction
	failure error // the first error from the server or the connection
}

func (db *DB) newLink(lease *pool.Lease, o *options) link {
	return link{db: db, lease: lease, options: o, statements: db.statements}
}

// trustedIdleTime is how long a connection is taken to be alive after its last use.
const trustedIdleTime = time.Second

func (l *link) idleTooLong() bool { return time.Since(l.lease.Conn().LastSent()) > trustedIdleTime }

// checkIfIdle makes sure that a connection is alive before a write is trusted to it.
func (l *link) checkIfIdle(ctx context.Context) error {
	if !l.idleTooLong() {
		return nil
	}
	return l.lease.Check(ctx)
}

// prepare gives each call its statement and its encoded arguments. Queries that are
// not known are compiled first, in one round trip. So are those whose arguments or
// rows do not suit what is known, since a migration may have changed that.
func (l *link) prepare(ctx context.Context, j *job) error {
	var unknown []*call
	for _, c := range j.calls {
		c.statement = l.statements.get(c.key)
		c.answer = answer{}
		c.cached = !j.describes && c.statement != nil && c.bind() == nil
		if !c.cached {
			unknown = append(unknown, c)
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	if err := l.parse(ctx, unknown); err != nil {
		return err
	}
	if j.describes {
		unknown[0].answer.report(ctx, l.db.logger, l.lease.Conn().Status())
		return nil
	}
	for _, c := range unknown {
		if err := c.bind(); err != nil {
			return c.blame(err)
		}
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
	progress, err := l.sendUntilTaken(ctx, r)
	if r.start != "" && progress.Done > 0 {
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
		err = r.callAt(progress.Done).blame(err)
	}
	isFromServerOrConnection := progress.Sent || l.lease.Conn().Err() != nil
	if l.failure == nil && isFromServerOrConnection {
		l.failure = err
	}
	return progress, err
}

// sendUntilTaken sends r again where the connection turns out to have been out of
// date or dead, so that none of r has had any effect.
func (l *link) sendUntilTaken(ctx context.Context, r *request) (conn.Progress, error) {
	const maxResends = 3
	for resends := 0; ; resends++ {
		wasIdle := l.idleTooLong()
		progress, err := l.sendOnce(ctx, r)
		if err == nil || l.started || !progress.Sent || progress.Answered || resends == maxResends {
			return progress, err
		}

		// After any other failure it is for the caller to count an attempt and to wait.
		harmless := !r.writes() || errors.Is(err, ErrServerOffline)
		foundDead := fault.MayReconnect(err) && harmless && resends == 0 && (wasIdle || l.unrepeatable)
		if !foundDead && !fault.IsAny(err, ErrStateMismatch, ErrIdleSessionTimeout) {
			return progress, err
		}
	}
}

func (l *link) sendOnce(ctx context.Context, r *request) (conn.Progress, error) {
	state, err := l.readyConnection(ctx, r)
	if err != nil {
		return conn.Progress{}, err
	}
	c := l.lease.Conn()
	if c.Protocol().Major < 3 && r.hasSQL() {
		return conn.Progress{}, fault.New(fault.UnsupportedFeature, "SQL needs protocol 3, which came with Gel 6")
	}
	ddl := r.firstDDL()
	if ddl >= 0 && state != nil && r.firstCallStep()+ddl < r.lastStep() {
		return l.sendInTwo(ctx, r, ddl+1)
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
		return head, err
	}
	l.started = true
	tail, err := l.sendOnce(ctx, &request{calls: r.calls[n:], last: r.last})
	return conn.Progress{Sent: true, Answered: true, Done: head.Done + tail.Done, Refused: tail.Refused}, err
}

// readyConnection sees to it that the connection is fit for r, and returns the
// session's state as that connection needs it.
func (l *link) readyConnection(ctx context.Context, r *request) (state []byte, err error) {
	encode := func() ([]byte, error) {
		return l.options.state.Encode(l.lease.Conn().StateType().Descriptor, r.mode)
	}
	c := l.lease.Conn()
	if l.started {
		if c.Err() == nil && c.Status() == message.Idle { // The next write would commit by itself.
			c.Abort(fault.New(fault.BinaryProtocol, "the server ended the transaction unasked"))
		}
		return encode()
	}
	if c.Err() == nil {
		if state, err := encode(); err == nil {
			return state, nil
		}
		// Only a new connection is sure to hear of a global that a migration has added.
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := l.lease.Reconnect(ctx); err != nil {
		return nil, err
	}
	return encode()
}

// report logs and records the answers that the application would know as replies.
// That leaves out compiling a query in order to run it, and out-of-date ids.
func (l *link) report(ctx context.Context, r *request, progress conn.Progress, err error) {
	if progress.Refused && isStale(err) {
		return
	}
	for _, c := range r.calls {
		if c.answer.ended {
			c.answer.report(ctx, l.db.logger, l.lease.Conn().Status())
		}
	}
}

// mayHaveCommitted reports whether the last step of r, which commits, may have taken
// effect in spite of err.
func (l *link) mayHaveCommitted(r *request, progress conn.Progress, err error) bool {
	switch {
	case !progress.Refused: // No answer says that it failed.
		return progress.Sent
	case progress.Done < r.lastStep(): // An earlier step failed, so the commit was skipped.
		return false
	}
	// The commit itself failed. That is certain, unless the server lost its own backend or
	// broke down.
	brokeDown := errors.Is(err, ErrInternalServer) && l.lease.Conn().Err() != nil
	return brokeDown || errors.Is(err, ErrBackendUnavailable)
}

// rollBack ends the transaction, if one is open. If that fails, the connection stays
// unfit for the pool, and closing it rolls back too.
func (l *link) rollBack(ctx context.Context) {
	c := l.lease.Conn()
	if c.Err() != nil || c.Status() == message.Idle {
		return
	}
	ctx, cancel := cleanupContext(ctx)
	defer cancel()
	l.started = true // The rollback is for this connection and no other.
	_, _ = l.send(ctx, &request{last: rollbackStatement})
}

// cleanupContext returns the context for a rollback, which is worth a short try even
// after ctx has ended, and never worth a long wait.
func cleanupContext(ctx context.Context) (context.Context, context.CancelFunc) {
	const afterCancel, otherwise = 250 * time.Millisecond, 10 * time.Second
	if ctx.Err() != nil {
		return context.WithTimeout(context.WithoutCancel(ctx), afterCancel)
	}
	return context.WithTimeout(ctx, otherwise)
}
