package testkit_test

import (
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

func TestTypeReadsWhatADescriptorPrints(t *testing.T) {
	tests := []struct{ name, notation string }{
		{name: "scalar", notation: "std::cal::local_date"},
		{name: "collections", notation: "set<array<range<std::int32>>>"},
		{name: "tuple", notation: "tuple<std::str, tuple<>>"},
		{name: "named tuple", notation: "tuple<a: std::str, b: std::bool>"},
		{name: "free shape", notation: "object{a: optional std::str, @b: std::bool}"},
		{name: "object's shape", notation: "default::Movie{title: std::str}"},
		{name: "input shape", notation: "input{a: std::str}"},
		{name: "SQL record", notation: "record{a: std::str}"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.Equal(t, test.notation, testkit.Type(test.notation).String())
		})
	}
}

func TestTypeReadsWhatADescriptorDoesNotPrint(t *testing.T) {
	fields := testkit.Type("Movie{id: implicit uuid, tags: multi set<enum<A, B>>, budget: Money extending decimal}").Fields()
	testkit.Equal(t, gel.FlagImplicit, fields[0].Flags)
	testkit.Equal(t, gel.Many, fields[1].Cardinality)
	testkit.Equal(t, []string{"A", "B"}, fields[1].Type.Elem().Members())
	testkit.Equal(t, "Money", fields[2].Type.Name())
	testkit.Equal(t, "std::decimal", fields[2].Type.Base())
}

func TestTypePanicsOnASlip(t *testing.T) {
	tests := []struct{ name, notation string }{
		{name: "nothing", notation: ""},
		{name: "open bracket", notation: "array<str"},
		{name: "spare bracket", notation: "array<str>>"},
		{name: "no comma", notation: "object{a: str b: str}"},
		{name: "no colon", notation: "object{a str}"},
		{name: "unknown collection", notation: "list<str>"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Errorf("Type(%q) did not panic", test.notation)
				}
			}()
			testkit.Type(test.notation)
		})
	}
}
