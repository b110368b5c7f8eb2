package client

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/fault"
)

// A sink is where the rows of a call go.
type sink interface {
	rowType() reflect.Type
	// reset drops the rows of an earlier attempt.
	reset()
	// add decodes one row. After an error it is not called again until reset. The argument
	// expected is a guess at the total number of rows, for sizing a slice.
	add(decoder bridge.Rows, row []byte, expected int) error
}

// A sliceSink collects the rows for [Query].
type sliceSink[T any] struct{ rows []T }

func (*sliceSink[T]) rowType() reflect.Type { return reflect.TypeFor[T]() }

func (s *sliceSink[T]) reset() { s.rows = []T{} }

func (s *sliceSink[T]) add(decoder bridge.Rows, row []byte, expected int) error {
	n := len(s.rows)
	if n == cap(s.rows) {
		// Growing straight towards the expected length avoids most of the copying and
		// garbage of doubling; BenchmarkClient/1,000_users in bench shows the difference.
		// The slice grows by at most maxFactor at a time, which bounds the waste if the
		// guess is too high. The method result trims the excess.
		const maxFactor = 32
		capacity := max(1, 2*n, min(expected, maxFactor*n))
		s.rows = slices.Grow(s.rows, capacity-n)
	}
	s.rows = s.rows[:n+1]
	if err := decoder.Decode(row, &s.rows[n]); err != nil {
		return err
	}
	return decoder.Keep()
}

// result returns the rows, without much spare capacity.
func (s *sliceSink[T]) result() []T {
	if cap(s.rows) > 4*len(s.rows) {
		return slices.Clone(s.rows)
	}
	return s.rows
}

// A valueSink takes the single row for [QueryOne] and [QueryJSON].
type valueSink[T any] struct {
	value  T
	filled bool
}

var errManyRows = fault.New(fault.ResultCardinalityMismatch, "the query gave more than one row")

func (*valueSink[T]) rowType() reflect.Type { return reflect.TypeFor[T]() }

func (s *valueSink[T]) reset() { *s = valueSink[T]{} }

func (s *valueSink[T]) add(decoder bridge.Rows, row []byte, _ int) error {
	if s.filled {
		return errManyRows
	}
	s.filled = true
	return decoder.Decode(row, &s.value)
}

// A yieldSink hands each row to the loop over [Rows].
type yieldSink[T any] struct {
	ctx   context.Context
	yield func(T, error) bool
	value T
	broke bool // the loop has ended, so yield must not be called again
}

// errBreak is how a sink says that it wants no more rows, though nothing is wrong.
var errBreak = errors.New("the loop over the rows has ended")

func (*yieldSink[T]) rowType() reflect.Type { return reflect.TypeFor[T]() }

// reset has nothing to do: a query whose rows were handed out is not repeated.
func (*yieldSink[T]) reset() {}

func (s *yieldSink[T]) add(decoder bridge.Rows, row []byte, _ int) error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	s.value = *new(T)
	if err := decoder.Decode(row, &s.value); err != nil {
		return err
	}
	if !s.yield(s.value, nil) {
		s.broke = true
		return errBreak
	}
	return nil
}

// A reflectSink collects the rows for [Batch.Query], whose type is known only at run time.
type reflectSink struct {
	target reflect.Value // the caller's slice, which is set once the batch has run
	rows   reflect.Value
}

func (s *reflectSink) rowType() reflect.Type { return s.target.Type().Elem() }

func (s *reflectSink) reset() {
	s.rows = reflect.New(s.target.Type()).Elem()         // Unlike MakeSlice's result, this can be grown in place.
	s.rows.Set(reflect.MakeSlice(s.target.Type(), 0, 0)) // No rows is an empty slice, and not nil.
}

func (s *reflectSink) add(decoder bridge.Rows, row []byte, _ int) error {
	n := s.rows.Len()
	s.rows.Grow(1)
	s.rows.SetLen(n + 1)
	if err := decoder.Decode(row, s.rows.Index(n).Addr().Interface()); err != nil {
		return err
	}
	return decoder.Keep()
}
