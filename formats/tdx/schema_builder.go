package tdx

import (
	"encoding/binary"
	"math"

	"github.com/gel/gel/internal/wire"
)

// A schemaBuilder works out a schema while a document is written. It starts with the
// declaration of the document's Go type, and adds other constraints as it meets them:
// those of maps, of interfaces, and of structs that the declaration leaves out.
type schemaBuilder struct {
	root      builtConstraint
	all       []*builtConstraint // in the order of the schema
	taggedIDs map[int]bool       // the declaration's; read-only
	usedIDs   map[int]bool
	nextID    int
	grew      bool // since the declaration, so that it does not suit the next document
	schemaID  int  // the id of the schema, or 0 if it is not yet among the set's
}

// A builtConstraint is a constraint in a schemaBuilder, and the scope of those inside it.
type builtConstraint struct {
	Constraint
	parent   *builtConstraint
	children map[string]*builtConstraint
	// nullTypeAt has the offsets in the output at which TypeNull was written for it,
	// because only nulls had come and its real type was not yet known.
	nullTypeAt []int
}

// newSchemaBuilder returns a builder that has the declared constraints of plan's type.
func newSchemaBuilder(plan *encodePlan) (*schemaBuilder, error) {
	declared, err := declarationFor(plan)
	if err != nil {
		return nil, err
	}
	b := &schemaBuilder{taggedIDs: declared.taggedIDs, usedIDs: map[int]bool{}, nextID: 1}
	for _, c := range declared.constraints {
		scope := &b.root
		if c.parent != noParent {
			scope = b.all[c.parent]
		}
		if _, err := b.add(scope, c.name, c.id, c.code); err != nil {
			return nil, wire.InField(err, b.keyOf(scope, c.name))
		}
	}
	return b, nil
}

// keyOf returns the dotted key of the constraint with this name in scope.
func (b *schemaBuilder) keyOf(scope *builtConstraint, name string) string {
	if scope == &b.root {
		return name
	}
	return scope.Key + "." + name
}

// add puts a new constraint in scope.
func (b *schemaBuilder) add(scope *builtConstraint, name string, id int, code Type) (*builtConstraint, error) {
	key := b.keyOf(scope, name)
	// A long key is refused at once, since every key inside it would be a longer copy.
	if err := checkCount16(len(key), "bytes in a key"); err != nil {
		return nil, err
	}
	claimed, err := b.claimID(id)
	if err != nil {
		return nil, err
	}
	c := &builtConstraint{Constraint: Constraint{ID: claimed, Type: code, Key: key}, parent: scope}
	if scope.children == nil {
		scope.children = map[string]*builtConstraint{}
	}
	scope.children[name] = c
	b.all = append(b.all, c)
	return c, nil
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

// startDocument forgets the nulls of earlier documents, whose schema is finished.
func (b *schemaBuilder) startDocument() {
	for _, c := range b.all {
		c.nullTypeAt = nil
	}
}

// constraintFor returns the constraint for a property of this type that is about to be
// appended to dst, and adds it if it is new. If its type becomes known only now, that
// type replaces TypeNull in the nulls that dst already has for it.
func (b *schemaBuilder) constraintFor(
	dst []byte, scope *builtConstraint, name string, id int, code Type,
) (*builtConstraint, error) {
	c := scope.children[name]
	if c == nil {
		b.grew = true
		added, err := b.add(scope, name, id, code)
		if err != nil {
			return nil, err
		}
		c = added
	}
	switch {
	case c.Type == TypeNull && code == TypeNull:
		c.nullTypeAt = append(c.nullTypeAt, len(dst)+idSize) // The type follows the property's id.
	case c.Type == TypeNull:
		for _, at := range c.nullTypeAt {
			binary.BigEndian.PutUint16(dst[at:], uint16(code))
		}
		c.Type = code
		b.grew = true
	case code != TypeNull && code.info() != c.Type.info():
		return nil, wire.MismatchError(
			"this key has a %s here and a %s earlier in the document, but can have only one type", code, c.Type)
	}
	return c, nil
}

// constraints returns the finished schema. A reader nests constraints by the dots in
// their keys, so it checks that this gives the same nesting as the values had.
func (b *schemaBuilder) constraints() ([]Constraint, error) {
	var all []Constraint
	for _, c := range b.all {
		all = append(all, c.Constraint)
	}
	g, err := newSchemaGroup([]Schema{{Constraints: all}}, wire.MismatchError)
	if err != nil {
		return nil, err
	}
	asRead := g.byID[0]
	for _, c := range b.all {
		parent := asRead.byID[c.ID].parent
		// The root's key is empty, but so can another constraint's be.
		readAtRoot := parent == &asRead.root
		builtAtRoot := c.parent == &b.root
		if parent.Key != c.parent.Key || readAtRoot != builtAtRoot {
			err := wire.MismatchError("the dot in this key would put it inside %s; rename it", wire.Excerpt(parent.Key))
			return nil, wire.InField(err, c.Key)
		}
	}
	return all, nil
}
