package client

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"slices"

	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/message"
)

// An answer takes what the server says to one Parse or Execute message of a call.
// It implements conn.Receiver.
type answer struct {
	call       *call
	statements *statementCache
	optional   bool // nothing is lost if the rest of the reply is never read

	decoder    bridge.Rows // made for the first row
	rows       int
	err        error  // from the sink, after which rows are dropped
	wrote      bool   // the server reports that the query did more than read
	ended      bool   // the server has finished with the query
	warnings   []byte // JSON
	transcript []byte // the messages, for Record
}

// expect readies c for the answer to a new message.
func (c *call) expect(statements *statementCache, optional bool) *answer {
	c.answer = answer{call: c, statements: statements, optional: optional}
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

func (a *answer) Describe(d *message.CommandDescription, body []byte) error {
	c := a.call
	s, err := newStatement(d, body, c.options.codec.Limits())
	if err != nil {
		return err
	}
	c.statement = s
	a.statements.put(c.key, s)
	a.optional = a.optional && !s.Writes
	a.warnings = slices.Clone(d.Annotation("warnings"))
	return nil
}

func (a *answer) Row(value []byte) (wanted bool) {
	if a.call.sink == nil {
		return true
	}
	a.rows++
	if a.err == nil {
		a.err = a.decode(value)
	}
	return a.err == nil || !a.optional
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

func (a *answer) Complete(needed message.Capabilities) {
	c := a.call
	a.wrote = needed != 0
	c.statement.lastRows.Store(int64(a.rows))
	if a.wrote != c.statement.Writes { // A migration changed what it does, and not its types.
		a.statements.forget(c.key)
	}
	if a.decoder != nil {
		a.decoder.Release()
		a.decoder = nil
	} else if c.sink != nil && a.rows == 0 {
		// The types may have changed since bind, and no rows must not hide a mismatch.
		a.err = c.options.codec.Check(c.statement.Out, c.sink.rowType())
	}
}

// rowError returns the error from decoding the rows, if any.
func (a *answer) rowError() error {
	if errors.Is(a.err, errBreak) {
		return nil
	}
	return a.err
}

// report logs the server's warnings, and records the reply.
func (a *answer) report(ctx context.Context, logger *slog.Logger, status message.TxStatus) {
	c := a.call
	if a.warnings != nil {
		logWarnings(ctx, logger, c.key.Text, a.warnings)
	}
	if len(a.transcript) > 0 {
		if err := c.options.recorder.write(a.transcript, c.statement, status); err != nil {
			logger.WarnContext(ctx, "gel: cannot record a reply", "error", err)
		}
	}
}

func logWarnings(ctx context.Context, logger *slog.Logger, query string, text []byte) {
	var warnings []struct {
		Message, Hint string
		Line, Col     int
	}
	if err := json.Unmarshal(text, &warnings); err != nil {
		logger.WarnContext(ctx, "gel: cannot read the server's warnings", "error", err, "query", query)
		return
	}
	for _, w := range warnings {
		attributes := []slog.Attr{slog.String("query", query)}
		if w.Line > 0 {
			attributes = append(attributes, slog.Int("line", w.Line), slog.Int("column", w.Col))
		}
		if w.Hint != "" {
			attributes = append(attributes, slog.String("hint", w.Hint))
		}
		logger.LogAttrs(ctx, slog.LevelWarn, "gel: "+w.Message, attributes...)
	}
}
