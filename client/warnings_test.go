package client_test

import (
	"context"
	"fmt"
	"log/slog"
	"testing"

	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func TestWarningsAreLoggedOnce(t *testing.T) {
	const readItems, doubtful = "select items", "select doubtful"
	const (
		ignored   = "gel: the query has no parameters, so the struct of arguments is ignored"
		staysZero = "gel: no field of the struct matches an element of the query's result, so it stays zero"
	)
	type (
		filter   struct{ Stock int }
		misspelt struct{ Title string }
	)
	exec := func(text string, args ...any) func(context.Context, *client.DB) error {
		return func(ctx context.Context, db *client.DB) error { return client.Exec(ctx, db, text, args...) }
	}
	for _, c := range []struct {
		name string
		work func(context.Context, *client.DB) error
		want []string
	}{
		{name: "arguments that meet nothing", work: exec(insertA, filter{2}), want: []string{ignored}},
		{name: "a pointer to them", work: exec(insertA, &filter{2}), want: []string{ignored}},
		{name: "an empty struct of arguments", work: exec(insertA, struct{}{})},
		{name: "a spare argument", work: exec(echoName, struct{ Name, Spare string }{})},
		{name: "a row that meets nothing", work: queryAs[misspelt](readItems), want: []string{staysZero}},
		{name: "a pointer to it", work: queryAs[*misspelt](readItems), want: []string{staysZero}},
		{name: "a struct inside a row", work: queryAs[struct{ Parts []misspelt }](readItems), want: []string{staysZero}},
		{name: "a spare field", work: queryAs[struct{ Name, Spare string }](readItems)},
		{name: "an empty row", work: queryAs[struct{}](readItems)},
		{name: "the server's warning", work: exec(doubtful), want: []string{"gel: are you sure?"}},
		{name: "one type for the arguments and the rows", want: []string{ignored, staysZero}, work: func(ctx context.Context, db *client.DB) error {
			_, err := client.Query[filter](ctx, db, readItems, filter{2})
			return err
		}},
		{name: "two types for one query", want: []string{staysZero, staysZero}, work: func(ctx context.Context, db *client.DB) error {
			var b client.Batch
			b.Query(new([]misspelt), readItems)
			b.Query(new([]filter), readItems)
			return b.Run(ctx, db)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFake(t, testserver.FakeOptions{})
			f.Define(readItems, testserver.Query{Out: testkit.Type("object{name: str, parts: array<object{name: str}>}")})
			f.Define(doubtful, testserver.Query{Warning: "are you sure?"})
			var logged []string
			config := configFor(f.Listener)
			config.Logger = slog.New(handlerFunc(func(_ context.Context, r slog.Record) { logged = append(logged, r.Message) }))
			db := connect(t, config)
			for i := range 3 {
				noError(t, c.work(t.Context(), db.With(viewing(fmt.Sprint(i)))))
			}
			testkit.Equal(t, c.want, logged)
		})
	}
}

func queryAs[T any](text string) func(context.Context, *client.DB) error {
	return func(ctx context.Context, db *client.DB) error {
		_, err := client.Query[T](ctx, db, text)
		return err
	}
}
