package client

import (
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/session"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/wire"
)

// A request is what goes to the server in one round trip. Each Parse or Execute message in
// it is a step. The steps are start, each of the calls, and last, in that order; any of
// the three may be empty.
type request struct {
	start string // the statement that starts a transaction
	calls []*call
	last  string // a statement such as commit

	parse bool         // the calls are compiled, and not run
	mode  session.Mode // sent in the session state, for a call outside a transaction

	// onlyReads tells the server to refuse any call that does more than read. It is set
	// when a cached statement says that a query only reads. Such a query is retried after
	// a lost connection, which would be unsafe if a migration had turned it into a write.
	onlyReads bool
}

const (
	commitStatement   = "commit"
	rollbackStatement = "rollback"
)

// The capabilities that the server is told to allow. Nothing may change the session, and
// only the client's own statements, such as commit, may control a transaction. This keeps
// the connections of the pool interchangeable.
const (
	allowedInControl = ^message.ChangesSession
	allowedInQueries = allowedInControl &^ message.ControlsTransaction
)

// queue adds the steps of r to the next request of c, each with the encoded session state.
// Any description that the server sends back is stored in statements.
func (r *request) queue(c *conn.Conn, statements *statementCache, state []byte) {
	command := message.Command{State: state}
	if state != nil {
		command.StateID = c.StateType().ID
	}
	queueControl(c, command, r.start)
	for _, call := range r.calls {
		command.Query, command.Allowed, command.Tag = call.key.Query, allowedInQueries, call.options.tag
		if r.onlyReads {
			command.Allowed = 0
		}
		if r.parse {
			call.expect(statements, false)
			c.QueueParse(&command, call)
			continue
		}
		s := call.statement
		isReadOutsideTx := !s.Writes && r.start == "" && c.Status() == message.Idle
		call.expect(statements, isReadOutsideTx)
		c.QueueExecute(&command, s.inID, s.outID, call.arguments, call)
	}
	queueControl(c, command, r.last)
}

// queueControl adds a statement that controls a transaction, such as commit, unless text
// is empty. Only the session state of command is used.
func queueControl(c *conn.Conn, command message.Command, text string) {
	if text == "" {
		return
	}
	command.Query = message.Query{Text: text, Language: message.EdgeQL, Format: message.NoOutput}
	command.Allowed, command.Tag = allowedInControl, ""
	c.QueueExecute(&command, uuid.Nil, uuid.Nil, nil, nil)
}

// firstCallStep returns the index of the step that holds the first call.
func (r *request) firstCallStep() int {
	if r.start == "" {
		return 0
	}
	return 1
}

// lastStep returns the index of the last step.
func (r *request) lastStep() int {
	afterCalls := r.firstCallStep() + len(r.calls)
	if r.last == "" {
		return afterCalls - 1
	}
	return afterCalls
}

// callAt returns the call in the step with this index, or nil if that step is not a call.
func (r *request) callAt(step int) *call {
	i := step - r.firstCallStep()
	if i < 0 || i >= len(r.calls) {
		return nil
	}
	return r.calls[i]
}

// writes reports whether the request runs a query that does more than read.
func (r *request) writes() bool {
	return !r.parse && slices.ContainsFunc(r.calls, func(c *call) bool { return c.statement.Writes || c.wrote })
}

// startedIn reports whether the request has started a transaction.
func (r *request) startedIn(progress conn.Progress) bool { return r.start != "" && progress.Done > 0 }

// mayHaveCommitted reports whether the last step of r, which commits, may have taken
// effect in spite of err.
func (r *request) mayHaveCommitted(progress conn.Progress, err error) bool {
	switch {
	case !progress.ReachedLast:
		return false
	case !progress.Refused: // No answer says that it failed.
		return true
	case errors.Is(err, ErrBackendUnavailable):
		return !r.didNotRun(progress)
	}
	// Any other error proves that nothing was committed, but an internal one can come at any
	// point. Gel 7.1 gives one when it cannot return a backend to its pool after a query.
	return errors.Is(err, ErrInternalServer)
}

// didNotRun reports whether an answer of BackendUnavailable proves that the step which got
// it did not run. The server raises that error when it asks for a backend, which it does
// before a query. But after DDL or a change of configuration it asks again, and so it may
// after a commit.
func (r *request) didNotRun(progress conn.Progress) bool {
	if r.parse || !progress.ReachedLast {
		return true
	}
	c := r.callAt(r.lastStep())
	return c != nil && !c.statement.changesMoreThanData && c.rows == 0
}

// firstDDL returns the index in r.calls of the first call that changes the schema. It
// returns -1 if there is none, or if the calls are only compiled.
func (r *request) firstDDL() int {
	if r.parse {
		return -1
	}
	return slices.IndexFunc(r.calls, func(c *call) bool { return c.statement.changesSchema })
}

// hasSQL reports whether any call is in SQL.
func (r *request) hasSQL() bool {
	return slices.ContainsFunc(r.calls, func(c *call) bool { return c.options.sql })
}

// maxMessage returns the size limit for one message of the reply. It is the largest limit
// among the calls' options, or the limit in o if there are no calls.
func (r *request) maxMessage(o *options) int {
	if len(r.calls) == 0 {
		return wire.MaxMessage(o.codec.Limits())
	}
	largest := 0
	for _, c := range r.calls {
		largest = max(largest, wire.MaxMessage(c.options.codec.Limits()))
	}
	return largest
}
