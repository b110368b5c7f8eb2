package main

// Workloads on the types that people write when they are not thinking of speed.

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"github.com/geldata/gel-go/geltypes"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/scalars"
)

// A readmeMovie is the struct that the README shows.
type readmeMovie struct {
	Title  string
	Year   *int `gel:"release_year" json:"release_year"`
	Actors []readmeActor
}

type readmeActor = struct {
	Name string
	Role string `gel:"@character" json:"@character"`
}

type theirReadmeMovie struct {
	Title  string                 `gel:"title"`
	Year   geltypes.OptionalInt32 `gel:"release_year"`
	Actors []struct {
		Name string               `gel:"name"`
		Role geltypes.OptionalStr `gel:"character"`
	} `gel:"actors"`
}

func (m theirReadmeMovie) ours() readmeMovie {
	year, hasYear := m.Year.Get()
	converted := readmeMovie{Title: m.Title, Year: nullOf(int(year), hasYear).pointer(), Actors: []readmeActor{}}
	for _, a := range m.Actors {
		role, _ := a.Role.Get()
		converted.Actors = append(converted.Actors, readmeActor{Name: a.Name, Role: role})
	}
	return converted
}

type pointerUser struct {
	ID          uuid.UUID
	Name, Email string
	Age         int
	Score       float64
	Active      bool
	CreatedAt   time.Time
	Bio         *string
	LastSeen    *time.Time
}

func nullFrom[T any](p *T) null[T] {
	if p == nil {
		return null[T]{}
	}
	return nullOf(*p, true)
}

func (u pointerUser) ours() user {
	return user{u.ID, u.Name, u.Email, int32(u.Age), u.Score, u.Active, u.CreatedAt, nullFrom(u.Bio), nullFrom(u.LastSeen)}
}

type (
	status string
	room   string
)

type booking struct {
	ID         uuid.UUID
	Status     status
	Room       room
	BookedOn   scalars.LocalDate `json:"booked_on"`
	Stay       scalars.Range[scalars.LocalDate]
	Guests     scalars.Range[int32]
	BookedFrom netip.Addr `json:"booked_from"`
}

type post struct {
	ID                  uuid.UUID
	Author, Title, Body string
}

type bulkInsert struct{ Items []item }

type item struct {
	SKU     uuid.UUID
	Name    string
	Stock   int32
	Price   float64
	Active  bool
	AddedAt time.Time
}

// everydayWorkloads each have two contenders: a yardstick, and then plain calls.
func everydayWorkloads() []workload {
	users, readme := load("users"), load("readme")
	wantUsers := fromJSON[[]user](users.json)
	userByHand := entrant(byHand, handRows(users.rows, (*hand).user), asIs)
	userMaps := handRows(users.rows, (*hand).userMap)
	return []workload{
		againstHand[readmeMovie]("the README's movies", readme, (*hand).readmeMovie),
		{name: "the README's movies, beside gel-go", rows: len(readme.rows), want: fromJSON[[]readmeMovie](readme.json), contenders: []contender{
			entrant(driver, rowByRow(readme.rows, theirDecoder[theirReadmeMovie](readme.descriptor)), each(theirReadmeMovie.ours)),
			entrant(plain, plainRows[readmeMovie](readme), asIs),
		}},
		againstHand[user]("users, with sql.Null", users, (*hand).user),
		{name: "users, with pointers and int", rows: len(users.rows), want: wantUsers, contenders: []contender{
			userByHand,
			entrant(plain, plainRows[pointerUser](users), each(pointerUser.ours)),
		}},
		{name: "users, in gel-go's types", rows: len(users.rows), want: wantUsers, contenders: []contender{
			entrant(driver, rowByRow(users.rows, theirDecoder[theirUser](users.descriptor)), each(theirUser.ours)),
			entrant(plain, plainRows[theirUser](users), each(theirUser.ours)),
		}},
		{name: "users, into any", rows: len(users.rows), want: userMaps(), contenders: []contender{
			entrant(byHand, userMaps, asIs),
			entrant(plain, plainRows[any](users), asIs),
		}},
		againstHand[booking]("bookings", load("bookings"), (*hand).booking),
		againstHand[post]("posts", load("posts"), (*hand).post),
		readingVectors(),
		writingUsers(users, wantUsers),
		writingInBulk(wantUsers),
		writingVector(),
	}
}

func againstHand[T any](name string, r recording, read func(*hand, []byte, *T)) workload {
	return workload{name: name, rows: len(r.rows), want: fromJSON[[]T](r.json), contenders: []contender{
		entrant(byHand, handRows(r.rows, read), asIs),
		entrant(plain, plainRows[T](r), asIs),
	}}
}

func readingVectors() workload {
	r := load("embeddings")
	copies := rowByRow(r.rows, func(row []byte, to *[]byte) error {
		*to = bytes.Clone(row[4:]) // The numbers alone, so that both allocate the same size.
		return nil
	})
	decoded := each(func(numbers []byte) []float32 {
		values := make([]float32, len(numbers)/4)
		must(binary.Decode(numbers, be, values))
		return values
	})
	return workload{name: "vectors", rows: len(r.rows), want: fromJSON[[][]float32](r.json), contenders: []contender{
		entrant(copying, copies, decoded),
		entrant(plain, plainRows[[]float32](r), asIs),
	}}
}

func writingVector() workload {
	r := load("embeddings")
	values, want := fromJSON[[][]float32](r.json)[0], r.rows[0]
	buf := make([]byte, 0, 2*len(want))
	return workload{name: "write a vector", rows: 1, want: want, contenders: []contender{
		entrant(copying, func() []byte { return append(buf, want...) }, asIs),
		entrant(plain, func() []byte { return must(gel.Append(buf, &values, r.descriptor)) }, asIs),
	}}
}

// byHandWriter returns a job that fails if write met a bad value.
func byHandWriter(write func(*handWriter) []byte) func() []byte {
	return func() []byte {
		var w handWriter
		out := write(&w)
		if w.bad {
			must(0, errBadRow)
		}
		return out
	}
}

func writingUsers(r recording, users []user) workload {
	buf := make([]byte, 0, 2*len(r.reply))
	var want []byte
	for _, row := range r.rows {
		want = append(want, withoutTypeIDs(row)...)
	}
	return workload{name: "write users", rows: len(users), want: want, contenders: []contender{
		entrant(byHand, byHandWriter(func(w *handWriter) []byte {
			out := buf
			for i := range users {
				out = w.user(out, &users[i])
			}
			return out
		}), asIs),
		entrant(plain, func() []byte {
			out := buf
			for i := range users {
				out = must(gel.Append(out, &users[i], r.descriptor))
			}
			return out
		}, asIs),
	}}
}

// withoutTypeIDs returns a server's flat object as a client writes it, with reserved words of 0.
func withoutTypeIDs(object []byte) []byte {
	object = slices.Clone(object)
	for rest := object[4:]; len(rest) > 0; {
		clear(rest[:4])
		rest = rest[8+max(int32(be.Uint32(rest[4:])), 0):]
	}
	return object
}

func writingInBulk(users []user) workload {
	in, _, err := gel.NewDecoder(bytes.NewReader(testdata("bench/bulk-insert.bin"))).Describe()
	must(0, err)
	args := &bulkInsert{Items: each(func(u user) item {
		return item{SKU: u.ID, Name: u.Name, Stock: u.Age, Price: u.Score, Active: u.Active, AddedAt: u.CreatedAt}
	})(users)}
	buf := make([]byte, 0, 256*len(users))
	write := byHandWriter(func(w *handWriter) []byte { return w.bulkInsert(buf, args) })
	return workload{name: "write 1,000 named tuples", rows: len(users), want: slices.Clone(write()), contenders: []contender{
		entrant(byHand, write, asIs),
		entrant(plain, func() []byte { return must(gel.Append(buf, args, in)) }, asIs),
	}}
}
