package gel_test

import (
	"encoding/json"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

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

func toJSON(t testing.TB, data []byte, d *gel.Descriptor) string {
	t.Helper()
	return string(testkit.Must(gel.AppendJSON(nil, data, d))(t))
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

func TestJSONEscapes(t *testing.T) {
	element := typedesc.Field{Name: "a\"\x1b", Type: typedesc.JSON.Type(), Cardinality: typedesc.One}
	d := testkit.Descriptor((&typedesc.Type{Kind: typedesc.Shape, Fields: []typedesc.Field{element}}).Identify())
	testkit.Equal(t, `{"a\"\u001b":[ 1]}`, toJSON(t, testkit.Hex(testkit.RecordHex("01"+testkit.TextHex("[\n1]"))), d))
	testkit.Equal(t, `object{"a\"\x1b": std::json}`, d.String())
}
