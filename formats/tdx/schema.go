package tdx

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/wire"
)

// A schemaGroup is the schemas of a set, checked and indexed. It never changes, but
// for the plans that it gathers.
type schemaGroup struct {
	schemas []Schema
	byID    map[uint16]*indexedSchema
}

// An indexedSchema has the constraints of a Schema in a tree, as their keys nest.
type indexedSchema struct {
	root indexedConstraint // stands for the document itself
	byID map[uint16]*indexedConstraint
}

// An indexedConstraint is a Constraint with its place in the tree.
//
// It also serves as a scope: the properties of a bound document in its value must have
// its children as their constraints. The scope of a set's own document is the root.
type indexedConstraint struct {
	Constraint
	info     *typeInfo
	name     string // the key, less that of parent
	parent   *indexedConstraint
	children []*indexedConstraint
	position int             // among the parent's children
	samePath *samePathScopes // nil in a set of one schema, and for what is not a document

	structPlans cache.List[structPlanKey, *structDecodePlan]
}

type structPlanKey struct {
	goType reflect.Type
	strict bool
}

func (c *indexedConstraint) childNames() []string {
	names := make([]string, len(c.children))
	for i, child := range c.children {
		names[i] = child.name
	}
	return names
}

// An errorfFunc makes an error of one class, as [wire.MalformedError] does.
type errorfFunc func(format string, args ...any) error

// newSchemaGroup checks and indexes schemas. It reports a flaw with errorf, since
// that is malformed input when reading but a mismatch when writing.
func newSchemaGroup(schemas []Schema, errorf errorfFunc) (*schemaGroup, error) {
	g := &schemaGroup{schemas: schemas, byID: map[uint16]*indexedSchema{}}
	for _, declared := range schemas {
		if g.byID[declared.ID] != nil {
			return nil, errorf("two schemas have the id %d", declared.ID)
		}
		sc, err := newIndexedSchema(declared, errorf)
		if err != nil {
			return nil, err
		}
		g.byID[declared.ID] = sc
	}
	return g, nil
}

func newIndexedSchema(declared Schema, errorf errorfFunc) (*indexedSchema, error) {
	sc := &indexedSchema{byID: map[uint16]*indexedConstraint{}}
	all := make([]*indexedConstraint, len(declared.Constraints))
	for i, c := range declared.Constraints {
		if !c.Type.isKnown() {
			return nil, wire.InField(errorf("unknown type code %s", c.Type), c.Key)
		}
		if sc.byID[c.ID] != nil {
			return nil, wire.InField(errorf("two constraints of schema %d have the id %d", declared.ID, c.ID), c.Key)
		}
		all[i] = &indexedConstraint{Constraint: c, info: c.Type.info()}
		sc.byID[c.ID] = all[i]
	}
	sc.setParents(all)
	for _, c := range all {
		c.position = len(c.parent.children)
		c.parent.children = append(c.parent.children, c)
	}
	return sc, nil
}

// setParents sets the parent and the name of each constraint. The parent of the key
// a.b.c is the document or array with the key a.b, or else a, or else the root.
//
// Once they are sorted by their keys plus a dot, each constraint is followed directly
// by all that lie inside it. So one pass will do, with a stack of the enclosing ones.
func (sc *indexedSchema) setParents(all []*indexedConstraint) {
	type entry struct {
		constraint *indexedConstraint
		prefix     string // what the keys inside it start with
	}
	sorted := make([]entry, len(all))
	for i, c := range all {
		sorted[i] = entry{constraint: c, prefix: c.Key + "."}
	}
	slices.SortStableFunc(sorted, func(a, b entry) int { return cmp.Compare(a.prefix, b.prefix) })

	enclosing := []entry{{constraint: &sc.root, prefix: ""}} // Every key has the root's prefix.
	for _, e := range sorted {
		c := e.constraint
		for !strings.HasPrefix(c.Key, enclosing[len(enclosing)-1].prefix) {
			enclosing = enclosing[:len(enclosing)-1]
		}
		parent := enclosing[len(enclosing)-1]
		c.parent = parent.constraint
		c.name = strings.TrimPrefix(c.Key, parent.prefix)
		if c.Type == TypeDocument || c.Type == TypeArray {
			enclosing = append(enclosing, e)
		}
	}
}

// cloneSchemas returns a deep copy, which a caller may change without harm to the
// group that other calls share.
func cloneSchemas(schemas []Schema) []Schema {
	schemas = slices.Clone(schemas)
	for i := range schemas {
		schemas[i].Constraints = slices.Clone(schemas[i].Constraints)
	}
	return schemas
}
