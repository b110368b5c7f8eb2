package jsbinary_test

import (
	"database/sql"
	"encoding/json"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

func TestGoTypes(t *testing.T) {
	type untidy struct {
		XX int
		Y  int `json:"y,omitempty"`
	}
	tests := []struct {
		name   string
		schema string
		value  any
		hex    string
	}{
		{name: "largest uint", schema: `"uint"`, value: uint64(1<<61 - 1), hex: "ffffffffffffffff"},
		{name: "least int", schema: `"int"`, value: int64(-1 << 60), hex: "f000000000000000"},
		{name: "signed Go type as uint", schema: `"uint"`, value: int8(127), hex: "7f"},
		{name: "float32", schema: `"float"`, value: float32(-15.625), hex: "c02f400000000000"},
		{name: "text marshaler", schema: `"string"`, value: netip.MustParseAddr("::1"), hex: "03 3a3a31"},
		{
			name:   "bytes with a length of two bytes",
			schema: `"string"`,
			value:  []byte(strings.Repeat("a", 128)),
			hex:    "8080" + strings.Repeat("61", 128),
		},
		{name: "byte array", schema: `"Buffer"`, value: [2]byte{0, 255}, hex: "02 00ff"},
		{name: "oid as a string", schema: `"oid"`, value: "7b149cac369d12bf24234b5c", hex: "7b149cac369d12bf24234b5c"},
		{name: "regex as a string", schema: `"regex"`, value: "/a/b/gm", hex: "03 612f62 05"},
		{
			name:   "JSON with no HTML escapes",
			schema: `"json"`,
			value:  "<\u2028\\u2028",
			hex:    "0d 223c e280a8 5c5c7532303238 22",
		},
		{name: "raw JSON as it is", schema: `"json"`, value: json.RawMessage(`[ 1]`), hex: "04 5b20315d"},
		{name: "nil pointer as required JSON", schema: `{a: "json"}`, value: inField((*int)(nil)), hex: "04 6e756c6c"},
		{name: "nil any as required JSON", schema: `{a: "json"}`, value: inField[any](nil), hex: "04 6e756c6c"},
		{name: "nil pointer as optional JSON", schema: `{"a?": "json"}`, value: inField((*int)(nil)), hex: "00"},
		{
			name:   "raw null as optional JSON",
			schema: `{"a?": "json"}`,
			value:  inField(json.RawMessage("null")),
			hex:    "01 04 6e756c6c",
		},
		{name: "sql.Null", schema: `{"a?": "int"}`, value: inField(sql.Null[int]{V: -1, Valid: true}), hex: "01 7f"},
		{name: "nil slice is absent", schema: `{"a?": ["int"]}`, value: inField([]int(nil)), hex: "00"},
		{name: "empty slice is present", schema: `{"a?": ["int"]}`, value: inField([]int{}), hex: "01 00"},
		{name: "nil embedded pointer", schema: `{"b?": "int"}`, value: struct{ *Extra }{}, hex: "00"},
		{name: "embedded pointer", schema: `{"b?": "int"}`, value: struct{ *Extra }{Extra: &Extra{B: 1}}, hex: "01 01"},
		{
			name:   "map in the order of the schema",
			schema: `{b: "int", a: "int"}`,
			value:  map[string]int{"a": 1, "b": 2},
			hex:    "02 01",
		},
		{
			name:   "struct in the order of the schema",
			schema: `{y: "int", x_x: "int"}`,
			value:  untidy{XX: 1, Y: 2},
			hex:    "02 01",
		},
		{name: "empty objects", schema: `[{}]`, value: []struct{}{{}, {}}, hex: "02"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "schema %s, value %#v", test.schema, test.value)
			s := parseSchema(t, test.schema)
			data := geltest.Hex(test.hex)
			testkit.Equal(t, data, testkit.Must(jsbinary.Marshal(test.value, s))(t))

			got := reflect.New(reflect.TypeOf(test.value))
			testkit.Equal(t, nil, jsbinary.Unmarshal(data, got.Interface(), s, jsbinary.Strict()))
			testkit.Equal(t, test.value, got.Elem().Interface(), cmpopts.EquateComparable(netip.Addr{}))
		})
	}
}

func TestFieldsThatTheStructLacksAreSkipped(t *testing.T) {
	var got struct{ Last, Other int }
	got.Other = 9
	s := parseSchema(t, `{a: [{"b?": "string", c: "regex"}], last: "int"}`)
	testkit.Equal(t, nil, jsbinary.Unmarshal(geltest.Hex("02 01 0178 00 00  00 00 01  07"), &got, s))
	testkit.Equal(t, [2]int{7, 9}, [2]int{got.Last, got.Other})
	testkit.Fails(t, jsbinary.Unmarshal(geltest.Hex("01 00 00 08 07"), &got, s), jsbinary.ErrMalformed, "a[0].c: ", "(byte 3)")
}

func TestAppendDoesNotAllocate(t *testing.T) {
	v := anOrder
	v.Meta = nil // encoding/json would allocate.
	buf := make([]byte, 0, 256)
	n := testing.AllocsPerRun(100, func() { testkit.Must(jsbinary.Append(buf, &v))(t) })
	if n != 0 {
		t.Errorf("Append allocates %v times, want 0", n)
	}
}
