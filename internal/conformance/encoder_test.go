package conformance_test

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

func TestEncoder(t *testing.T) {
	type later struct {
		Added       string
		ReleaseYear *int64
		Title       string
	}
	server := testkit.ResultNamed(t, "movies").Parse(t)
	cases := []struct {
		name                string
		writeOpts, readOpts []gel.Option
	}{
		{name: "derived descriptor"},
		{name: "server's descriptor", writeOpts: []gel.Option{server}},
		{name: "protocol 1", writeOpts: []gel.Option{server, gel.Protocol1()}, readOpts: []gel.Option{gel.Protocol1()}},
		{name: "layout of 2019", writeOpts: layout2019, readOpts: layout2019},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			twoRows := encodeReply(t, movies(), c.writeOpts...)
			noRows := encodeReply[movie](t, nil, c.writeOpts...)
			d := decoderOf(slices.Concat(twoRows, noRows), c.readOpts...)
			want := []later{{ReleaseYear: ptr[int64](1999), Title: "Salt Meridian"}, {Title: "Untitled"}}
			testkit.Equal(t, want, testkit.Must(decodeAll[later](d))(t))
			testkit.Equal(t, []later{}, testkit.Must(decodeAll[later](d))(t))
		})
	}
}

func TestEncoderSurvivesABadValue(t *testing.T) {
	var buf bytes.Buffer
	e := gel.NewEncoder(&buf, gel.WithLimits(gel.Limits{MaxMessage: 200}))
	requireErrorIs(t, e.Encode(withA("\xff")), gel.ErrRange)
	requireErrorIs(t, e.Encode(withA("a")), nil)
	requireErrorIs(t, e.Encode(withA("\x00")), gel.ErrRange)
	requireErrorIs(t, e.Encode(withA(1)), gel.ErrMismatch)
	requireErrorIs(t, e.Encode(nil), gel.ErrMismatch)
	requireErrorIs(t, e.Encode(withA(strings.Repeat("x", 200))), gel.ErrLimit)
	requireErrorIs(t, e.Encode(ptr(withA("b"))), nil)
	requireErrorIs(t, e.Close(), nil)
	requireErrorIs(t, e.Close(), nil)
	requireErrorIs(t, e.Encode(withA("c")), gel.ErrMismatch)
	d := gel.NewDecoder(&buf)
	testkit.Equal(t, []structA[string]{{A: "a"}, {A: "b"}}, testkit.Must(decodeAll[structA[string]](d))(t))
	testkit.Equal(t, false, d.More())
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestEncoderReportsAFailedWrite(t *testing.T) {
	cases := []struct {
		name           string
		writeErr, want error
	}{
		{name: "error", writeErr: errHook, want: errHook},
		{name: "short write with no error", want: io.ErrShortWrite},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			e := gel.NewEncoder(writerFunc(func([]byte) (int, error) { return 1, c.writeErr }))
			requireErrorIs(t, e.Encode(1), c.want)
			requireErrorIs(t, e.Encode(1), c.want)
			requireErrorIs(t, e.Close(), c.want)
		})
	}
}
