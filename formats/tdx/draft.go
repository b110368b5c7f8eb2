package tdx

import (
	"cmp"
	"math"
	"reflect"
	"slices"

	"github.com/gel/gel/internal/wire"
)

// A draft is a schema that is worked out while a document is written. A struct's
// constraints are declared first, whatever its values. Those of maps, interfaces
// and recursive types are added as they are met.
type draft struct {
	root    draftNode
	nodes   []*draftNode // in the order of the schema
	taken   map[int]bool // ids
	nextID  int
	grew    bool // since the declaration, so that it does not suit the next document
	written int  // the id of the schema, or 0 if it is not yet among the set's
}

// A draftNode is a constraint, and the scope of those inside it.
type draftNode struct {
	Constraint
	parent   *draftNode
	children map[string]*draftNode
	nulls    []int // where TypeNull was written for it, for want of a better type
}

func newDraft(src *source) (*draft, error) {
	d := &draft{taken: map[int]bool{}, nextID: 1}
	var unnumbered []*draftNode
	err := d.declare(src, &d.root, nil, &unnumbered)
	for i := 0; i < len(unnumbered) && err == nil; i++ {
		err = d.number(unnumbered[i], anyID)
	}
	return d, err
}

// declare adds the constraints that src always has. Those without an id in their
// tag are numbered later, when all those ids are known.
func (d *draft) declare(src *source, scope *draftNode, outer []reflect.Type, unnumbered *[]*draftNode) error {
	if slices.Contains(outer, src.Inner) {
		return nil
	}
	outer = append(outer, src.Inner)
	if src.list != nil {
		elem, err := sourceFor(src.list.Elem, src.chosen)
		if err == nil {
			err = d.declare(elem, scope, outer, unnumbered)
		}
		if err != nil {
			return wire.InElements(err)
		}
	}
	for _, m := range src.members {
		field, err := sourceFor(m.Type, m.chosen)
		if err != nil {
			return wire.InField(err, m.Name)
		}
		n := d.add(scope, m.Name, TypeNull)
		if field.kind != nil {
			n.Type = field.kind.code
		}
		if m.id == anyID {
			*unnumbered = append(*unnumbered, n)
		} else {
			err = d.number(n, m.id)
		}
		if err = cmp.Or(err, d.declare(field, n, outer, unnumbered)); err != nil {
			return wire.InField(err, m.Name)
		}
	}
	return nil
}

func (d *draft) add(scope *draftNode, name string, code Type) *draftNode {
	n := &draftNode{Constraint: Constraint{Type: code, Key: name}, parent: scope}
	if scope != &d.root {
		n.Key = scope.Key + "." + name
	}
	if scope.children == nil {
		scope.children = map[string]*draftNode{}
	}
	scope.children[name], d.nodes = n, append(d.nodes, n)
	return n
}

// number gives n an id: the lowest that is free, for anyID.
func (d *draft) number(n *draftNode, id int) error {
	if id == anyID {
		for d.taken[d.nextID] {
			d.nextID++
		}
		id = d.nextID
	}
	switch {
	case id > math.MaxUint16:
		return wire.Range("there can be at most %d constraints in a schema", math.MaxUint16)
	case d.taken[id]:
		return wire.Mismatch("id=%d would belong to two constraints of one schema", id)
	}
	n.ID, d.taken[id] = uint16(id), true
	return nil
}

// constrain returns the constraint for a property of this type that is about to be
// appended to dst. Nulls written before the type was known are mended in dst.
func (d *draft) constrain(dst []byte, scope *draftNode, name string, id int, code Type) (*draftNode, error) {
	n := scope.children[name]
	if n == nil {
		n, d.grew = d.add(scope, name, code), true
		if err := d.number(n, id); err != nil {
			return nil, err
		}
	}
	switch {
	case n.Type == TypeNull && code == TypeNull:
		n.nulls = append(n.nulls, len(dst)+2)
	case n.Type == TypeNull:
		for _, at := range n.nulls {
			appendCode(dst[:at], code)
		}
		n.Type, d.grew = code, true
	case code != TypeNull && kindOf(code) != kindOf(n.Type):
		return nil, wire.Mismatch("this key has a %s here and a %s earlier in the document, but can have only one type", code, n.Type)
	}
	return n, nil
}

// constraints returns the finished schema, having checked that its keys nest as
// the values did.
func (d *draft) constraints() ([]Constraint, error) {
	var all []Constraint
	for _, n := range d.nodes {
		all = append(all, n.Constraint)
	}
	g, err := newGroup([]Schema{{Constraints: all}}, wire.Mismatch)
	if err != nil {
		return nil, err
	}
	for _, n := range d.nodes {
		if read := g.byID[0].byID[n.ID]; read.parent.Key != n.parent.Key || (read.parent.parent == nil) != (n.parent.parent == nil) {
			return nil, wire.InField(wire.Mismatch("the dot in this key would put it inside %s; rename it", wire.Excerpt(read.parent.Key)), n.Key)
		}
	}
	return all, nil
}
