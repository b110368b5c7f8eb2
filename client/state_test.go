package client_test

// No handle sees another's state or rows.

import (
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func viewing(viewer any) client.Option { return client.Globals(map[string]any{"viewer": viewer}) }

func TestManyViewersShareFewConnections(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{})
	config := configFor(f.Listener)
	config.MaxConns = 4
	db := connect(t, config)
	ctx := t.Context()
	check := func(q client.Querier, want string, opts ...any) error {
		got, err := client.QueryOne[string](ctx, q, readViewer, opts...)
		if err == nil && got != want {
			return fmt.Errorf("%s sees the global of %s", want, got)
		}
		return err
	}
	var viewers sync.WaitGroup
	for i := range 64 {
		viewers.Go(func() {
			name := fmt.Sprint("viewer ", i)
			own := db.With(viewing(name))
			for range 5 {
				for _, err := range client.Rows[int](ctx, own, readNumbers) {
					noError(t, err)
					break // The other rows must reach nobody.
				}
				err := errors.Join(
					check(own, name),
					check(db, "nobody"),
					check(db, name, viewing(name)),
					own.Tx(ctx, func(tx *client.Tx) error { return check(tx, name) }),
				)
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	viewers.Wait()
	if f.Accepted() > 4 {
		t.Errorf("%d connections were opened, want at most 4", f.Accepted())
	}
	wantNothingLeft(t, f, db)
}

// sentState returns the state with which q runs a query.
func sentState(t *testing.T, f *fake, q client.Querier) (state testserver.State) {
	t.Helper()
	f.Define("state", testserver.Query{Run: func(c *testserver.Call) ([]any, error) {
		state = c.State
		return nil, nil
	}})
	noError(t, client.Exec(t.Context(), q, "state"))
	f.Committed() // Its lock orders the write to state before our read.
	return state
}

func TestTheStateThatIsSent(t *testing.T) {
	type object = map[string]any
	for _, c := range []struct {
		name    string
		handles [][]client.Option // each is one call of With
		want    testserver.State
	}{
		{name: "none"},
		{
			name:    "globals merge, and the later wins under either name",
			handles: [][]client.Option{{client.Globals(object{"viewer": "ada", "currency": "EUR"})}, {client.Globals(object{"default::viewer": "bo"})}},
			want:    testserver.State{Globals: object{"default::viewer": "bo", "default::currency": "EUR"}},
		},
		{
			name:    "nil is the empty set",
			handles: [][]client.Option{{viewing("ada")}, {viewing(nil), client.Globals(object{"currency": (*string)(nil)})}},
			want:    testserver.State{Globals: object{"default::viewer": nil, "default::currency": nil}},
		},
		{
			name:    "a nil slice is an empty array",
			handles: [][]client.Option{{client.Globals(object{"roles": []string(nil)})}},
			want:    testserver.State{Globals: object{"default::roles": []any{}}},
		},
		{
			name:    "a bare name is in the module",
			handles: [][]client.Option{{viewing("ada"), client.Module("app")}},
			want:    testserver.State{Module: "app", Globals: object{"app::viewer": "ada"}},
		},
		{
			name:    "a later module does not lose a global",
			handles: [][]client.Option{{viewing("ada")}, {client.Module("app")}},
			want:    testserver.State{Module: "app", Globals: object{"default::viewer": "ada"}},
		},
		{
			name:    "a global may come before its module",
			handles: [][]client.Option{{client.Globals(object{"theme": "dark"})}, {client.Module("app")}},
			want:    testserver.State{Module: "app", Globals: object{"app::theme": "dark"}},
		},
		{
			name: "aliases merge, and complete a global's name",
			handles: [][]client.Option{
				{client.Aliases(map[string]string{"a": "std", "m": "math"})},
				{client.Aliases(map[string]string{"a": "app"}), client.Globals(object{"a::theme": "dark"})},
			},
			want: testserver.State{Aliases: [][2]string{{"a", "app"}, {"m", "math"}}, Globals: object{"app::theme": "dark"}},
		},
		{
			name: "nil takes a setting away",
			handles: [][]client.Option{
				{client.Settings(object{"apply_access_policies": false, "query_execution_timeout": time.Second})},
				{client.Settings(object{"query_execution_timeout": nil})},
			},
			want: testserver.State{Config: object{"apply_access_policies": false}},
		},
		{
			name:    "the mode of a lone query",
			handles: [][]client.Option{{client.ReadOnly(), client.Deferrable(), client.Isolation(client.Serializable)}},
			want: testserver.State{Config: object{
				"default_transaction_isolation":   "Serializable",
				"default_transaction_access_mode": "ReadOnly",
				"default_transaction_deferrable":  "Deferrable",
			}},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFake(t, testserver.FakeOptions{})
			f.SetStateType(testserver.StateType("viewer: optional str, currency: optional str, app::viewer: optional str, app::theme: optional str, roles: optional array<str>", true))
			db := connect(t, configFor(f.Listener))
			derived := db
			for _, opts := range c.handles {
				derived = derived.With(opts...)
			}
			testkit.Equal(t, c.want, sentState(t, f, derived))
			testkit.Equal(t, testserver.State{}, sentState(t, f, db))
		})
	}
}

func TestAnOptionCopiesItsMap(t *testing.T) {
	_, db := setUp(t)
	globals := map[string]any{"viewer": "ada"}
	option := client.Globals(globals)
	globals["viewer"] = "bo"
	testkit.Equal(t, "ada", testkit.Must(client.QueryOne[string](t.Context(), db, readViewer, option))(t))
}

func TestABadGlobalIsAnErrorThatNamesIt(t *testing.T) {
	f, db := setUp(t)
	for name, value := range map[string]any{"veiwer": "ada", "viewer": 7} {
		err := client.Exec(t.Context(), db, insertA, client.Globals(map[string]any{name: value}))
		wantOnly(t, err, gel.ErrMismatch)
		wantMention(t, err, "default::"+name)
	}
	testkit.Equal(t, nil, f.executed())
	testkit.Equal(t, 1, f.Accepted())
}

func TestAGlobalThatWasUnknownWorksOnceAMigrationAddsIt(t *testing.T) {
	f, db := setUp(t, client.Globals(map[string]any{"basket": 7}))
	wantOnly(t, client.Exec(t.Context(), db, insertA), gel.ErrMismatch)
	f.SetStateType(testserver.StateType("basket: optional int64", true))
	testkit.Equal(t, map[string]any{"default::basket": int64(7)}, sentState(t, f, db).Globals)
	testkit.Equal(t, 1, f.Accepted())
}

func TestATransactionHasOneState(t *testing.T) {
	f, db := setUp(t)
	ctx := t.Context()
	noError(t, db.Tx(ctx, func(tx *client.Tx) error {
		for _, option := range []client.Option{
			viewing("bo"), client.Settings(nil), client.Module("app"), client.Aliases(nil),
			client.ReadOnly(), client.Deferrable(), client.Isolation(client.Serializable), client.Retry(1, nil),
		} {
			wantMention(t, client.Exec(ctx, tx, insertB, option), "cannot change inside")
			var b client.Batch
			b.Exec(insertB, option)
			wantMention(t, b.Run(ctx, db), "cannot change inside", "query 1")
		}
		return tx.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertA, client.Codec(gel.Strict())) })
	}, viewing("ada")))

	for _, c := range f.commands() {
		var state testserver.State
		noError(t, gel.Unmarshal(c.State, &state, testserver.DefaultStateType()))
		testkit.Equal(t, map[string]any{"default::viewer": "ada"}, state.Globals)
	}
	testkit.Equal(t, []string{insertA}, f.Committed())
}

func TestAQueryIsKnownOnlyInItsOwnScope(t *testing.T) {
	for _, c := range []struct {
		name       string
		option     client.Option
		roundTrips int
	}{
		{name: "another module", option: client.Module("app"), roundTrips: 2},
		{name: "an alias", option: client.Aliases(map[string]string{"a": "app"}), roundTrips: 2},
		{name: "a setting", option: client.Settings(map[string]any{"apply_access_policies": false}), roundTrips: 2},
		{name: "a setting that is reset", option: client.Settings(map[string]any{"apply_access_policies": nil}), roundTrips: 1},
		{name: "a query's timeout", option: client.Settings(map[string]any{"query_execution_timeout": time.Second}), roundTrips: 1},
		{name: "a transaction's timeout", option: client.Settings(map[string]any{"session_idle_transaction_timeout": time.Second}), roundTrips: 1},
		{name: "a limit", option: client.ImplicitLimit(5), roundTrips: 2},
		{name: "SQL", option: client.SQL(), roundTrips: 2},
		{name: "a global", option: viewing("ada"), roundTrips: 1},
		{name: "a tag", option: client.Tag("report"), roundTrips: 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, db := setUp(t)
			noError(t, client.Exec(t.Context(), db, readNumbers))
			f.Traffic()
			noError(t, client.Exec(t.Context(), db, readNumbers, c.option))
			testkit.Equal(t, c.roundTrips, f.roundTrips())
		})
	}
}

func TestAConnectionThatIsNotIdleIsNotReused(t *testing.T) {
	for name, ending := range map[string][]byte{
		"in a transaction":     testserver.Ready(message.InTx),
		"with a reply to come": message.AppendEnd(message.AppendData(testserver.Ready(message.Idle), []byte("stale"))),
	} {
		t.Run(name, func(t *testing.T) {
			f, db := setUp(t)
			noError(t, client.Exec(t.Context(), db, readNumbers))
			f.Intercept(func(e testserver.Event) testserver.Action {
				if e.Conn.Number == 0 && e.Message[0] == message.Ready {
					return testserver.Action{Send: ending}
				}
				return testserver.Action{}
			})
			noError(t, client.Exec(t.Context(), db, readNumbers))
			testkit.Equal(t, 0, db.Stats().Open)
			wantWorking(t, db)
		})
	}
}
