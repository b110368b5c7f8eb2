// Package gelgo_test checks that types written for the official driver work unchanged.
package gelgo_test

import (
	"testing"
	"time"

	"github.com/geldata/gel-go/geltypes"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

type Named struct {
	Name string `edgedb:"name"`
}

type optionalDecimal struct {
	geltypes.Optional
	scalars.Decimal
}

type director struct {
	geltypes.Optional
	Named `gel:"$inline"`
	Born  geltypes.OptionalLocalDate `gel:"born"`
}

type actor struct {
	Name      string                 `gel:"name"`
	Character geltypes.OptionalStr   `gel:"character"`
	Rank      geltypes.OptionalInt16 `gel:"@rank"`
}

type movie struct {
	ID         geltypes.UUID                   `gel:"id"`
	Title      string                          `gel:"title"`
	Year       geltypes.OptionalInt32          `gel:"release_year"`
	Genre      geltypes.OptionalStr            `gel:"genre"`
	Budget     optionalDecimal                 `gel:"budget"`
	BoxOffice  geltypes.OptionalBigInt         `gel:"box_office"`
	Rating     geltypes.OptionalFloat64        `gel:"rating"`
	Runtime    geltypes.OptionalDuration       `gel:"runtime"`
	ReleasedAt geltypes.OptionalDateTime       `gel:"released_at"`
	Tags       []string                        `gel:"tags"`
	Meta       geltypes.OptionalBytes          `gel:"meta"`
	Poster     geltypes.OptionalBytes          `gel:"poster"`
	Run        geltypes.OptionalRangeLocalDate `gel:"run"`
	Taste      []float32                       `gel:"taste"`
	Director   director                        `gel:"director"`
	Actors     []actor                         `gel:"actors"`
}

func date(year int, month time.Month, day int) geltypes.OptionalLocalDate {
	return geltypes.NewOptionalLocalDate(geltypes.NewLocalDate(year, month, day))
}

func TestAStructForTheDriver(t *testing.T) {
	var present geltypes.Optional
	present.SetMissing(false)
	run := geltypes.NewRangeLocalDate(date(1999, 3, 31), date(1999, 9, 1), true, false)
	want := []movie{{
		ID:         testkit.ParseAs[geltypes.UUID]("f0623fd2-fc3c-11f1-9a3c-574eb7a70a9c"),
		Title:      "Salt Meridian",
		Year:       geltypes.NewOptionalInt32(1999),
		Genre:      geltypes.NewOptionalStr("SciFi"),
		Budget:     optionalDecimal{Optional: present, Decimal: testkit.ParseAs[scalars.Decimal]("63000000.50")},
		BoxOffice:  geltypes.NewOptionalBigInt(testkit.BigInt("46720000000000000000000")),
		Rating:     geltypes.NewOptionalFloat64(8.7),
		Runtime:    geltypes.NewOptionalDuration(136 * 60e6),
		ReleasedAt: geltypes.NewOptionalDateTime(time.Date(1999, 3, 31, 16, 30, 0, 25e7, time.UTC)),
		Tags:       []string{"sea", "maps"},
		Meta:       geltypes.NewOptionalBytes([]byte(`{"cut": null, "awards": 4}`)),
		Poster:     geltypes.NewOptionalBytes([]byte("\x89PNG\x00\xff")),
		Run:        geltypes.NewOptionalRangeLocalDate(run),
		Taste:      []float32{0.5, -2, 1.25},
		Director:   director{Optional: present, Named: Named{Name: "Ada Quill"}, Born: date(1948, 2, 29)},
		Actors: []actor{
			{Name: "Bo Reyes", Character: geltypes.NewOptionalStr("The Pilot"), Rank: geltypes.NewOptionalInt16(1)},
			{Name: "千代 Øster", Rank: geltypes.NewOptionalInt16(2)},
		},
	}, {
		ID:     testkit.ParseAs[geltypes.UUID]("f083738c-fc3c-11f1-9a3c-e34f2a13a485"),
		Title:  "Untitled",
		Actors: []actor{},
	}}
	c := testkit.ResultNamed(t, "movies")
	var got movie // It is reused, so the second row must unset all that the first has set.
	for i, row := range c.Rows {
		testkit.Equal(t, nil, gel.Unmarshal(row, &got, c.Parse(t), gel.Strict()))
		testkit.Equal(t, want[i], got, testkit.Unexported)
		data := testkit.Must(gel.Marshal(got, c.Parse(t)))(t)
		testkit.SameJSON(t, c.JSON[i], string(testkit.Must(gel.AppendJSON(nil, data, c.Parse(t)))(t)))
	}
}
