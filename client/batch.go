package client

import (
	"context"
	"reflect"
	"slices"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/wire"
)

// A Batch is a list of queries that run in order and in one round trip. The zero
// Batch is empty and ready for use. It is not safe for concurrent use.
//
// Every query is compiled before any runs, so none can depend on DDL in another. With
// session state, such as a global, each DDL statement takes a round trip of its own.
type Batch struct{ queries []batchQuery }

type batchQuery struct {
	text     string
	args     []any
	form     resultForm
	slicePtr any
}

// Exec adds a query whose rows are not wanted. Its arguments are encoded by
// [Batch.Run], so what they point to must not change until then.
func (b *Batch) Exec(query string, args ...any) {
	b.queries = append(b.queries, batchQuery{text: query, args: slices.Clone(args), form: noRows})
}

// Query adds a query whose rows are to replace the slice that slicePtr points to.
// As with [Batch.Exec], its arguments are not encoded until [Batch.Run].
func (b *Batch) Query(slicePtr any, query string, args ...any) {
	b.queries = append(b.queries, batchQuery{text: query, args: slices.Clone(args), form: manyRows, slicePtr: slicePtr})
}

// Run runs the queries, all or none of them. On a [DB] they are one transaction,
// which is repeated as [DB.Tx] would be. On a [Tx] they are part of that transaction.
// An error names the query that failed. The batch is kept, and can be run again.
//
// The slices are set only once the server has run every query. A slice whose rows
// could not be decoded is left as it was; if by then a write was committed, the error
// matches [ErrCommitted].
func (b *Batch) Run(ctx context.Context, q Querier) (err error) {
	j, err := b.job(q)
	if err != nil || len(j.calls) == 0 {
		return err
	}
	endTraces := make([]func(Outcome), len(j.calls))
	err = errAborted // The tracers see this error if q.run panics.
	defer func() {
		for i, end := range endTraces {
			if end != nil {
				end(j.outcome(j.calls[i], err))
			}
		}
	}()
	for i, c := range j.calls {
		_, endTraces[i] = c.options.startTrace(ctx, c.key.Text)
	}

	err = q.run(ctx, j)
	for _, c := range j.calls {
		if rows, ok := c.sink.(*reflectSink); ok && j.completed && c.rowErr == nil {
			rows.target.Set(rows.rows)
		}
	}
	return err
}

// job returns a job with a new call for each query of the batch.
func (b *Batch) job(q Querier) (*job, error) {
	o, err := q.optionsFor(nil, inGroup)
	if err != nil {
		return nil, err
	}
	j := &job{options: o, batch: true}
	for i, query := range b.queries {
		c := &call{position: i + 1}
		c.key.Text = query.text // annotateError needs the text even if init fails.
		if err := c.init(q, inGroup, query.text, query.args, query.form); err != nil {
			return nil, c.annotateError(err)
		}
		if query.form == manyRows {
			c.sink, err = newReflectSink(query.slicePtr)
			if err != nil {
				return nil, c.annotateError(err)
			}
		}
		j.calls = append(j.calls, c)
	}
	return j, nil
}

func newReflectSink(slicePtr any) (*reflectSink, error) {
	pointer := reflect.ValueOf(slicePtr)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Slice {
		return nil, wire.Finish[gel.Error](wire.MismatchError("Batch.Query needs a non-nil pointer to a slice, not %T", slicePtr), nil)
	}
	return &reflectSink{target: pointer.Elem()}, nil
}
