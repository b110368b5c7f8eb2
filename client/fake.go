package client

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync/atomic"

	"github.com/gel/gel"
	"github.com/gel/gel/client/internal/standin"
	"github.com/gel/gel/internal/fault"
)

func init() {
	standin.Open = func(s standin.Server) any {
		return &DB{fake: &fake{server: s}, options: defaultOptions()}
	}
}

// A fake takes the place of the pool in a DB from package clienttest.
type fake struct {
	server standin.Server
	closed atomic.Bool
}

// check returns the error that any call would get before it reached a server.
func (f *fake) check(ctx context.Context) error {
	if f.closed.Load() {
		return ErrClosed
	}
	return ctx.Err()
}

// run has each call of j answered, once. It reports whether an error is one that would fail
// a transaction on a server.
func (f *fake) run(ctx context.Context, j *job) (failsTx bool, err error) {
	if err := f.check(ctx); err != nil {
		return false, err
	}
	if j.describes {
		return false, fmt.Errorf("gel: Describe needs a server, and this DB is a fake: %w", errors.ErrUnsupported)
	}
	for _, c := range j.calls {
		if err := f.answer(ctx, c); err != nil {
			var mismatch *gel.Error
			return !errors.Is(err, ErrNoRows) && !errors.As(err, &mismatch), c.annotateError(err)
		}
	}
	j.completed = true
	err = j.rowError()
	return losesConnection(err), err
}

// runIn is run inside the transaction t.
func (f *fake) runIn(ctx context.Context, t *transaction, j *job) error {
	t.link.failure = errAborted // This stays after a panic or runtime.Goexit.
	failsTx, err := f.run(ctx, j)
	t.link.failure = nil
	if failsTx {
		t.link.failure = err
	}
	return err
}

// losesConnection reports whether a real query that ended with err would have left no
// connection, and so no savepoint to go back to.
func losesConnection(err error) bool {
	return fault.IsAny(err, errAborted, context.Canceled, context.DeadlineExceeded, ErrClientConnection)
}

// answer asks for the rows of c, and passes them to its sink.
func (f *fake) answer(ctx context.Context, c *call) error {
	q := standin.Query{Context: ctx, Text: c.key.Text, Args: c.values, Globals: c.options.state.GivenGlobals()}
	if c.sink != nil {
		q.RowType = c.sink.rowType()
		c.sink.reset()
	}
	rows, err := f.server(q)
	if err != nil {
		return err
	}
	if err := f.check(ctx); err != nil { // A real query would have been interrupted.
		return err
	}
	if c.key.AtMostOne && len(rows) > 1 {
		return standin.Refusal(fault.ResultCardinalityMismatch, "the fake answered with more than one row")
	}
	c.rows = len(rows)
	for _, row := range rows {
		c.rowErr = c.sink.add(readyRow{row}, nil, len(rows))
		if c.rowErr != nil {
			break
		}
	}
	return nil
}

// A readyRow passes for the decoder of a row whose Go value exists already.
type readyRow struct{ value reflect.Value }

func (r readyRow) Decode(_ []byte, target any) error {
	reflect.ValueOf(target).Elem().Set(r.value)
	return nil
}

func (readyRow) Keep() error { return nil }
func (readyRow) Release()    {}
