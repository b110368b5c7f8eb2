package conformance_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// rowsOf returns values of one type as a []any.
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
	const bo = "Bo Reyes"
	ada := &mentored{Name: "Ada Quill"}
	cases := []struct {
		name string // of a vector of results
		want []any
	}{
		{name: "movies", want: rowsOf(movies()...)},
		{name: "movies, implicit fields", want: rowsOf(movies()...)},
		{name: "movies, protocol 2", want: rowsOf(movies()...)},
		{name: "movies, protocol 1", want: rowsOf(movies()...)},
		{name: "int16", want: rowsOf(0, 6556, -32768, 32767)},
		{name: "int64", want: rowsOf[int64](0, 123456789987654321, math.MinInt64, math.MaxInt64)},
		{name: "bigint", want: rowsOf("0", "-15000", "10000", "18446744073709551616", "1"+strings.Repeat("0", 100))},
		{name: "memory", want: rowsOf[uint64](123<<20, 0, 1025, 1<<20, 5<<50)},
		{
			name: "date_duration",
			want: rowsOf(
				scalars.DateDuration{Months: 12, Days: 2},
				scalars.DateDuration{},
				scalars.DateDuration{Months: -3, Days: 40},
			),
		},
		{name: "halfvec", want: rowsOf([]float32{1, -2, 0.099975586, 65504})},
		{name: "sparsevec", want: rowsOf(scalars.SparseVector{Dim: 5, Indexes: []int32{3}, Values: []float32{1.5}})},
		{name: "array empty", want: rowsOf([]int{})},
		{name: "array of enum", want: rowsOf([]genre{"SciFi", "Drama"})},
		{name: "array of arrays", want: rowsOf([][]int{{1, 2}, {}, {3}})},
		{name: "array of named tuples", want: rowsOf([2]part{{Qty: 4, Name: "bolt"}, {Qty: 9, Name: "nut"}})},
		{name: "set of arrays", want: rowsOf(struct{ Lists [][]int8 }{Lists: [][]int8{{1, 2}, {}, {1}}})},
		{name: "tuple empty", want: rowsOf(struct{}{})},
		{name: "array emptied by a slice", want: rowsOf([]int{})},
		{name: "array of arrays of arrays", want: rowsOf([][][]string{{{"a"}, {"b", "c"}}, {{"d"}}})},
		{name: "scalar extending str twice", want: rowsOf("ada@example.org")},
		{
			name: "range of int32",
			want: rowsOf(
				scalars.NewRange(1, 5),
				span{Lower: 1, HasLower: true, IncLower: true},
				span{Upper: 5, HasUpper: true},
				span{},
				span{Empty: true},
			),
		},
		{
			name: "multirange",
			want: rowsOf([]span{scalars.NewRange(1, 5), {Lower: 8, HasLower: true, IncLower: true}}, []span{}),
		},
		{
			name: "tuple",
			want: rowsOf(struct {
				A int
				B string
				C float32
				D bool
			}{A: 1, B: "two", C: 3.5, D: true}),
		},
		{
			name: "self link",
			want: rowsOf(
				mentored{Name: "Ada Quill", Nicknames: []string{}},
				mentored{Name: bo, Nicknames: []string{"Bo", "B.R."}, Mentor: ada},
				mentored{Name: "千代 Øster", Nicknames: []string{}, Mentor: &mentored{Name: bo, Mentor: ada}},
			),
		},
		{
			name: "type union",
			want: rowsOf(named{Name: "Ada Quill"}, named{Name: bo}, named{Name: "Lantern"}, named{Name: "千代 Øster"}),
		},
		{
			name: "type intersection",
			want: rowsOf(
				review{Stars: 2},
				review{Stars: 5, Subject: &struct{ Title string }{Title: "Salt Meridian"}},
			),
		},
		{
			name: "link property named as a property",
			want: rowsOf(review{Stars: 2, Peers: []peer{}}, review{Stars: 5, Peers: []peer{{Stars: 2, Given: 1}}}),
		},
		{name: "sql array with null", want: rowsOf(struct{ A []*int }{A: []*int{ptr(1), nil, ptr(3)}})},
		{name: "sql two dimensions", want: rowsOf(struct{ A [][2]int }{A: [][2]int{{1, 2}, {3, 4}}})},
		{name: "sql lower bound zero", want: rowsOf(struct{ A []int32 }{A: []int32{7, 8, 9}})},
		{name: "sql numeric infinity", want: rowsOf(map[string]string{"a": "Infinity", "b": "-Infinity"})},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			result := testkit.ResultNamed(t, c.name)
			var got []any
			for _, row := range result.Rows {
				got = append(got, testkit.Must(decodeAs(c.want[0], row, result.Parse(t)))(t))
			}
			testkit.Equal(t, c.want, got)
		})
	}
}
