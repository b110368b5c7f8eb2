package tdx_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"testing"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// An eofReader's methods fail as one does that runs a reader dry.
type eofReader struct{}

func (*eofReader) UnmarshalText([]byte) error { return io.EOF }
func (*eofReader) UnmarshalJSON([]byte) error { return io.EOF }

func TestAHooksEOFIsNotTheEndOfTheSet(t *testing.T) {
	tests := []struct {
		name  string
		value any
		class error
	}{
		{name: "UnmarshalText", value: "x", class: tdx.ErrRange},
		{name: "UnmarshalJSON", value: json.RawMessage(`"x"`), class: tdx.ErrMismatch},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := testkit.Must(tdx.Marshal([]object{{"a": test.value}, {"name": "Bo"}}))(t)
			d := tdx.NewDecoder(bytes.NewReader(data))
			for _, err := range []error{d.Decode(new(oneField[eofReader])), tdx.Unmarshal(data, new([]oneField[eofReader]))} {
				testkit.Fails(t, err, test.class, "[0].a: ", "EOF")
				if errors.Is(err, io.EOF) {
					t.Errorf("%v matches io.EOF", err)
				}
			}

			var next user
			testkit.Equal(t, nil, d.Decode(&next))
			testkit.Equal(t, user{Name: "Bo"}, next)
		})
	}
}
