package gotype_test

import (
	"database/sql"
	"encoding"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/testkit/awkward"
)

func of(v any) *gotype.Type { return gotype.Of(reflect.TypeOf(v)) }

type loop struct {
	*loop
	N int
}

func TestCategory(t *testing.T) {
	tests := []struct {
		name     string
		value    any
		category gotype.Category
		opaque   bool
	}{
		{name: "integer", value: 0, category: gotype.Scalar},
		{name: "bytes", value: []byte{}, category: gotype.Scalar},
		{name: "slice", value: []string{}, category: gotype.List},
		{name: "map", value: map[string]int{}, category: gotype.Record},
		{name: "pointer", value: new(int), category: gotype.Other},
		{name: "defined from time", value: awkward.Epoch{}, category: gotype.Scalar, opaque: true},
		{name: "only embeds a time", value: awkward.DeepStamp{}, category: gotype.Scalar, opaque: true},
		{name: "embeds a time beside a field", value: awkward.Event{}, category: gotype.Record},
		{name: "text methods", value: awkward.Point{}, category: gotype.Scalar},
		{name: "optional", value: sql.NullString{}, category: gotype.Scalar},
		{name: "mutex", value: sync.Mutex{}, category: gotype.Record, opaque: true},
		{name: "embeds itself", value: loop{loop: nil}, category: gotype.Record},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if got := of(test.value); got.Category != test.category || got.Opaque != test.opaque {
				t.Errorf("%T: got category %d and opaque %t, want %d and %t",
					test.value, got.Category, got.Opaque, test.category, test.opaque)
			}
		})
	}
}

// A generic type's methods are wrappers too, but are its own.
type generic[T any] struct{ *time.Time }

func (generic[T]) MarshalText() ([]byte, error) { return nil, nil }

// The body of this method is one call that is inlined.
type forwards struct{ awkward.Genre }

func (f forwards) MarshalText() ([]byte, error) { return f.Genre.MarshalText() }

func TestWhereAMethodComesFrom(t *testing.T) {
	type shallowest struct {
		awkward.DeepStamp
		awkward.Genre
	}
	type guarded struct {
		sync.Mutex
		time.Time
		cache int //nolint:unused // It stands for a user's private field.
	}
	type origin struct {
		Declarer string
		Indirect bool
		Bypassed []string
	}
	tests := []struct {
		name  string
		value any
		want  origin
	}{
		{name: "own, on the pointer", value: &awkward.Point{}, want: origin{Declarer: "awkward.Point"}},
		{name: "own, beside a promoted one", value: &awkward.Caption{}, want: origin{Declarer: "awkward.Caption"}},
		{name: "own, of a generic type", value: &generic[int]{}, want: origin{Declarer: "gotype_test.generic[int]"}},
		{name: "own, and forwards", value: &forwards{}, want: origin{Declarer: "gotype_test.forwards"}},
		{name: "through pointers", value: &awkward.DeeperStamp{}, want: origin{Declarer: "time.Time", Indirect: true}},
		{
			name:  "through an interface",
			value: &awkward.Texter{}, want: origin{Declarer: "awkward.TextValue", Indirect: true},
		},
		{name: "past a field", value: &awkward.User{}, want: origin{Declarer: "uuid.UUID", Bypassed: []string{"Name"}}},
		{
			name:  "shallowest",
			value: &shallowest{}, want: origin{Declarer: "awkward.Genre", Bypassed: []string{"DeepStamp"}},
		},
		{name: "past no data", value: &guarded{}, want: origin{Declarer: "time.Time"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m := gotype.Of(reflect.TypeOf(test.value).Elem()).MarshalText
			got := origin{Declarer: m.Declarer.String(), Indirect: m.IsIndirect()}
			for _, f := range m.Bypassed() {
				got.Bypassed = append(got.Bypassed, f.Name)
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("%T (-want +got):\n%s", test.value, diff)
			}
		})
	}
}

func TestReceiver(t *testing.T) {
	cycle := new(awkward.Texter)
	cycle.TextValue = cycle
	tests := []struct {
		name         string
		value        encoding.TextMarshaler
		has, canMake bool
	}{
		{name: "set", value: &awkward.Stamp{Time: new(time.Time)}, has: true, canMake: true},
		{name: "nil pointers", value: &awkward.DeeperStamp{}, canMake: true},
		{name: "nil interface", value: &awkward.Texter{}},
		{name: "nil pointer as an interface", value: &awkward.Texter{TextValue: (*time.Time)(nil)}},
		{name: "nil behind an interface", value: &awkward.Texter{TextValue: &awkward.Stamp{}}, canMake: true},
		{name: "nil inside an interface's value", value: &awkward.Texter{TextValue: awkward.Stamp{}}},
		{name: "cycle", value: cycle},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			v := reflect.ValueOf(test.value)
			m := gotype.Of(v.Type().Elem()).MarshalText
			if got := m.HasReceiver(mem.Of(v)); got != test.has {
				t.Errorf("HasReceiver = %t, want %t", got, test.has)
			}
			if got := m.MakeReceiver(mem.Of(v)); got != test.canMake {
				t.Fatalf("MakeReceiver = %t, want %t", got, test.canMake)
			}
			if got := m.HasReceiver(mem.Of(v)); got != test.canMake {
				t.Errorf("after MakeReceiver, HasReceiver = %t, want %t", got, test.canMake)
			}
		})
	}
}

// immutable has a Set that only returns a changed copy.
type immutable struct{ n int }

func (i immutable) Get() (int, bool)  { return i.n, true }
func (immutable) Set(n int) immutable { return immutable{n} }

func TestOptionals(t *testing.T) {
	type record struct {
		Name  string
		Valid bool
	}
	type defined sql.NullString
	type facts struct{ Get, Set, Flag, Likely, Certain, ScansNull bool }
	tests := []struct {
		name  string
		value any
		want  facts
	}{
		{name: "Get and Set", value: awkward.Maybe[int]{}, want: facts{Get: true, Set: true}},
		{name: "Get and Scan", value: awkward.Option[int]{}, want: facts{Get: true, ScansNull: true}},
		{name: "Set on a copy", value: immutable{}, want: facts{Get: true}},
		{name: "sql.Null", value: sql.Null[int]{}, want: facts{Flag: true, Likely: true, Certain: true, ScansNull: true}},
		{name: "defined from sql.NullString", value: defined{}, want: facts{Flag: true, Likely: true}},
		{name: "a record with a Valid field", value: record{}, want: facts{Flag: true}},
		{name: "Scan panics on nil", value: awkward.Tags{}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			info := of(test.value)
			got := facts{Get: info.Accessor != nil, Flag: info.Flag != nil, ScansNull: info.ScansNull()}
			if got.Get {
				got.Set = info.Accessor.Set != nil
			}
			if got.Flag {
				got.Likely = info.Flag.Likely
				got.Certain = info.Flag.Certain
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("%T (-want +got):\n%s", test.value, diff)
			}
		})
	}
}
