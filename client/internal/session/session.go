// Package session is the state that travels with each query: the module, aliases,
// settings and globals.
package session

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/cache"
)

// A State is immutable, and safe for concurrent use. The zero State is the
// server's defaults.
type State struct {
	module   string
	aliases  map[string]string
	settings map[string]any
	globals  map[string]global // by full name
	given    int               // how many globals have been given, replaced ones too
	codec    []gel.Option      // for the values of settings and globals
	scope    string            // see Scope

	encodings cache.List[encodingKey, []byte]
}

// A global is a value, and its name as it was given.
type global struct {
	name  string
	value any
	order int // among all that were given; of two names for one global, the later wins
}

// A Change is what one list of options does to a State. In each slice the later
// map wins.
type Change struct {
	Module   string
	Aliases  []map[string]string
	Settings []map[string]any
	Globals  []map[string]any
	Codec    []gel.Option
}

// With returns the State that results from applying change to s. Each new global is stored
// under its full name, as resolved with the resulting module and aliases, so a later
// change of module does not affect which global it means.
func (s *State) With(change *Change) *State {
	changesScope := change.Module != "" || change.Aliases != nil || change.Settings != nil
	if !changesScope && change.Globals == nil && change.Codec == nil {
		return s
	}
	next := &State{
		module:   cmp.Or(change.Module, s.module),
		aliases:  merged(s.aliases, change.Aliases),
		settings: merged(s.settings, change.Settings),
		globals:  s.globals,
		given:    s.given,
		codec:    slices.Concat(s.codec, change.Codec),
		scope:    s.scope,
	}
	if change.Globals != nil {
		next.globals = make(map[string]global, len(s.globals))
		maps.Copy(next.globals, s.globals)
	}
	for _, globals := range change.Globals {
		for _, name := range slices.Sorted(maps.Keys(globals)) {
			next.given++
			next.globals[next.fullName(name)] = global{name: name, value: globals[name], order: next.given}
		}
	}
	if changesScope {
		next.scope = next.newScope()
	}
	return next
}

// newScope works out the result of [State.Scope].
func (s *State) newScope() string {
	settings := maps.Clone(s.settings)
	maps.DeleteFunc(settings, func(name string, value any) bool {
		return value == nil || name == "query_execution_timeout" || name == "session_idle_transaction_timeout"
	})
	if s.module == "" && len(s.aliases)+len(settings) == 0 {
		return ""
	}
	// Package fmt sorts the keys of a map, so the text is stable.
	scope := fmt.Sprintf("%q %q", s.module, s.aliases)
	if len(settings) > 0 {
		scope += fmt.Sprintf(" %#v", settings)
	}
	return scope
}

// merged returns the entries of base, overridden by those of each map in changes in turn.
// It never writes to base, and returns base itself if changes is nil.
func merged[V any](base map[string]V, changes []map[string]V) map[string]V {
	if changes == nil {
		return base
	}
	result := make(map[string]V, len(base))
	maps.Copy(result, base)
	for _, change := range changes {
		maps.Copy(result, change)
	}
	return result
}

// fullName returns the qualified name of a global. With the module app and the alias m for
// math, x becomes app::x and m::x becomes math::x.
func (s *State) fullName(name string) string {
	module, rest, qualified := strings.Cut(name, "::")
	if !qualified {
		return cmp.Or(s.module, "default") + "::" + name
	}
	return cmp.Or(s.aliases[module], module) + "::" + rest
}

// Scope returns a cache key for the parts of the state that can affect a query's types:
// the module, the aliases and the settings. The values of globals cannot. Nor can the two
// timeouts, which a program may work out anew for each call.
func (s *State) Scope() string { return s.scope }

// HasGlobals reports whether any global is set.
func (s *State) HasGlobals() bool { return len(s.globals) > 0 }

// GivenGlobals returns the globals under the names that they were given, or nil if there
// are none.
func (s *State) GivenGlobals() map[string]any {
	if len(s.globals) == 0 {
		return nil
	}
	values := make(map[string]any, len(s.globals))
	for _, name := range s.globalsInOrder() {
		g := s.globals[name]
		values[g.name] = g.value
	}
	return values
}

// globalsInOrder returns the keys of s.globals, in the order in which they were given.
func (s *State) globalsInOrder() []string {
	byOrder := func(a, b string) int { return cmp.Compare(s.globals[a].order, s.globals[b].order) }
	return slices.SortedFunc(maps.Keys(s.globals), byOrder)
}

// Codec returns the options for package gel. The caller must not change them.
func (s *State) Codec() []gel.Option { return s.codec }
