package client

import (
	"context"
	"log/slog"
	"time"

	"github.com/gel/gel/client/internal/pool"
)

// A DB is a handle on a pool of connections, with options for the queries that go
// through it. It is safe for concurrent use.
type DB struct {
	pool       *pool.Pool
	statements *statementCache
	logger     *slog.Logger
	fake       *fake // if set, it answers the queries, and the fields above are nil

	options *options
	err     error // from a bad option; every call returns it
}

// Connect returns a DB once one connection to the server works. It opens more as
// they are needed. The context covers this call alone.
func Connect(ctx context.Context, c Config, opts ...Option) (*DB, error) {
	o, err := defaultOptions().with(opts, onHandle)
	if err != nil {
		return nil, err
	}
	config, err := c.resolve()
	if err != nil {
		return nil, err
	}
	config.Limits = o.codec.Limits()
	for _, warning := range config.Settings.Warnings {
		config.Logger.WarnContext(ctx, "gel: "+warning)
	}
	p, err := pool.Open(ctx, config, pool.Limits{Size: c.MaxConns, Lifetime: c.MaxConnLifetime})
	if err != nil {
		return nil, err
	}
	return &DB{pool: p, statements: newStatementCache(), logger: config.Logger, options: o}, nil
}

// With returns a new handle on the same pool, with opts applied on top of db's options. It
// is cheap enough to call for each request. If an option is bad, every call on the new
// handle returns that error.
func (db *DB) With(opts ...Option) *DB {
	derived := *db
	derived.options, derived.err = db.optionsFor(opts, onHandle)
	return &derived
}

func (db *DB) optionsFor(opts []Option, where place) (*options, error) {
	if db.err != nil {
		return nil, db.err
	}
	return db.options.with(opts, where)
}

// Ping checks that the server can run a statement, for which it needs its PostgreSQL
// backend. Like any call it waits for a server that is down, so give a health check a
// context with a deadline.
func (db *DB) Ping(ctx context.Context) error {
	if db.err != nil {
		return db.err
	}
	if db.fake != nil {
		return db.fake.check(ctx)
	}
	lease, err := db.pool.Acquire(ctx, new(pool.Wait))
	if err != nil {
		return err
	}
	defer lease.Release()
	return lease.AwaitBackend(ctx, nil)
}

// Stats describes a pool of connections.
type Stats struct {
	Open int // connections, idle or in use
	Idle int
	Max  int

	Waits    int64         // calls that found no idle connection, and waited for one to be freed or opened
	WaitTime time.Duration // the total time that those calls waited
}

// Stats returns the figures of the pool, which all its handles share.
func (db *DB) Stats() Stats {
	if db.fake != nil {
		return Stats{}
	}
	return Stats(db.pool.Stats())
}

// Close closes the pool, for all its handles. Calls that are running or waiting fail
// with [ErrClosed], and open transactions are rolled back. Close does not wait for
// them to return. A second call does nothing.
func (db *DB) Close() error {
	if db.fake != nil {
		db.fake.closed.Store(true)
	} else {
		db.pool.Close()
	}
	return nil
}
