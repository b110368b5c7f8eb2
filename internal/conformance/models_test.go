package conformance_test

import (
	"database/sql"
	"encoding/json"
	"math/big"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// object is what an any receives for a record with names.
type object = map[string]any

// structA stands for a record whose one element is a.
type structA[A any] struct{ A A }

// withA returns a struct whose one field, A, holds a.
func withA[A any](a A) structA[A] { return structA[A]{A: a} }

// structAtoE stands for a record of the elements a to e. Spare fields are ignored, so it serves for fewer too.
type structAtoE[A, B, C, D, E any] struct {
	A A
	B B
	C C
	D D
	E E
}

// withAB returns a struct whose fields A and B hold a and b, and which has three spare ones.
func withAB[A, B any](a A, b B) structAtoE[A, B, int, int, int] { return withAtoE(a, b, 0, 0, 0) }

func withAtoE[A, B, C, D, E any](a A, b B, c C, d D, e E) structAtoE[A, B, C, D, E] {
	return structAtoE[A, B, C, D, E]{A: a, B: b, C: c, D: d, E: e}
}

// These structs are matched with records, and embedded in others.
type (
	Base    struct{ ID, Size int }
	Other   struct{ ID int }
	private struct{ Size int }
	Loop    struct {
		*Loop
		N int
	}
)

type genre string

type person struct {
	Name string
	Born *scalars.LocalDate
}

type actor struct {
	Name string
	Role sql.Null[string] `gel:"@character"`
	Rank *int
}

type movie struct {
	ID         uuid.UUID
	Title      string
	Year       *int `gel:"release_year"`
	Genre      *genre
	Budget     apd.NullDecimal
	BoxOffice  *big.Int
	Rating     sql.NullFloat64
	Runtime    *time.Duration
	ReleasedAt sql.NullTime
	Tags       []string
	Meta       json.RawMessage
	Poster     []byte
	Run        *scalars.Range[scalars.LocalDate]
	Taste      []float32
	Director   *person
	Actors     []actor
}

// movies has the values of the server's JSON for the vector "movies".
func movies() []movie {
	return []movie{{
		ID:         uuid.MustParse("f0623fd2-fc3c-11f1-9a3c-574eb7a70a9c"),
		Title:      "Salt Meridian",
		Year:       ptr(1999),
		Genre:      ptr(genre("SciFi")),
		Budget:     apd.NullDecimal{Decimal: *decimal("63000000.50"), Valid: true},
		BoxOffice:  testkit.BigInt("46720000000000000000000"),
		Rating:     sql.NullFloat64{Float64: 8.7, Valid: true},
		Runtime:    ptr(136 * time.Minute),
		ReleasedAt: sql.NullTime{Time: time.Date(1999, 3, 31, 16, 30, 0, 25e7, time.UTC), Valid: true},
		Tags:       []string{"sea", "maps"},
		Meta:       json.RawMessage(`{"cut": null, "awards": 4}`),
		Poster:     []byte("\x89PNG\x00\xff"),
		Run:        ptr(scalars.NewRange(localDate("1999-03-31"), localDate("1999-09-01"))),
		Taste:      []float32{0.5, -2, 1.25},
		Director:   &person{Name: "Ada Quill", Born: ptr(localDate("1948-02-29"))},
		Actors: []actor{
			{Name: "Bo Reyes", Role: sql.Null[string]{V: "The Pilot", Valid: true}, Rank: ptr(1)},
			{Name: "千代 Øster", Rank: ptr(2)},
		},
	}, {
		ID: uuid.MustParse("f083738c-fc3c-11f1-9a3c-e34f2a13a485"), Title: "Untitled", Actors: []actor{},
	}}
}

// textMethodsOnly has only a text form.
type textMethodsOnly struct{ text string }

func (s textMethodsOnly) MarshalText() ([]byte, error) { return []byte(s.text), nil }

func (s *textMethodsOnly) UnmarshalText(text []byte) error {
	s.text = string(text)
	return nil
}

// These types have no methods, and must be treated as their underlying types are.
type (
	myString  string
	myBytes   []byte
	myInt     int
	myFloat   float32
	myBool    bool
	myUUID    [16]byte
	myTime    time.Time
	myDecimal apd.Decimal
	myBigInt  big.Int
	myDate    scalars.LocalDate
	myRange   scalars.Range[int]
	myVector  []float32
	myList    []any
	myMap     map[myString]int
)
