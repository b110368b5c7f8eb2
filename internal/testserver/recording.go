package testserver

import (
	"encoding/hex"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

// The values of [Turn.From].
const (
	FromClient = "client"
	FromServer = "server"
)

// A Recording is the traffic between a client and a server in one test scenario.
type Recording struct {
	Name  string `json:"name"`
	Turns []Turn `json:"turns"`
}

// A Turn is the messages that one side sent before it waited for the other.
type Turn struct {
	Conn int      `json:"conn,omitempty"` // from 0, in the order of opening
	From string   `json:"from"`
	Says []string `json:"says"` // each message in a few words, and then perhaps "closes"
	Data Hex      `json:"data"`
}

// Closes reports whether the sender hung up after this turn.
func (t *Turn) Closes() bool { return len(t.Says) > 0 && t.Says[len(t.Says)-1] == "closes" }

// Hex is bytes that are hex in JSON.
type Hex []byte

// MarshalText implements [encoding.TextMarshaler].
func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hex) UnmarshalText(text []byte) error { return (*testkit.Bytes)(h).UnmarshalText(text) }

// Recordings reads the recordings in the named file of the module's testdata.
func Recordings(t testing.TB, name string) []Recording {
	t.Helper()
	return testkit.Lines[Recording](t, name)
}
