package session

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/wire"
)

// A Mode is the kind of transaction that a query runs in. The zero Mode uses the server's
// defaults.
type Mode struct {
	Isolation  Isolation
	ReadOnly   bool
	Deferrable bool
}

// An Isolation is a level of isolation, as the server's settings spell it.
type Isolation string

// The levels that the server has.
const (
	Serializable   Isolation = "Serializable"
	RepeatableRead Isolation = "RepeatableRead"
)

// StartStatement returns the statement that starts a transaction of this mode.
func (m Mode) StartStatement() string {
	statement, separator := "start transaction", " "
	add := func(option string) {
		statement += separator + option
		separator = ", "
	}
	switch m.Isolation {
	case Serializable:
		add("isolation serializable")
	case RepeatableRead:
		add("isolation repeatable read")
	}
	if m.ReadOnly {
		add("read only")
	}
	if m.Deferrable {
		add("deferrable")
	}
	return statement
}

// settings returns the session settings that give this mode to a query outside a
// transaction.
func (m Mode) settings() map[string]any {
	settings := map[string]any{}
	if m.Isolation != "" {
		settings["default_transaction_isolation"] = string(m.Isolation)
	}
	if m.ReadOnly {
		settings["default_transaction_access_mode"] = "ReadOnly"
	}
	if m.Deferrable {
		settings["default_transaction_deferrable"] = "Deferrable"
	}
	return settings
}

// FitsIn reports whether the state type d has the settings that express m. Servers before
// Gel 6 have none of them, so there only the zero Mode fits.
func (m Mode) FitsIn(d *gel.Descriptor) bool {
	if m == (Mode{}) {
		return true
	}
	config := elementType(d, "config")
	for name := range m.settings() {
		if elementType(config, name) == nil {
			return false
		}
	}
	return true
}

// elementType returns the type of the named element of d, or nil.
func elementType(d *gel.Descriptor, name string) *gel.Descriptor {
	for _, f := range d.Fields() {
		if f.Name == name {
			return f.Type
		}
	}
	return nil
}

// An encodingKey identifies one cached encoding of a State. It holds the descriptor and
// not its id, because the id stays the same when the members of an enum change.
type encodingKey struct {
	descriptor *gel.Descriptor
	mode       Mode
}

// Encode returns s, with the settings for mode added, as a value of the state type d. It
// returns nil if nothing differs from the server's defaults, and then d may be nil. The
// result is cached, so the caller must not change it.
func (s *State) Encode(d *gel.Descriptor, mode Mode) ([]byte, error) {
	if s.module == "" && len(s.aliases)+len(s.settings)+len(s.globals) == 0 && mode == (Mode{}) {
		return nil, nil
	}
	return s.encodings.Get(encodingKey{d, mode}, func() ([]byte, error) {
		if d == nil {
			return nil, errors.New("gel: the server has not described its session state")
		}
		data, err := s.marshal(d, mode)
		if err != nil {
			return nil, fmt.Errorf("%w (in the session's state)", err)
		}
		return data, nil
	})
}

func (s *State) marshal(d *gel.Descriptor, mode Mode) ([]byte, error) {
	elements := s.elements(d, mode)
	if err := checkNames(elements, d); err != nil {
		return nil, wire.Finish[gel.Error](err, nil)
	}
	data, err := gel.Marshal(elements, append(slices.Clip(s.codec), d)...)
	if !errors.Is(err, gel.ErrRange) {
		return data, err
	}
	// The value out of range may be an enum's member that d does not list.
	open, openErr := withOpenEnums(d)
	if openErr != nil {
		return nil, err
	}
	return gel.Marshal(elements, append(slices.Clip(s.codec), open)...)
}

// elements returns the value to marshal as the state: a map with the keys module, aliases,
// config and globals, each present only if it is set.
func (s *State) elements(d *gel.Descriptor, mode Mode) map[string]any {
	elements := map[string]any{}
	if s.module != "" {
		elements["module"] = s.module
	}
	if len(s.aliases) > 0 {
		var pairs [][2]string
		for _, alias := range slices.Sorted(maps.Keys(s.aliases)) {
			pairs = append(pairs, [2]string{alias, s.aliases[alias]})
		}
		elements["aliases"] = pairs
	}
	config := merged(s.settings, []map[string]any{mode.settings()})
	maps.DeleteFunc(config, func(_ string, value any) bool { return value == nil }) // Nil brings the default back.
	if len(config) > 0 {
		elements["config"] = config
	}
	if len(s.globals) > 0 {
		elements["globals"] = s.globalValues(elementType(d, "globals"))
	}
	return elements
}

// globalValues returns the values of the globals by full name, where d is the type of the
// state's globals.
func (s *State) globalValues(d *gel.Descriptor) map[string]any {
	values := make(map[string]any, len(s.globals))
	for _, name := range s.globalsInOrder() {
		g := s.globals[name]
		if elementType(d, name) == nil {
			// The full name was worked out when the global was set. Its module or alias
			// may have been set afterwards.
			name = s.fullName(g.name)
		}
		values[name] = g.value
		if elementType(d, name).Kind() == gel.KindArray && isNilSlice(g.value) {
			// The codec would send a nil slice as the empty set, and Gel 7.1 fails on that
			// for an array. Send an empty array instead.
			values[name] = []any{}
		}
	}
	return values
}

func isNilSlice(value any) bool {
	v := reflect.ValueOf(value)
	return v.Kind() == reflect.Slice && v.IsNil()
}
