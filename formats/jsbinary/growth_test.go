package jsbinary_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

// The sizes go past the slab of strings (1 KiB) and Marshal's spare buffer (256 KiB).
func TestAllocationGrowsWithTheInput(t *testing.T) {
	dimensions := []struct {
		name        string
		least, most int
		build       func(n int) (schema string, value any)
	}{
		{name: "rows", least: 500, most: 50_000, build: func(n int) (string, any) {
			return `[{name: "string"}]`, slices.Repeat([]struct{ Name string }{{Name: "Salt Meridian"}}, n)
		}},
		{name: "text", least: 1_000, most: 1_000_000, build: func(n int) (string, any) {
			return `"string"`, strings.Repeat("x", n)
		}},
		{name: "JSON", least: 1_000, most: 100_000, build: func(n int) (string, any) {
			return `"json"`, make([]int, n)
		}},
		{name: "fields", least: 50, most: 5_000, build: func(n int) (string, any) {
			var schema strings.Builder
			value := map[string]any{}
			for i := range n {
				fmt.Fprintf(&schema, `f%d: "uint",`, i)
				value[fmt.Sprint("f", i)] = i
			}
			return "{" + schema.String() + "}", value
		}},
		{name: "name length", least: 5_000, most: 500_000, build: func(n int) (string, any) {
			name := strings.Repeat("x", n)
			return `{"` + name + `": "uint"}`, map[string]any{name: 1}
		}},
		{name: "depth of objects", least: 25, most: 250, build: func(n int) (string, any) {
			value := any(1)
			for range n {
				value = map[string]any{"a": value}
			}
			return strings.Repeat("{a:", n) + `"uint"` + strings.Repeat("}", n), value
		}},
		{name: "depth of arrays", least: 25, most: 250, build: func(n int) (string, any) {
			value := any(1)
			for range n {
				value = []any{value}
			}
			return strings.Repeat("[", n) + `"uint"` + strings.Repeat("]", n), value
		}},
	}
	for _, d := range dimensions {
		// Each call starts from the schema's text, so that parsing and compiling count too.
		grows := func(name string, call func(t *testing.T, schema *jsbinary.Schema, value any, data []byte)) {
			t.Run(d.name+"/"+name, func(t *testing.T) {
				testkit.GrowsLinearly(t, d.least, d.most, func(n int) func() {
					text, value := d.build(n)
					parse := func() *jsbinary.Schema { return testkit.Must(jsbinary.ParseSchema([]byte(text)))(t) }
					data := testkit.Must(jsbinary.Marshal(value, parse()))(t)
					return func() { call(t, parse(), value, data) }
				})
			})
		}
		grows("Marshal", func(t *testing.T, schema *jsbinary.Schema, value any, _ []byte) {
			testkit.Must(jsbinary.Marshal(value, schema))(t)
		})
		grows("Unmarshal", func(t *testing.T, schema *jsbinary.Schema, value any, data []byte) {
			testkit.Equal(t, nil, jsbinary.Unmarshal(data, reflect.New(reflect.TypeOf(value)).Interface(), schema))
		})
		grows("Unmarshal into an any", func(t *testing.T, schema *jsbinary.Schema, _ any, data []byte) {
			testkit.Equal(t, nil, jsbinary.Unmarshal(data, new(any), schema))
		})
		grows("Unmarshal cut bytes", func(t *testing.T, schema *jsbinary.Schema, _ any, data []byte) {
			testkit.Fails(t, jsbinary.Unmarshal(data[:len(data)-1], new(any), schema), jsbinary.ErrMalformed)
		})
		grows("print the schema", func(t *testing.T, schema *jsbinary.Schema, _ any, _ []byte) {
			testkit.Must(schema.MarshalJSON())(t)
			schema.Hash()
		})
	}
}
