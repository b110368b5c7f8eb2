package derive_test

import (
	"database/sql"
	"encoding/json"
	"math/big"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/derive"
	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// A point is served by a hook, as the scalar default::Point.
type point struct{ x, y int }

type tree struct{ Children []tree }

// newConfig returns a configuration in which the tag of each field of type t makes this
// choice.
func newConfig(t reflect.Type, byTag derive.Choice) *derive.Config {
	syntax := &fields.Syntax{Keys: []string{"gel"}, Name: fields.SnakeCase}
	isPoint := func(t reflect.Type) bool { return t == reflect.TypeFor[point]() }
	return &derive.Config{
		Options: scalar.Options{Syntax: syntax},
		Choose: func(f *fields.Field, goType reflect.Type) derive.Choice {
			switch {
			case f != nil && goType == t:
				return byTag
			case f == nil && isPoint(goType):
				return derive.Choice{Scalar: "default::Point", Custom: true}
			}
			return derive.Choice{}
		},
		HasHook: func(_ *typedesc.Type, t reflect.Type) bool { return isPoint(t) },
		IsRaw:   func(t reflect.Type) bool { return t == reflect.TypeFor[gel.Raw]() },
	}
}

// deriveField returns the element for a struct's one field, V, which has the type t and
// a tag that makes this choice.
func deriveField(t reflect.Type, choice derive.Choice) (typedesc.Field, error) {
	holder := reflect.StructOf([]reflect.StructField{{Name: "V", Type: t}})
	shape, err := derive.Type(holder, newConfig(t, choice))
	if err != nil {
		return typedesc.Field{}, wire.Finish[gel.Error](err, nil)
	}
	return shape.Fields[0], nil
}

func TestType(t *testing.T) {
	type birthday scalars.LocalDate
	tests := []struct {
		name       string
		value      any
		choice     derive.Choice
		want       string
		isOptional bool
	}{
		{name: "int8", value: int8(0), want: "std::int16"},
		{name: "int16", value: int16(0), want: "std::int16"},
		{name: "uint16", value: uint16(0), want: "std::int32"},
		{name: "int32", value: int32(0), want: "std::int32"},
		{name: "uint32", value: uint32(0), want: "std::int64"},
		{name: "int on every machine", value: 0, want: "std::int64"},
		{name: "uint64", value: uint64(0), want: "std::int64"},
		{name: "a duration is no integer", value: time.Second, want: "std::duration"},
		{name: "memory is no integer", value: scalars.Memory(0), want: "cfg::memory"},
		{name: "the first scalar that has the type", value: time.Time{}, want: "std::datetime"},
		{name: "a type defined from a scalar's", value: birthday{}, want: "std::cal::local_date"},
		{name: "a fraction", value: big.Rat{}, want: "std::decimal"},
		{name: "a big integer", value: apd.BigInt{}, want: "std::bigint"},
		{name: "sixteen bytes", value: [16]byte{}, want: "std::uuid"},
		{name: "fifteen bytes", value: [15]byte{}, want: "std::bytes"},
		{name: "floats are no vector", value: []float32{}, want: "array<std::float32>"},
		{name: "a struct with text methods", value: netip.Addr{}, want: "std::str"},
		{name: "a range", value: scalars.Range[int32]{}, want: "range<std::int32>"},
		{name: "a hooked type", value: []point{}, want: "array<default::Point>"},

		{name: "a pointer", value: new(bool), want: "std::bool", isOptional: true},
		{name: "sql.Null", value: sql.Null[float64]{}, want: "std::float64", isOptional: true},
		{name: "JSON text", value: json.RawMessage{}, want: "std::json", isOptional: true},

		{name: "a chosen scalar", value: time.Time{}, choice: derive.Choice{Scalar: "local_date"}, want: "std::cal::local_date"},
		{name: "chosen for the whole list", value: []float32{}, choice: derive.Choice{Scalar: "vector"}, want: "ext::pgvector::vector"},
		{name: "chosen for the elements", value: []string{}, choice: derive.Choice{Scalar: "uuid"}, want: "array<std::uuid>"},
		{name: "chosen for the bounds", value: scalars.Range[int]{}, choice: derive.Choice{Scalar: "int32"}, want: "range<std::int32>"},
		{name: "chosen for a map", value: map[string]int{}, choice: derive.Choice{Scalar: "json"}, want: "std::json", isOptional: true},
		{name: "chosen for a Raw", value: gel.Raw{}, choice: derive.Choice{Scalar: "str"}, want: "std::str", isOptional: true},
		{name: "a multirange", value: []scalars.Range[int64]{}, choice: derive.Choice{Multirange: true}, want: "multirange<std::int64>"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			element := testkit.Must(deriveField(reflect.TypeOf(test.value), test.choice))(t)
			testkit.Equal(t, test.want, element.Type.String())
			testkit.Equal(t, test.isOptional, element.IsOptional())
		})
	}
}

func TestTypeRefuses(t *testing.T) {
	type opaque struct{ _ int }
	type embedsPoint struct {
		point
		Name string
	}
	tests := []struct {
		name, mentions string
		value          any
		choice         derive.Choice
	}{
		{name: "a map", value: map[string]int{}, mentions: "says too little"},
		{name: "interfaces", value: []any{}, mentions: "says too little"},
		{name: "a Raw", value: gel.Raw{}, mentions: "says too little"},
		{name: "a recursive type", value: tree{}, mentions: "is recursive"},
		{name: "no exported fields", value: opaque{}, mentions: "no exported fields"},
		{name: "an embedded scalar that would be lost", value: embedsPoint{point: point{x: 1, y: 2}}, mentions: "give the field a name"},
		{name: "an unknown scalar", value: "", choice: derive.Choice{Scalar: "geometry"}, mentions: "names no scalar"},
		{name: "a scalar that does not suit", value: false, choice: derive.Choice{Scalar: "datetime"}, mentions: "use time.Time"},
		{name: "a set that is no list", value: "", choice: derive.Choice{Set: true}, mentions: "needs a slice"},
		{name: "a multirange of no ranges", value: []int{}, choice: derive.Choice{Multirange: true}, mentions: "scalars.Range"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := deriveField(reflect.TypeOf(test.value), test.choice)
			testkit.Fails(t, err, gel.ErrMismatch, test.mentions)
		})
	}
}

func TestAStructIsAFreeShape(t *testing.T) {
	type movie struct {
		ReleaseYear int16
		Role        string `gel:"@character"`
		Note        string `gel:",omitzero"`
		Tags        []string
		Cache       string `gel:"-"`
	}
	config := newConfig(reflect.TypeFor[[]string](), derive.Choice{Set: true})
	shape := testkit.Must(derive.Type(reflect.TypeFor[movie](), config))(t)

	type element struct {
		Key, Type   string
		Cardinality uint8
	}
	var got []element
	for _, f := range shape.Fields {
		got = append(got, element{Key: f.Key(), Type: f.Type.String(), Cardinality: f.Cardinality})
	}
	testkit.Equal(t, []element{
		{Key: "release_year", Type: "std::int16", Cardinality: typedesc.One},
		{Key: "@character", Type: "std::str", Cardinality: typedesc.One},
		{Key: "note", Type: "std::str", Cardinality: typedesc.AtMostOne},
		{Key: "tags", Type: "set<std::str>", Cardinality: typedesc.Many},
	}, got)
	testkit.Equal(t, true, shape.IsFreeShape())
	testkit.Equal(t, true, shape.IsIdentified())
	if shape.Fields[1].Type != shape.Fields[3].Type.Elem {
		t.Error("str has more than one block")
	}
}

func TestTypeHeedsMaxDepth(t *testing.T) {
	config := newConfig(nil, derive.Choice{})
	config.Limits.MaxDepth = 1
	_, err := derive.Type(reflect.TypeFor[[][]int](), config)
	testkit.Fails(t, wire.Finish[gel.Error](err, nil), gel.ErrLimit, "MaxDepth")
}
