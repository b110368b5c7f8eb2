package conformance_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

// requireServerError returns the server's error in err, and ends the test if there is none.
func requireServerError(t *testing.T, err error) gel.ServerError {
	t.Helper()
	var e *gel.ServerError
	if !errors.As(err, &e) {
		t.Fatalf("got error %v, want a *ServerError", err)
	}
	return *e
}

func TestReplies(t *testing.T) {
	readers := []struct {
		name string
		wrap func(io.Reader) io.Reader
	}{
		{name: "at once", wrap: iotest.DataErrReader},
		{name: "a byte at a time", wrap: iotest.OneByteReader},
		{name: "in halves", wrap: iotest.HalfReader},
	}
	stream := recordedReplies(t, "movies", "movies-no-description", "movies-protocol1", "no-rows",
		"error-compile", "error-after-rows", "content", "three-replies")
	for _, r := range readers {
		t.Run(r.name, func(t *testing.T) {
			d := gel.NewDecoder(r.wrap(bytes.NewReader(stream)))

			// A reply's own description wins over the option, which serves a reply that has none.
			testkit.Equal(t, movies(), testkit.Must(decodeAll[movie](d, descriptorFor("int64")))(t))
			testkit.Equal(t, movies(), testkit.Must(decodeAll[movie](d, d.Descriptor()))(t))
			testkit.Equal(t, movies(), testkit.Must(decodeAll[movie](d, gel.Protocol1()))(t))
			testkit.Equal(t, []person{}, testkit.Must(decodeAll[person](d))(t))

			// The reply error-compile.
			_, _, err := d.Describe()
			got := requireServerError(t, err)
			testkit.Equal(t, "21", string(got.Attributes[0xfff7]))
			got.Attributes = nil
			want := gel.ServerError{
				Code:     0x04030000,
				Severity: 120,
				Message:  "object type 'default::Movie' has no link or property 'titel'",
				Hint:     "did you mean 'title'?",
				Start:    15,
				End:      20,
				Line:     1,
				Column:   16,
			}
			testkit.Equal(t, want, got)

			// The reply error-after-rows.
			rows, err := decodeAll[any](d)
			testkit.Equal(t, 30, len(rows))
			testkit.Equal(t, "division by zero", requireServerError(t, err).Message)

			// The reply content.
			films := gel.WithVariant[content, film]("default::Movie")
			shows := gel.WithVariant[content, *show]("default::Show")
			contents := testkit.Must(decodeAll[content](d, films, shows))(t)
			testkit.Equal(t, content(&show{Title: "Night Ferry", Seasons: ptr(3)}), contents[0])

			// The file three-replies has a row, an error, and a reply that is skipped.
			var v any
			requireErrorIs(t, d.Decode(&v), nil)
			requireErrorIs(t, d.Decode(&v), io.EOF)
			requireServerError(t, d.Decode(&v))
			testkit.Equal(t, true, d.More())
			requireErrorIs(t, d.Discard(), nil)
			testkit.Equal(t, false, d.More())
			requireErrorIs(t, d.Decode(&v), io.ErrUnexpectedEOF)
		})
	}
}

func TestOneReplysRowsNeverPassForTheNext(t *testing.T) {
	cases := []struct {
		name    string
		wantErr bool
		leave   func(*gel.Decoder) error // the first reply, before its end
	}{
		{name: "mismatch", wantErr: true, leave: func(d *gel.Decoder) error { return errorOf(decodeAll[int](d)) }},
		{
			name:    "bad row",
			wantErr: true,
			leave:   func(d *gel.Decoder) error { return errorOf(decodeAll[struct{ ReleaseYear int8 }](d)) },
		},
		{name: "bad target", wantErr: true, leave: func(d *gel.Decoder) error { return d.DecodeAll(new(movie)) }},
		{name: "describe", leave: func(d *gel.Decoder) error {
			_, _, err := d.Describe()
			return err
		}},
		{name: "discard", leave: func(d *gel.Decoder) error { return errors.Join(d.Decode(new(movie)), d.Discard()) }},
		{name: "break", leave: func(d *gel.Decoder) error {
			for _, err := range gel.Rows[movie](d) {
				return err
			}
			return io.EOF
		}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			d := decoderOf(recordedReplies(t, "movies", "no-rows"))
			if err := c.leave(d); (err != nil) != c.wantErr {
				t.Errorf("got error %v, want an error: %t", err, c.wantErr)
			}
			testkit.Equal(t, []any{}, testkit.Must(decodeAll[any](d))(t))
		})
	}
}

func TestACutReplyIsNeverAShortResult(t *testing.T) {
	data := recordedReplies(t, "movies")
	for n := range data {
		d := decoderOf(data[:n])
		testkit.Equal(t, n > 0, d.More())
		rows, err := decodeAll[movie](d)
		requireErrorIs(t, err, io.ErrUnexpectedEOF)
		testkit.Equal(t, movies()[:len(rows)], rows)
		testkit.Equal(t, false, d.More())
	}
	fatal := recordedReplies(t, "error-compile")
	requireServerError(t, decoderOf(fatal[:len(fatal)-len(readyMessage)]).Discard())

	d := gel.NewDecoder(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(errHook)))
	requireErrorIs(t, d.Discard(), nil)
	testkit.Equal(t, true, d.More())
	requireErrorIs(t, d.Discard(), errHook)
}

func TestRowsAndDecodeAll(t *testing.T) {
	data := slices.Concat(
		testkit.DataMessage(recordHex(oneHex)),
		testkit.Message('L', "00"),           // A log message is skipped.
		testkit.DataMessage(recordHex("00")), // This is too short for an int64.
		testkit.DataMessage(recordHex(twoHex)),
		readyMessage,
	)
	shape := descriptorFor("object{id: int64}")

	t.Run("DecodeAll keeps the rows before a bad one", func(t *testing.T) {
		backing := slices.Repeat([]Base{{ID: 7, Size: 99}}, 3)
		rows := backing[:0]
		testkit.Fails(t, decoderOf(data, shape).DecodeAll(&rows), gel.ErrMalformed, "id: ", "row 2")
		testkit.Equal(t, []Base{{ID: 1}}, rows)
		if &rows[0] != &backing[0] {
			t.Error("the slice's capacity was not reused")
		}
	})
	t.Run("Rows ends at a bad row", func(t *testing.T) {
		type step struct {
			Row    *Other
			Failed bool
		}
		var got []step
		for row, err := range gel.Rows[*Other](decoderOf(data), shape) {
			got = append(got, step{Row: row, Failed: err != nil})
		}
		testkit.Equal(t, []step{{Row: &Other{ID: 1}}, {Failed: true}}, got)
	})
	t.Run("Decode goes on after a bad row", func(t *testing.T) {
		var v Other
		d := decoderOf(data, shape)
		requireErrorIs(t, d.Decode(&v), nil)
		requireErrorIs(t, d.Decode(&v), gel.ErrMalformed)
		requireErrorIs(t, d.Decode(&v), nil)
		testkit.Equal(t, Other{ID: 2}, v)
	})
}

func TestDecodeFindsAMismatchWithNoRows(t *testing.T) {
	cases := []struct {
		name   string
		finish func(*gel.Decoder) error
		want   error
	}{
		{name: "then Decode", finish: func(d *gel.Decoder) error { return d.Decode(new(int)) }, want: io.EOF},
		{name: "then Discard", finish: (*gel.Decoder).Discard},
		{name: "then DecodeAll", finish: func(d *gel.Decoder) error { return d.DecodeAll(new([]person)) }},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			d := decoderOf(recordedReplies(t, "no-rows", "movies"))
			testkit.Fails(t, d.Decode(new(int)), gel.ErrMismatch, "in int")
			requireErrorIs(t, c.finish(d), c.want)
			testkit.Equal(t, movies(), testkit.Must(decodeAll[movie](d))(t))
		})
	}
	requireErrorIs(t, decoderOf(recordedReplies(t, "no-rows")).Decode(new(person)), io.EOF)
	requireErrorIs(t, decoderOf(readyMessage).Decode(new(int)), io.EOF)
}

func TestBadReplies(t *testing.T) {
	replyOf := func(kind byte, bodyHex string) []byte { return append(testkit.Message(kind, bodyHex), readyMessage...) }
	cases := []struct {
		name     string
		data     []byte
		class    error
		mentions string
	}{
		{
			name:     "no description",
			data:     recordedReplies(t, "movies-no-description"),
			class:    gel.ErrMismatch,
			mentions: "no description",
		},
		{
			name:     "protocol 1 unasked",
			data:     recordedReplies(t, "movies-protocol1"),
			class:    gel.ErrMalformed,
			mentions: "Protocol1()",
		},
		{
			name:     "no rows, of another type",
			data:     recordedReplies(t, "no-rows"),
			class:    gel.ErrMismatch,
			mentions: "cannot store",
		},
		{name: "length under 4", data: fromHex("44 00000003"), class: gel.ErrMalformed, mentions: "length"},
		{name: "huge length", data: fromHex("44 ffffffff"), class: gel.ErrLimit, mentions: "MaxMessage"},
		{
			name:     "row of two values",
			data:     replyOf('D', "0002 00000000"),
			class:    gel.ErrMalformed,
			mentions: "one value",
		},
		{
			name:     "row with a spare byte",
			data:     replyOf('D', "0001 00000000 00"),
			class:    gel.ErrMalformed,
			mentions: "(byte 5)",
		},
		{name: "cut description", data: replyOf('T', "0000"), class: gel.ErrMalformed, mentions: "cut short"},
		{name: "cut error", data: replyOf('E', "78"), class: gel.ErrMalformed, mentions: "cut short"},
		{name: "cut end of the reply", data: testkit.Message('Z', ""), class: gel.ErrMalformed, mentions: "cut short"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "DecodeAll of %x", c.data)
			_, err := decodeAll[int](decoderOf(c.data))
			testkit.Fails(t, err, c.class, c.mentions)
		})
	}
	t.Run("nothing to describe", func(t *testing.T) {
		_, _, err := decoderOf(readyMessage).Describe()
		testkit.Fails(t, err, gel.ErrMismatch, "no description")
	})
}

func TestDescribe(t *testing.T) {
	conversation := testkit.Lines[struct{ Data testkit.Bytes }](t, "conversation.jsonl")
	d := decoderOf(slices.Concat(conversation[7].Data, conversation[9].Data))
	in, out, err := d.Describe()
	requireErrorIs(t, err, nil)
	testkit.Equal(t, "object{since: std::int32}", in.String())
	testkit.Equal(t, []film{{Title: "Salt Meridian", ReleaseYear: ptr(1999)}}, testkit.Must(decodeAll[film](d, out))(t))
}
