// Package testserver stands in for a Gel server in tests, on loopback and over TLS.
// A [Listener] hands each connection to a function, and a [Fake] is a small database
// that keeps the protocol's rules.
package testserver

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
)

// A Listener serves connections until its test ends.
type Listener struct {
	Address string
	CA      []byte // its certificate, in PEM

	mu       sync.Mutex
	open     map[net.Conn]struct{}
	accepted int
}

// A Conn is the server's end of one connection.
type Conn struct {
	net.Conn
	Number int // from 0, in the order of accepting

	reader message.Reader
}

// NewConn returns the server's end of a connection whose TLS is set up.
func NewConn(socket net.Conn) *Conn {
	c := &Conn{Conn: socket}
	c.reader.Source = socket
	return c
}

// Next returns the next message, with its header.
func (c *Conn) Next() ([]byte, error) {
	kind, body, err := c.reader.Next(1 << 30)
	if err != nil {
		return nil, err
	}
	return message.Append(nil, kind, body), nil
}

// Close hangs up at once, without sending TLS's close_notify alert.
func (c *Conn) Close() error {
	if secured, ok := c.Conn.(*tls.Conn); ok {
		return secured.NetConn().Close()
	}
	return c.Conn.Close()
}

// Drain reads and drops all that comes, until the client hangs up.
func (c *Conn) Drain() {
	for {
		if _, err := c.Next(); err != nil {
			return
		}
	}
}

// Leave hangs up in such a way that the client is sure to get all that was written.
// Closing a socket with bytes unread would reset it, which can lose them.
func (c *Conn) Leave() {
	if secured, ok := c.Conn.(*tls.Conn); ok && secured.CloseWrite() == nil {
		c.Drain()
	}
}

// Certificate returns a server's TLS configuration with a new self-signed certificate,
// like the one that a Gel server generates, and that certificate in PEM.
func Certificate(t testing.TB) (config *tls.Config, ca []byte) {
	t.Helper()
	private := ed25519.NewKeyFromSeed([]byte(rand.Text() + rand.Text())[:ed25519.SeedSize])
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1),
		DNSNames:     []string{"localhost"},
		NotAfter:     time.Now().Add(24 * time.Hour),
	}
	der := testkit.Must(x509.CreateCertificate(rand.Reader, template, template, private.Public(), private))(t)
	config = &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}},
		NextProtos:   []string{"edgedb-binary"},
	}
	return config, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
}

// Listen calls serve in a new goroutine for each connection, and closes the
// connection when serve returns.
func Listen(t testing.TB, serve func(*Conn)) *Listener {
	t.Helper()
	config, ca := Certificate(t)
	sockets := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))(t)
	l := &Listener{Address: sockets.Addr().String(), CA: ca, open: map[net.Conn]struct{}{}}
	var accepting, serving sync.WaitGroup
	accepting.Go(func() {
		for {
			socket, err := sockets.Accept()
			if err != nil {
				return
			}
			c := NewConn(tls.Server(socket, config))
			c.Number = l.add(socket)
			serving.Go(func() {
				defer l.remove(socket)
				serve(c)
			})
		}
	})
	t.Cleanup(func() {
		sockets.Close()
		accepting.Wait()
		l.HangUp()
		serving.Wait()
	})
	return l
}

func (l *Listener) add(socket net.Conn) (number int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open[socket] = struct{}{}
	l.accepted++
	return l.accepted - 1
}

func (l *Listener) remove(socket net.Conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	socket.Close()
	delete(l.open, socket)
}

// HangUp closes every open connection without sending anything, as a crash does.
func (l *Listener) HangUp() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for socket := range l.open {
		socket.Close()
	}
}

// Accepted returns how many connections there have been.
func (l *Listener) Accepted() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.accepted
}

// Open returns how many connections are still being served.
func (l *Listener) Open() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.open)
}
