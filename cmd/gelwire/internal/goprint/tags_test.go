package goprint

import (
	"testing"

	"github.com/gel/gel/internal/testkit"
)

func TestJSONName(t *testing.T) {
	tests := []struct{ name, key, want string }{
		{name: "property", key: "name", want: "name"},
		{name: "link property", key: "@since", want: "since"},
		{name: "link property beside a property", key: "@name", want: "@name"},
		{name: "column with no name", key: "?column?", want: "?column?"},
		{name: "hyphen", key: "-", want: "-,"},
		{name: "comma", key: "a,string", want: ""},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, jsonName(test.key, []string{"name", test.key})) })
	}
}
