package conformance_test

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
		Movies:   movies(),
		Small:    -7,
		Medium:   65535,
		Single:   0.1,
		Flag:     true,
		Local:    testkit.ParseAs[scalars.LocalDateTime]("1969-12-31T23:59:59.5"),
		Clock:    testkit.ParseAs[scalars.LocalTime]("24:00"),
		Relative: scalars.RelativeDuration{Months: -1, Days: 3, Microseconds: -4e6},
		Days:     scalars.DateDuration{Months: 14, Days: 2},
		Size:     1025,
		Grid:     [][]string{{"a", "é"}, {}},
		Spans:    []scalars.Range[float64]{scalars.NewRange(0.5, 2.5), {Lower: 9, HasLower: true}},
		Vector:   []float32{1, -2},
		Half:     []float32{0.5},
		Sparse:   scalars.SparseVector{Dim: 5, Indexes: []int32{3}, Values: []float32{1.5}},
		Wall:     time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC),
	}
	// A nil slice comes back empty.
	want.Movies[1].Tags = []string{}
	want.Movies[1].Poster = []byte{}
	want.Movies[1].Taste = []float32{}

	cases := []struct {
		name                     string
		marshalFile, encoderFile string
		opts                     []gel.Option
	}{
		{name: "today's layout", marshalFile: "marshal.bin", encoderFile: "encoder.bin", opts: strict},
		{name: "layout of 2019", marshalFile: "marshal-2019.bin", encoderFile: "encoder-2019.bin", opts: layout2019},
		// This option changes descriptors only, and Marshal writes none.
		{name: "protocol 1", encoderFile: "encoder-protocol1.bin", opts: []gel.Option{gel.Protocol1()}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if c.marshalFile != "" {
				for _, data := range testkit.Golden(t, c.marshalFile, testkit.Must(gel.Marshal(want, c.opts...))(t)) {
					testkit.Equal(t, any(want), testkit.Must(decodeAs(want, data, c.opts...))(t))
				}
			}
			rows := []stored{want, want}
			for _, data := range testkit.Golden(t, c.encoderFile, encodeReply(t, rows, c.opts...)) {
				testkit.Equal(t, rows, testkit.Must(decodeAll[stored](decoderOf(data, c.opts...)))(t))
			}
		})
	}
}
