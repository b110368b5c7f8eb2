package scalars_test

import (
	"encoding/json"
	"testing"

	"github.com/gel/gel/scalars"
)

// The JSON is what Gel 7.1 prints for each range.
func TestDateRangeAtTheEndOfTheCalendar(t *testing.T) {
	tests := []struct{ name, json, text, want string }{
		{
			name: "with the last day",
			json: `{"lower": "0001-01-01", "upper": "10000-01-01", "inc_lower": true, "inc_upper": false}`,
			text: "[0001-01-01,10000-01-01)",
			want: "[0001-01-01,9999-12-31]",
		},
		{
			name: "after the last day",
			json: `{"lower": "10000-01-01", "upper": null, "inc_lower": true, "inc_upper": false}`,
			text: "[10000-01-01,)",
			want: "(9999-12-31,)",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var got scalars.Range[scalars.LocalDate]
			if err := json.Unmarshal([]byte(test.json), &got); err != nil || got.String() != test.want {
				t.Errorf("%s gave %v, %v; want %s", test.json, got, err, test.want)
			}
			got, err := scalars.ParseRange[scalars.LocalDate](test.text)
			if err != nil || got.String() != test.want {
				t.Errorf("%s gave %v, %v; want %s", test.text, got, err, test.want)
			}
		})
	}
	const beyond = "[0001-01-01,10000-01-01]"
	if got, err := scalars.ParseRange[scalars.LocalDate](beyond); err == nil {
		t.Errorf("%s gave %v, want an error", beyond, got)
	}
}
