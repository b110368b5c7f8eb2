package client_test

// A bad server cannot hurt the client.

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func TestBadReplies(t *testing.T) {
	row := message.AppendData(nil, make([]byte, 8))
	ready := testserver.Ready(message.Idle)
	described := message.AppendDescription(nil, uuid.Nil, nil)
	for _, c := range []struct {
		name  string
		reply []byte
		want  error
	}{
		{name: "an end with no answer", reply: ready, want: client.ErrUnexpectedMessage},
		{name: "rows that never complete", reply: slices.Concat(row, ready), want: client.ErrUnexpectedMessage},
		{name: "a description after a row", reply: slices.Concat(row, described), want: client.ErrUnexpectedMessage},
		{name: "a login", reply: testserver.Auth(message.AuthOK), want: client.ErrUnexpectedMessage},
		{name: "an unknown message", reply: testkit.Message('?', ""), want: client.ErrUnexpectedMessage},
		{name: "a length below 4", reply: []byte("D\x00\x00\x00\x02"), want: gel.ErrMalformed},
		{name: "a message over the limit", reply: []byte("D\x00\x10\x00\x00"), want: gel.ErrLimit},
		{name: "a row with two values", reply: testkit.Message('D', "0002 00000000 00000000"), want: gel.ErrMalformed},
		{name: "a cut error", reply: testkit.Message('E', "78"), want: gel.ErrMalformed},
		{name: "a cut notice", reply: testkit.Message('L', "3c"), want: gel.ErrMalformed},
		{name: "a bad descriptor", reply: message.AppendDescription(nil, uuid.Nil, []byte{0x55}), want: gel.ErrMalformed},
		{name: "a bad state type", reply: testkit.Message('s', "00000000000000000000000000000001 00000001 55"), want: gel.ErrMalformed},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t, client.Codec(gel.WithLimits(gel.Limits{MaxMessage: 1 << 16})))
			for _, text := range []string{readNumbers, insertA} {
				f.atExecute(text, func() testserver.Action { return testserver.Action{Send: c.reply, HangUp: true} })
				_, err := client.Query[any](t.Context(), db, text)
				wantError(t, err, c.want, client.ErrProtocol)
				testkit.Equal(t, text == insertA, errors.Is(err, client.ErrUnknownOutcome))
				testkit.Equal(t, []string{text}, f.executed())
			}
			wantWorking(t, db)
			wantNothingLeft(t, f, db)
		})
	}
}

func TestAServerThatEndsATransactionUnasked(t *testing.T) {
	f, db := setUp(t)
	err := db.Tx(t.Context(), func(tx *client.Tx) error {
		noError(t, client.Exec(t.Context(), tx, insertA))
		f.Intercept(func(e testserver.Event) testserver.Action {
			if e.Message[0] == message.Ready {
				return testserver.Action{Send: testserver.Ready(message.Idle)}
			}
			return testserver.Action{}
		})
		noError(t, client.Exec(t.Context(), tx, insertA))
		return client.Exec(t.Context(), tx, insertA)
	})
	wantOnly(t, err, client.ErrProtocol)
	testkit.Equal(t, []string{"start transaction", insertA, insertA}, f.executed())
}

func TestOneReplyHasOneBudget(t *testing.T) {
	const text = "select huge numbers"
	f, db := setUp(t)
	huge := testkit.Hex("0001 7fff 0000 0000 0001") // ten bytes for 131,069 digits
	f.Define(text, testserver.Query{Out: testkit.Type("decimal"), Run: rowsOf(slices.Repeat([]any{huge}, 1000)...)})
	_, err := client.Query[string](t.Context(), db, text)
	wantOnly(t, err, gel.ErrLimit)

	f.Define(text, testserver.Query{Out: testkit.Type("object{}"), Run: rowsOf(slices.Repeat([]any{struct{}{}}, 1000)...)})
	_, err = client.Query[struct{ Padding [1 << 15]byte }](t.Context(), db, text)
	wantOnly(t, err, gel.ErrLimit)
}

// pipeTo returns a Config whose server says script, whatever it is asked, and then hangs up.
func pipeTo(security *tls.Config, script []byte) client.Config {
	return client.Config{
		Host: "localhost", TLSSecurity: "insecure", Password: "example",
		WaitUntilAvailable: time.Nanosecond, Logger: slog.New(slog.DiscardHandler),
		Dial: func(context.Context, string, string) (net.Conn, error) {
			ours, theirs := net.Pipe()
			go func() {
				defer theirs.Close()
				server := tls.Server(theirs, security)
				if server.Handshake() == nil {
					go io.Copy(io.Discard, server) //nolint:errcheck // It ends with the pipe.
					_, _ = server.Write(script)
				}
			}()
			return ours, nil
		},
	}
}

// serverSides returns all that the server said on each recorded connection: its
// login, and the rest.
func serverSides(f *testing.F) (logins, replies [][]byte) {
	for _, scene := range testserver.Recordings(f, "scenes.jsonl") {
		var said [][]byte
		for _, turn := range scene.Turns {
			if turn.From == testserver.FromServer {
				said = append(said, turn.Data)
			}
		}
		logins, replies = append(logins, said[0]), append(replies, slices.Concat(said[1:]...))
	}
	return logins, replies
}

func FuzzLogin(f *testing.F) {
	logins, _ := serverSides(f)
	for _, login := range logins[:5] {
		f.Add(login)
	}
	security, _ := testserver.Certificate(f)
	f.Fuzz(func(t *testing.T, script []byte) {
		db, err := client.Connect(t.Context(), pipeTo(security, script))
		if err != nil {
			return
		}
		defer db.Close()
		_ = client.Exec(t.Context(), db, "select 1", oneAttempt, viewing("ada"), client.ReadOnly())
		wantAllIdle(t, db)
	})
}

func FuzzReplies(f *testing.F) {
	logins, replies := serverSides(f)
	for i, reply := range replies {
		f.Add(uint8(i), reply)
		// Most recordings run a query that the client would first have compiled.
		messages := testserver.Split(reply)
		if len(messages) > 0 {
			f.Add(uint8(i), slices.Concat(messages[0], testserver.Ready(message.Idle), reply))
		}
	}
	security, _ := testserver.Certificate(f)
	f.Fuzz(func(t *testing.T, way uint8, script []byte) {
		ctx := t.Context()
		db := connect(t, pipeTo(security, slices.Concat(logins[0], script)), client.Record(io.Discard))
		query := func(q client.Querier) error {
			_, err := client.Query[any](ctx, q, "select 1")
			return err
		}
		switch way % 3 {
		case 0:
			_ = query(db)
		case 1:
			_ = db.Tx(ctx, func(tx *client.Tx) error {
				return errors.Join(query(tx), tx.Tx(ctx, func(tx *client.Tx) error { return query(tx) }))
			})
		default:
			var b client.Batch
			b.Query(new([]any), "select 1")
			b.Exec("select 2")
			_ = b.Run(ctx, db)
		}
		wantAllIdle(t, db)
	})
}
