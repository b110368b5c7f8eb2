package main

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

type turn struct {
	From string
	Data testkit.Bytes
}

const recordedQuery = "select Movie { title, release_year } filter .release_year >= <int32>$since"

func conversation(t *testing.T) []turn {
	nonces = func() string { return "j5kV/gVipnxqIEVKMTIF2vmV" } // that of the recording
	return testkit.Lines[turn](t, "conversation.jsonl")
}

// certificate makes one for localhost, as a server does for itself.
func certificate(t *testing.T) (cert tls.Certificate, path string) {
	public, private, _ := ed25519.GenerateKey(rand.Reader)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), DNSNames: []string{"localhost"}, NotAfter: time.Now().Add(time.Hour)}
	der := testkit.Must(x509.CreateCertificate(rand.Reader, template, template, public, private))(t)
	path = filepath.Join(t.TempDir(), "cert.pem")
	testkit.Equal(t, nil, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), 0o600))
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}, path
}

// serve plays the server's turns to one client, and checks the client's. It then
// stays silent until the client hangs up.
func serve(t *testing.T, turns []turn) (dsn, ca string) {
	cert, ca := certificate(t)
	listener := testkit.Must(tls.Listen("tcp", "127.0.0.1:0", &tls.Config{Certificates: []tls.Certificate{cert}, NextProtos: []string{"edgedb-binary"}}))(t)
	done := make(chan struct{})
	t.Cleanup(func() { listener.Close(); <-done })
	go func() {
		defer close(done)
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		for _, turn := range turns {
			got := make(testkit.Bytes, len(turn.Data))
			if turn.From == "server" {
				_, _ = conn.Write(turn.Data) // A failure shows on the client's side.
			} else if _, err := io.ReadFull(conn, got); err == nil {
				testkit.Equal(t, turn.Data, got)
				testkit.Equal(t, "edgedb-binary", conn.(*tls.Conn).ConnectionState().NegotiatedProtocol)
			}
		}
		_, _ = io.Copy(io.Discard, conn)
	}()
	return "gel://reader:example@" + listener.Addr().String() + "/films", ca
}

func query(t *testing.T, args ...string) (string, error) {
	var out strings.Builder
	err := run(testkit.Must(parseFlags(args, io.Discard))(t), &out)
	return out.String(), err
}

func TestTheRecordedConversation(t *testing.T) {
	turns, saved := conversation(t), filepath.Join(t.TempDir(), "replies.bin")
	dsn, ca := serve(t, turns)
	out := testkit.Must(query(t, "--dsn", dsn, "--ca", ca, recordedQuery, "since=1990", "--save", saved))(t)
	testkit.Equal(t, `{"title":"Salt Meridian","release_year":1999}`+"\n", out)
	testkit.Equal(t, slices.Concat(turns[7].Data, turns[9].Data), testkit.Must(os.ReadFile(saved))(t))
}

func TestFailures(t *testing.T) {
	turns := conversation(t)
	_, otherCA := certificate(t)
	instead := func(i int, data []byte) []turn { return append(slices.Clone(turns[:i]), turn{"server", data}) }
	serverError := testkit.File(t, "replies/error-compile.bin")
	for _, c := range []struct {
		mentions string
		turns    []turn
		args     string
	}{
		{"--ca FILE", turns, "since=1990"},
		{"x509:", turns, "since=1990 --ca " + otherCA},
		{"i/o timeout", turns[:7], "since=1990 --insecure --timeout 1s"},
		{"server error", instead(3, serverError), "--insecure"},
		{"logging in", instead(5, bytes.Replace(turns[5].Data, []byte("v=P"), []byte("v=Q"), 1)), "--insecure"},
		{"did not prove", instead(5, turns[5].Data[0x3b:]), "--insecure"},
		{"protocol 1", instead(1, testkit.Message('v', "0001 0000 0000")), "--insecure"},
		{"did you mean 'title'?", instead(7, serverError), "--insecure"},
		{"since: a value is required", turns[:8], "--insecure"},
		{`since: "soon" is not an integer`, turns[:8], "--insecure since=soon"},
		{"until: this map key matches no element", turns[:8], "--insecure until=1"},
		{"name=value", turns[:8], "--insecure 1990"},
		{"percent-encoded", nil, "--dsn gel://a:%@b"},
	} {
		t.Run(c.mentions, func(t *testing.T) {
			dsn, _ := serve(t, c.turns)
			_, err := query(t, append([]string{"--dsn", dsn, recordedQuery}, strings.Fields(c.args)...)...)
			if err == nil || !strings.Contains(err.Error(), c.mentions) {
				t.Errorf("got error %v", err)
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
			data := testkit.Must(gel.Marshal(testkit.Must(parseArguments(pairs, in))(t), in))(t)
			testkit.SameJSON(t, c.JSON, string(testkit.Must(gel.AppendJSON(nil, data, in))(t)))
		})
	}
}
