package conformance_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// errShortRead is what a hook might get from reading its input.
var errShortRead = &fs.PathError{Op: "read", Path: "row", Err: io.EOF}

type eofHook struct{}

func (*eofHook) UnmarshalGel([]byte, *gel.Descriptor) error { return io.EOF }

func (eofHook) AppendGel([]byte, *gel.Descriptor) ([]byte, error) { return nil, io.EOF }

type eofText string

func (*eofText) UnmarshalText([]byte) error { return errShortRead }

func (eofText) MarshalText() ([]byte, error) { return nil, errShortRead }

type eofJSON struct{}

func (*eofJSON) UnmarshalJSON([]byte) error { return io.EOF }

func TestAHooksEOFIsNotTheEnd(t *testing.T) {
	file := encodeReply(t, []string{"x"})
	scalarHook := gel.WithScalar("str", func([]byte) (int, error) { return 0, io.EOF }, nil)
	set := testkit.Must(tdx.Marshal([]structA[string]{{A: "x"}}))(t)
	cases := []struct {
		name string
		err  error
	}{
		{name: "UnmarshalGel", err: decoderOf(file).Decode(new(eofHook))},
		{name: "WithScalar", err: decoderOf(file).Decode(new(int), scalarHook)},
		{name: "UnmarshalText", err: decoderOf(file).DecodeAll(new([]eofText))},
		{name: "UnmarshalJSON", err: gel.Unmarshal([]byte("\x011"), new(eofJSON), descriptorFor("json"))},
		{name: "AppendGel", err: errorOf(gel.Marshal(eofHook{}, descriptorFor("str")))},
		{name: "MarshalText", err: errorOf(gel.Marshal(eofText(""), descriptorFor("str")))},
		{name: "js-binary", err: jsbinary.Unmarshal([]byte("\x01x"), new(eofText))},
		{name: "TDX", err: tdx.NewDecoder(bytes.NewReader(set)).Decode(new(structA[eofText]))},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if errors.Is(c.err, io.EOF) || !errors.As(c.err, new(*gel.Error)) || !strings.Contains(c.err.Error(), "EOF") {
				t.Errorf("got error %v, want a *gel.Error that mentions io.EOF and does not match it", c.err)
			}
		})
	}

	t.Run("the rest of the chain is kept", func(t *testing.T) {
		err := decoderOf(file).Decode(new(eofText))
		testkit.Fails(t, err, gel.ErrRange)
		requireErrorIs(t, err, errShortRead)
		if !errors.As(err, new(*fs.PathError)) {
			t.Errorf("got error %v, want a *fs.PathError in its chain", err)
		}
	})
}
