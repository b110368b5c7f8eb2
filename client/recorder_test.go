package client_test

// The scenarios' two servers: a proxy that records a real one, and a player of
// those recordings. Both leave out what varies from run to run: the login, pings
// and goodbyes.

import (
	"crypto/tls"
	"encoding/binary"
	"maps"
	"slices"
	"sync"
	"testing"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
	"github.com/gel/gel/internal/wire"
)

// A proxy passes connections on to a real server, and keeps what is said.
type proxy struct {
	address  string
	security *tls.Config
	protocol uint16

	mu    sync.Mutex
	turns []testserver.Turn
}

// A tap follows one connection of a proxy. Its fields are guarded by proxy.mu.
type tap struct {
	*proxy
	number    int
	last      int  // 1 + the index of this connection's latest turn
	inRequest bool // the client has sent a command since its last Sync
	pings     int  // whose answers are still to come
	gone      bool // the client has hung up
}

func (p *proxy) serve(c *testserver.Conn) {
	socket, err := tls.Dial("tcp", p.address, p.security)
	if err != nil {
		return
	}
	server, t := testserver.NewConn(socket), &tap{proxy: p, number: c.Number}
	var upstream sync.WaitGroup
	defer upstream.Wait()
	defer c.Close()
	upstream.Go(func() {
		defer server.Close()
		defer t.clientLeft()
		for whole, err := c.Next(); err == nil; whole, err = c.Next() {
			if whole[0] == message.Handshake {
				binary.BigEndian.PutUint16(whole[message.HeaderSize:], p.protocol)
			}
			t.fromClient(whole)
			_, _ = server.Write(whole) // A failure shows when reading.
		}
	})
	if p.protocol == 2 { // The server takes 2.0 without a word, but our client asked for 3.0.
		offer := testkit.Message(message.Version, "0002 0000 0000")
		t.fromServer(offer)
		_, _ = c.Write(offer)
	}
	for whole, err := server.Next(); err == nil; whole, err = server.Next() {
		whole = withoutTraceback(whole)
		t.fromServer(whole)
		_, _ = c.Write(whole)
	}
	t.serverLeft()
}

func (t *tap) fromClient(whole []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	kind := whole[0]
	switch {
	case kind == message.Sync && !t.inRequest:
		t.pings++
	case kind == message.Sync || kind == message.Parse || kind == message.Execute:
		t.inRequest = kind != message.Sync
		t.add(testserver.FromClient, testserver.Says(whole, true, t.protocol), whole)
	case kind == message.Terminate:
		t.gone = true
	}
}

func (t *tap) fromServer(whole []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	isChallenge := whole[0] == message.Authentication && !slices.Equal(whole, testserver.Auth(message.AuthOK))
	switch {
	case whole[0] == message.Ready && t.pings > 0:
		t.pings--
	case !isChallenge:
		t.add(testserver.FromServer, testserver.Says(whole, false, t.protocol), whole)
	}
}

func (t *tap) clientLeft() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.gone = true
}

func (t *tap) serverLeft() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.gone {
		t.add(testserver.FromServer, "closes", nil)
	}
}

// add joins a message to the connection's latest turn, unless that was the other
// side's or a whole reply.
func (t *tap) add(from, says string, whole []byte) {
	if t.last == 0 || t.turns[t.last-1].From != from || slices.Contains(t.turns[t.last-1].Says, "Z") {
		t.turns = append(t.turns, testserver.Turn{Conn: t.number, From: from})
		t.last = len(t.turns)
	}
	turn := &t.turns[t.last-1]
	turn.Says, turn.Data = append(turn.Says, says), append(turn.Data, whole...)
}

// withoutTraceback drops what a development server adds to an error.
func withoutTraceback(whole []byte) []byte {
	const traceback = 0x0101
	failure, err := message.ParseError(whole[message.HeaderSize:])
	if whole[0] != message.Error || err != nil {
		return whole
	}
	delete(failure.Attributes, traceback)
	body := binary.BigEndian.AppendUint32([]byte{failure.Severity}, failure.Code)
	body = wire.AppendBytes(body, failure.Message)
	body = binary.BigEndian.AppendUint16(body, uint16(len(failure.Attributes)))
	for _, key := range slices.Sorted(maps.Keys(failure.Attributes)) {
		body = binary.BigEndian.AppendUint16(body, key)
		body = wire.AppendBytes(body, failure.Attributes[key])
	}
	return message.Append(nil, message.Error, body)
}

// play serves a recording. The test fails unless the client sends all of its part,
// byte for byte, and no more.
func play(t *testing.T, recording testserver.Recording, protocol uint16) *testserver.Listener {
	var mu sync.Mutex
	unsent := map[int]bool{} // the client's turns, by index
	for i, turn := range recording.Turns {
		if turn.From == testserver.FromClient {
			unsent[i] = true
		}
	}
	t.Cleanup(func() {
		for i := range unsent {
			t.Errorf("the client never sent %q", recording.Turns[i].Says)
		}
	})
	return testserver.Listen(t, func(c *testserver.Conn) {
		if _, err := c.Next(); err != nil { // the handshake
			return
		}
		for i, turn := range recording.Turns {
			switch {
			case turn.Conn != c.Number:
			case turn.From == testserver.FromServer:
				_, _ = c.Write(turn.Data) // A failure shows on the client's side.
				if turn.Closes() {
					c.Leave()
					return
				}
			default:
				got, says := nextRequest(c, protocol)
				if !slices.Equal(got, turn.Data) {
					t.Errorf("on connection %d the client sent\n%q\n%x\nwant\n%q\n%x", c.Number, says, got, turn.Says, []byte(turn.Data))
					return
				}
				mu.Lock()
				delete(unsent, i)
				mu.Unlock()
			}
		}
		if got, says := nextRequest(c, protocol); got != nil {
			t.Errorf("on connection %d the client sent %q after the recording's end", c.Number, says)
		}
	})
}

// nextRequest answers pings until a request comes, or the client leaves.
func nextRequest(c *testserver.Conn, protocol uint16) (request []byte, says []string) {
	for {
		whole, err := c.Next()
		switch {
		case err != nil || whole[0] == message.Terminate:
			return request, says
		case whole[0] == message.Sync && request == nil:
			_, _ = c.Write(testserver.Ready(message.Idle))
			continue
		}
		request, says = append(request, whole...), append(says, testserver.Says(whole, true, protocol))
		if whole[0] == message.Sync {
			return request, says
		}
	}
}
