package client

import (
	"context"
	"errors"
	"log/slog"

	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/message"
)

// This file makes a call a [conn.Receiver]: it takes the server's response to the call's Parse
// or Execute message, and passes the rows to the call's sink.

// received is what a call has received since its last message was queued.
type received struct {
	statements  *statementCache // where a description is stored
	abandonable bool            // the query only reads, outside a transaction, so closing the connection loses nothing

	decoder    bridge.Rows // created when the first row arrives
	rows       int
	rowErr     error  // the first error from the decoder or the sink; later rows are counted and dropped
	wrote      bool   // the server reports that the query did more than read
	ended      bool   // the server has finished with the query
	transcript []byte // the messages, kept only under the Record option
}

// expect forgets what c has received, before a new Parse or Execute message is sent.
func (c *call) expect(statements *statementCache, abandonable bool) {
	c.received = received{statements: statements, abandonable: abandonable}
	if c.sink != nil {
		c.sink.reset()
	}
}

func (c *call) Message(kind byte, body []byte) {
	c.ended = kind == message.Complete || kind == message.Error
	if c.options.recorder != nil {
		c.transcript = message.Append(c.transcript, kind, body)
	}
}

// Describe gives the call the statement that the server has described, and caches it.
func (c *call) Describe(d *message.CommandDescription, body []byte) error {
	s, err := newStatement(d, body, c.options.codec.Limits())
	if err != nil {
		return err
	}
	c.statement = c.statements.put(c.key, s)
	c.abandonable = c.abandonable && !s.Writes
	return nil
}

// Row passes a row to the sink. After the sink has returned an error, the remaining rows
// are wanted only if the reply cannot safely be abandoned.
func (c *call) Row(value []byte) (wanted bool) {
	if c.sink == nil {
		return true
	}
	c.rows++
	if c.rowErr == nil {
		c.rowErr = c.decode(value)
	}
	return c.rowErr == nil || !c.abandonable
}

func (c *call) decode(value []byte) error {
	if c.decoder == nil {
		decoder, err := c.options.codec.Rows(c.statement.Out, c.sink.rowType())
		if err != nil {
			return err
		}
		c.decoder = decoder
	}
	return c.sink.add(c.decoder, value, int(c.statement.lastRows.Load()))
}

// Complete records what the query did, and releases the row decoder.
func (c *call) Complete(needed message.Capabilities) {
	c.wrote = needed != 0
	c.statement.lastRows.Store(int64(c.rows))
	if c.wrote != c.statement.Writes {
		// A migration has changed whether the query writes. Its types are the same, so the
		// server sent no new description, and the cached one is out of date.
		c.statements.forget(c.key)
	}
	if c.decoder != nil {
		c.decoder.Release()
		c.decoder = nil
	} else if c.sink != nil && c.rows == 0 {
		// The result's type may have changed since bind checked it. Check it again, so
		// that a mismatch is reported even when there was no row to decode.
		_, c.rowErr = c.options.codec.Check(c.statement.Out, c.sink.rowType())
	}
}

// rowError returns the error from decoding the rows, if any. Breaking out of a loop over
// [Rows] is not an error.
func (c *call) rowError() error {
	if errors.Is(c.rowErr, errBreak) {
		return nil
	}
	return c.rowErr
}

// report logs the server's warnings, and writes the reply to the [Record] option's writer
// if there is one.
func (c *call) report(ctx context.Context, logger *slog.Logger, status message.TxStatus) {
	c.logServerWarnings(ctx, logger)
	if len(c.transcript) > 0 {
		if err := c.options.recorder.write(c.transcript, c.statement, status); err != nil {
			logger.WarnContext(ctx, "gel: cannot record a reply", "error", err)
		}
	}
}
