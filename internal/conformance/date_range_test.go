package conformance_test

import (
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

func TestDateRangeThatReachesTheLastDay(t *testing.T) {
	const (
		toLastDay    = "02 00000004 00001c89 00000004 002c95d4"
		afterLastDay = "12 00000004 002c95d4"
	)
	type dates = scalars.Range[scalars.LocalDate]
	last := localDate("9999-12-31")
	including := scalars.NewRange(localDate("2020-01-01"), last)
	including.IncUpper = true
	runEach(t, valueCase.CheckUnmarshal, []valueCase{
		{Name: "upper", GelType: "range<local_date>", Value: including, Hex: toLastDay},
		{Name: "no descriptor", Value: including, Hex: toLastDay},
		{Name: "in an any", GelType: "tuple<range<local_date>>", Value: []any{including}, Hex: recordHex(toLastDay)},
		{
			Name:    "multirange",
			GelType: "multirange<local_date>",
			Value:   []dates{including},
			Hex:     "00000001 00000011" + toLastDay,
		},
		{Name: "lower", GelType: "range<local_date>", Value: dates{Lower: last, HasLower: true}, Hex: afterLastDay},
		{
			Name:    "time.Time",
			GelType: "range<pg::date>",
			Hex:     "08 00000004 002c95d4",
			Value:   scalars.Range[time.Time]{Upper: last.In(time.UTC), HasUpper: true, IncUpper: true},
		},
	})
	testkit.SameJSON(t, `{"lower":"2020-01-01","upper":"10000-01-01","inc_lower":true,"inc_upper":false}`,
		toJSON(t, fromHex(toLastDay), descriptorFor("range<local_date>")))

	checkUnmarshalRefuses(t, []refusal{
		{
			Name:    "year 10000 included",
			GelType: "range<local_date>",
			Value:   dates{},
			Hex:     "0c 00000004 002c95d4",
			Class:   gel.ErrRange,
		},
		{
			Name:    "a day later",
			GelType: "range<local_date>",
			Value:   dates{},
			Hex:     "08 00000004 002c95d5",
			Class:   gel.ErrRange,
		},
		{Name: "a date alone", GelType: "local_date", Value: last, Hex: "002c95d4", Class: gel.ErrRange},
	})
	err := gel.Unmarshal(fromHex("08 00000004 002c95d4"), new(scalars.Range[eofHook]), descriptorFor("range<local_date>"))
	testkit.Equal(t, "gel: upper: EOF (byte 5)", err.Error())
}
