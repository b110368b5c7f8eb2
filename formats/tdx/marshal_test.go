package tdx_test

import (
	"bytes"
	"database/sql"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// describeSchemas returns each schema of a set as its id, a colon, and the id, type and key
// of each of its constraints.
func describeSchemas(t *testing.T, data []byte) []string {
	t.Helper()
	var lines []string
	for _, schema := range testkit.Must(tdx.NewDecoder(bytes.NewReader(data)).Schemas())(t) {
		var constraints []string
		for _, c := range schema.Constraints {
			constraints = append(constraints, fmt.Sprintf("%d %s %s", c.ID, c.Type, c.Key))
		}
		lines = append(lines, fmt.Sprintf("%d: %s", schema.ID, strings.Join(constraints, ", ")))
	}
	return lines
}

func TestRoundTripsAndTheirSchemas(t *testing.T) {
	type tree struct {
		N    int8
		Kids []*tree
	}
	type order struct {
		Note  sql.NullString
		Items []struct{ Qty uint8 }
		Code  []string `tdx:",id=2,type=utf16"`
		Zero  int      `tdx:",omitzero"`
		*Audit
	}
	tests := []struct {
		name    string
		value   any
		schemas []string // as describeSchemas gives them
	}{
		{
			name: "ids pass over those in tags",
			value: []*order{
				{Items: []struct{ Qty uint8 }{{Qty: 1}}, Code: []string{"é"}, Audit: &Audit{By: "Bo"}},
				nil,
				{Items: []struct{ Qty uint8 }{}, Code: []string{}},
			},
			schemas: []string{"1: 1 utf8 note, 3 array items, 4 uint16 items.qty, 2 array code, 5 int64 zero, 6 utf8 by"},
		},
		{
			name:    "recursive type",
			value:   tree{N: 1, Kids: []*tree{nil, {N: 2, Kids: []*tree{}}}},
			schemas: []string{"1: 1 int16 n, 2 array kids, 3 int16 kids.n, 4 array kids.kids"},
		},
		{
			name:    "a schema for each type in an interface",
			value:   []oneField[any]{{A: nil}, {A: "x"}, {A: true}, {A: "y"}, {A: nil}},
			schemas: []string{"1: 1 null a", "2: 1 utf8 a", "3: 1 bool a"},
		},
		{
			name:    "a null takes the type that comes later",
			value:   object{"b": []any{object{"x.y": nil}, object{"x.y": 0.5}}, "a": object{}},
			schemas: []string{"1: 1 document a, 2 array b, 3 float64 b.x.y"},
		},
		{name: "nil pointer", value: inField((*Audit)(nil)), schemas: []string{"1: 1 document a, 2 utf8 a.by"}},
		{
			name:    "header and links are no constraints",
			value:   linked{Name: "Ann", Header: "v1", Links: []tdx.Link{owner}},
			schemas: []string{"1: 10 utf8 name"},
		},
		{name: "Value", value: inField(tdx.Value{Type: tdx.TypeUTF32, Data: "x"}), schemas: []string{"1: 1 utf32 a"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "value %+v", test.value)
			data := testkit.Must(tdx.Marshal(test.value))(t)
			checkReadsAs(t, data, test.value, tdx.Strict())
			testkit.Equal(t, test.schemas, describeSchemas(t, data))
			checkLossless(t, data)
		})
	}
}

func TestBadValues(t *testing.T) {
	type twice struct {
		A, B int `tdx:",id=3"`
	}
	tests := []struct {
		name     string
		value    any
		class    error
		mentions string
	}{
		{
			name:     "long key",
			value:    object{strings.Repeat("k", 1<<16): 1},
			class:    tdx.ErrRange,
			mentions: "65535 bytes in a key",
		},
		{
			name:     "decimal with too many digits",
			value:    inField(testkit.Decimal(strings.Repeat("1", 35))),
			class:    tdx.ErrRange,
			mentions: "a: a decimal has at most 34 digits",
		},
		{name: "decimal exponent too low", value: inField(apd.New(1, -6177)), class: tdx.ErrRange, mentions: "exponent"},
		{
			name:     "zero time",
			value:    []oneField[time.Time]{{}},
			class:    tdx.ErrRange,
			mentions: "[0].a: a datetime runs from 1677",
		},
		{
			name:     "zone with seconds",
			value:    inField(time.Unix(0, 0).In(time.FixedZone("", 1))),
			class:    tdx.ErrRange,
			mentions: "minutes",
		},
		{
			name:     "big.Int too large",
			value:    inField(new(big.Int).Lsh(big.NewInt(1), 127)),
			class:    tdx.ErrRange,
			mentions: "int128",
		},
		{
			name:     "negative uint",
			value:    inField(tdx.Value{Type: tdx.TypeUint16, Data: -1}),
			class:    tdx.ErrRange,
			mentions: "-1",
		},
		{
			name:     "big.Float too large",
			value:    inField(new(big.Float).SetMantExp(big.NewFloat(1), 16384)),
			class:    tdx.ErrRange,
			mentions: "float128",
		},
		{name: "string that is not UTF-8", value: inField("\xff"), class: tdx.ErrRange, mentions: "UTF-8"},
		{name: "long header", value: linked{Header: strings.Repeat("h", 1<<16)}, class: tdx.ErrRange, mentions: "header"},
		{
			name:     "two types under one key",
			value:    inField([]object{{"x": 1}, {"x": "1"}}),
			class:    tdx.ErrMismatch,
			mentions: "a[1].x: ",
		},
		{
			name:     "dot that changes the nesting",
			value:    object{"a": object{}, "a.b": 1},
			class:    tdx.ErrMismatch,
			mentions: "dot",
		},
		{name: "repeated id", value: twice{}, class: tdx.ErrMismatch, mentions: "id=3"},
		{name: "channel", value: []oneField[chan int]{}, class: tdx.ErrMismatch, mentions: "no TDX type"},
		{name: "list of scalars", value: []int{}, class: tdx.ErrMismatch, mentions: "a document"},
		{name: "nil", value: nil, class: tdx.ErrMismatch, mentions: "nil"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "value %+v", test.value)
			_, err := tdx.Marshal(test.value)
			testkit.Fails(t, err, test.class, test.mentions)
		})
	}
}
