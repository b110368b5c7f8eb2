package gel_test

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
	runEach(t, valueCase.checkUnmarshal, []valueCase{
		{name: "upper", gelType: "range<local_date>", value: including, hex: toLastDay},
		{name: "no descriptor", value: including, hex: toLastDay},
		{name: "in an any", gelType: "tuple<range<local_date>>", value: []any{including}, hex: recordHex(toLastDay)},
		{
			name:    "multirange",
			gelType: "multirange<local_date>",
			value:   []dates{including},
			hex:     "00000001 00000011" + toLastDay,
		},
		{name: "lower", gelType: "range<local_date>", value: dates{Lower: last, HasLower: true}, hex: afterLastDay},
		{
			name:    "time.Time",
			gelType: "range<pg::date>",
			hex:     "08 00000004 002c95d4",
			value:   scalars.Range[time.Time]{Upper: last.In(time.UTC), HasUpper: true, IncUpper: true},
		},
	})
	testkit.SameJSON(t, `{"lower":"2020-01-01","upper":"10000-01-01","inc_lower":true,"inc_upper":false}`,
		toJSON(t, fromHex(toLastDay), descriptorFor("range<local_date>")))

	checkUnmarshalRefuses(t, []refusal{
		{
			name:    "year 10000 included",
			gelType: "range<local_date>",
			value:   dates{},
			hex:     "0c 00000004 002c95d4",
			class:   gel.ErrRange,
		},
		{
			name:    "a day later",
			gelType: "range<local_date>",
			value:   dates{},
			hex:     "08 00000004 002c95d5",
			class:   gel.ErrRange,
		},
		{name: "a date alone", gelType: "local_date", value: last, hex: "002c95d4", class: gel.ErrRange},
	})
	err := gel.Unmarshal(fromHex("08 00000004 002c95d4"), new(scalars.Range[eofHook]), descriptorFor("range<local_date>"))
	testkit.Equal(t, "gel: upper: EOF (byte 5)", err.Error())
}
