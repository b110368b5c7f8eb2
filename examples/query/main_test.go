package main

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

const recordedQuery = "select Movie { title, release_year } filter .release_year >= <int32>$since"

// A recorded server has the replies that a real one gave to recordedQuery.
type recorded struct {
	parseReply, executeReply []byte
	arguments                []byte // that the official client sent
}

// serve starts a server with the recorded replies, after change unless that is nil.
func serve(t *testing.T, change func(*recorded)) (r *recorded, dsn, ca string) {
	turns := testkit.Lines[testserver.Turn](t, "conversation.jsonl")
	execute := testkit.Must(testserver.ParseCommand(testserver.Split(turns[8].Data)[0], 3))(t)
	r = &recorded{parseReply: turns[7].Data, executeReply: turns[9].Data, arguments: execute.Arguments}
	if change != nil {
		change(r)
	}
	l := testserver.Listen(t, func(c *testserver.Conn) {
		login := slices.Concat(testserver.Split(turns[5].Data)[1:]...) // without SCRAM's last step
		replies := map[byte][]byte{message.Handshake: login, message.Parse: r.parseReply, message.Execute: r.executeReply}
		for whole, err := c.Next(); err == nil; whole, err = c.Next() {
			if whole[0] == message.Execute {
				got, _ := testserver.ParseCommand(whole, 3)
				testkit.Equal(t, r.arguments, got.Arguments)
			}
			_, _ = c.Write(replies[whole[0]]) // A failure shows on the client's side.
		}
	})
	return r, "gel://reader@" + l.Address + "/films", writeFile(t, l.CA)
}

func writeFile(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "cert.pem")
	testkit.Equal(t, nil, os.WriteFile(path, content, 0o600))
	return path
}

func query(t *testing.T, args ...string) (string, error) {
	var out strings.Builder
	err := run(testkit.Must(parseFlags(args, io.Discard))(t), &out)
	return out.String(), err
}

func TestTheRecordedConversation(t *testing.T) {
	r, dsn, ca := serve(t, nil)
	saved := filepath.Join(t.TempDir(), "replies.bin")
	out := testkit.Must(query(t, "--dsn", dsn, "--ca", ca, recordedQuery, "since=1990", "--save", saved))(t)
	testkit.Equal(t, `{"title":"Salt Meridian","release_year":1999}`+"\n", out)

	description := testserver.Split(r.parseReply)[0]
	testkit.Equal(t, slices.Concat(r.parseReply, description, r.executeReply), testkit.Must(os.ReadFile(saved))(t))
}

func TestPositionalArguments(t *testing.T) {
	f := testserver.NewFake(t, testserver.FakeOptions{Password: "example"})
	f.Define("echo", testserver.Query{
		In:  testkit.Type("object{0: str, 1: optional int64, 2: int16}"),
		Out: testkit.Type("object{0: str, 1: optional int64, 2: int16}"),
		Run: func(c *testserver.Call) ([]any, error) { return []any{c.Arguments}, nil },
	})
	out := testkit.Must(query(t, "--dsn", "gel://reader:example@"+f.Address, "--insecure", "echo", "2=7", "$0=x"))(t)
	testkit.Equal(t, `{"0":"x","1":null,"2":7}`+"\n", out)
}

func TestFailures(t *testing.T) {
	_, otherCA := testserver.Certificate(t)
	compileError := testkit.File(t, "replies/error-compile.bin")
	for _, c := range []struct {
		name     string
		mentions string
		args     string
		change   func(*recorded)
	}{
		{name: "an untrusted certificate", mentions: "--ca FILE", args: "since=1990"},
		{name: "a certificate from another authority", mentions: "x509:", args: "since=1990 --ca " + writeFile(t, otherCA)},
		{
			name: "a server that does not answer", mentions: "timeout", args: "since=1990 --insecure --timeout 1s",
			change: func(r *recorded) { r.parseReply = nil },
		},
		{
			name: "a query that does not compile", mentions: "did you mean 'title'?", args: "--insecure",
			change: func(r *recorded) { r.parseReply = compileError },
		},
		{name: "a missing argument", mentions: "since: a value is required", args: "--insecure"},
		{name: "an argument of the wrong type", mentions: `since: "soon" is not an integer`, args: "--insecure since=soon"},
		{
			name: "an unknown argument", mentions: "until: this map key matches no element", args: "--insecure until=1",
		},
		{name: "an argument with no name", mentions: "name=value", args: "--insecure 1990"},
		{name: "a bad DSN", mentions: "percent-encode", args: "--dsn gel://a:%@b"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, dsn, _ := serve(t, c.change)
			_, err := query(t, append([]string{"--dsn", dsn, recordedQuery}, strings.Fields(c.args)...)...)
			if err == nil || !strings.Contains(err.Error(), c.mentions) {
				t.Errorf("%s: got error %v, want one that mentions %q", c.args, err, c.mentions)
			}
		})
	}
}

// Each value is typed as the server echoed it.
func TestArgumentsOfEveryType(t *testing.T) {
	for _, c := range testkit.Arguments(t) {
		if strings.Contains(c.Name, "positional") || c.Name == "session state" { // Their echoes have other names.
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			in := c.Parse(t)
			var echoed map[string]json.RawMessage
			testkit.Equal(t, nil, json.Unmarshal([]byte(c.JSON), &echoed))
			var pairs []string
			for name, value := range echoed {
				if typeOf(in, name).Base() == "std::json" {
					pairs = append(pairs, name+"="+string(value))
				} else if string(value) != "null" {
					pairs = append(pairs, name+"="+unquoted(value))
				}
			}
			data := testkit.Must(gel.Marshal(testkit.Must(parsePairs(pairs, in))(t), in))(t)
			testkit.SameJSON(t, c.JSON, string(testkit.Must(gel.AppendJSON(nil, data, in))(t)))
		})
	}
}
