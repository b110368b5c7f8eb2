package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/gel/gel/client"
	"github.com/gel/gel/client/clienttest"
)

// answering returns a DB that gives one result for every query. The examples use it in place
// of a DB from [client.Connect], so that they run with no server.
func answering(result any) *client.DB {
	return clienttest.Fake(func(clienttest.Call) (any, error) { return result, nil })
}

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

func ExampleQuery() {
	type Item struct {
		Name  string
		Stock int
	}
	db := answering([]Item{{"desk", 1}, {"lamp", 3}})

	items, err := client.Query[Item](context.Background(), db, `select Item { name, stock } filter .stock < <int32>$0`, 5)
	fmt.Println(items, err)
	// Output: [{desk 1} {lamp 3}] <nil>
}

func ExampleQueryOne() {
	db := answering(nil)

	_, err := client.QueryOne[int](context.Background(), db,
		`select (select Item filter .name = <str>$name).stock`, map[string]any{"name": "sofa"})
	fmt.Println(errors.Is(err, client.ErrNoRows))
	// Output: true
}

func ExampleRows() {
	db := answering([]string{"desk", "lamp"})

	for name, err := range client.Rows[string](context.Background(), db, `select Item.name`) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(name)
	}
	// Output:
	// desk
	// lamp
}

func ExampleQueryJSON() {
	db := answering([]byte(`[{"name": "lamp"}]`))

	text, err := client.QueryJSON(context.Background(), db, `select Item { name }`)
	fmt.Println(string(text), err)
	// Output: [{"name": "lamp"}] <nil>
}

func ExampleDB_With() {
	db := clienttest.Fake(func(c clienttest.Call) (any, error) { return c.Globals["viewer"], nil })

	asAda := db.With(client.Globals(map[string]any{"viewer": "ada"}))
	fmt.Println(client.Query[string](context.Background(), asAda, `select global viewer`))
	fmt.Println(client.Query[string](context.Background(), db, `select global viewer`))
	// Output:
	// [ada] <nil>
	// [] <nil>
}

func ExampleDB_Tx() {
	db := clienttest.Fake(func(clienttest.Call) (any, error) { return nil, client.ErrConstraintViolation })

	ctx := context.Background()
	err := db.Tx(ctx, func(tx *client.Tx) error {
		return client.Exec(ctx, tx, `insert Item { name := <str>$0 }`, "lamp")
	})
	switch {
	case errors.Is(err, client.ErrConstraintViolation):
		fmt.Println("there is a lamp already")
	case errors.Is(err, client.ErrUnknownOutcome):
		fmt.Println("there may be a lamp")
	}
	// Output: there is a lamp already
}

func ExampleInTx() {
	ctx := context.Background()
	move := func(q client.Querier, from, to string) error {
		const add = `update Item filter .name = <str>$0 set { stock := .stock + <int32>$1 }`
		return client.InTx(ctx, q, func(tx *client.Tx) error {
			return errors.Join(client.Exec(ctx, tx, add, from, -1), client.Exec(ctx, tx, add, to, 1))
		})
	}
	db := answering(nil)

	fmt.Println("as a transaction:", move(db, "desk", "lamp"))
	fmt.Println("as a savepoint:", db.Tx(ctx, func(tx *client.Tx) error { return move(tx, "lamp", "desk") }))
	// Output:
	// as a transaction: <nil>
	// as a savepoint: <nil>
}

func ExampleBatch() {
	db := answering([]string{"desk", "lamp"})

	var names []string
	var b client.Batch
	b.Exec(`insert Item { name := <str>$0 }`, "lamp")
	b.Query(&names, `select Item.name`)
	err := b.Run(context.Background(), db)
	fmt.Println(names, err)
	// Output: [desk lamp] <nil>
}

func ExampleTrace() {
	printEach := client.Trace(func(ctx context.Context, query string) (context.Context, func(client.Outcome)) {
		return ctx, func(o client.Outcome) { fmt.Printf("%s: %d rows, error %v\n", query, o.Rows, o.Err) }
	})
	db := answering([]string{"desk", "lamp"}).With(printEach)

	ctx := context.Background()
	_ = db.Tx(ctx, func(tx *client.Tx) error {
		_, err := client.Query[string](ctx, tx, `select Item.name`)
		return err
	})
	// Output:
	// select Item.name: 2 rows, error <nil>
	// commit: 0 rows, error <nil>
}
