package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/gel/gel/client"
	"github.com/gel/gel/examples/generated/queries"
)

const (
	requestLimit  = 10 * time.Second
	healthLimit   = time.Second
	maxBodyBytes  = 1 << 20
	maxTitleBytes = 1000 // An exclusive property is indexed, and the server limits an index's rows.
)

// userHeader names the user. This service believes it, as one could behind a proxy that logs
// users in. Anywhere else, check a token or a cookie.
const userHeader = "X-User"

// An endpoint answers a request with a value to send as JSON.
type endpoint func(ctx context.Context, db *client.DB, r *http.Request) (any, error)

func newHandler(db *client.DB) http.Handler {
	mux := http.NewServeMux()
	route := func(pattern string, status int, answer endpoint) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			ctx, cancel := context.WithTimeout(r.Context(), requestLimit)
			defer cancel()
			r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
			value, err := answer(ctx, asUser(db, r), r)
			if err != nil {
				writeError(w, r, err)
				return
			}
			writeJSON(w, status, value)
		})
	}
	route("GET /health", http.StatusOK, health)
	route("GET /movies", http.StatusOK, listMovies)
	route("POST /movies", http.StatusCreated, addMovie)
	route("GET /movies/{title}", http.StatusOK, getMovie)
	route("DELETE /movies/{title}", http.StatusOK, deleteMovie)
	route("GET /mine", http.StatusOK, listMine)
	route("GET /count", http.StatusOK, countMovies)
	route("GET /years", http.StatusOK, countPerYear)
	return mux
}

// asUser returns a handle on which the schema's access policies see the user of r.
func asUser(db *client.DB, r *http.Request) *client.DB {
	user := r.Header.Get(userHeader)
	if user == "" {
		return db
	}
	return db.With(client.Globals(map[string]any{"viewer": user}))
}

func health(ctx context.Context, db *client.DB, _ *http.Request) (any, error) {
	ctx, cancel := context.WithTimeout(ctx, healthLimit) // Ping would wait for a server that is down.
	defer cancel()
	if err := db.Ping(ctx); err != nil {
		return nil, fmt.Errorf("%w: %w", errUnavailable, err)
	}
	return "ok", nil
}

func listMovies(ctx context.Context, db *client.DB, r *http.Request) (any, error) {
	genre := queries.Genre(r.URL.Query().Get("genre"))
	return queries.ByGenre(ctx, db, queries.ByGenreArgs{Genre: genre})
}

func listMine(ctx context.Context, db *client.DB, _ *http.Request) (any, error) {
	return queries.Mine(ctx, db)
}

func getMovie(ctx context.Context, db *client.DB, r *http.Request) (any, error) {
	return queries.ByTitle(ctx, db, queries.ByTitleArgs{Title: r.PathValue("title")})
}

// A newMovie is the body of a request to add a movie.
type newMovie struct {
	queries.AddMovieArgs
	Actors []queries.AddActorArgs `json:"actors"`
}

func readNewMovie(body io.Reader) (*newMovie, error) {
	text, err := io.ReadAll(body)
	if err != nil {
		return nil, err
	}
	var m newMovie
	if err := json.Unmarshal(text, &m); err != nil {
		return nil, err
	}
	isNameless := func(actor queries.AddActorArgs) bool { return actor.Name == "" }
	switch {
	case m.Title == "" || m.Genre == "":
		return nil, errors.New("a movie needs a title and a genre")
	case len(m.Title) > maxTitleBytes:
		return nil, errors.New("the title is too long")
	case slices.ContainsFunc(m.Actors, isNameless):
		return nil, errors.New("an actor needs a name")
	}
	return &m, nil
}

// addMovie adds a movie with its cast, or else nothing.
func addMovie(ctx context.Context, db *client.DB, r *http.Request) (any, error) {
	if r.Header.Get(userHeader) == "" {
		return nil, errNoUser
	}
	body, err := readNewMovie(r.Body)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errBadRequest, err)
	}

	var movie queries.Movie
	err = db.Tx(ctx, func(tx *client.Tx) error {
		added, err := queries.AddMovie(ctx, tx, body.AddMovieArgs)
		if err != nil {
			return err
		}
		for _, actor := range body.Actors {
			actor.MovieID = added.ID
			if _, err := queries.AddActor(ctx, tx, actor); err != nil {
				return err
			}
		}
		movie, err = queries.ByTitle(ctx, tx, queries.ByTitleArgs{Title: body.Title})
		return err
	})
	return movie, err
}

func deleteMovie(ctx context.Context, db *client.DB, r *http.Request) (any, error) {
	_, err := queries.DeleteMovie(ctx, db, queries.DeleteMovieArgs{Title: r.PathValue("title")})
	return "deleted", err
}

func countMovies(ctx context.Context, db *client.DB, _ *http.Request) (any, error) {
	return queries.CountMovies(ctx, db)
}

func countPerYear(ctx context.Context, db *client.DB, _ *http.Request) (any, error) {
	return queries.PerYear(ctx, db)
}
