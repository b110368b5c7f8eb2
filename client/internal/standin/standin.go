// Package standin lets package clienttest make a DB that has no server, without adding a
// name to the API of package client.
package standin

import (
	"context"
	"reflect"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/fault"
)

// A Query is one query of the application's.
type Query struct {
	Context context.Context
	Text    string
	Args    []any
	Globals map[string]any
	RowType reflect.Type // nil if no rows are wanted
}

// A Server answers queries. Each row that it returns is assignable to the query's RowType.
type Server func(Query) (rows []reflect.Value, err error)

// Open returns a *client.DB whose queries go to s. Package client sets it. This package
// cannot name that type, since package client imports it.
var Open func(s Server) any

// Refusal returns an error of the given class, as a server would send it.
func Refusal(class *fault.Class, message string) *gel.ServerError {
	const severity = 120 // of an ordinary error
	return &gel.ServerError{Code: class.Code, Severity: severity, Message: message}
}
