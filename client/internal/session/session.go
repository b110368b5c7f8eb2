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
	codec    []gel.Option      // for the values of settings and globals
	scope    string

	encodings cache.List[encodingKey, []byte]
}

// A global is a value, and its name as it was given.
type global struct {
	name  string
	value any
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

// With returns s after the change. A global's name is completed by the module and
// aliases that are in force then, so that a later change of module does not lose it.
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
		codec:    slices.Concat(s.codec, change.Codec),
		scope:    s.scope,
	}
	if change.Globals != nil {
		next.globals = make(map[string]global, len(s.globals))
		maps.Copy(next.globals, s.globals)
	}
	for _, globals := range change.Globals {
		for _, name := range slices.Sorted(maps.Keys(globals)) {
			next.globals[next.fullName(name)] = global{name: name, value: globals[name]}
		}
	}
	if changesScope {
		next.scope = fmt.Sprintf("%q %q %#v", next.module, next.aliases, next.settings) // It prints maps sorted.
	}
	return next
}

// merged returns base with the changes. It never writes to base.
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

// fullName completes a bare name with the module, and a qualified one through the aliases.
func (s *State) fullName(name string) string {
	module, rest, qualified := strings.Cut(name, "::")
	if !qualified {
		return cmp.Or(s.module, "default") + "::" + name
	}
	return cmp.Or(s.aliases[module], module) + "::" + rest
}

// Scope returns a text that is equal for two states only if a query has the same
// types under both. Globals play no part in that.
func (s *State) Scope() string { return s.scope }

// Codec returns the options for package gel. The caller must not change them.
func (s *State) Codec() []gel.Option { return s.codec }
