// Package clienttest helps to test code that uses package client.
//
// [Fake] gives a DB whose queries are answered by a Go function, for quick tests of
// everything around the queries. [Branch] gives a test an empty branch of its own on a real
// server, for tests of the queries themselves.
package clienttest

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/client/internal/standin"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/wire"
)

// A Call is one query that a [Fake] is asked to answer.
type Call struct {
	Context context.Context
	Query   string
	Args    []any          // as the caller passed them, less any [client.Option]
	Globals map[string]any // under the names that [client.Globals] was given; nil if there are none
}

// Fake returns a DB that has no server. It calls answer once for each query, on the
// goroutine that runs the query, so answer must be safe for concurrent use if the code under
// test is concurrent. Every function of package client works on it but [client.Describe].
// Nothing is encoded, so a Fake does not find a query or a Go type that a server would refuse,
// and [client.Record] writes nothing.
//
// A result that is assignable to the caller's row type is one row, even a nil pointer, or a
// slice for rows of type any. Otherwise it must be a slice of rows, or nil for none. A row of
// another type is an error that matches [gel.ErrMismatch]. [client.QueryJSON] takes a []byte,
// and [client.Exec] ignores the result.
//
// An error that is or wraps a class of the server's, such as [client.ErrConstraintViolation],
// reaches the caller as a [*gel.ServerError]. To choose its other fields, return such a value.
// Any error fails the transaction or savepoint that it happens in, except for
// [client.ErrNoRows] and a [*gel.Error]. As on a server, a query fails if its context ends
// while it runs, and no savepoint saves a transaction from that, a panic or a lost connection.
//
// Nothing is repeated, so a transaction runs its body once. Answer does not hear of a
// transaction's start or end, nor of [client.DB.Ping], which fails only once the DB is closed.
func Fake(answer func(Call) (result any, err error)) *client.DB {
	serve := func(q standin.Query) ([]reflect.Value, error) {
		result, err := answer(Call{Context: q.Context, Query: q.Text, Args: q.Args, Globals: q.Globals})
		if err != nil {
			return nil, asServerError(err)
		}
		if result == nil || q.RowType == nil {
			return nil, nil
		}
		return rowsOf(reflect.ValueOf(result), q.RowType)
	}
	return standin.Open(serve).(*client.DB)
}

// rowsOf returns the rows that result stands for.
func rowsOf(result reflect.Value, rowType reflect.Type) ([]reflect.Value, error) {
	if result.Type().AssignableTo(rowType) {
		return []reflect.Value{result}, nil
	}
	if result.Kind() != reflect.Slice {
		return nil, wrongType(result.Type().String(), rowType)
	}
	rows := make([]reflect.Value, result.Len())
	for i := range rows {
		row := result.Index(i)
		if row.Kind() == reflect.Interface && !row.Type().AssignableTo(rowType) {
			row = row.Elem() // as in a []any
		}
		switch {
		case !row.IsValid():
			return nil, wrongType(fmt.Sprintf("%s that holds nil", result.Type()), rowType)
		case !row.Type().AssignableTo(rowType):
			return nil, wrongType(fmt.Sprintf("%s that holds %s", result.Type(), row.Type()), rowType)
		}
		rows[i] = row
	}
	return rows, nil
}

func wrongType(result string, rowType reflect.Type) error {
	err := wire.MismatchError("the fake answered with %s, but the caller's rows are of type %s", result, rowType)
	return wire.Finish[gel.Error](err, nil)
}

// asServerError returns err as a server would give it, if it has one of the server's classes.
func asServerError(err error) error {
	var (
		serverError *gel.ServerError
		class       *fault.Class
	)
	if errors.As(err, &serverError) || !errors.As(err, &class) || errors.Is(class, fault.ClientConnection) {
		return err
	}
	serverError = standin.Refusal(class, "the fake's answer")
	if err == error(class) { //nolint:errorlint // A bare class has no text to keep.
		return serverError
	}
	return fmt.Errorf("%w: %w", serverError, err)
}
