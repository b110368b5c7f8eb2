package gel_test

import (
	"database/sql"
	"encoding/json"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

func toJSON(t testing.TB, data []byte, d *gel.Descriptor, opts ...gel.Option) string {
	t.Helper()
	return string(testkit.Must(gel.AppendJSON(nil, data, d, opts...))(t))
}

// sqlJSON has what PostgreSQL's to_json gives for the queries of the SQL vectors.
var sqlJSON = map[string][]string{
	"sql record": {
		`{"title":"Salt Meridian","release_year":1999,"rating":8.7,"genre":"SciFi","budget":63000000.50}`,
		`{"title":"Untitled","release_year":null,"rating":null,"genre":null,"budget":null}`,
	},
	"sql types": {`{"a":1,"b":null,"c":{"k":1},"d":"2020-01-02T03:04:05+00:00","e":"2020-01-02T03:04:05",
		"f":"2020-01-02","g":"P1M2DT3S","h":1.50,"i":{"k":1}}`},
	"sql array with null":       {`{"a":[1,null,3]}`},
	"sql numeric nan":           {`{"a":"NaN"}`},
	"sql numeric infinity":      {`{"a":"Infinity","b":"-Infinity"}`},
	"sql timestamp infinity":    {`{"a":"infinity","b":"-infinity"}`},
	"sql two dimensions":        {`{"a":[[1,2],[3,4]]}`},
	"sql lower bound zero":      {`{"a":[7,8,9]}`},
	"sql end of day":            {`{"a":"24:00:00"}`},
	"sql columns without names": {`{"col~1":1,"col~2":2}`},
}

func TestResultsGiveTheServersJSON(t *testing.T) {
	for _, c := range testkit.Results(t) {
		t.Run(c.Name, func(t *testing.T) {
			d, want := c.Parse(t), c.JSON
			if want == nil {
				want = sqlJSON[c.Name]
			}
			testkit.Equal(t, len(want), len(c.Rows))
			for i, row := range c.Rows {
				testkit.SameJSON(t, want[i], toJSON(t, row, d))

				var v, again any
				err := gel.Unmarshal(row, &v, d, gel.Strict())
				if c.Name == "sql timestamp infinity" {
					testkit.Fails(t, err, gel.ErrRange, "infinite")
					continue
				}
				data := testkit.Must(gel.Marshal(testkit.Must(v, err)(t), d))(t)
				testkit.SameJSON(t, want[i], toJSON(t, data, d))
				testkit.Equal(t, nil, gel.Unmarshal(data, &again, d))
				testkit.Equal(t, v, again)
				if _, err := json.Marshal(v); err != nil && c.Name != "float64 not finite" {
					t.Errorf("encoding/json refuses the value: %v", err)
				}
			}
		})
	}
}

type genre string

type person struct {
	Name string
	Born *scalars.LocalDate
}

type actor struct {
	Name string
	Role sql.Null[string] `gel:"@character"`
	Rank *int
}

type movie struct {
	ID         uuid.UUID
	Title      string
	Year       *int `gel:"release_year"`
	Genre      *genre
	Budget     apd.NullDecimal
	BoxOffice  *big.Int
	Rating     sql.NullFloat64
	Runtime    *time.Duration
	ReleasedAt sql.NullTime
	Tags       []string
	Meta       json.RawMessage
	Poster     []byte
	Run        *scalars.Range[scalars.LocalDate]
	Taste      []float32
	Director   *person
	Actors     []actor
}

var date = testkit.Text[scalars.LocalDate]

// movies has the values of the server's JSON for the vector "movies".
func movies() []movie {
	return []movie{{
		ID: uuid.MustParse("f0623fd2-fc3c-11f1-9a3c-574eb7a70a9c"), Title: "Salt Meridian", Year: ptr(1999), Genre: ptr(genre("SciFi")),
		Budget: apd.NullDecimal{Decimal: *dec("63000000.50"), Valid: true}, BoxOffice: testkit.BigInt("46720000000000000000000"),
		Rating: sql.NullFloat64{Float64: 8.7, Valid: true}, Runtime: ptr(136 * time.Minute),
		ReleasedAt: sql.NullTime{Time: time.Date(1999, 3, 31, 16, 30, 0, 25e7, time.UTC), Valid: true},
		Tags:       []string{"sea", "maps"}, Meta: json.RawMessage(`{"cut": null, "awards": 4}`), Poster: []byte("\x89PNG\x00\xff"),
		Run: ptr(scalars.NewRange(date("1999-03-31"), date("1999-09-01"))), Taste: []float32{0.5, -2, 1.25},
		Director: &person{"Ada Quill", ptr(date("1948-02-29"))},
		Actors:   []actor{{"Bo Reyes", sql.Null[string]{V: "The Pilot", Valid: true}, ptr(1)}, {Name: "千代 Øster", Rank: ptr(2)}},
	}, {
		ID: uuid.MustParse("f083738c-fc3c-11f1-9a3c-e34f2a13a485"), Title: "Untitled", Actors: []actor{},
	}}
}

func rowsOf[T any](rows ...T) (all []any) {
	for _, row := range rows {
		all = append(all, row)
	}
	return all
}

func TestResultsIntoDeclaredTypes(t *testing.T) {
	type named struct{ Name string }
	type mentored struct {
		Name      string
		Nicknames []string
		Mentor    *mentored
	}
	type part struct {
		Qty  int16
		Name string
	}
	type peer struct {
		Stars int
		Given int `gel:"@stars"`
	}
	type review struct {
		Stars   int
		Subject *struct{ Title string }
		Peers   []peer
	}
	type span = scalars.Range[int]
	ada, bo := &mentored{Name: "Ada Quill"}, "Bo Reyes"
	for name, want := range map[string][]any{
		"movies":                  rowsOf(movies()...),
		"movies, implicit fields": rowsOf(movies()...),
		"movies, protocol 2":      rowsOf(movies()...),
		"movies, protocol 1":      rowsOf(movies()...),
		"int16":                   rowsOf(0, 6556, -32768, 32767),
		"int64":                   rowsOf[int64](0, 123456789987654321, math.MinInt64, math.MaxInt64),
		"bigint":                  rowsOf("0", "-15000", "10000", "18446744073709551616", "1"+strings.Repeat("0", 100)),
		"memory":                  rowsOf[uint64](123<<20, 0, 1025, 1<<20, 5<<50),
		"date_duration":           rowsOf(scalars.DateDuration{Months: 12, Days: 2}, scalars.DateDuration{}, scalars.DateDuration{Months: -3, Days: 40}),
		"halfvec":                 rowsOf([]float32{1, -2, 0.099975586, 65504}),
		"sparsevec":               rowsOf(scalars.SparseVector{Dim: 5, Indexes: []int32{3}, Values: []float32{1.5}}),
		"array empty":             rowsOf([]int{}),
		"array of enum":           rowsOf([]genre{"SciFi", "Drama"}),
		"array of arrays":         rowsOf([][]int{{1, 2}, {}, {3}}),
		"array of named tuples":   rowsOf([2]part{{4, "bolt"}, {9, "nut"}}),
		"set of arrays":           rowsOf(struct{ Lists [][]int8 }{[][]int8{{1, 2}, {}, {1}}}),
		"tuple empty":             rowsOf(struct{}{}),

		"array emptied by a slice":   rowsOf([]int{}),
		"array of arrays of arrays":  rowsOf([][][]string{{{"a"}, {"b", "c"}}, {{"d"}}}),
		"scalar extending str twice": rowsOf("ada@example.org"),
		"range of int32": rowsOf(scalars.NewRange(1, 5), span{Lower: 1, HasLower: true, IncLower: true},
			span{Upper: 5, HasUpper: true}, span{}, span{Empty: true}),
		"multirange": rowsOf([]span{scalars.NewRange(1, 5), {Lower: 8, HasLower: true, IncLower: true}}, []span{}),
		"tuple": rowsOf(struct {
			A int
			B string
			C float32
			D bool
		}{1, "two", 3.5, true}),
		"self link": rowsOf(mentored{"Ada Quill", []string{}, nil}, mentored{bo, []string{"Bo", "B.R."}, ada},
			mentored{"千代 Øster", []string{}, &mentored{Name: bo, Mentor: ada}}),
		"type union":                        rowsOf(named{"Ada Quill"}, named{bo}, named{"Lantern"}, named{"千代 Øster"}),
		"type intersection":                 rowsOf(review{Stars: 2}, review{Stars: 5, Subject: &struct{ Title string }{"Salt Meridian"}}),
		"link property named as a property": rowsOf(review{Stars: 2, Peers: []peer{}}, review{Stars: 5, Peers: []peer{{2, 1}}}),
		"sql array with null":               rowsOf(struct{ A []*int }{[]*int{ptr(1), nil, ptr(3)}}),
		"sql two dimensions":                rowsOf(struct{ A [][2]int }{[][2]int{{1, 2}, {3, 4}}}),
		"sql lower bound zero":              rowsOf(struct{ A []int32 }{[]int32{7, 8, 9}}),
		"sql numeric infinity":              rowsOf(map[string]string{"a": "Infinity", "b": "-Infinity"}),
	} {
		t.Run(name, func(t *testing.T) {
			c := testkit.ResultNamed(t, name)
			var got []any
			for _, row := range c.Rows {
				got = append(got, testkit.Must(decodeAs(want[0], row, c.Parse(t)))(t))
			}
			testkit.Equal(t, want, got)
		})
	}
}

// five stands for the arguments a to e. Marshal ignores the spare fields.
type five[A, B, C, D, E any] struct {
	A A
	B B
	C C
	D D
	E E
}

type just[A any] struct{ A A }

func of[A any](a A) just[A] { return just[A]{a} }

func of5[A, B, C, D, E any](a A, b B, c C, d D, e E) five[A, B, C, D, E] {
	return five[A, B, C, D, E]{a, b, c, d, e}
}

func of2[A, B any](a A, b B) five[A, B, int, int, int] { return of5(a, b, 0, 0, 0) }

type object = map[string]any

func TestArguments(t *testing.T) {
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
	noon, long := time.Date(2019, 5, 6, 12, 0, 0, 0, time.FixedZone("", 7200)), 48*time.Hour+45*time.Minute+7600*time.Millisecond
	relative, days := scalars.RelativeDuration{Months: 31, Days: 16, Microseconds: 7600000}, scalars.DateDuration{Months: 12, Days: 2}
	from1, from8 := span{Lower: 1, HasLower: true, IncLower: true}, span{Lower: 8, HasLower: true, IncLower: true}
	floats := scalars.Range[float64]{Lower: 0.5, Upper: 2.5, HasLower: true, HasUpper: true, IncUpper: true}
	huge := "1" + strings.Repeat("0", 40)

	values := map[string][]any{
		"positional": {positional{"Salt Meridian", 1999}, object{"0": "Salt Meridian", "1": 1999}, []any{"Salt Meridian", 1999}},
		"named": {movie{ID: someID, Title: "Salt Meridian", Year: ptr(1999)},
			object{"id": someID.String(), "title": "Salt Meridian", "release_year": 1999}},
		"optional absent":            {of2((*string)(nil), 7), object{"b": 7}, object{"a": nil, "b": ptr(7)}, map[string]int{"b": 7}},
		"optional present and empty": {of2("", []string{}), of2(ptr(""), new([]string)), object{"a": "", "b": []any{}}},
		"numbers": {struct {
			five[int, uint32, int64, float64, float64]
			F bool
		}{of5(-2, uint32(655665), int64(math.MinInt64), -15.625, 0.1), true},
			object{"a": -2, "b": 655665, "c": int64(math.MinInt64), "d": -15.625, "e": 0.1, "f": true}},
		"decimals": {of5(dec("-15000.6250000"), "0.00", big.NewRat(5, 1e8), *dec("7e4"), "19.90"),
			object{"a": "-15000.6250000", "b": dec("0.00"), "c": "5e-8", "d": "70000", "e": dec("19.90")}},
		"bigints": {of5(0, big.NewInt(-15000), huge, 0, 0), object{"a": "0", "b": -15000, "c": testkit.BigInt(huge)}},
		"times": {of5(last, noon, date("1948-02-29"), noon.Add(10*time.Minute), long),
			object{"a": last, "b": noon, "c": date("1948-02-29"), "d": testkit.Text[scalars.LocalTime]("12:10"), "e": scalars.DurationOf(long)}},
		"calendar durations": {of2(relative, days), object{"a": relative, "b": days}},
		"text and bytes": {of5("Hello! 🙂", [2]byte{0, 255}, `{"a": [1, 2]}`, json.RawMessage("null"), 0),
			object{"a": "Hello! 🙂", "b": []byte{0, 255}, "c": []byte(`{"a": [1, 2]}`), "d": "null"}},
		"enum":            {of2(genre("SciFi"), []genre{"Drama", "Comedy"}), object{"a": "SciFi", "b": []any{"Drama", "Comedy"}}},
		"arrays":          {of5([]int64{1, 2, 3}, []string(nil), [1]uuid.UUID{someID}, 0, 0), object{"a": []int{1, 2, 3}, "b": []any{}, "c": []any{someID}}},
		"array of arrays": {of([][]int{{1, 2}, nil, {3}}), object{"a": []any{[]any{1, 2}, []any{}, []int8{3}}}},
		"tuple":           {of(positional{"x", 1}), object{"a": []any{"x", 1}}},
		"named tuple":     {of(part{Name: "bolt", Qty: 4}), object{"a": object{"name": "bolt", "qty": 4}}},
		"array of named tuples": {struct{ Rows []part }{[]part{{"bolt", 4, []string{"m4"}}, {"nut", 9, nil}}},
			object{"rows": []object{{"name": "bolt", "qty": 4, "tags": []any{"m4"}}, {"name": "nut", "qty": 9, "tags": []any{}}}}},
		"ranges": {of5(scalars.NewRange(1, 5), from1, span{Empty: true}, floats, span{}),
			object{"a": scalars.NewRange[int32](1, 5), "b": from1, "c": span{Empty: true}, "d": floats, "e": scalars.Range[any]{}}},
		"multirange": {of([]span{scalars.NewRange(1, 5), from8}), object{"a": []any{scalars.NewRange(1, 5), from8}}},
		"vector":     {of([]float32{0.5, -2, 1.25}), object{"a": [3]float32{0.5, -2, 1.25}}},
		"memory":     {of(scalars.Memory(123 << 20)), object{"a": 123 << 20}},
		"session state": {struct{ Globals globals }{globals{Size: 25, Locale: "nb"}},
			object{"globals": object{"default::locale": "nb", "default::page_size": 25}}},
		"sql positional": {struct {
			S string `gel:"2"`
			N int    `gel:"1"`
		}{"x", 7}, object{"1": 7, "2": "x"}, []any{7, "x"}},
	}
	for _, c := range testkit.Arguments(t) {
		t.Run(c.Name, func(t *testing.T) {
			d := c.Parse(t)
			var read any
			if err := gel.Unmarshal(c.Data, &read, d); err != nil || len(values[c.Name]) < 2 {
				t.Fatalf("reading gave %v, and there are %d values to write", err, len(values[c.Name]))
			}
			for _, v := range append(values[c.Name], read) {
				got := testkit.Must(gel.Marshal(v, d))(t)
				if c.Name == "decimals" { // Clients differ in the zero groups that they write.
					testkit.SameJSON(t, c.JSON, toJSON(t, got, d))
				} else {
					testkit.Equal(t, c.Data, got)
				}
			}
		})
	}
}
