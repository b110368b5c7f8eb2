package dump_test

import (
	"fmt"
	"log"

	"github.com/gel/gel/dump"
)

func ExampleRows() {
	f, err := dump.Open("../testdata/dumps/films.dump")
	if err != nil {
		log.Panic(err)
	}
	defer f.Close()

	type Movie struct {
		Title string
		Tags  []string
	}
	for movie, err := range dump.Rows[Movie](f, "Movie") {
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(movie.Title, movie.Tags)
	}
	// Output:
	// Salt Meridian [sea maps]
	// Untitled []
}
