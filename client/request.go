package client

import (
	"slices"

	"github.com/google/uuid"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/session"
	"github.com/gel/gel/internal/message"
	"github.com/gel/gel/internal/wire"
)

// A request is what goes to the server in one round trip. Its steps are the start,
// the calls and the last statement, in that order, and each part may be missing.
type request struct {
	start string // the statement that starts a transaction
	calls []*call
	last  string // a statement such as commit

	parse bool         // the calls are compiled, and not run
	mode  session.Mode // for a call outside a transaction

	// onlyReads has the server refuse a call that does more than read. The request will
	// be repeated if its connection is lost, and a migration may have made it a write.
	onlyReads bool
}

const (
	commitStatement   = "commit"
	rollbackStatement = "rollback"
)

// What queries are allowed. None may change the session or control a transaction,
// so every connection in the pool is like every other.
const (
	allowedInControl = ^message.ChangesSession
	allowedInQueries = allowedInControl &^ message.ControlsTransaction
)

// queue puts the steps on c, each with this encoded state.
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
			c.QueueParse(&command, call.expect(statements, false))
			continue
		}
		s := call.statement
		loneRead := !s.Writes && r.start == "" && c.Status() == message.Idle
		c.QueueExecute(&command, s.inID, s.outID, call.arguments, call.expect(statements, loneRead))
	}
	queueControl(c, command, r.last)
}

// queueControl adds a transaction's own statement, unless text is empty.
func queueControl(c *conn.Conn, command message.Command, text string) {
	if text == "" {
		return
	}
	command.Query = message.Query{Text: text, Language: message.EdgeQL, Format: message.NoOutput}
	command.Allowed, command.Tag = allowedInControl, ""
	c.QueueExecute(&command, uuid.Nil, uuid.Nil, nil, nil)
}

// firstCallStep returns the index among the steps of the first call.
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

// callAt returns the call at a step, or nil for a step that is none.
func (r *request) callAt(step int) *call {
	i := step - r.firstCallStep()
	if i < 0 || i >= len(r.calls) {
		return nil
	}
	return r.calls[i]
}

// writes reports whether the request runs a query that does more than read.
func (r *request) writes() bool {
	return !r.parse && slices.ContainsFunc(r.calls, func(c *call) bool { return c.statement.Writes || c.answer.wrote })
}

// firstDDL returns the index of the first call that the request runs to change the
// schema, or -1.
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

// maxMessage returns the limit on one message of the reply: the largest that any
// call has, or without calls that of o.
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
