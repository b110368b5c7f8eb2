package pool_test

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/client/internal/settings"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
	"github.com/gel/gel/internal/wire"
)

// The tests run in synctest's bubbles, where no real time passes.
const (
	connectTimeout     = 10 * time.Second
	waitUntilAvailable = 30 * time.Second
)

// A server logs clients in and answers their pings. It is reached through pipes, since
// a bubble's clock stands still while a goroutine waits on a socket.
type server struct {
	t   *testing.T
	tls *tls.Config

	mu       sync.Mutex
	behavior behavior
	traffic  traffic
	sockets  []net.Conn
}

// A behavior says how a server treats its clients. The zero behavior serves them.
type behavior struct {
	down        bool             // refuse every dial
	loginError  uint32           // answer a login with an error of this code
	holdLogin   <-chan struct{}  // answer a login only once this is closed
	poolSize    string           // suggest this
	idleTimeout time.Duration    // announce this
	silent      int              // never answer a ping on the first so many connections
	pingStatus  message.TxStatus // answer a ping with this, in place of Idle
}

// traffic is what a server has seen.
type traffic struct {
	Dials, Pings, Goodbyes int
	Open                   int // connections
}

func newServer(t *testing.T, b behavior) *server {
	config, _ := testserver.Certificate(t)
	config.SessionTicketsDisabled = true // A pipe has no buffer to hold a ticket that nobody reads.
	s := &server{t: t, tls: config, behavior: b}
	t.Cleanup(s.hangUp)
	return s
}

func (s *server) config() *conn.Config {
	options := settings.Options{Host: "localhost", TLSSecurity: "insecure", WaitUntilAvailable: waitUntilAvailable}
	return &conn.Config{
		Settings: testkit.Must(settings.Resolve(options))(s.t),
		Dial:     s.dial,
		Timeout:  connectTimeout,
		Logger:   slog.New(slog.DiscardHandler),
	}
}

// openPool returns a pool that lasts as long as the test.
func (s *server) openPool(size int) *pool.Pool {
	s.t.Helper()
	p := testkit.Must(pool.Open(s.t.Context(), s.config(), pool.Limits{Size: size}))(s.t)
	s.t.Cleanup(p.Close)
	return p
}

func (s *server) behave(b behavior) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.behavior = b
}

// count adds delta to one figure of s.traffic, and returns the behavior in force.
func (s *server) count(figure *int, delta int) behavior {
	s.mu.Lock()
	defer s.mu.Unlock()
	*figure += delta
	return s.behavior
}

// checkTraffic compares what the server has seen, once all goroutines are at rest.
func (s *server) checkTraffic(want traffic) {
	s.t.Helper()
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	testkit.Equal(s.t, want, s.traffic)
}

// hangUp drops every connection without a word, as a restart does.
func (s *server) hangUp() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, socket := range s.sockets {
		socket.Close()
	}
}

var errRefused = errors.New("connection refused")

func (s *server) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	b := s.count(&s.traffic.Dials, 1)
	if b.down {
		return nil, &net.OpError{Op: "dial", Err: errRefused}
	}
	clientEnd, serverEnd := net.Pipe()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sockets = append(s.sockets, serverEnd)
	s.traffic.Open++
	c := testserver.NewConn(tls.Server(serverEnd, s.tls))
	c.Number = len(s.sockets) - 1
	go s.serve(c, b)
	return clientEnd, nil
}

func (s *server) serve(c *testserver.Conn, atLogin behavior) {
	defer s.count(&s.traffic.Open, -1)
	defer c.Close()
	if _, err := c.Next(); err != nil {
		return
	}
	if atLogin.holdLogin != nil {
		<-atLogin.holdLogin
	}
	_, _ = c.Write(s.loginReply(atLogin)) // A failure shows on the client's side.
	for {
		request, err := c.Next()
		if err != nil {
			return
		}
		if request[0] == message.Terminate {
			s.count(&s.traffic.Goodbyes, 1)
			continue
		}
		b := s.count(&s.traffic.Pings, 1)
		if c.Number >= b.silent {
			_, _ = c.Write(testserver.Ready(cmp.Or(b.pingStatus, message.Idle)))
		}
	}
}

func (s *server) loginReply(b behavior) []byte {
	if b.loginError != 0 {
		return testserver.Error(b.loginError, "no login")
	}
	sized := func(data []byte) []byte { return wire.AppendBytes(nil, data) }
	parameter := func(name string, value []byte) []byte {
		return message.Append(nil, message.Parameter, slices.Concat(sized([]byte(name)), sized(value)))
	}
	configType := testkit.Type("object{session_idle_timeout: duration}")
	id := configType.ID()
	described := slices.Concat(id[:], testkit.Must(configType.MarshalBinary())(s.t))
	config := testkit.Must(gel.Marshal(map[string]any{"session_idle_timeout": b.idleTimeout}, configType))(s.t)
	return slices.Concat(
		testserver.Auth(message.AuthOK),
		parameter("suggested_pool_concurrency", []byte(b.poolSize)),
		parameter("system_config", slices.Concat(sized(described), sized(config))),
		testserver.Ready(message.Idle),
	)
}

// runInBubble is t.Run for a test with synctest's clock.
func runInBubble(t *testing.T, name string, test func(t *testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

// advanceClock moves the bubble's clock on.
func advanceClock(d time.Duration) { <-time.After(d) }

// start runs call in a goroutine, and returns once that has ended or has to wait.
func start(call func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- call() }()
	synctest.Wait()
	return result
}

func acquire(t *testing.T, p *pool.Pool) *pool.Lease {
	t.Helper()
	return testkit.Must(p.Acquire(t.Context(), new(pool.Wait)))(t)
}

// tryAcquire returns only the error of Acquire. A lease that it gets stays out.
func tryAcquire(ctx context.Context, p *pool.Pool) error {
	_, err := p.Acquire(ctx, new(pool.Wait))
	return err
}

// checkErrorIs checks that err matches each of targets.
func checkErrorIs(t *testing.T, err error, targets ...error) {
	t.Helper()
	for _, target := range targets {
		if !errors.Is(err, target) {
			t.Errorf("got error %v, want %v", err, target)
		}
	}
}
