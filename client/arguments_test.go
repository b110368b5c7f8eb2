package client_test

import (
	"errors"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func TestErrorsInArgumentsSpeakOfParameters(t *testing.T) {
	const takesPoint = "select <tuple<x: int64>>$point"
	f, db := setUp(t)
	f.Define(takesPoint, testserver.Query{In: testkit.Type("object{point: tuple<x: int64>}")})
	type (
		misspelt   struct{ Nam string }
		unexported struct{ name string }
		object     = map[string]any
	)
	tests := []struct {
		name, query string
		argument    any
		path, want  string
	}{
		{name: "a value for no parameters", query: readNumbers, argument: 5, want: "has no parameters, but got an argument of type int; remove it"},
		{name: "a map for no parameters", query: readNumbers, argument: object{"a": 1}, path: "a", want: "has no parameters"},
		{name: "a misspelt key", query: echoName, argument: object{"nam": "a"}, path: "nam", want: `no parameter of this name; its parameters are ["$name"]`},
		{name: "a misspelt field", query: echoName, argument: &misspelt{}, path: "name", want: "misspelt has no field for the parameter $name"},
		{name: "a bare value", query: echoName, argument: "a", want: `pass a struct or a map with ["$name"], not a bare string`},
		{name: "unexported fields", query: echoName, argument: unexported{name: "a"}, want: "fields are all unexported"},
		{name: "a key inside an argument", query: takesPoint, argument: object{"point": object{"y": 1}}, path: "point.y", want: "matches no element"},
		{name: "a field inside an argument", query: takesPoint, argument: object{"point": misspelt{}}, path: "point.x", want: "no field for this element"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			err := client.Exec(t.Context(), db, test.query, test.argument)
			wantOnly(t, err, gel.ErrMismatch)
			wantMention(t, err, test.want)
			var failure *gel.Error
			if !errors.As(err, &failure) || failure.Path != test.path {
				t.Errorf("got error %#v, want a *gel.Error at %q", err, test.path)
			}
		})
	}
}
