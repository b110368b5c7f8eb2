package conformance_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

func TestArgumentsGiveTheRecordedBytes(t *testing.T) {
	type part struct {
		Name string
		Qty  int
		Tags []string
	}
	type positional struct {
		Title string
		Year  int
	}
	type globals struct {
		Size   int     `gel:"default::page_size"`
		Locale string  `gel:"default::locale"`
		Viewer *string `gel:"default::viewer"`
	}
	type span = scalars.Range[int]
	last := time.Date(1999, 12, 31, 23, 59, 59, 999999000, time.UTC)
	noon := time.Date(2019, 5, 6, 12, 0, 0, 0, time.FixedZone("", 7200))
	long := 48*time.Hour + 45*time.Minute + 7600*time.Millisecond
	relative := scalars.RelativeDuration{Months: 31, Days: 16, Microseconds: 7600000}
	days := scalars.DateDuration{Months: 12, Days: 2}
	from1 := span{Lower: 1, HasLower: true, IncLower: true}
	from8 := span{Lower: 8, HasLower: true, IncLower: true}
	floats := scalars.Range[float64]{Lower: 0.5, Upper: 2.5, HasLower: true, HasUpper: true, IncUpper: true}
	huge := "1" + strings.Repeat("0", 40)

	cases := []struct {
		name   string // of a vector of arguments
		values []any  // each of which must give its bytes
	}{
		{
			name: "positional",
			values: []any{
				positional{Title: "Salt Meridian", Year: 1999},
				object{"0": "Salt Meridian", "1": 1999},
				[]any{"Salt Meridian", 1999},
			},
		},
		{
			name: "named",
			values: []any{
				movie{ID: someID, Title: "Salt Meridian", Year: ptr(1999)},
				object{"id": someID.String(), "title": "Salt Meridian", "release_year": 1999},
			},
		},
		{
			name: "optional absent",
			values: []any{
				withAB((*string)(nil), 7),
				object{"b": 7},
				object{"a": nil, "b": ptr(7)},
				map[string]int{"b": 7},
			},
		},
		{
			name: "optional present and empty",
			values: []any{
				withAB("", []string{}),
				withAB(ptr(""), new([]string)),
				object{"a": "", "b": []any{}},
			},
		},
		{
			name: "numbers",
			values: []any{
				struct {
					structAtoE[int, uint32, int64, float64, float64]
					F bool
				}{structAtoE: withAtoE(-2, uint32(655665), int64(math.MinInt64), -15.625, 0.1), F: true},
				object{"a": -2, "b": 655665, "c": int64(math.MinInt64), "d": -15.625, "e": 0.1, "f": true},
			},
		},
		{
			name: "decimals",
			values: []any{
				withAtoE(decimal("-15000.6250000"), "0.00", big.NewRat(5, 1e8), *decimal("7e4"), "19.90"),
				object{"a": "-15000.6250000", "b": decimal("0.00"), "c": "5e-8", "d": "70000", "e": decimal("19.90")},
			},
		},
		{
			name: "bigints",
			values: []any{
				withAtoE(0, big.NewInt(-15000), huge, 0, 0),
				object{"a": "0", "b": -15000, "c": testkit.BigInt(huge)},
			},
		},
		{
			name: "times",
			values: []any{
				withAtoE(last, noon, localDate("1948-02-29"), noon.Add(10*time.Minute), long),
				object{
					"a": last,
					"b": noon,
					"c": localDate("1948-02-29"),
					"d": testkit.ParseAs[scalars.LocalTime]("12:10"),
					"e": scalars.DurationOf(long),
				},
			},
		},
		{
			name: "calendar durations",
			values: []any{
				withAB(relative, days),
				object{"a": relative, "b": days},
			},
		},
		{
			name: "text and bytes",
			values: []any{
				withAtoE("Hello! 🙂", [2]byte{0, 255}, `{"a": [1, 2]}`, json.RawMessage("null"), 0),
				object{"a": "Hello! 🙂", "b": []byte{0, 255}, "c": []byte(`{"a": [1, 2]}`), "d": "null"},
			},
		},
		{
			name: "enum",
			values: []any{
				withAB(genre("SciFi"), []genre{"Drama", "Comedy"}),
				object{"a": "SciFi", "b": []any{"Drama", "Comedy"}},
			},
		},
		{
			name: "arrays",
			values: []any{
				withAtoE([]int64{1, 2, 3}, []string(nil), [1]uuid.UUID{someID}, 0, 0),
				object{"a": []int{1, 2, 3}, "b": []any{}, "c": []any{someID}},
			},
		},
		{
			name: "array of arrays",
			values: []any{
				withA([][]int{{1, 2}, nil, {3}}),
				object{"a": []any{[]any{1, 2}, []any{}, []int8{3}}},
			},
		},
		{
			name: "tuple",
			values: []any{
				withA(positional{Title: "x", Year: 1}),
				object{"a": []any{"x", 1}},
			},
		},
		{
			name: "named tuple",
			values: []any{
				withA(part{Name: "bolt", Qty: 4}),
				object{"a": object{"name": "bolt", "qty": 4}},
			},
		},
		{
			name: "array of named tuples",
			values: []any{
				struct{ Rows []part }{Rows: []part{
					{Name: "bolt", Qty: 4, Tags: []string{"m4"}},
					{Name: "nut", Qty: 9, Tags: nil},
				}},
				object{"rows": []object{
					{"name": "bolt", "qty": 4, "tags": []any{"m4"}},
					{"name": "nut", "qty": 9, "tags": []any{}},
				}},
			},
		},
		{
			name: "ranges",
			values: []any{
				withAtoE(scalars.NewRange(1, 5), from1, span{Empty: true}, floats, span{}),
				object{
					"a": scalars.NewRange[int32](1, 5),
					"b": from1,
					"c": span{Empty: true},
					"d": floats,
					"e": scalars.Range[any]{},
				},
			},
		},
		{
			name: "multirange",
			values: []any{
				withA([]span{scalars.NewRange(1, 5), from8}),
				object{"a": []any{scalars.NewRange(1, 5), from8}},
			},
		},
		{
			name: "vector",
			values: []any{
				withA([]float32{0.5, -2, 1.25}),
				object{"a": [3]float32{0.5, -2, 1.25}},
			},
		},
		{
			name: "memory",
			values: []any{
				withA(scalars.Memory(123 << 20)),
				object{"a": 123 << 20},
			},
		},
		{
			name: "session state",
			values: []any{
				struct{ Globals globals }{Globals: globals{Size: 25, Locale: "nb"}},
				object{"globals": object{"default::locale": "nb", "default::page_size": 25}},
			},
		},
		{
			name: "sql positional",
			values: []any{
				struct {
					S string `gel:"2"`
					N int    `gel:"1"`
				}{S: "x", N: 7},
				object{"1": 7, "2": "x"},
				[]any{7, "x"},
			},
		},
	}
	valuesByName := map[string][]any{}
	for _, c := range cases {
		valuesByName[c.name] = c.values
	}
	for _, recorded := range testkit.Arguments(t) {
		t.Run(recorded.Name, func(t *testing.T) {
			values := valuesByName[recorded.Name]
			if len(values) < 2 {
				t.Fatalf("there are %d values to write, want at least a struct and a map", len(values))
			}
			d := recorded.Parse(t)
			var read any
			requireErrorIs(t, gel.Unmarshal(recorded.Data, &read, d), nil)
			for _, v := range append(values, read) {
				t.Run(fmt.Sprintf("%T", v), func(t *testing.T) {
					testkit.ShowOnFailure(t, "Marshal as %s of %#v", d, v)
					got := testkit.Must(gel.Marshal(v, d))(t)
					if recorded.Name == "decimals" { // Clients differ in the zero groups that they write.
						testkit.SameJSON(t, recorded.JSON, toJSON(t, got, d))
					} else {
						testkit.Equal(t, recorded.Data, got)
					}
				})
			}
		})
	}
}

func TestNoArguments(t *testing.T) {
	none := []gel.Option{testkit.Must(gel.ParseDescriptor(nil))(t)}
	accepted := []struct {
		name  string
		value any
	}{
		{name: "nil", value: nil},
		{name: "empty list", value: []any{}},
		{name: "empty map", value: object{}},
		{name: "empty struct", value: struct{}{}},
		{name: "struct of spare fields", value: &Base{}},
	}
	for _, c := range accepted {
		t.Run(c.name, func(t *testing.T) { testkit.Equal(t, []byte{}, testkit.Must(gel.Marshal(c.value, none...))(t)) })
	}
	checkMarshalRefuses(t, []refusal{
		{Name: "scalar", Value: 1, Class: gel.ErrMismatch, Opts: none},
		{Name: "list of one", Value: []any{1}, Class: gel.ErrMismatch, Opts: none},
		{Name: "map of one", Value: object{"a": 1}, Class: gel.ErrMismatch, Opts: none},
	})
}
