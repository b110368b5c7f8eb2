package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/gel/gel/client"
)

// These examples need a server, so they are compiled and not run.

func Example() {
	type Movie struct {
		Title       string
		ReleaseYear *int
	}
	ctx := context.Background()
	db, err := client.Connect(ctx, client.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	movies, err := client.Query[Movie](ctx, db,
		`select Movie { title, release_year } filter .release_year >= <int32>$since`, struct{ Since int }{1990})
	fmt.Println(movies, err)
}

func ExampleDB_Tx() {
	var db *client.DB // from Connect
	ctx := context.Background()
	err := db.With(client.Globals(map[string]any{"viewer": "ada"})).Tx(ctx, func(tx *client.Tx) error {
		return client.Exec(ctx, tx, `insert Item { name := <str>$0 }`, "lamp")
	})
	switch {
	case errors.Is(err, client.ErrConstraintViolation):
		fmt.Println("there is a lamp already")
	case errors.Is(err, client.ErrUnknownOutcome):
		fmt.Println("there may be a lamp")
	}
}

func ExampleBatch() {
	var db *client.DB // from Connect
	var names []string
	var b client.Batch
	b.Exec(`insert Item { name := <str>$0 }`, "lamp")
	b.Query(&names, `select Item.name`)
	err := b.Run(context.Background(), db)
	fmt.Println(names, err)
}

func ExampleTrace() {
	logSlow := client.Trace(func(ctx context.Context, query string) (context.Context, func(client.Outcome)) {
		start := time.Now()
		return ctx, func(o client.Outcome) {
			took := time.Since(start)
			if took > time.Second {
				log.Printf("%s: %d rows in %v, error %v", query, o.Rows, took, o.Err)
			}
		}
	})
	db, err := client.Connect(context.Background(), client.Config{}, logSlow)
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
}
