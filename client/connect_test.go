package client_test

// Logins work, and secrets stay secret.

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
	"github.com/gel/gel/internal/wire"
)

const secret = "hunter2"

func TestLogins(t *testing.T) {
	_, otherCA := testserver.Certificate(t)
	// instead replaces the Authentication message of one status.
	instead := func(status message.AuthStatus, replacement ...[]byte) func(testserver.Event) testserver.Action {
		return func(e testserver.Event) testserver.Action {
			step, _ := message.ParseAuthentication(e.Message[message.HeaderSize:])
			if e.Message[0] == message.Authentication && step.Status == status {
				return testserver.Action{Send: bytes.Join(replacement, nil), HangUp: true}
			}
			return testserver.Action{}
		}
	}
	accepted, ready := testserver.Auth(message.AuthOK), testserver.Ready(message.Idle)
	scram := func(status message.AuthStatus, data string) []byte {
		return testserver.Auth(status, wire.AppendBytes(nil, data))
	}
	password := func(c *client.Config) { c.Password = secret }
	wantsPassword := testserver.FakeOptions{Password: secret}
	for _, c := range []struct {
		name      string
		server    testserver.FakeOptions
		intercept func(testserver.Event) testserver.Action
		config    func(*client.Config)
		want      error
		mentions  string
	}{
		{name: "trust"},
		{name: "protocol 2", server: testserver.FakeOptions{Protocol: 2}},
		{name: "a password", server: wantsPassword, config: password},
		{name: "a secret key", server: testserver.FakeOptions{SecretKey: secret}, config: func(c *client.Config) { c.SecretKey = secret }},
		{name: "no check of the certificate", config: func(c *client.Config) { c.TLSCA, c.TLSSecurity = nil, "insecure" }},

		{name: "protocol 1", server: testserver.FakeOptions{Protocol: 1}, want: client.ErrUnsupportedProtocolVersion},
		{name: "a wrong password", server: testserver.FakeOptions{Password: "other"}, config: password, want: client.ErrAuthentication, mentions: `as user "edgedb"; a password was given`},
		{name: "no password", server: wantsPassword, want: client.ErrAuthentication, mentions: "no password was given"},
		{name: "the host of a refusal", server: wantsPassword, want: client.ErrAuthentication, mentions: "logging in to 127.0.0.1:"},
		{name: "a password joined to the user", server: wantsPassword, config: func(c *client.Config) { c.User = "ada@" + secret }, want: client.ErrAuthentication},
		{name: "a wrong secret key", server: testserver.FakeOptions{SecretKey: "other"}, config: func(c *client.Config) { c.SecretKey = secret }, want: client.ErrAuthentication},
		{name: "a password that SCRAM forbids", server: wantsPassword, config: func(c *client.Config) { c.Password = secret + "\a" }, want: client.ErrAuthentication},
		{name: "an unknown certificate", config: func(c *client.Config) { c.TLSCA = nil }, want: client.ErrClientConnectionFailed, mentions: "TLSCA or TLSCAFile, or as tls_ca_file"},
		{name: "another server's certificate", config: func(c *client.Config) { c.TLSCA = otherCA }, want: client.ErrClientConnectionFailed, mentions: "self-signed"},
		{name: "a name that is not the certificate's", config: func(c *client.Config) { c.TLSSecurity = "strict" }, want: client.ErrClientConnectionFailed},

		{
			name: "acceptance in place of a challenge", server: wantsPassword, config: password,
			intercept: instead(message.SASLContinue, accepted, ready), want: client.ErrAuthentication, mentions: "did not prove",
		},
		{
			name: "acceptance in place of the proof", server: wantsPassword, config: password,
			intercept: instead(message.SASLFinal, accepted, ready), want: client.ErrAuthentication, mentions: "did not prove",
		},
		{
			name: "readiness in place of the proof", server: wantsPassword, config: password,
			intercept: instead(message.SASLFinal, ready), want: client.ErrAuthentication, mentions: "did not prove",
		},
		{
			name: "a wrong proof", server: wantsPassword, config: password,
			intercept: instead(message.SASLFinal, scram(message.SASLFinal, "v=AAAA"), accepted, ready), want: client.ErrAuthentication,
		},
		{
			name: "a proof before the challenge", server: wantsPassword, config: password,
			intercept: instead(message.SASLContinue, scram(message.SASLFinal, "v="), accepted, ready), want: client.ErrUnexpectedMessage,
		},
		{
			name: "another's nonce", server: wantsPassword, config: password,
			intercept: instead(message.SASLContinue, scram(message.SASLContinue, "r=x,s=AAAA,i=4096")), want: client.ErrAuthentication,
		},
		{
			name: "endless hashing", server: wantsPassword, config: password,
			intercept: instead(message.SASLContinue, scram(message.SASLContinue, "r=x,s=AAAA,i=2000000000")), want: client.ErrAuthentication, mentions: "iterations",
		},
		{name: "readiness with no login", intercept: instead(message.AuthOK, ready), want: client.ErrUnexpectedMessage},
		{name: "a row", intercept: instead(message.AuthOK, accepted, message.AppendData(nil, nil)), want: client.ErrUnexpectedMessage},
		{name: "a huge message", intercept: instead(message.AuthOK, []byte("R\x10\x00\x00\x00")), want: client.ErrBinaryProtocol},
		{name: "a web server", intercept: instead(message.AuthOK, []byte("HTTP/1.1 400 Bad Request\r\n")), want: client.ErrBinaryProtocol},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFake(t, c.server)
			f.Intercept(c.intercept)
			var shown strings.Builder
			config := configFor(f.Listener)
			config.Logger = slog.New(slog.NewTextHandler(&shown, &slog.HandlerOptions{Level: slog.LevelDebug}))
			if c.config != nil {
				c.config(&config)
			}
			db, err := client.Connect(t.Context(), config)
			wantError(t, err, c.want)
			if err == nil {
				defer db.Close()
				wantWorking(t, db)
				fmt.Fprintf(&shown, "%v %+v %#v %+v", db, db, db, *db)
			} else {
				wantMention(t, err, c.mentions)
				fmt.Fprintf(&shown, "%+v %#v", err, err)
			}
			if strings.Contains(shown.String(), secret) {
				t.Errorf("the secret shows in %q", shown.String())
			}
			testkit.Equal(t, 1, f.Accepted()) // None of these is worth another try.
		})
	}
}

func TestAServerThatDoesNotSelectTheProtocol(t *testing.T) {
	security, ca := testserver.Certificate(t)
	security.NextProtos = nil
	_, err := client.Connect(t.Context(), client.Config{Host: "localhost", TLSCA: ca, Dial: func(context.Context, string, string) (net.Conn, error) {
		ours, theirs := net.Pipe()
		go testserver.NewConn(tls.Server(theirs, security)).Drain()
		return ours, nil
	}})
	wantError(t, err, client.ErrClientConnectionFailed)
	wantMention(t, err, "ALPN")
}

func TestASilentServerTimesOut(t *testing.T) {
	l := testserver.Listen(t, (*testserver.Conn).Drain)
	config := configFor(l)
	config.ConnectTimeout, config.WaitUntilAvailable = 50*time.Millisecond, time.Nanosecond
	_, err := client.Connect(t.Context(), config)
	wantError(t, err, client.ErrClientConnectionTimeout)
	if errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got error %v, which passes for the caller's own deadline", err)
	}
}

func TestThePoolsSize(t *testing.T) {
	for _, c := range []struct {
		name      string
		suggested string
		maxConns  int
		want      int
	}{
		{name: "the suggestion", suggested: "25", want: 25},
		{name: "the caller's", suggested: "25", maxConns: 3, want: 3},
		{name: "no suggestion", want: 10},
		{name: "a bad suggestion", suggested: "-4", want: 10},
		{name: "a wild suggestion", suggested: "2000000000", want: 1000},
	} {
		t.Run(c.name, func(t *testing.T) {
			config := configFor(newFake(t, testserver.FakeOptions{PoolSize: c.suggested}).Listener)
			config.MaxConns = c.maxConns
			testkit.Equal(t, client.Stats{Open: 1, Idle: 1, Max: c.want}, connect(t, config).Stats())
		})
	}
}

func TestBadConfigs(t *testing.T) {
	for mentions, config := range map[string]client.Config{
		"Config.MaxConns":       {Host: "localhost", MaxConns: -1},
		"Config.ConnectTimeout": {Host: "localhost", ConnectTimeout: -1},
		"Config.Port":           {Port: 70000},
		"Config.DSN":            {DSN: "gel://localhost", Host: "localhost"},
	} {
		config.Dial = func(context.Context, string, string) (net.Conn, error) { return nil, errors.New("dialed") }
		_, err := client.Connect(t.Context(), config)
		wantMention(t, err, mentions)
	}
}
