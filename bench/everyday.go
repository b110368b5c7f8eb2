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

type driverReadmeMovie struct {
	Title  string                 `gel:"title"`
	Year   geltypes.OptionalInt32 `gel:"release_year"`
	Actors []struct {
		Name string               `gel:"name"`
		Role geltypes.OptionalStr `gel:"character"`
	} `gel:"actors"`
}

func (m driverReadmeMovie) toCommon() readmeMovie {
	year, hasYear := m.Year.Get()
	converted := readmeMovie{Title: m.Title, Year: nullOf(int(year), hasYear).pointer(), Actors: []readmeActor{}}
	for _, a := range m.Actors {
		role, _ := a.Role.Get()
		converted.Actors = append(converted.Actors, readmeActor{Name: a.Name, Role: role})
	}
	return converted
}

// A pointerUser is a user with pointers for the optional fields, and an int for the age.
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

func (u pointerUser) toCommon() user {
	return user{
		ID:        u.ID,
		Name:      u.Name,
		Email:     u.Email,
		Age:       int32(u.Age),
		Score:     u.Score,
		Active:    u.Active,
		CreatedAt: u.CreatedAt,
		Bio:       nullFrom(u.Bio),
		LastSeen:  nullFrom(u.LastSeen),
	}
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

// everydayWorkloads returns workloads that each have two contenders. The first is the
// yardstick: hand-written code, the driver or a copy of the bytes. The second is this
// library's plain calls.
func everydayWorkloads() []workload {
	users := load("users")
	readme := load("readme")
	wantUsers := fromJSON[[]user](users.json)
	userByHand := newContender(byHand, handRows(users.rows, (*handReader).user), identity)
	userMaps := handRows(users.rows, (*handReader).userMap)
	return []workload{
		readAgainstHand[readmeMovie]("the README's movies", readme, (*handReader).readmeMovie),
		{name: "the README's movies, beside gel-go", rows: len(readme.rows), want: fromJSON[[]readmeMovie](readme.json), contenders: []contender{
			newContender(driver, rowByRow(readme.rows, driverDecoder[driverReadmeMovie](readme.descriptor)), mapSlice(driverReadmeMovie.toCommon)),
			newContender(plain, plainRows[readmeMovie](readme), identity),
		}},
		readAgainstHand[user]("users, with sql.Null", users, (*handReader).user),
		{name: "users, with pointers and int", rows: len(users.rows), want: wantUsers, contenders: []contender{
			userByHand,
			newContender(plain, plainRows[pointerUser](users), mapSlice(pointerUser.toCommon)),
		}},
		{name: "users, in gel-go's types", rows: len(users.rows), want: wantUsers, contenders: []contender{
			newContender(driver, rowByRow(users.rows, driverDecoder[driverUser](users.descriptor)), mapSlice(driverUser.toCommon)),
			newContender(plain, plainRows[driverUser](users), mapSlice(driverUser.toCommon)),
		}},
		{name: "users, into any", rows: len(users.rows), want: userMaps(), contenders: []contender{
			newContender(byHand, userMaps, identity),
			newContender(plain, plainRows[any](users), identity),
		}},
		readAgainstHand[booking]("bookings", load("bookings"), (*handReader).booking),
		readAgainstHand[post]("posts", load("posts"), (*handReader).post),
		readingVectors(),
		writingUsers(users, wantUsers),
		writingInBulk(wantUsers),
		writingVector(),
	}
}

// readAgainstHand returns a workload that decodes r's rows both with the hand-written
// function read and with plain calls.
func readAgainstHand[T any](name string, r recording, read func(*handReader, []byte, *T)) workload {
	return workload{name: name, rows: len(r.rows), want: fromJSON[[]T](r.json), contenders: []contender{
		newContender(byHand, handRows(r.rows, read), identity),
		newContender(plain, plainRows[T](r), identity),
	}}
}

// readingVectors compares decoding vectors with merely copying their bytes.
func readingVectors() workload {
	r := load("embeddings")
	copies := rowByRow(r.rows, func(row []byte, to *[]byte) error {
		*to = bytes.Clone(row[4:]) // Skip the header, so that both contenders allocate the same size.
		return nil
	})
	toFloats := mapSlice(func(numbers []byte) []float32 {
		values := make([]float32, len(numbers)/4)
		must(binary.Decode(numbers, be, values))
		return values
	})
	return workload{name: "vectors", rows: len(r.rows), want: fromJSON[[][]float32](r.json), contenders: []contender{
		newContender(copying, copies, toFloats),
		newContender(plain, plainRows[[]float32](r), identity),
	}}
}

func writingVector() workload {
	r := load("embeddings")
	values := fromJSON[[][]float32](r.json)[0]
	want := r.rows[0]
	buf := make([]byte, 0, 2*len(want))
	return workload{name: "write a vector", rows: 1, want: want, contenders: []contender{
		newContender(copying, func() []byte { return append(buf, want...) }, identity),
		newContender(plain, func() []byte { return must(gel.Append(buf, &values, r.descriptor)) }, identity),
	}}
}

// handWriteJob returns a job that calls write with a new handWriter, and panics if write
// met a bad value.
func handWriteJob(write func(*handWriter) []byte) func() []byte {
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
		newContender(byHand, handWriteJob(func(w *handWriter) []byte {
			out := buf
			for i := range users {
				out = w.user(out, &users[i])
			}
			return out
		}), identity),
		newContender(plain, func() []byte {
			out := buf
			for i := range users {
				out = must(gel.Append(out, &users[i], r.descriptor))
			}
			return out
		}, identity),
	}}
}

// withoutTypeIDs returns a copy of an object from a server, as a client would write it. A
// server puts a type id in the reserved word before each element, where a client puts 0.
// The object must have no nested containers.
func withoutTypeIDs(object []byte) []byte {
	object = slices.Clone(object)
	for rest := object[4:]; len(rest) > 0; {
		clear(rest[:4])
		size := max(int32(be.Uint32(rest[4:])), 0) // An absent element has the length -1.
		rest = rest[8+size:]
	}
	return object
}

// writingInBulk encodes one argument, an array that has a named tuple for each user.
func writingInBulk(users []user) workload {
	in, _, err := gel.NewDecoder(bytes.NewReader(testdata("bench/bulk-insert.bin"))).Describe()
	must(0, err)
	args := &bulkInsert{Items: mapSlice(func(u user) item {
		return item{SKU: u.ID, Name: u.Name, Stock: u.Age, Price: u.Score, Active: u.Active, AddedAt: u.CreatedAt}
	})(users)}
	buf := make([]byte, 0, 256*len(users))
	write := handWriteJob(func(w *handWriter) []byte { return w.bulkInsert(buf, args) })
	return workload{name: "write 1,000 named tuples", rows: len(users), want: slices.Clone(write()), contenders: []contender{
		newContender(byHand, write, identity),
		newContender(plain, func() []byte { return must(gel.Append(buf, args, in)) }, identity),
	}}
}
