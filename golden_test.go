package gel_test

import (
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// stored has every kind of value that a release can write. It must not change.
type stored struct {
	Movies   []movie `gel:",set"`
	Small    int8
	Medium   uint16
	Single   float32
	Flag     bool
	Local    scalars.LocalDateTime
	Clock    scalars.LocalTime
	Relative scalars.RelativeDuration
	Days     scalars.DateDuration
	Size     scalars.Memory
	Grid     [][]string
	Spans    []scalars.Range[float64] `gel:",type=multirange"`
	Vector   []float32                `gel:",type=vector"`
	Half     []float32                `gel:",type=halfvec"`
	Sparse   scalars.SparseVector
	Wall     time.Time `gel:"@wall,type=pg::timestamp"`
}

func TestGoldenFiles(t *testing.T) {
	want := stored{
		movies(), -7, 65535, 0.1, true, testkit.Text[scalars.LocalDateTime]("1969-12-31T23:59:59.5"), testkit.Text[scalars.LocalTime]("24:00"),
		scalars.RelativeDuration{Months: -1, Days: 3, Microseconds: -4e6}, scalars.DateDuration{Months: 14, Days: 2}, 1025,
		[][]string{{"a", "é"}, {}}, []scalars.Range[float64]{scalars.NewRange(0.5, 2.5), {Lower: 9, HasLower: true}},
		[]float32{1, -2}, []float32{0.5}, scalars.SparseVector{Dim: 5, Indexes: []int32{3}, Values: []float32{1.5}},
		time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC),
	}
	want.Movies[1].Tags, want.Movies[1].Poster, want.Movies[1].Taste = []string{}, []byte{}, []float32{}
	for suffix, opts := range map[string][]gel.Option{"": strict, "-2019": layout2019, "-protocol1": {gel.Protocol1()}} {
		if suffix != "-protocol1" { // It changes descriptors only.
			for _, data := range testkit.Golden(t, "marshal"+suffix+".bin", testkit.Must(gel.Marshal(want, opts...))(t)) {
				testkit.Equal(t, any(want), testkit.Must(decodeAs(want, data, opts...))(t))
			}
		}
		for _, data := range testkit.Golden(t, "encoder"+suffix+".bin", encoded(t, []stored{want, want}, opts...)) {
			testkit.Equal(t, []stored{want, want}, testkit.Must(all[stored](decoderOf(data, opts...)))(t))
		}
	}
}
