package gel_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

func reply(t testing.TB, names ...string) (data []byte) {
	for _, name := range names {
		data = append(data, testkit.File(t, "replies/"+name+".bin")...)
	}
	return data
}

func decoderOf(data []byte, opts ...gel.Option) *gel.Decoder {
	return gel.NewDecoder(bytes.NewReader(data), opts...)
}

func all[T any](d *gel.Decoder, opts ...gel.Option) (rows []T, err error) {
	err = d.DecodeAll(&rows, opts...)
	return rows, err
}

func is(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got error %v, want %v", err, want)
	}
}

func serverError(t *testing.T, err error) gel.ServerError {
	t.Helper()
	var e *gel.ServerError
	if !errors.As(err, &e) {
		t.Fatalf("got error %v, want a *ServerError", err)
	}
	return *e
}

var ready = testkit.Message('Z', "0000 49")

func TestReplies(t *testing.T) {
	for name, wrap := range map[string]func(io.Reader) io.Reader{
		"at once": iotest.DataErrReader, "a byte at a time": iotest.OneByteReader, "in halves": iotest.HalfReader,
	} {
		t.Run(name, func(t *testing.T) {
			d := gel.NewDecoder(wrap(bytes.NewReader(reply(t,
				"movies", "movies-no-description", "movies-protocol1", "no-rows", "error-compile", "error-after-rows", "content", "three-replies"))))
			testkit.Equal(t, movies(), testkit.Must(all[movie](d, typ("int64")))(t)) // Its own description comes first.
			testkit.Equal(t, movies(), testkit.Must(all[movie](d, d.Descriptor()))(t))
			testkit.Equal(t, movies(), testkit.Must(all[movie](d, gel.Protocol1()))(t))
			testkit.Equal(t, []person{}, testkit.Must(all[person](d))(t))

			_, _, err := d.Describe()
			got := serverError(t, err)
			testkit.Equal(t, "21", string(got.Attributes[0xfff7]))
			got.Attributes = nil
			testkit.Equal(t, gel.ServerError{Code: 0x04030000, Severity: 120, Message: "object type 'default::Movie' has no link or property 'titel'",
				Hint: "did you mean 'title'?", Start: 15, End: 20, Line: 1, Column: 16}, got)

			rows, err := all[any](d)
			testkit.Equal(t, []any{30, "division by zero"}, []any{len(rows), serverError(t, err).Message})

			contents, err := all[content](d, gel.WithVariant[content, film]("default::Movie"), gel.WithVariant[content, *show]("default::Show"))
			testkit.Equal(t, content(&show{"Night Ferry", ptr(3)}), testkit.Must(contents, err)(t)[0])

			var v any
			is(t, d.Decode(&v), nil)
			is(t, d.Decode(&v), io.EOF)
			serverError(t, d.Decode(&v))
			testkit.Equal(t, true, d.More())
			is(t, d.Discard(), nil)
			testkit.Equal(t, false, d.More())
			is(t, d.Decode(&v), io.ErrUnexpectedEOF)
		})
	}
}

func TestOneReplysRowsNeverPassForTheNext(t *testing.T) {
	for name, leave := range map[string]func(*gel.Decoder) error{
		"mismatch":   func(d *gel.Decoder) error { _, err := all[int](d); return err },
		"bad row":    func(d *gel.Decoder) error { _, err := all[struct{ ReleaseYear int8 }](d); return err },
		"bad target": func(d *gel.Decoder) error { return d.DecodeAll(new(movie)) },
		"describe":   func(d *gel.Decoder) error { _, _, err := d.Describe(); return err },
		"discard":    func(d *gel.Decoder) error { return errors.Join(d.Decode(new(movie)), d.Discard()) },
		"break": func(d *gel.Decoder) error {
			for _, err := range gel.Rows[movie](d) {
				return err
			}
			return io.EOF
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := decoderOf(reply(t, "movies", "no-rows"))
			testkit.Equal(t, strings.Contains(name, "bad") || name == "mismatch", leave(d) != nil)
			testkit.Equal(t, []any{}, testkit.Must(all[any](d))(t))
		})
	}
}

func TestACutReplyIsNeverAShortResult(t *testing.T) {
	data := reply(t, "movies")
	for n := range data {
		d := decoderOf(data[:n])
		testkit.Equal(t, n > 0, d.More())
		rows, err := all[movie](d)
		is(t, err, io.ErrUnexpectedEOF)
		testkit.Equal(t, movies()[:len(rows)], rows)
		testkit.Equal(t, false, d.More())
	}
	fatal := reply(t, "error-compile")
	serverError(t, decoderOf(fatal[:len(fatal)-len(ready)]).Discard())

	d := gel.NewDecoder(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(errHook)))
	is(t, d.Discard(), nil)
	testkit.Equal(t, true, d.More())
	is(t, d.Discard(), errHook)
}

func TestRowsAndDecodeAll(t *testing.T) {
	data := slices.Concat(testkit.Row(record(one)), testkit.Message('L', "00"), testkit.Row(record("00")), testkit.Row(record(two)), ready)
	shape := typ("{id:int64}")

	backing := []Base{{7, 99}, {7, 99}, {7, 99}}
	rows := backing[:0]
	testkit.Fails(t, decoderOf(data, shape).DecodeAll(&rows), gel.ErrMalformed, "id: ", "row 2")
	testkit.Equal(t, []Base{{ID: 1}}, rows)
	testkit.Equal(t, true, &rows[0] == &backing[0])

	var seen []any
	for v, err := range gel.Rows[*Other](decoderOf(data), shape) {
		seen = append(seen, v, err != nil)
	}
	testkit.Equal(t, []any{&Other{1}, false, (*Other)(nil), true}, seen)

	var v Other
	d := decoderOf(data, shape)
	is(t, d.Decode(&v), nil)
	is(t, d.Decode(&v), gel.ErrMalformed)
	is(t, d.Decode(&v), nil)
	testkit.Equal(t, Other{2}, v)
}

func TestBadReplies(t *testing.T) {
	for _, c := range []struct {
		data     []byte
		class    error
		mentions string
	}{
		{reply(t, "movies-no-description"), gel.ErrMismatch, "no description"},
		{reply(t, "movies-protocol1"), gel.ErrMalformed, "Protocol1()"},
		{reply(t, "no-rows"), gel.ErrMismatch, "cannot store"},
		{unhex("44 00000003"), gel.ErrMalformed, "length"},
		{unhex("44 ffffffff"), gel.ErrLimit, "MaxMessage"},
		{append(testkit.Message('D', "0002 00000000"), ready...), gel.ErrMalformed, "one value"},
		{append(testkit.Message('D', "0001 00000000 00"), ready...), gel.ErrMalformed, "(byte 5)"},
		{append(testkit.Message('T', "0000"), ready...), gel.ErrMalformed, "cut short"},
		{append(testkit.Message('E', "78"), ready...), gel.ErrMalformed, "cut short"},
		{testkit.Message('Z', ""), gel.ErrMalformed, "cut short"},
	} {
		_, err := all[int](decoderOf(c.data))
		testkit.Fails(t, err, c.class, c.mentions)
	}
	_, _, err := decoderOf(ready).Describe()
	testkit.Fails(t, err, gel.ErrMismatch, "no description")
}

func TestDescribe(t *testing.T) {
	conversation := testkit.Lines[struct{ Data testkit.Bytes }](t, "conversation.jsonl")
	d := decoderOf(slices.Concat(conversation[7].Data, conversation[9].Data))
	in, out, err := d.Describe()
	is(t, err, nil)
	testkit.Equal(t, "object{since: std::int32}", in.String())
	testkit.Equal(t, []film{{"Salt Meridian", ptr(1999)}}, testkit.Must(all[film](d, out))(t))
}

func encoded[T any](t testing.TB, rows []T, opts ...gel.Option) []byte {
	t.Helper()
	var buf bytes.Buffer
	e := gel.NewEncoder(&buf, opts...)
	for _, row := range rows {
		testkit.Equal(t, nil, e.Encode(row))
	}
	testkit.Equal(t, nil, e.Close())
	return buf.Bytes()
}

func TestEncoder(t *testing.T) {
	server := testkit.ResultNamed(t, "movies").Parse(t)
	for _, opts := range [][]gel.Option{nil, {server}, {server, gel.Protocol1()}, layout2019} {
		data := encoded(t, movies(), opts...)
		type later struct {
			Added       string
			ReleaseYear *int64
			Title       string
		}
		d := decoderOf(slices.Concat(data, encoded[movie](t, nil, opts...)), slices.DeleteFunc(opts, func(o gel.Option) bool { return o == server })...)
		testkit.Equal(t, []later{{"", ptr[int64](1999), "Salt Meridian"}, {Title: "Untitled"}}, testkit.Must(all[later](d))(t))
		testkit.Equal(t, []later{}, testkit.Must(all[later](d))(t))
	}
}

func TestEncoderSurvivesABadValue(t *testing.T) {
	var buf bytes.Buffer
	e := gel.NewEncoder(&buf, gel.WithLimits(gel.Limits{MaxMessage: 200}))
	is(t, e.Encode(of("\xff")), gel.ErrRange)
	is(t, e.Encode(of("a")), nil)
	is(t, e.Encode(of("\x00")), gel.ErrRange)
	is(t, e.Encode(of(1)), gel.ErrMismatch)
	is(t, e.Encode(nil), gel.ErrMismatch)
	is(t, e.Encode(of(strings.Repeat("x", 200))), gel.ErrLimit)
	is(t, e.Encode(ptr(of("b"))), nil)
	is(t, e.Close(), nil)
	is(t, e.Close(), nil)
	is(t, e.Encode(of("c")), gel.ErrMismatch)
	d := gel.NewDecoder(&buf)
	testkit.Equal(t, []just[string]{{"a"}, {"b"}}, testkit.Must(all[just[string]](d))(t))
	testkit.Equal(t, false, d.More())
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestEncoderReportsAFailedWrite(t *testing.T) {
	for want, result := range map[error]error{errHook: errHook, io.ErrShortWrite: nil} {
		e := gel.NewEncoder(writerFunc(func([]byte) (int, error) { return 1, result }))
		is(t, e.Encode(1), want)
		is(t, e.Encode(1), want)
		is(t, e.Close(), want)
	}
}
