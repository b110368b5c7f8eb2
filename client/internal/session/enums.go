package session

import (
	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// withOpenEnums returns a copy of the state type d in which each enum among the globals is
// replaced by a scalar that extends str. Such a scalar is encoded like the enum, but
// accepts any name.
//
// This is needed because a migration that adds a member to an enum does not change the id
// of the state type. The server goes on describing the old members, even to a new
// connection, though it accepts the new one. So only the server can tell that a name is
// wrong.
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
	// Marshal on a parsed root returns the original bytes, so build a new root.
	changed := &typedesc.Type{Kind: root.Kind, ID: root.ID, Fields: root.Fields}
	data, err = changed.Marshal(false)
	if err != nil {
		return nil, err
	}
	return gel.ParseDescriptor(data)
}

// openEnums replaces each enum in t, at any depth, with a scalar that extends str. It
// changes t in place.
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
