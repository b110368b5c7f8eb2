package session

import (
	"github.com/gel/gel"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// withOpenEnums returns the state's type d with each enum among the globals turned
// into a kind of str, which has the same bytes and takes any name.
//
// A migration that adds a member to an enum leaves the id of the state's type as it
// was. The server then goes on describing the old members, even to a new connection,
// though it accepts the new one. So only the server can tell that a name is wrong.
func withOpenEnums(d *gel.Descriptor) (*gel.Descriptor, error) {
	data, err := d.MarshalBinary()
	if err != nil {
		return nil, err
	}
	root, err := typedesc.Parse(data, false, wire.MaxDepth(gel.Limits{})) // a copy that is ours to change
	if err != nil {
		return nil, err
	}
	for _, element := range root.Fields {
		if element.Name == "globals" {
			openEnums(element.Type, map[*typedesc.Type]bool{})
		}
	}
	// The parsed root would give back the bytes that it came from.
	changed := &typedesc.Type{Kind: root.Kind, ID: root.ID, Fields: root.Fields}
	data, err = changed.Marshal(false)
	if err != nil {
		return nil, err
	}
	return gel.ParseDescriptor(data)
}

// openEnums changes t and its parts in place.
func openEnums(t *typedesc.Type, seen map[*typedesc.Type]bool) {
	if t == nil || seen[t] {
		return
	}
	seen[t] = true
	if t.Kind == typedesc.Enum {
		*t = typedesc.Type{Kind: typedesc.Scalar, ID: t.ID, Name: t.Name, Ancestors: []*typedesc.Type{typedesc.Str.Type()}}
	}
	openEnums(t.Elem, seen)
	for _, f := range t.Fields {
		openEnums(f.Type, seen)
	}
}
