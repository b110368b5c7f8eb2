package generate

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
)

// describeOnServer has the server compile each query. It runs none.
func (c *Config) describeOnServer(ctx context.Context, queries []*query) error {
	if len(queries) == 0 {
		return nil
	}
	c.Progress("connecting to the server")
	warnings := &warningHandler{Handler: slog.DiscardHandler, config: c, subject: "the server"}
	db, err := client.Connect(ctx, client.Config{DSN: c.DSN, MaxConns: 1, Logger: slog.New(warnings)})
	if err != nil {
		return fmt.Errorf("%w (--dsn names a server, and --offline needs none)", err)
	}
	defer db.Close()

	var errs []error
	for i, q := range queries {
		c.Progress(fmt.Sprintf("describing query %d of %d", i+1, len(queries)))
		warnings.subject = q.Path
		err := q.describe(ctx, db)
		if err == nil {
			continue
		}
		errs = append(errs, q.explain(err))
		// Some bad queries make a server hang up. Stop if it does not come back, or each
		// remaining query would wait for it until its own timeout.
		if errors.Is(err, client.ErrClientConnectionFailed) || db.Ping(ctx) != nil {
			errs = append(errs, errors.New("the server cannot be reached, so any later queries were not checked"))
			break
		}
	}
	return errors.Join(errs...)
}

func (q *query) describe(ctx context.Context, db *client.DB) error {
	var opts []client.Option
	if q.IsSQL() {
		opts = append(opts, client.SQL())
	}
	// Send the whole file, with its opening comment, so that the offsets in the server's
	// errors are offsets in the file.
	description, err := client.Describe(ctx, db, q.Text, opts...)
	if err != nil {
		return err
	}
	q.types = descfile.Entry{
		Name:        q.Name(),
		Hash:        descfile.Hash(q.Text),
		Cardinality: description.Cardinality,
		In:          description.In,
		Out:         description.Out,
	}
	return nil
}

// explain turns an error from describing q into a [*queryfile.Error], which has a position
// in the query's file.
func (q *query) explain(err error) error {
	if errors.Is(err, client.ErrClientConnectionClosed) {
		// Gel 7.1 does this at a syntax error in SQL that has characters outside ASCII.
		return q.ErrorInBody(errors.New("the server hung up while it compiled the query, which may have a syntax error"))
	}
	var refusal *gel.ServerError
	if !errors.As(err, &refusal) {
		return q.ErrorInBody(err)
	}
	message := refusal.Message
	if refusal.Details != "" {
		message += "; details: " + refusal.Details
	}
	if refusal.Hint != "" {
		message += "; hint: " + refusal.Hint
	}
	// The position comes from the byte offset, and not from the server's line and column.
	// The server's column counts a wide character twice, and the errors that come from
	// PostgreSQL have only an offset.
	if refusal.Start == 0 {
		return q.ErrorInBody(errors.New(message))
	}
	return q.ErrorAt(refusal.Start, errors.New(message))
}

// A warningHandler is a slog.Handler that passes the client's warnings to [Config.Warn].
type warningHandler struct {
	slog.Handler // slog.DiscardHandler, which supplies WithAttrs and WithGroup
	config       *Config
	subject      string // the prefix of each warning: "the server", or the current query's path
}

func (h *warningHandler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn
}

func (h *warningHandler) Handle(_ context.Context, record slog.Record) error {
	h.config.warnf("%s: %s", h.subject, strings.TrimPrefix(record.Message, "gel: "))
	return nil
}
