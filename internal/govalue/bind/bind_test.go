package bind

import (
	"database/sql"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/testkit/awkward"
	"github.com/gel/gel/internal/wire"
)

var syntax = &fields.Syntax{Keys: []string{"t"}, Name: fields.SnakeCase}

func newState(t *testing.T) *State {
	s := NewState(wire.Limits{}, nil)
	t.Cleanup(s.Release)
	return s
}

func TestPeel(t *testing.T) {
	type checked struct {
		Name  string
		Valid bool
	}
	type person struct{ Name string }
	option := awkward.Option[string]{}
	tests := []struct {
		name   string
		peeler Peeler
		value  any
		inner  any // a value of the type inside
		wraps  bool
	}{
		{name: "plain", value: 0, inner: 0},
		{name: "layers", value: new(sql.Null[*awkward.Maybe[int]]), inner: 0, wraps: true},
		{name: "Valid beside a scalar", peeler: Peeler{Wire: wireText}, value: checked{}, inner: "", wraps: true},
		{name: "Valid beside a record", peeler: Peeler{Wire: WireRecord}, value: checked{}, inner: checked{}},
		{name: "Get", peeler: Peeler{Wire: wireText}, value: option, inner: "", wraps: true},
		{name: "Get, stored as text", peeler: Peeler{Wire: wireText, Origin: FromGoType}, value: option, inner: option},
		{name: "Get, required JSON", peeler: Peeler{Wire: wireJSON}, value: option, inner: option},
		{
			name: "Get, optional JSON", peeler: Peeler{Wire: wireJSON, Optional: true},
			value: option, inner: option, wraps: true,
		},
		{
			name: "Get, and the record has its fields", peeler: Peeler{Wire: WireRecord, Names: []string{"value"}},
			value: awkward.Open[person]{}, inner: awkward.Open[person]{},
		},
		{
			name: "Get, and the record has others", peeler: Peeler{Wire: WireRecord, Names: []string{"name"}},
			value: awkward.Open[person]{}, inner: person{}, wraps: true,
		},
		{name: "Get promoted past a field", value: awkward.Labelled{}, inner: awkward.Labelled{}},
		{
			name: "only Missing, writing", peeler: Peeler{Writing: true},
			value: awkward.Score(0), inner: awkward.Score(0), wraps: true,
		},
		{name: "only Missing, reading", value: awkward.Score(0), inner: awkward.Score(0)},
		{
			name: "hooked", peeler: Peeler{Hooked: func(reflect.Type) bool { return true }},
			value: sql.NullString{}, inner: sql.NullString{}, wraps: true,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			test.peeler.Syntax = syntax
			w, err := test.peeler.Peel(reflect.TypeOf(test.value))
			if err != nil {
				t.Fatal(err)
			}
			if w.Inner != reflect.TypeOf(test.inner) || w.Wraps() != test.wraps {
				t.Errorf("%T: got %s and wraps %t, want %T and %t", test.value, w.Inner, w.Wraps(), test.inner, test.wraps)
			}
		})
	}
}

// integers is the one scalar of a format whose input is an int64 and whose output is a byte.
var integers = Scalar[int64]{
	Name:    "integer",
	Meaning: MeansInteger,
	Syntax:  syntax,
	Table: func(t reflect.Type) (conv Conversion[int64]) {
		if t != reflect.TypeFor[int64]() {
			return conv
		}
		conv.Decode = DecodeAs(func(_ *State, in int64, v *int64) error {
			*v = in
			return nil
		})
		conv.Encode = EncodeAs(func(dst []byte, v *int64) ([]byte, error) { return append(dst, byte(*v)), nil })
		return conv
	},
}

type selfEmbedding struct{ *selfEmbedding }

func TestRoutes(t *testing.T) {
	type embeds struct{ int64 }
	type scannerAndName struct {
		awkward.Column
		Name string
	}
	tests := []struct {
		name        string
		value       any
		read, write route
	}{
		{name: "table", value: int64(0), read: routeDirect, write: routeDirect},
		{name: "embedded", value: embeds{0}, read: routeDirect, write: routeDirect},
		{name: "float", value: 0.0, write: routeNumber},
		{name: "Scan and Value", value: awkward.Column{}, read: routeSQL, write: routeSQL},
		{name: "Scan promoted past a field", value: scannerAndName{}},
		{name: "package sql's own Scan", value: sql.NullString{}},
		{name: "embeds itself", value: selfEmbedding{selfEmbedding: nil}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			goType := reflect.TypeOf(test.value)
			read, write := integers.router(false)(goType), integers.router(true)(goType)
			if read != test.read || write != test.write {
				t.Errorf("%s: got routes %d and %d, want %d and %d", goType, read, write, test.read, test.write)
			}
		})
	}
}

func TestText(t *testing.T) {
	s := newState(t)
	for n := range 40 {
		ascii := strings.Repeat("abcdefg", 6)[:n]
		var got string
		if !s.Text(&got, []byte(ascii)) || got != ascii {
			t.Errorf("Text(%q) gave %q", ascii, got)
		}
		for i := range n {
			bad := []byte(ascii)
			bad[i] = 0xff
			if s.Text(&got, bad) {
				t.Errorf("Text took %q", bad)
			}
		}
	}
}

func TestIntStore(t *testing.T) {
	tests := []struct {
		name   string
		target any
		value  int64
		fits   bool
	}{
		{name: "least int8", target: new(int8), value: math.MinInt8, fits: true},
		{name: "below int8", target: new(int8), value: math.MinInt8 - 1},
		{name: "greatest uint32", target: new(uint32), value: math.MaxUint32, fits: true},
		{name: "above uint32", target: new(uint32), value: math.MaxUint32 + 1},
		{name: "negative uint64", target: new(uint64), value: -1},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			target := reflect.ValueOf(test.target)
			n := IntOf(target.Type().Elem())
			if got := n.Store(mem.Of(target), test.value); got != test.fits {
				t.Fatalf("Store(%d) = %t, want %t", test.value, got, test.fits)
			}
			if got, _ := n.Load(mem.Of(target)); test.fits && got != test.value {
				t.Errorf("Load gave %d, want %d", got, test.value)
			}
		})
	}
}

func TestListKeepsOnlyItsCapacity(t *testing.T) {
	backing := []int{1, 2, 3}
	slice := backing
	first, err := ListOf(reflect.TypeOf(slice)).Make(newState(t), mem.To(&slice), 2)
	if err != nil || first != mem.To(&backing[0]) {
		t.Fatalf("Make did not reuse the slice; error %v", err)
	}
	if diff := cmp.Diff([][]int{{0, 0}, {0, 0, 0}}, [][]int{slice, backing}); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// sameText gives every value one text.
type sameText int

func (sameText) MarshalText() ([]byte, error) { return []byte("x"), nil }

func TestKeysWithOneTextAreRefused(t *testing.T) {
	m := map[sameText]int{1: 1, 2: 2}
	if _, err := MapOf(reflect.TypeOf(m)).ByName(mem.To(&m)); !errors.Is(err, wire.ErrRange) {
		t.Errorf("got error %v, want ErrRange", err)
	}
}

func TestCatchNilLetsOtherPanicsPass(t *testing.T) {
	defer func() {
		if got := recover(); got != "mine" {
			t.Errorf("recovered %v, want the user's own panic", got)
		}
	}()
	_ = catchNil(func() error { panic("mine") })
}
