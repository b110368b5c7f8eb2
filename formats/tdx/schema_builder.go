package tdx

import (
	"math"

	"github.com/gel/gel/internal/wire"
)

// A schemaBuilder works out a schema while a document is written. It starts with the
// declaration of the document's Go type, and adds other constraints as it meets them:
// those of maps, of interfaces, and of structs that the declaration leaves out.
type schemaBuilder struct {
	root      constraintNode
	nodes     []*constraintNode // in the order of the schema
	taggedIDs map[int]bool      // the declaration's; read-only
	usedIDs   map[int]bool
	nextID    int
	grew      bool // since the declaration, so that it does not suit the next document
	written   int  // the id of the schema, or 0 if it is not yet among the set's
}

// A constraintNode is a constraint, and the scope of those inside it.
type constraintNode struct {
	Constraint
	parent   *constraintNode
	children map[string]*constraintNode
	nulls    []int // where TypeNull was written for it, for want of a better type
}

func newSchemaBuilder(src *source) (*schemaBuilder, error) {
	declared, err := declarationFor(src)
	if err != nil {
		return nil, err
	}
	b := &schemaBuilder{taggedIDs: declared.taggedIDs, usedIDs: map[int]bool{}, nextID: 1}
	for _, c := range declared.constraints {
		scope := &b.root
		if c.parent != noParent {
			scope = b.nodes[c.parent]
		}
		if _, err := b.add(scope, c.name, c.id, c.code); err != nil {
			return nil, wire.InField(err, b.keyOf(scope, c.name))
		}
	}
	return b, nil
}

func (b *schemaBuilder) keyOf(scope *constraintNode, name string) string {
	if scope == &b.root {
		return name
	}
	return scope.Key + "." + name
}

// add puts a new constraint in scope.
func (b *schemaBuilder) add(scope *constraintNode, name string, id int, code Type) (*constraintNode, error) {
	key := b.keyOf(scope, name)
	// A long key is refused at once, since every key inside it would be a longer copy.
	if err := checkCount16(len(key), "bytes in a key"); err != nil {
		return nil, err
	}
	claimed, err := b.claimID(id)
	if err != nil {
		return nil, err
	}
	n := &constraintNode{Constraint: Constraint{ID: claimed, Type: code, Key: key}, parent: scope}
	if scope.children == nil {
		scope.children = map[string]*constraintNode{}
	}
	scope.children[name] = n
	b.nodes = append(b.nodes, n)
	return n, nil
}

// claimID marks id as used and returns it. For anyID it picks the lowest that is free.
func (b *schemaBuilder) claimID(id int) (uint16, error) {
	if id == anyID {
		for b.usedIDs[b.nextID] || b.taggedIDs[b.nextID] {
			b.nextID++
		}
		id = b.nextID
	}
	switch {
	case id > math.MaxUint16:
		return 0, wire.RangeError("there can be at most %d constraints in a schema", math.MaxUint16)
	case b.usedIDs[id]:
		return 0, wire.MismatchError("id=%d would belong to two constraints of one schema", id)
	}
	b.usedIDs[id] = true
	return uint16(id), nil
}

// constrain returns the constraint for a property of this type that is about to be
// appended to dst. Nulls written before the type was known are mended in dst.
func (b *schemaBuilder) constrain(
	dst []byte, scope *constraintNode, name string, id int, code Type,
) (n *constraintNode, err error) {
	n = scope.children[name]
	if n == nil {
		b.grew = true
		n, err = b.add(scope, name, id, code)
		if err != nil {
			return nil, err
		}
	}
	switch {
	case n.Type == TypeNull && code == TypeNull:
		const idSize = 2 // The type follows the property's id.
		n.nulls = append(n.nulls, len(dst)+idSize)
	case n.Type == TypeNull:
		for _, at := range n.nulls {
			appendCode(dst[:at], code)
		}
		n.Type = code
		b.grew = true
	case code != TypeNull && kindOf(code) != kindOf(n.Type):
		return nil, wire.MismatchError(
			"this key has a %s here and a %s earlier in the document, but can have only one type", code, n.Type)
	}
	return n, nil
}

// constraints returns the finished schema, having checked that its keys nest as
// the values did.
func (b *schemaBuilder) constraints() ([]Constraint, error) {
	var all []Constraint
	for _, n := range b.nodes {
		all = append(all, n.Constraint)
	}
	g, err := newGroup([]Schema{{Constraints: all}}, wire.MismatchError)
	if err != nil {
		return nil, err
	}
	asRead := g.byID[0]
	for _, n := range b.nodes {
		parent := asRead.byID[n.ID].parent
		if parent.Key != n.parent.Key || (parent == &asRead.root) != (n.parent == &b.root) {
			err := wire.MismatchError("the dot in this key would put it inside %s; rename it", wire.Excerpt(parent.Key))
			return nil, wire.InField(err, n.Key)
		}
	}
	return all, nil
}
