package generate

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
	"github.com/gel/gel/cmd/gelwire/internal/generate/queryfile"
)

// describeOnServer has the server compile each query. It runs none.
func (c *Config) describeOnServer(ctx context.Context, queries []*query) error {
	if len(queries) == 0 {
		return nil
	}
	c.Progress("connecting to the server")
	log := &warningLog{Handler: slog.DiscardHandler, config: c, byQuery: map[queryKey][]*gel.ServerError{}}
	db, err := client.Connect(ctx, client.Config{DSN: c.DSN, MaxConns: 1, Logger: slog.New(log)})
	if err != nil {
		return fmt.Errorf("%w (--dsn names a server, and --offline needs none)", err)
	}
	defer db.Close()

	var errs []error
	for i, q := range queries {
		c.Progress(fmt.Sprintf("describing query %d of %d", i+1, len(queries)))
		err := q.describe(ctx, db)
		log.reportFor(q)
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
	return q.place(refusal)
}

// place returns a server's error or warning with its position in the query's file.
func (q *query) place(fault *gel.ServerError) *queryfile.Error {
	message := fault.Message
	if fault.Details != "" {
		message += "; details: " + fault.Details
	}
	if fault.Hint != "" {
		message += "; hint: " + fault.Hint
	}
	// The position comes from the byte offset, and not from the server's line and column.
	// The server's column counts a wide character twice, and the errors that come from
	// PostgreSQL have only an offset.
	if fault.Start == 0 {
		return q.ErrorInBody(errors.New(message))
	}
	return q.ErrorAt(fault.Start, errors.New(message))
}

// A warningLog is a slog.Handler that passes the client's warnings to [Config.Warn]. The
// client logs those of a query only once, so they are kept for other files with its text.
type warningLog struct {
	slog.Handler // slog.DiscardHandler, which supplies WithAttrs and WithGroup
	config       *Config

	mu      sync.Mutex
	pending []*gel.ServerError // those of the query that is being described
	byQuery map[queryKey][]*gel.ServerError
}

type queryKey struct {
	text  string
	isSQL bool
}

func (l *warningLog) Enabled(_ context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn
}

func (l *warningLog) Handle(_ context.Context, record slog.Record) error {
	warning := &gel.ServerError{Message: strings.TrimPrefix(record.Message, "gel: ")}
	isOfQuery := false
	for attribute := range record.Attrs {
		switch attribute.Key {
		case "query":
			isOfQuery = true
		case "offset":
			warning.Start = int(attribute.Value.Int64())
		case "hint":
			warning.Hint = attribute.Value.String()
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if isOfQuery {
		l.pending = append(l.pending, warning)
	} else {
		l.config.warnf("the server: %s", warning.Message)
	}
	return nil
}

// reportFor passes on the warnings for q, which has just been described.
func (l *warningLog) reportFor(q *query) {
	l.mu.Lock()
	defer l.mu.Unlock()
	key := queryKey{text: q.Text, isSQL: q.IsSQL()}
	if l.pending != nil {
		l.byQuery[key] = l.pending
		l.pending = nil
	}
	for _, warning := range l.byQuery[key] {
		l.config.Warn(q.place(warning).Error())
	}
}
