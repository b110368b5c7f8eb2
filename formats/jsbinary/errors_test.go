package jsbinary_test

import (
	"encoding/json"
	"math"
	"testing"
	"time"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

func TestBadBytes(t *testing.T) {
	type selfPointer *selfPointer
	tests := []struct {
		name        string
		schema, hex string
		target      any
		class       error
		mentions    string
	}{
		{
			name:     "overlong uint",
			schema:   `["uint"]`,
			hex:      "02 00 807f",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "[1]: the integer 127 is written in 2 bytes, which is more than it needs (byte 2)",
		},
		{
			name:     "json into a pointer to itself",
			schema:   `"json"`,
			hex:      "01 31",
			target:   new(selfPointer),
			class:    jsbinary.ErrMismatch,
			mentions: "leads back to itself",
		},
		{
			name:     "overlong int",
			schema:   `"int"`,
			hex:      "dfffe000",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "-8192",
		},
		{
			name:     "uint too large for the target",
			schema:   `"uint"`,
			hex:      "8100",
			target:   new(uint8),
			class:    jsbinary.ErrRange,
			mentions: "uint 256 in uint8",
		},
		{
			name:     "boolean of 2",
			schema:   `"boolean"`,
			hex:      "02",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "0 or 1",
		},
		{
			name:     "presence flag of 2",
			schema:   `{"a?": "int"}`,
			hex:      "02 00",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "a: ",
		},
		{
			name:     "unknown regex flag",
			schema:   `"regex"`,
			hex:      "00 08",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "flags 0x08 (byte 1)",
		},
		{
			name:     "string that is not UTF-8",
			schema:   `"string"`,
			hex:      "01 ff",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "UTF-8",
		},
		{
			name:     "length beyond the input",
			schema:   `"string"`,
			hex:      "ffffffffffffffff",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "cut short",
		},
		{
			name:     "bad JSON",
			schema:   `"json"`,
			hex:      "01 7b",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "JSON",
		},
		{
			name:     "count beyond the input",
			schema:   `["float"]`,
			hex:      "dfffffff",
			target:   new(any),
			class:    jsbinary.ErrMalformed,
			mentions: "a count of",
		},
		{
			name:     "huge count of empty structs",
			schema:   `[{}]`,
			hex:      "ffffffffffffffff",
			target:   new([]struct{}),
			class:    jsbinary.ErrLimit,
			mentions: "MaxExpansion",
		},
		{
			name:     "huge count of empty maps",
			schema:   `[{}]`,
			hex:      "c0800000",
			target:   new(any),
			class:    jsbinary.ErrLimit,
			mentions: "MaxExpansion",
		},
		{
			name:     "huge count of skipped objects",
			schema:   `{a: [{}]}`,
			hex:      "ffffffffffffffff",
			target:   new(Extra),
			class:    jsbinary.ErrLimit,
			mentions: "MaxExpansion",
		},
		{
			name:     "elements of the wrong type",
			schema:   `{a: ["string"]}`,
			hex:      "00",
			target:   new(oneField[[]int]),
			class:    jsbinary.ErrMismatch,
			mentions: "a[]: cannot store string in int",
		},
		{
			name:     "target that is no pointer",
			schema:   `"int"`,
			hex:      "00",
			target:   0,
			class:    jsbinary.ErrMismatch,
			mentions: "non-nil pointer",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "schema %s, bytes %s, target %T", test.schema, test.hex, test.target)
			err := jsbinary.Unmarshal(geltest.Hex(test.hex), test.target, parseSchema(t, test.schema))
			testkit.Fails(t, err, test.class, test.mentions)
		})
	}
}

func TestStrictMismatches(t *testing.T) {
	tests := []struct {
		name             string
		schema, mentions string
	}{
		{name: "key with no field", schema: `{a: "int", b: "int"}`, mentions: "b: "},
		{name: "field with no key", schema: `{}`, mentions: "field A"},
		{name: "optional into an int", schema: `{"a?": "int"}`, mentions: "*int"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "schema %s", test.schema)
			err := jsbinary.Unmarshal(nil, new(oneField[int]), parseSchema(t, test.schema), jsbinary.Strict())
			testkit.Fails(t, err, jsbinary.ErrMismatch, test.mentions)
		})
	}
}

func TestSchemaDeeperThanMaxDepth(t *testing.T) {
	shallow := jsbinary.WithLimits(jsbinary.Limits{MaxDepth: 1})
	testkit.Fails(t, jsbinary.Unmarshal([]byte{0}, new([][]int), shallow), jsbinary.ErrLimit, "MaxDepth")
}

func TestBadValues(t *testing.T) {
	var cycle any
	cycle = &cycle
	tests := []struct {
		name     string
		schema   string
		value    any
		class    error
		mentions string
	}{
		{name: "negative uint", schema: `"uint"`, value: -1, class: jsbinary.ErrRange, mentions: "-1"},
		{name: "uint too large", schema: `"uint"`, value: uint64(1 << 61), class: jsbinary.ErrRange},
		{name: "int too large", schema: `"int"`, value: int64(1 << 60), class: jsbinary.ErrRange},
		{name: "uint64 too large for int", schema: `"int"`, value: uint64(math.MaxUint64), class: jsbinary.ErrRange},
		{
			name:     "date before 1970",
			schema:   `{a: "date"}`,
			value:    inField(time.UnixMilli(-1)),
			class:    jsbinary.ErrRange,
			mentions: "a: a date runs from 1970",
		},
		{
			name:     "string that is not UTF-8",
			schema:   `"string"`,
			value:    "\xff",
			class:    jsbinary.ErrRange,
			mentions: "UTF-8",
		},
		{name: "bad raw JSON", schema: `"json"`, value: json.RawMessage("{"), class: jsbinary.ErrRange, mentions: "JSON"},
		{name: "short oid", schema: `"oid"`, value: "abc", class: jsbinary.ErrRange, mentions: "24 hex"},
		{name: "unknown regex flag", schema: `"regex"`, value: "/a/s", class: jsbinary.ErrRange, mentions: "'s'"},
		{
			name:     "required key missing",
			schema:   `{a: "int"}`,
			value:    map[string]any{},
			class:    jsbinary.ErrMismatch,
			mentions: "a: a value is required",
		},
		{
			name:     "required field nil",
			schema:   `{a: "int"}`,
			value:    inField((*int)(nil)),
			class:    jsbinary.ErrMismatch,
			mentions: "a: a value is required",
		},
		{
			name:     "spare map key",
			schema:   `{"a?": "int"}`,
			value:    map[string]any{"b": 1},
			class:    jsbinary.ErrMismatch,
			mentions: "b: this map key",
		},
		{
			name:     "no field for a key",
			schema:   `{"a?": "int"}`,
			value:    Extra{},
			class:    jsbinary.ErrMismatch,
			mentions: "no field",
		},
		{name: "nil element", schema: `["int"]`, value: []any{1, nil}, class: jsbinary.ErrMismatch, mentions: "[1]: "},
		{name: "nil", schema: `"int"`, value: nil, class: jsbinary.ErrMismatch, mentions: "required"},
		{name: "float as int", schema: `"int"`, value: 1.5, class: jsbinary.ErrMismatch, mentions: "float64"},
		{name: "cycle as int", schema: `"int"`, value: cycle, class: jsbinary.ErrLimit, mentions: "MaxDepth"},
		{name: "cycle as JSON", schema: `"json"`, value: cycle, class: jsbinary.ErrLimit, mentions: "MaxDepth"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "schema %s, value of type %T", test.schema, test.value)
			out, err := jsbinary.Append([]byte("kept"), test.value, parseSchema(t, test.schema))
			testkit.Fails(t, err, test.class, test.mentions)
			testkit.Equal(t, "kept", string(out))
		})
	}
}
