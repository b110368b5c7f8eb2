package jsbinary_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

// FuzzUnmarshal checks that a schema survives printing, that skipping a value fails just
// when reading it does, and that what was read survives a round trip.
func FuzzUnmarshal(f *testing.F) {
	for _, c := range vectors(f) {
		f.Add([]byte(c.Schema), []byte(c.Data))
	}
	f.Add([]byte("{a: 'int', /* b */ 'c?': ['\\x69nt'], // d\n};"), []byte{1, 0})
	f.Fuzz(func(t *testing.T, text, data []byte) {
		s, err := jsbinary.ParseSchema(text)
		if err != nil {
			testkit.FailsInAnyClass(t, err)
			return
		}
		testkit.Equal(t, s.String(), parseSchema(t, s.String()).String())
		wrapped, err := jsbinary.ParseSchema([]byte("{a:" + s.String() + "}"))
		if err != nil {
			return // It is one level too deep.
		}
		var v, again any
		err = jsbinary.Unmarshal(data, &v, s)
		skipErr := jsbinary.Unmarshal(data, new(struct{}), wrapped)
		hitLimit := errors.Is(err, jsbinary.ErrLimit) || errors.Is(skipErr, jsbinary.ErrLimit)
		if (err == nil) != (skipErr == nil) && !hitLimit {
			t.Fatalf("reading gave %v, and skipping %v", err, skipErr)
		}
		if err != nil {
			testkit.FailsInAnyClass(t, err)
			return
		}
		out := testkit.Must(jsbinary.Marshal(v, s))(t)
		if !strings.Contains(s.String(), `"json"`) { // All else has one spelling.
			testkit.Equal(t, string(data), string(out))
		}
		testkit.Equal(t, nil, jsbinary.Unmarshal(out, &again, s))
		testkit.Equal(t, v, again)
	})
}
