package wire_test

import (
	"testing"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

func TestNearNames(t *testing.T) {
	names := []string{"app::viewer", "default::viewer", "default::Movie", "query_execution_timeout"}
	tests := []struct {
		name, given string
		want        []string
	}{
		{name: "two letters swapped", given: "default::veiwer", want: []string{"default::viewer", "app::viewer"}},
		{name: "another case and a plural", given: "movies", want: []string{"default::Movie"}},
		{name: "a part left out", given: "query_exec_timeout", want: []string{"query_execution_timeout"}},
		{name: "only the module is alike", given: "default::basket"},
		{name: "nothing", given: ""},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, wire.NearNames(test.given, names)) })
	}
}
