package main

import (
	_ "embed"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/client/clienttest"
	"github.com/gel/gel/examples/generated/queries"
)

//go:embed schema.gel
var schema string

// newDB returns a database with no movies: a branch of the server that GEL_TEST_DSN names, or
// else a fake.
func newDB(t *testing.T) *client.DB {
	dsn := os.Getenv("GEL_TEST_DSN")
	if dsn == "" {
		return clienttest.Fake(new(oneMovie).answer)
	}
	db := clienttest.Branch(t, client.Config{DSN: dsn})
	// A project whose branch has its schema already can leave this out.
	if err := client.Exec(t.Context(), db, "start migration to {"+schema+"}; populate migration; commit migration;"); err != nil {
		t.Fatal(err)
	}
	return db
}

// oneMovie answers the queries as a database with room for one movie would.
type oneMovie struct{ movie *queries.Movie }

func (db *oneMovie) answer(call clienttest.Call) (any, error) {
	m := db.movie
	switch call.Query {
	case queries.AddMovieQuery:
		if m != nil {
			return nil, &gel.ServerError{Code: 0x05020001, Message: "title violates exclusivity constraint"}
		}
		args := call.Args[0].(queries.AddMovieArgs)
		db.movie = &queries.Movie{Title: args.Title, Genre: args.Genre, ReleaseYear: args.ReleaseYear, AddedBy: call.Globals["viewer"].(string)}
		return queries.AddMovieRow{}, nil
	case queries.AddActorQuery:
		args := call.Args[0].(queries.AddActorArgs)
		m.Actors = append(m.Actors, queries.MovieActors{Name: args.Name, Character: &args.Character})
		return queries.AddActorRow{}, nil
	case queries.ByGenreQuery:
		if m != nil && m.Genre == call.Args[0].(queries.ByGenreArgs).Genre {
			row := queries.ByGenreRow{Title: m.Title, ReleaseYear: m.ReleaseYear}
			for _, actor := range m.Actors {
				row.Actors = append(row.Actors, queries.ByGenreRowActors(actor))
			}
			return row, nil
		}
	case queries.MineQuery:
		if m != nil && m.AddedBy == call.Globals["viewer"] {
			return *m, nil
		}
	case queries.CountMoviesQuery:
		if m != nil {
			return int64(1), nil
		}
		return int64(0), nil
	case queries.ByTitleQuery:
		if m != nil && m.Title == call.Args[0].(queries.ByTitleArgs).Title {
			return *m, nil
		}
	case queries.DeleteMovieQuery:
		if m != nil && m.AddedBy == call.Globals["viewer"] {
			db.movie = nil
			return queries.DeleteMovieRow{}, nil
		}
	case queries.PerYearQuery:
		if m != nil {
			count := int64(1)
			return queries.PerYearRow{ReleaseYear: m.ReleaseYear, Movies: &count}, nil
		}
	default:
		return nil, fmt.Errorf("no answer to %s", call.Query)
	}
	return nil, nil
}

type response struct {
	Status int
	Body   string
}

// send makes a request such as "GET /health".
func send(db *client.DB, request, user, body string) response {
	method, target, _ := strings.Cut(request, " ")
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	r.Header.Set(userHeader, user)
	w := httptest.NewRecorder()
	newHandler(db).ServeHTTP(w, r)
	return response{Status: w.Code, Body: strings.TrimSpace(w.Body.String())}
}

func TestTheLifeOfAMovie(t *testing.T) {
	const (
		posted   = `{"title":"Salt","genre":"SciFi","release_year":1999,"actors":[{"name":"Ines Varga","character":"Pilot"}]}`
		stored   = `{"title":"Salt","genre":"SciFi","release_year":1999,"added_by":"ada","actors":[{"name":"Ines Varga","character":"Pilot"}]}`
		listed   = `[{"title":"Salt","release_year":1999,"actors":[{"name":"Ines Varga","character":"Pilot"}]}]`
		notFound = `{"error":"not found"}`
	)
	db := newDB(t)
	for _, step := range []struct {
		name, request, user, body string
		want                      response
	}{
		{name: "the service is healthy", request: "GET /health", want: response{200, `"ok"`}},
		{name: "there are no movies", request: "GET /movies?genre=SciFi", want: response{200, `[]`}},
		{name: "a stranger cannot add one", request: "POST /movies", body: posted, want: response{401, `{"error":"name the user in the header X-User"}`}},
		{name: "ada adds it", request: "POST /movies", user: "ada", body: posted, want: response{201, stored}},
		{name: "its title is taken", request: "POST /movies", user: "bo", body: posted, want: response{409, `{"error":"title violates exclusivity constraint"}`}},
		{name: "anyone can read it", request: "GET /movies/Salt", want: response{200, stored}},
		{name: "it is in its genre", request: "GET /movies?genre=SciFi", want: response{200, listed}},
		{name: "and in no other", request: "GET /movies?genre=Drama", want: response{200, `[]`}},
		{name: "it is ada's", request: "GET /mine", user: "ada", want: response{200, "[" + stored + "]"}},
		{name: "and not bo's", request: "GET /mine", user: "bo", want: response{200, `[]`}},
		{name: "it is counted", request: "GET /count", want: response{200, `1`}},
		{name: "its year counts it", request: "GET /years", want: response{200, `[{"release_year":1999,"movies":1}]`}},
		{name: "bo cannot delete it", request: "DELETE /movies/Salt", user: "bo", want: response{404, notFound}},
		{name: "ada can", request: "DELETE /movies/Salt", user: "ada", want: response{200, `"deleted"`}},
		{name: "it is gone", request: "GET /movies/Salt", want: response{404, notFound}},
	} {
		if diff := cmp.Diff(step.want, send(db, step.request, step.user, step.body)); diff != "" {
			t.Fatalf("%s: %s (-want +got):\n%s", step.name, step.request, diff)
		}
	}
}

func TestABadMovieIsRefusedBeforeAnyQuery(t *testing.T) {
	for _, c := range []struct{ name, body, want string }{
		{name: "broken JSON", body: `{`, want: "unexpected end of JSON input"},
		{name: "text after the JSON", body: `{"title":"Salt","genre":"SciFi"}x`, want: "invalid character 'x' after top-level value"},
		{name: "no title", body: `{"genre":"SciFi"}`, want: "a movie needs a title and a genre"},
		{name: "no genre", body: `{"title":"Salt"}`, want: "a movie needs a title and a genre"},
		{name: "a long title", body: `{"title":"` + strings.Repeat("a", 9000) + `","genre":"SciFi"}`, want: "the title is too long"},
		{name: "a nameless actor", body: `{"title":"Salt","genre":"SciFi","actors":[{}]}`, want: "an actor needs a name"},
	} {
		t.Run(c.name, func(t *testing.T) {
			db := clienttest.Fake(func(clienttest.Call) (any, error) { return nil, errors.New("a query was run") })
			want := response{400, `{"error":"bad request: ` + c.want + `"}`}
			if diff := cmp.Diff(want, send(db, "POST /movies", "ada", c.body)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

// These failures are hard to have on demand from a server, and easy from a fake.
func TestFailuresOfTheDatabase(t *testing.T) {
	for _, c := range []struct {
		name string
		err  error
		want response
	}{
		{name: "it is down", err: client.ErrClientConnection, want: response{503, `{"error":"the database is not available"}`}},
		{name: "it fell silent", err: client.ErrUnknownOutcome, want: response{502, `{"error":"the change may or may not have been made"}`}},
		{name: "anything else is kept private", err: errors.New("a secret"), want: response{500, `{"error":"internal error"}`}},
	} {
		t.Run(c.name, func(t *testing.T) {
			db := clienttest.Fake(func(clienttest.Call) (any, error) { return nil, c.err })
			if diff := cmp.Diff(c.want, send(db, "DELETE /movies/Salt", "ada", "")); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestHealthWithNoDatabase(t *testing.T) {
	db := clienttest.Fake(new(oneMovie).answer)
	db.Close()
	if got := send(db, "GET /health", "", ""); got.Status != http.StatusServiceUnavailable {
		t.Errorf("got %+v, want the status 503", got)
	}
}
