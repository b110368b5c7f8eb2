package scalars_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/scalars"
)

// checkParse checks what a value of model's type prints after reading text. An empty want stands for an error.
func checkParse(t *testing.T, model textual, text, want string) {
	t.Helper()
	v := newLike(model)
	err := v.UnmarshalText([]byte(text))
	switch {
	case want == "" && !errors.Is(err, gel.ErrRange):
		t.Errorf("%T of %q is %v, %v; want ErrRange", v, text, v, err)
	case want != "" && (err != nil || v.String() != want):
		t.Errorf("%T of %q is %v, %v; want %s", v, text, v, err, want)
	}
}

func TestRecordedCasts(t *testing.T) {
	models := map[string]textual{
		"cal::local_date":        new(scalars.LocalDate),
		"cal::local_time":        new(scalars.LocalTime),
		"cal::local_datetime":    new(scalars.LocalDateTime),
		"cal::relative_duration": new(scalars.RelativeDuration),
		"duration":               new(scalars.Duration),
		"cal::date_duration":     new(scalars.DateDuration),
		"cfg::memory":            new(scalars.Memory),
	}
	type cast struct{ Type, Text, Value string }
	for _, c := range testkit.Lines[cast](t, "casts.jsonl") {
		t.Run(c.Type+" "+c.Text, func(t *testing.T) {
			want := c.Value
			if c.Type == "cal::local_time" && c.Text == "9:30" { // Only the server refuses this.
				want = "09:30:00"
			}
			checkParse(t, models[c.Type], c.Text, want)
		})
	}
}

func TestDurationErrorsSayWhy(t *testing.T) {
	tests := []struct{ name, text, want string }{
		{name: "unknown unit", text: "2 huors", want: `"huors" is not a unit`},
		{name: "joined", text: "1hr30min", want: `"hr" needs a space after it`},
		{name: "not ASCII", text: "5 µs", want: `the character "\u00b5"`},
		{name: "days", text: "1 day", want: "has days or months"},
		{name: "overflow", text: "99999999999999999999 hours", want: "too long"},
		{name: "huge text", text: strings.Repeat("9", 1<<20), want: "not a valid duration"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := scalars.ParseDuration(test.text)
			if !errors.Is(err, gel.ErrRange) || !strings.Contains(err.Error(), test.want) {
				t.Errorf("error = %v, want ErrRange with %q", err, test.want)
			}
		})
	}
}

// A parseTest is a text and what String gives for its value, or no want for an error. That is the answer of Gel 7.1,
// unless the row's name says otherwise. Sparse vectors follow pgvector's grammar, and ranges have no cast.
type parseTest struct{ name, text, want string }

func runParseTests(t *testing.T, model textual, tests []parseTest) {
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { checkParse(t, model, test.text, test.want) })
	}
}

func TestParseLocalDate(t *testing.T) {
	runParseTests(t, new(scalars.LocalDate), []parseTest{
		{name: "leap day", text: "2024-02-29", want: "2024-02-29"},
		{name: "packed, in white space", text: "\t20240229\n", want: "2024-02-29"},
		{name: "no such day", text: "2023-02-29"},
		{name: "year 0", text: "0000-12-31"},
		{name: "one digit", text: "2019-5-6"},
		{name: "one hyphen", text: "2019-0506"},
	})
}

func TestParseLocalTime(t *testing.T) {
	runParseTests(t, new(scalars.LocalTime), []parseTest{
		{name: "no seconds", text: "12:10", want: "12:10:00"},
		{name: "in spaces", text: " 12:10 ", want: "12:10:00"},
		{name: "packed minutes with a fraction", text: "0930.5", want: "09:30:00.5"},
		{name: "leap second", text: "09:30:60", want: "09:31:00"},
		{name: "half to even", text: "00:00:00.0000025", want: "00:00:00.000002"},
		{name: "just over half", text: "00:00:00.0000005001", want: "00:00:00.000001"},
		{name: "end of the day, unlike the server", text: "24:00:00", want: "24:00:00"},
		{name: "rounded to the end of the day, unlike the server", text: "23:59:59.9999995", want: "24:00:00"},
		{name: "hour of one digit, unlike the server", text: "9:30", want: "09:30:00"},
		{name: "decimal comma, unlike the server", text: "12:10:05,25", want: "12:10:05.25"},
		{name: "past the end of the day", text: "24:00:01"},
		{name: "packed end of the day", text: "2400"},
		{name: "leap second at the end of the day", text: "23:59:60"},
		{name: "hour 25", text: "25:00"},
		{name: "minute 60", text: "0960"},
		{name: "hour alone", text: "09"},
		{name: "zone", text: "09:30Z"},
	})
}

func TestParseLocalDateTime(t *testing.T) {
	runParseTests(t, new(scalars.LocalDateTime), []parseTest{
		{name: "space", text: "2019-05-06 12:00", want: "2019-05-06T12:00:00"},
		{name: "small t and mixed forms", text: " 2019-05-06t1200 ", want: "2019-05-06T12:00:00"},
		{name: "end of the day", text: "2019-05-06T24:00", want: "2019-05-07T00:00:00"},
		{name: "leap second", text: "2016-12-31T23:59:60", want: "2017-01-01T00:00:00"},
		{name: "year 10000", text: "9999-12-31T24:00"},
		{name: "year 0", text: "0000-12-31T24:00"},
		{name: "zone", text: "2019-05-06T12:00:00Z"},
		{name: "two spaces", text: "2019-05-06  12:00"},
		{name: "packed minute 99, unlike the server", text: "20190506T0999"},
	})
}

func TestParseRelativeDuration(t *testing.T) {
	runParseTests(t, new(scalars.RelativeDuration), []parseTest{
		{name: "large units", text: "1 millennium 2 centuries 3 decs 4 yrs", want: "P1234Y"},
		{name: "small units", text: "1 sec 2 milliseconds 3 microseconds", want: "PT1.002003S"},
		{name: "punctuation", text: "@ 1 day, 2 hours", want: "P1DT2H"},
		{name: "joined", text: "1y2mon3d4h5m6s", want: "P1Y2M3DT4H5M6S"},
		{name: "space after a sign", text: "- 5 h", want: "PT-5H"},
		{name: "ago negates each part", text: "1 day -2 hours ago", want: "P-1DT2H"},
		{name: "last number is seconds", text: "1 min 5", want: "PT1M5S"},
		{name: "SQL's form", text: "-1-2 3 4:05", want: "P-1Y-2M3DT4H5M"},
		{name: "minutes and seconds", text: "-1:02.5", want: "PT-1M-2.5S"},
		{name: "fraction of a year", text: "0.375 y", want: "P4M"},
		{name: "fraction of a month", text: "1.55 months", want: "P1M16DT12H"},
		{name: "fraction of a week", text: "-0.5 w", want: "P-3DT-12H"},
		{name: "half a microsecond", text: "1.5us", want: "PT0.000001S"},
		{name: "unit twice", text: "1 d 2 days"},
		{name: "milliseconds after a fraction", text: "1.5 s 1 ms"},
		{name: "minutes beside a time", text: "5 min 01:00"},
		{name: "joined to a long unit", text: "1hr30min"},
		{name: "unknown unit", text: "1 fortnight"},
		{name: "unit alone", text: "hour"},
		{name: "number before ago", text: "1 ago"},
		{name: "two points", text: "1.5.5 h"},
		{name: "minute 60", text: "1:60"},
		{name: "month 12", text: "1-12"},
		{name: "no-break space", text: "1\u00a0hour"},
		{name: "too many days", text: "2147483648 days"},
		{name: "digits missing, unlike the server", text: "1:"},
		{name: "fraction that the server drops, unlike the server", text: "03:00 1.5 days"},
		{name: "ISO weeks", text: "P2W", want: "P14D"},
		{name: "ISO leading zero", text: "PT010M", want: "PT10M"},
		{name: "ISO fraction of a day", text: "P1.5D", want: "P1DT12H"},
		{name: "ISO exponent", text: "PT1e2S", want: "PT1M40S"},
		{name: "ISO with separators", text: "P0001-02-03T04:05:06.5", want: "P1Y2M3DT4H5M6.5S"},
		{name: "ISO packed", text: "P00010203T040506", want: "P1Y2M3DT4H5M6S"},
		{name: "ISO with an empty time", text: "P1DT", want: "P1D"},
		{name: "ISO with no parts", text: "PT", want: "PT0S"},
		{name: "ISO least", text: "PT-2562047788H-54.775808S", want: "PT-2562047788H-54.775808S"},
		{name: "ISO sign on the whole, unlike the server", text: "-P1DT1H", want: "P-1DT-1H"},
		{name: "ISO half up to even, unlike the server", text: "PT0.0000015S", want: "PT0.000002S"},
		{name: "ISO half down to even", text: "PT-0.0000025S", want: "PT-0.000002S"},
		{name: "ISO with a second T", text: "PT1T1H"},
		{name: "ISO letter alone", text: "P"},
		{name: "ISO seconds before the T", text: "P1S"},
		{name: "ISO in lower case", text: "p1d"},
		{name: "ISO in spaces", text: " P1D"},
		{name: "ISO too many days", text: "P2147483648D"},
		{name: "ISO too many seconds", text: "PT9223372036855S"},
	})
}

func TestParseDuration(t *testing.T) {
	runParseTests(t, new(scalars.Duration), []parseTest{
		{name: "minutes carry", text: "PT90M", want: "PT1H30M"},
		{name: "hours do not carry", text: "48 hours", want: "PT48H"},
		{name: "no days", text: "0 days 1 s", want: "PT1S"},
		{name: "days", text: "P1D"},
	})
}

func TestParseDateDuration(t *testing.T) {
	runParseTests(t, new(scalars.DateDuration), []parseTest{
		{name: "zero", text: "PT0S", want: "P0D"},
		{name: "fraction that comes to days", text: "1.5 months", want: "P1M15D"},
		{name: "fraction that does not", text: "1.5 days"},
		{name: "seconds", text: "PT1S"},
	})
}

func TestParseMemory(t *testing.T) {
	runParseTests(t, new(scalars.Memory), []parseTest{
		{name: "larger unit", text: "1024KiB", want: "1MiB"},
		{name: "largest unit", text: "1024PiB", want: "1024PiB"},
		{name: "overflow", text: "8192PiB"},
		{name: "negative", text: "-1B"},
		{name: "decimal unit", text: "1KB"},
		{name: "no number", text: "B"},
		{name: "no unit", text: "00"},
	})
}

func TestParseDecimal(t *testing.T) {
	runParseTests(t, new(scalars.Decimal), []parseTest{
		{name: "exponent", text: "+1.50E1", want: "15.0"},
		{name: "no whole part", text: ".5", want: "0.5"},
		{name: "minus zero", text: "-0", want: "0"},
		{name: "in white space", text: " 1.50\n", want: "1.50"},
		{name: "NaN, unlike the server", text: "nan", want: "NaN"},
		{name: "infinity", text: "-inf", want: "-Infinity"},
		{name: "empty exponent", text: "1e"},
		{name: "point alone", text: "."},
		{name: "empty", text: ""},
		{name: "underscore", text: "1_0"},
	})
}

func TestParseSparseVector(t *testing.T) {
	runParseTests(t, new(scalars.SparseVector), []parseTest{
		{name: "any order", text: "{7:-2, 4:1.5}/10", want: "{4:1.5,7:-2}/10"},
		{name: "spaces", text: " { 4 : 1.5 } / 10 ", want: "{4:1.5}/10"},
		{name: "no entries", text: "{}/3", want: "{}/3"},
		{name: "only a space", text: "{ }/3", want: "{}/3"},
		{name: "index 0", text: "{0:1}/3"},
		{name: "index twice", text: "{1:1,1:2}/3"},
		{name: "index past the dimension", text: "{4:1}/3"},
	})
}

func TestParseRange(t *testing.T) {
	runParseTests(t, new(scalars.Range[float64]), []parseTest{
		{name: "no lower bound", text: "[,2.5]", want: "(,2.5]"},
		{name: "infinite bound", text: "[1, Infinity)", want: "[1,Infinity)"},
		{name: "empty", text: "empty", want: "empty"},
		{name: "no brackets", text: "1,2"},
		{name: "bad bound", text: "[a,2)"},
	})
}

func TestParseRangeOfDates(t *testing.T) {
	runParseTests(t, new(scalars.Range[scalars.LocalDate]), []parseTest{
		{name: "packed dates", text: "[20240229,2024-03-01)", want: "[2024-02-29,2024-03-01)"},
	})
}
