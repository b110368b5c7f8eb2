package testserver

import (
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/message"
)

// currentStateType returns the state type that the session sees. As on a real server, the
// connection is then held to that type until releaseStateType lets go of it.
func (s *session) currentStateType() *gel.Descriptor {
	if s.stateType == nil {
		s.fake.locked(func() { s.stateType = s.fake.stateType })
	}
	return s.stateType
}

// releaseStateType is called after c has succeeded. Only an Execute message with a state
// id, which ends outside a transaction, lets the connection see a newer type.
func (s *session) releaseStateType(c *Command) {
	if !c.IsParse && c.StateID != uuid.Nil && s.status == message.Idle {
		s.stateType = nil
	}
}

// decodeState decodes the state of c. A statement reads each global's bytes as the type that
// the schema has now, even if the connection is held to an older one.
func (s *session) decodeState(c *Command, state *State) error {
	if err := gel.Unmarshal(c.State, state, s.stateType); err != nil {
		return err
	}
	var latest *gel.Descriptor
	s.fake.locked(func() { latest = s.fake.stateType })
	if c.IsParse || latest == s.stateType {
		return nil
	}
	var sent struct{ Globals map[string]gel.Raw }
	if err := gel.Unmarshal(c.State, &sent, s.stateType); err != nil {
		return err
	}
	for _, global := range globalsOf(latest) {
		if state.Globals[global.Name] == nil {
			continue
		}
		var value any
		if err := gel.Unmarshal(sent.Globals[global.Name].Data, &value, global.Type); err != nil {
			return err
		}
		state.Globals[global.Name] = value
	}
	return nil
}

func globalsOf(stateType *gel.Descriptor) []gel.Field {
	for _, element := range stateType.Fields() {
		if element.Name == "globals" {
			return element.Type.Fields()
		}
	}
	return nil
}
