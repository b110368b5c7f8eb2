package conformance_test

import (
	"database/sql"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// maybe is an optional in the manner of the official driver's.
type maybe[T any] struct {
	value T
	set   bool
}

func (m maybe[T]) Get() (T, bool) { return m.value, m.set }

func (m *maybe[T]) Set(v T) *maybe[T] {
	*m = maybe[T]{value: v, set: true}
	return m
}

func (m *maybe[T]) Unset() (wasSet bool) {
	wasSet = m.set
	*m = maybe[T]{}
	return wasSet
}

// Missable is embedded to mark a record as absent, in the manner of the official driver's Optional.
type Missable struct{ missing bool }

func (m *Missable) SetMissing(yes bool) { m.missing = yes }

func (m *Missable) Missing() bool { return m.missing }

func TestAbsenceLeavesNothingOld(t *testing.T) {
	type link struct {
		Missable
		ID int
	}
	type viaPointer struct {
		*Missable
		ID int
	}
	type nullString sql.NullString
	type embedsNull struct{ sql.NullString }
	type optionals struct {
		A string
		B *string
		C sql.Null[string]
		D nullString
		E embedsNull
		F maybe[string]
		G any
		H []byte
		I uuid.NullUUID
		J link
		K viaPointer
		L map[string]int
	}
	d := descriptorFor(`object{
		a: optional str, b: optional str, c: optional str, d: optional str,
		e: optional str, f: optional str, g: optional str, h: optional str, i: optional uuid,
		j: optional object{id: int64}, k: optional object{id: int64}, l: optional object{id: int64}}`)
	valid := sql.NullString{Valid: true}
	present := optionals{
		A: "",
		B: ptr(""),
		C: sql.Null[string]{Valid: true},
		D: nullString(valid),
		E: embedsNull{NullString: valid},
		F: maybe[string]{set: true},
		G: "",
		H: []byte{},
		I: uuid.NullUUID{UUID: someID, Valid: true},
		J: link{ID: 1},
		K: viaPointer{Missable: &Missable{}, ID: 1},
		L: map[string]int{"id": 1},
	}
	idOne := recordHex(oneHex)
	full := fromHex(recordHex("", "", "", "", "", "", "", "", someIDHex, idOne, idOne, idOne))
	none := fromHex(recordHex(slices.Repeat([]string{absent}, 12)...))

	got := optionals{A: "old", B: ptr("old"), G: 7, L: map[string]int{"old": 1}}
	testkit.Equal(t, nil, gel.Unmarshal(full, &got, d))
	testkit.Equal(t, present, got, testkit.Unexported)
	testkit.Equal(t, full, testkit.Must(gel.Marshal(got, d))(t))

	got.A = "old"
	testkit.Equal(t, nil, gel.Unmarshal(none, &got, d))
	want := optionals{J: link{Missable: Missable{missing: true}}, K: viaPointer{Missable: &Missable{missing: true}}}
	testkit.Equal(t, want, got, testkit.Unexported)
	const afterA = 12 // A plain string cannot show absence.
	testkit.Equal(t, none[afterA:], testkit.Must(gel.Marshal(got, d))(t)[afterA:])
}
