package session_test

import (
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/client/internal/session"
	"github.com/gel/gel/internal/testkit"
)

type values = map[string]any

func setModule(name string) session.Change { return session.Change{Module: name} }

func setAlias(alias, module string) session.Change {
	return session.Change{Aliases: []map[string]string{{alias: module}}}
}

func setSetting(name string, value any) session.Change {
	return session.Change{Settings: []values{{name: value}}}
}

func setGlobal(name string, value any) session.Change {
	return session.Change{Globals: []values{{name: value}}}
}

// stateAfter returns the zero State after each change in turn.
func stateAfter(changes ...session.Change) *session.State {
	s := new(session.State)
	for _, change := range changes {
		s = s.With(&change)
	}
	return s
}

func TestNoChangeGivesTheSameState(t *testing.T) {
	s := stateAfter(setModule("app"))
	if s.With(&session.Change{}) != s {
		t.Error("With made a new State, which has none of the encodings of the old")
	}
}

func TestAStateIsImmutable(t *testing.T) {
	aliases := map[string]string{"a": "app"}
	settings := values{"limit": 1}
	globals := values{"viewer": "ann"}
	s := stateAfter(session.Change{
		Aliases:  []map[string]string{aliases},
		Settings: []values{settings},
		Globals:  []values{globals},
	})

	clear(aliases)
	clear(settings)
	clear(globals)
	s.With(&session.Change{
		Module:   "app",
		Aliases:  []map[string]string{{"a": "other"}},
		Settings: []values{{"limit": 2}},
		Globals:  []values{{"default::viewer": "bo"}},
	})
	const want = `{"aliases": [["a", "app"]], "config": {"limit": 1}, "globals": {"default::viewer": "ann"}}`
	testkit.SameJSON(t, want, encodeAsJSON(t, s, session.Mode{}))
}

func TestScope(t *testing.T) {
	type changes = []session.Change
	tests := []struct {
		name      string
		a, b      changes
		wantEqual bool
	}{
		{name: "other modules", a: changes{setModule("app")}, b: changes{setModule("shop")}},
		{name: "other aliases", a: changes{setAlias("a", "app")}, b: changes{setAlias("a", "shop")}},
		{name: "other settings", a: changes{setSetting("limit", 1)}, b: changes{setSetting("limit", 2)}},
		{name: "a number and its text", a: changes{setSetting("limit", 1)}, b: changes{setSetting("limit", "1")}},
		{name: "names that run together", a: changes{setAlias("a", "b:c")}, b: changes{setAlias("a:b", "c")}},
		{name: "a module kept through a global", a: changes{setModule("app"), setGlobal("viewer", "ann")}},
		{name: "globals play no part", a: changes{setGlobal("viewer", "ann")}, wantEqual: true},
		{
			name:      "order plays no part",
			a:         changes{setAlias("a", "app"), setAlias("s", "shop"), setModule("app")},
			b:         changes{setModule("app"), setAlias("s", "shop"), setAlias("a", "app")},
			wantEqual: true,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			a := stateAfter(test.a...).Scope()
			b := stateAfter(test.b...).Scope()
			if (a == b) != test.wantEqual {
				t.Errorf("the scopes are %q and %q; want them equal: %t", a, b, test.wantEqual)
			}
		})
	}
}

func TestCodecOptionsAddUp(t *testing.T) {
	// The options are descriptors, since those can be told apart.
	adding := func(gelType string) *session.Change {
		return &session.Change{Codec: []gel.Option{testkit.Type(gelType)}}
	}
	namesIn := func(s *session.State) (names []string) {
		for _, option := range s.Codec() {
			names = append(names, option.(*gel.Descriptor).Name())
		}
		return names
	}
	parent := new(session.State).With(adding("str"))
	first := parent.With(adding("bool"))
	second := parent.With(adding("uuid"))
	testkit.Equal(t, []string{"std::str"}, namesIn(parent))
	testkit.Equal(t, []string{"std::str", "std::bool"}, namesIn(first))
	testkit.Equal(t, []string{"std::str", "std::uuid"}, namesIn(second))
}
