// Generated adds a movie and lists its genre, through the functions that gelwire generate
// made from the files in the folder queries.
//
// It needs a branch with the schema in schema.gel, and finds the server as package client
// does, for example from the environment variable GEL_DSN.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/gel/gel/client"
	"github.com/gel/gel/examples/generated/queries"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	db, err := client.Connect(ctx, client.Config{})
	if err != nil {
		return err
	}
	defer db.Close()

	if err := db.Tx(ctx, func(tx *client.Tx) error { return addMovie(ctx, tx) }); err != nil {
		return err
	}

	movies, err := queries.ByGenre(ctx, db, queries.ByGenreArgs{Genre: queries.GenreSciFi}, client.ReadOnly())
	if err != nil {
		return err
	}
	for _, movie := range movies {
		fmt.Println(movie.Title)
		for _, actor := range movie.Actors {
			fmt.Println("  with", actor.Name)
		}
	}

	count, err := queries.CountMovies(ctx, db)
	if err != nil {
		return err
	}
	fmt.Println("movies in all:", count)
	return nil
}

func addMovie(ctx context.Context, tx *client.Tx) error {
	movie, err := queries.AddMovie(ctx, tx, queries.AddMovieArgs{Title: "Salt Meridian", Genre: queries.GenreSciFi})
	if err != nil {
		return err
	}
	_, err = queries.AddActor(ctx, tx, queries.AddActorArgs{MovieID: movie.ID, Name: "Ines Varga", Character: "Pilot"})
	return err
}
