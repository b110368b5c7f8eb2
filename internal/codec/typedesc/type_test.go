package typedesc_test

import (
	"testing"

	"github.com/gel/gel/internal/bridge"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

func TestSortsOfType(t *testing.T) {
	type sorts struct{ Scalar, List, Record, FreeShape, Positional bool }
	tests := []struct {
		name, gelType string
		want          sorts
	}{
		{name: "a scalar", gelType: "str", want: sorts{Scalar: true}},
		{name: "an enum", gelType: "enum<Red>", want: sorts{Scalar: true}},
		{name: "an array", gelType: "array<str>", want: sorts{List: true}},
		{name: "a set", gelType: "set<str>", want: sorts{List: true}},
		{name: "a multirange", gelType: "multirange<int32>"},
		{name: "a tuple", gelType: "tuple<str>", want: sorts{Record: true, Positional: true}},
		{name: "a named tuple", gelType: "tuple<a: str>", want: sorts{Record: true}},
		{name: "named arguments", gelType: "object{a: str}", want: sorts{Record: true, FreeShape: true}},
		{name: "positional arguments", gelType: "object{1: str, 2: str}", want: sorts{Record: true, FreeShape: true, Positional: true}},
		{name: "numbers and names", gelType: "object{0: str, a: str}", want: sorts{Record: true, FreeShape: true}},
		{name: "an object", gelType: "Movie{0: str}", want: sorts{Record: true}},
		{name: "an input shape", gelType: "input{0: str}", want: sorts{Record: true}},
		{name: "a SQL record", gelType: "record{1: str}", want: sorts{Record: true}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			w := bridge.WireType(testkit.Type(test.gelType))
			testkit.Equal(t, test.want, sorts{
				Scalar: w.IsScalar(), List: w.IsList(), Record: w.IsRecord(), FreeShape: w.IsFreeShape(), Positional: w.IsPositional(),
			})
		})
	}
}

func TestIsPosition(t *testing.T) {
	for name, want := range map[string]bool{"0": true, "12": true, "": false, "-1": false, "1a2": false, "a1": false} {
		if got := typedesc.IsPosition(name); got != want {
			t.Errorf("IsPosition(%q) = %v, want %v", name, got, want)
		}
	}
}
