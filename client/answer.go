package client

import (
	"context"
	"errors"
	"log/slog"

	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/message"
)

// An answer receives the server's response to one Parse or Execute message of a call, and
// passes the rows to the call's sink. It implements [conn.Receiver].
type answer struct {
	call        *call
	statements  *statementCache
	abandonable bool // the query only reads, outside a transaction, so closing the connection loses nothing

	decoder    bridge.Rows // created when the first row arrives
	rows       int
	err        error  // the first error from the decoder or the sink; later rows are counted and dropped
	wrote      bool   // the server reports that the query did more than read
	ended      bool   // the server has finished with the query
	transcript []byte // the messages received, kept only under the Record option
}

// expect resets c's answer and sink before a new Parse or Execute message is sent, and
// returns the answer. Any description that the server sends is stored in statements.
func (c *call) expect(statements *statementCache, abandonable bool) *answer {
	c.answer = answer{call: c, statements: statements, abandonable: abandonable}
	if c.sink != nil {
		c.sink.reset()
	}
	return &c.answer
}

func (a *answer) Message(kind byte, body []byte) {
	a.ended = kind == message.Complete || kind == message.Error
	if a.call.options.recorder != nil {
		a.transcript = message.Append(a.transcript, kind, body)
	}
}

// Describe gives the call the statement that the server has described, and caches it.
func (a *answer) Describe(d *message.CommandDescription, body []byte) error {
	c := a.call
	s, err := newStatement(d, body, c.options.codec.Limits())
	if err != nil {
		return err
	}
	c.statement = a.statements.put(c.key, s)
	a.abandonable = a.abandonable && !s.Writes
	return nil
}

// Row passes a row to the sink. After the sink has returned an error, the remaining rows
// are wanted only if the reply cannot safely be abandoned.
func (a *answer) Row(value []byte) (wanted bool) {
	if a.call.sink == nil {
		return true
	}
	a.rows++
	if a.err == nil {
		a.err = a.decode(value)
	}
	return a.err == nil || !a.abandonable
}

func (a *answer) decode(value []byte) error {
	c := a.call
	if a.decoder == nil {
		decoder, err := c.options.codec.Rows(c.statement.Out, c.sink.rowType())
		if err != nil {
			return err
		}
		a.decoder = decoder
	}
	return c.sink.add(a.decoder, value, int(c.statement.lastRows.Load()))
}

// Complete records what the query did, and releases the row decoder.
func (a *answer) Complete(needed message.Capabilities) {
	c := a.call
	a.wrote = needed != 0
	c.statement.lastRows.Store(int64(a.rows))
	if a.wrote != c.statement.Writes {
		// A migration has changed whether the query writes. Its types are the same, so the
		// server sent no new description, and the cached one is out of date.
		a.statements.forget(c.key)
	}
	if a.decoder != nil {
		a.decoder.Release()
		a.decoder = nil
	} else if c.sink != nil && a.rows == 0 {
		// The result's type may have changed since bind checked it. Check it again, so
		// that a mismatch is reported even when there was no row to decode.
		_, a.err = c.options.codec.Check(c.statement.Out, c.sink.rowType())
	}
}

// rowError returns the error from decoding the rows, if any. Breaking out of a loop over
// [Rows] is not an error.
func (a *answer) rowError() error {
	if errors.Is(a.err, errBreak) {
		return nil
	}
	return a.err
}

// report logs the server's warnings, and writes the reply to the [Record] option's writer
// if there is one.
func (a *answer) report(ctx context.Context, logger *slog.Logger, status message.TxStatus) {
	c := a.call
	c.logServerWarnings(ctx, logger)
	if len(a.transcript) > 0 {
		if err := c.options.recorder.write(a.transcript, c.statement, status); err != nil {
			logger.WarnContext(ctx, "gel: cannot record a reply", "error", err)
		}
	}
}
