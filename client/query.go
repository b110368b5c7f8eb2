package client

import (
	"context"
	"errors"
	"iter"
	"sync/atomic"

	"github.com/gel/gel"
)

// A Querier runs queries. It is a [*DB] or a [*Tx]. For tests, package clienttest makes a DB
// that needs no server.
type Querier interface {
	// optionsFor returns the querier's options, followed by opts.
	optionsFor(opts []Option, where place) (*options, error)
	// run runs j on the server. A DB retries it as its options allow, and a Tx does not.
	run(ctx context.Context, j *job) error
	// inTx is the querier's method Tx.
	inTx(ctx context.Context, body func(*Tx) error) error
}

// Query runs a query and returns its rows, each decoded into a T as [gel.Unmarshal]
// does it. With no rows the slice is empty, and after an error it is nil.
//
// A T that does not suit the result is an error before the query runs, unless a
// migration has just changed the result.
func Query[T any](ctx context.Context, q Querier, query string, args ...any) ([]T, error) {
	var rows sliceSink[T]
	if err := newSingleJob(&rows).runOn(ctx, q, query, args, manyRows); err != nil {
		return nil, err
	}
	return rows.result(), nil
}

// QueryOne is [Query] for at most one row. With no rows, the error is [ErrNoRows]. With
// more than one, the error matches [ErrResultCardinalityMismatch]; the server refuses to
// run an EdgeQL query that could give more than one. After an error the T is zero.
func QueryOne[T any](ctx context.Context, q Querier, query string, args ...any) (T, error) {
	var row valueSink[T]
	j := newSingleJob(&row)
	j.needsRow = true
	if err := j.runOn(ctx, q, query, args, oneRow); err != nil {
		return *new(T), err
	}
	return row.value, nil
}

// Rows is [Query] for a result that need not fit in memory. It runs the query when it
// is ranged over, and yields each row as it arrives. An error comes last, with a zero
// T. A second range yields only an error.
//
// The loop holds a connection, and inside it the same [Tx] cannot be used. The server
// does not wait for a slow loop, but keeps the rest of the result in its own memory.
//
// A query can still fail after it has given rows, and after a break that error is
// lost. So run writes with [Query].
func Rows[T any](ctx context.Context, q Querier, query string, args ...any) iter.Seq2[T, error] {
	var used atomic.Bool
	return func(yield func(T, error) bool) {
		if used.Swap(true) {
			yield(*new(T), errors.New("gel: these Rows were already ranged over; call Rows again to repeat the query"))
			return
		}
		rows := yieldSink[T]{ctx: ctx, yield: yield}
		j := newSingleJob(&rows)
		j.streams = true
		if err := j.runOn(ctx, q, query, args, manyRows); err != nil && !rows.broke {
			yield(*new(T), err)
		}
	}
}

// QueryJSON runs an EdgeQL query and returns its rows as the server prints them: one
// JSON array.
func QueryJSON(ctx context.Context, q Querier, query string, args ...any) ([]byte, error) {
	var text valueSink[[]byte]
	if err := newSingleJob(&text).runOn(ctx, q, query, args, jsonRows); err != nil {
		return nil, err
	}
	if !text.filled { // A command such as DDL has no result at all.
		return []byte("[]"), nil
	}
	return text.value, nil
}

// Exec runs a query, or a script of several, and asks for no rows.
func Exec(ctx context.Context, q Querier, query string, args ...any) error {
	return newSingleJob(nil).runOn(ctx, q, query, args, noRows)
}

// A Description is what the server says of a query without running it.
type Description struct {
	In, Out     *gel.Descriptor // the types of its arguments and of one row
	Cardinality gel.Cardinality // how many rows it can give
	Writes      bool            // it may change data, the schema or the configuration
}

// Describe has the server compile a query, and does not run it. It always asks the
// server, so it sees a migration at once.
func Describe(ctx context.Context, q Querier, query string, opts ...Option) (*Description, error) {
	args := make([]any, len(opts))
	for i, opt := range opts {
		args[i] = opt
	}
	j := newSingleJob(nil)
	j.describes = true
	if err := j.runOn(ctx, q, query, args, manyRows); err != nil {
		return nil, err
	}
	description := j.calls[0].statement.Description
	return &description, nil
}
