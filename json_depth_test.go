package gel_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

func TestJSONNestedTooDeepIsALimit(t *testing.T) {
	arrays := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	d := typ("json")
	testkit.Equal(t, arrays(10_000), toJSON(t, []byte("\x01"+arrays(10_000)), d))

	text := json.RawMessage(arrays(10_001))
	data := append([]byte{1}, text...)
	_, printErr := gel.AppendJSON(nil, data, d)
	_, textErr := gel.Marshal(text, d)
	_, fieldErr := gel.Marshal(of(text), d)
	// In js-binary, json has the layout of a string.
	asString := testkit.Must(jsbinary.Marshal(string(text)))(t)
	cases := []struct {
		name string
		err  error
	}{
		{name: "read as text", err: gel.Unmarshal(data, new(json.RawMessage), d)},
		{name: "read through encoding/json", err: gel.Unmarshal(data, new([]any), d)},
		{name: "AppendJSON", err: printErr},
		{name: "written as text", err: textErr},
		{name: "written through encoding/json", err: fieldErr},
		{name: "js-binary", err: jsbinary.Unmarshal(asString, new(json.RawMessage))},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.Fails(t, c.err, gel.ErrLimit, "10,000 levels")
			testkit.Equal(t, false, errors.Is(c.err, gel.ErrMalformed))
		})
	}
}
