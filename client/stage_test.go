package client_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"log/slog"
	"net"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/gel/gel/client"
	"github.com/gel/gel/client/internal/settings"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

var record = flag.Bool("record", false, "save what the server that GEL_TEST_DSN names says to the scenarios")

const (
	recordingsFile = "client-scenarios.jsonl"

	// scenarioBranch is made anew on a real server, and dropped at the end.
	scenarioBranch = "go_client_scenarios"

	scenarioSchema = `
		create global viewer: str;
		create global currency: str { set default := 'NOK' };
		create type Item {
			create required property name: str { create constraint exclusive };
			create required property stock: int32 { set default := 0 };
		};
		create abstract type Coded { create required property code: str { create constraint exclusive } };
		create type Coupon extending Coded;
		create type Voucher extending Coded;
		create type Note {
			create required property owner: str;
			create access policy own allow all using (.owner ?= global viewer);
		};
		create module app;
		create global app::theme: str;
		create function app::greeting() -> str using ('hello');`
)

// A scenario is a use of the client, with its checks.
type scenario struct {
	name     string
	scenes   []string // those of scenes.jsonl that it covers
	protocol uint16   // 0 is 3
	password bool     // it needs a DSN whose user logs in with one
	run      func(t *testing.T, s *stage)
}

// A stage is the server that a scenario runs against: a real one or a recording.
type stage struct {
	t      *testing.T
	config client.Config
	live   bool

	mu     sync.Mutex
	logged []string
}

// connect returns a DB of its own, and so a new connection.
func (s *stage) connect(opts ...client.Option) *client.DB {
	s.t.Helper()
	return connect(s.t, s.config, opts...)
}

// pause lets time pass on a real server. A recording needs none.
func (s *stage) pause(d time.Duration) {
	if s.live {
		time.Sleep(d)
	}
}

func (s *stage) log(_ context.Context, r slog.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.logged = append(s.logged, r.Message)
}

func newStage(t *testing.T, config client.Config, l *testserver.Listener, live bool) *stage {
	s := &stage{t: t, config: config, live: live}
	s.config.Dial = func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, l.Address)
	}
	s.config.TLSSecurity = "insecure" // This is the hop to our own listener.
	s.config.Logger = slog.New(handlerFunc(s.log))
	s.config.WaitUntilAvailable = time.Nanosecond
	return s
}

// TestScenarios runs against the server that GEL_TEST_DSN names, as a superuser.
// Without that it runs against the recordings, which -record replaces.
func TestScenarios(t *testing.T) {
	dsn := os.Getenv("GEL_TEST_DSN")
	if dsn != "" {
		runLive(t, dsn)
		return
	}
	recordings := testserver.Recordings(t, recordingsFile)
	for _, sc := range scenarios {
		t.Run(sc.name, func(t *testing.T) {
			i := slices.IndexFunc(recordings, func(r testserver.Recording) bool { return r.Name == sc.name })
			if i < 0 {
				t.Fatal("there is no recording; run the test with GEL_TEST_DSN and -record")
			}
			player := play(t, recordings[i], cmp.Or(sc.protocol, 3))
			sc.run(t, newStage(t, client.Config{Host: "localhost"}, player, false))
		})
	}
}

func runLive(t *testing.T, dsn string) {
	found := testkit.Must(settings.Resolve(settings.Options{DSN: dsn}))(t)
	security := testkit.Must(found.TLSConfig())(t)
	config := client.Config{DSN: dsn, Branch: scenarioBranch}
	setup := makeBranch(t, config)

	var recordings bytes.Buffer
	recorded := 0
	for _, sc := range scenarios {
		noError(t, client.Exec(t.Context(), setup, "delete Item; delete Coded; delete Note"))
		p := &proxy{address: found.Address(), security: security, protocol: cmp.Or(sc.protocol, 3)}
		t.Run(sc.name, func(t *testing.T) {
			if sc.password && found.Password.Reveal() == "" {
				t.Skip("the DSN has no password")
			}
			sc.run(t, newStage(t, config, testserver.Listen(t, p.serve), true))
			recorded++
		})
		noError(t, json.NewEncoder(&recordings).Encode(testserver.Recording{Name: sc.name, Turns: p.turns}))
	}
	if !*record || t.Failed() {
		return
	}
	if recorded < len(scenarios) {
		t.Fatal("-record needs every scenario to run")
	}
	noError(t, os.WriteFile(testkit.Path(recordingsFile), recordings.Bytes(), 0o644))
}

// makeBranch makes the scenarios' branch, and returns a DB on it that no policy hinders.
func makeBranch(t *testing.T, config client.Config) *client.DB {
	admin := connect(t, client.Config{DSN: config.DSN})
	drop := func() error {
		return client.Exec(context.WithoutCancel(t.Context()), admin, "drop branch "+scenarioBranch+" force")
	}
	_ = drop() // It is there only if an earlier run was killed.
	noError(t, client.Exec(t.Context(), admin, "create empty branch "+scenarioBranch))
	t.Cleanup(func() { noError(t, drop()) })

	db := connect(t, config, client.Settings(map[string]any{"apply_access_policies": false}))
	noError(t, client.Exec(t.Context(), db, scenarioSchema))
	return db
}

func TestEverySceneHasAScenario(t *testing.T) {
	var covered, want []string
	for _, sc := range scenarios {
		covered = append(covered, sc.scenes...)
	}
	for _, scene := range testserver.Recordings(t, "scenes.jsonl") {
		want = append(want, scene.Name)
	}
	// This client never asks for a version past 3.0; package conn plays that scene.
	want = slices.DeleteFunc(want, func(name string) bool { return name == "a version that is too new" })
	testkit.Equal(t, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(covered)))
}
