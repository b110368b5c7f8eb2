package main

import (
	"database/sql"
	"encoding/json"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"
)

type user struct {
	ID        uuid.UUID       `json:"id"`
	Name      string          `json:"name"`
	Email     string          `json:"email"`
	Age       int32           `json:"age"`
	Score     float64         `json:"score"`
	Active    bool            `json:"active"`
	CreatedAt time.Time       `json:"created_at"`
	Bio       null[string]    `json:"bio"`
	LastSeen  null[time.Time] `json:"last_seen"`
}

type movie struct {
	ID          uuid.UUID
	Title       string
	ReleaseYear int32 `json:"release_year"`
	Rating      float64
	Tags        []string
	Director    director
	Actors      []actor
}

type director struct {
	ID   uuid.UUID
	Name string
	Born time.Time
}

type actor struct {
	ID        uuid.UUID `json:"id"`
	Name      string
	Character null[string]
}

// An entry is a row of the ledger workload.
type entry struct {
	ID       uuid.UUID
	Account  string
	Amount   decimal
	Rate     decimal
	BookedAt time.Time `json:"booked_at"`
}

// These are the rows that json.Marshal prints. They replace each optional field with a
// pointer, which is the form that json.Marshal is quickest with.
type (
	jsonUser struct {
		user
		Bio      *string    `json:"bio"`
		LastSeen *time.Time `json:"last_seen"`
	}
	jsonMovie struct {
		movie
		Actors []struct {
			actor
			Character *string
		}
	}
)

// A null is a sql.Null, with the method that encoding/json needs to read the
// server's JSON into one.
type null[T any] sql.Null[T]

func (n *null[T]) UnmarshalJSON(data []byte) error {
	n.Valid = string(data) != "null"
	if !n.Valid {
		return nil
	}
	return json.Unmarshal(data, &n.V)
}

func (n null[T]) pointer() *T {
	if !n.Valid {
		return nil
	}
	return &n.V
}

// A decimal is an apd.Decimal, with the methods that encoding/json needs to read and write
// it as a JSON number.
type decimal apd.Decimal

func (d *decimal) UnmarshalJSON(data []byte) error { return (*apd.Decimal)(d).UnmarshalText(data) }

func (d *decimal) MarshalJSON() ([]byte, error) { return (*apd.Decimal)(d).MarshalText() }
