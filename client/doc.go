// Package client runs queries on a Gel server, with package gel as its codec.
//
//	db, err := client.Connect(ctx, client.Config{}) // finds the server as the official clients do
//	if err != nil {
//		return err
//	}
//	defer db.Close()
//
//	movies, err := client.Query[Movie](ctx, db,
//		`select Movie { title } filter .release_year >= <int32>$since`, struct{ Since int }{1990})
//
// A [DB] is a pool of connections, and is safe for concurrent use. [DB.With] gives a
// handle on the same pool with other options, such as one user's [Globals]. [DB.Tx]
// runs a transaction, and a [Batch] runs several queries in one round trip.
//
// # Arguments
//
// Where a query's parameters are named, pass one struct or map. Where they are
// positional, pass their values. An [Option] may stand anywhere among them, and
// applies to that call alone.
//
// # Repeats
//
// A call is repeated when that is safe and may help: after a conflict with another
// transaction, after a migration, and, if it only reads, after a lost connection.
// [Retry] sets how often. While the server or its PostgreSQL backend is down, a call
// waits, up to [Config.WaitUntilAvailable]. A write is never repeated unless it is
// certain not to have happened. Where that cannot be known, the error matches
// [ErrUnknownOutcome].
//
// # Cancellation
//
// When a call's context ends, the call returns at once with an error that matches
// the context's. If a query was running, its connection is closed, which stops the
// query on the server and rolls back its transaction.
//
// # Errors
//
// The server's errors are [*gel.ServerError] values. [errors.Is] matches one with its
// class, such as [ErrConstraintViolation], and with each class above that. A value
// that does not suit a parameter or a Go type gives a [*gel.Error].
package client
