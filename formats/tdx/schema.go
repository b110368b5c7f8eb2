package tdx

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/wire"
)

// A group is the schemas of a set, checked and indexed. It never changes, but for
// the plans that it gathers.
type group struct {
	schemas []Schema
	byID    map[uint16]*schema
}

// A schema has its constraints in a tree, as their keys nest.
type schema struct {
	root constraint // the document itself
	byID map[uint16]*constraint
}

// A constraint is also the scope of the bound documents in its value.
type constraint struct {
	Constraint
	kind     *kind
	name     string // the key, less that of parent
	parent   *constraint
	children []*constraint
	position int         // among the parent's children
	peers    *peerScopes // nil in a set of one schema, and for what is not a document

	records cache.List[recordKey, *recordReader]
}

func (c *constraint) childNames() []string {
	names := make([]string, len(c.children))
	for i, child := range c.children {
		names[i] = child.name
	}
	return names
}

type recordKey struct {
	goType reflect.Type
	strict bool
}

// newGroup reports a flaw by class, since that is bad input when reading and a
// bad value when writing.
func newGroup(schemas []Schema, class func(string, ...any) error) (*group, error) {
	g := &group{schemas, map[uint16]*schema{}}
	for _, declared := range schemas {
		if g.byID[declared.ID] != nil {
			return nil, class("two schemas have the id %d", declared.ID)
		}
		sc := &schema{byID: map[uint16]*constraint{}}
		all := make([]*constraint, len(declared.Constraints))
		for i, c := range declared.Constraints {
			all[i] = &constraint{Constraint: c, kind: kindOf(c.Type)}
			switch {
			case all[i].kind == nil:
				return nil, wire.InField(class("unknown type code %s", c.Type), c.Key)
			case sc.byID[c.ID] != nil:
				return nil, wire.InField(class("two constraints of schema %d have the id %d", declared.ID, c.ID), c.Key)
			}
			sc.byID[c.ID] = all[i]
		}
		sc.nest(all)
		g.byID[declared.ID] = sc
	}
	return g, nil
}

// nest puts each constraint under the document or array whose key is the longest
// that its own continues with a dot. Sorted, those come straight before it.
func (sc *schema) nest(all []*constraint) {
	type entry struct {
		*constraint
		path string
	}
	var sorted, open []entry
	for _, c := range all {
		sorted = append(sorted, entry{c, c.Key + "."})
	}
	slices.SortStableFunc(sorted, func(a, b entry) int { return cmp.Compare(a.path, b.path) })
	for _, e := range sorted {
		for len(open) > 0 && !strings.HasPrefix(e.Key, open[len(open)-1].path) {
			open = open[:len(open)-1]
		}
		if e.parent, e.name = &sc.root, e.Key; len(open) > 0 {
			e.parent, e.name = open[len(open)-1].constraint, e.Key[len(open[len(open)-1].path):]
		}
		if e.Type == TypeDocument || e.Type == TypeArray {
			open = append(open, e)
		}
	}
	for _, c := range all {
		c.position, c.parent.children = len(c.parent.children), append(c.parent.children, c)
	}
}

// recentGroups lets sets that have the same schemas share their plans.
var recentGroups cache.Recent[struct{}, *group]

// readPreface reads what precedes the documents. If that is sound, it sets in.group.
func (in *input) readPreface() (preface, error) {
	pre := in.preface()
	if in.Err != nil {
		return pre, in.Err
	}
	data := pre.groupAt[:len(pre.groupAt)-len(pre.sizeAt)]
	g, err := recentGroups.Get(data, struct{}{}, func() (*group, error) { return parseGroup(data) })
	if err != nil {
		return pre, wire.At(err, pre.groupAt)
	}
	const leastDocument = 8 // the size of a null document with the least padding
	if uint64(pre.count) > pre.size/leastDocument {
		return pre, wire.At(wire.MalformedError("a count of %d documents in %d bytes", pre.count, pre.size), pre.countAt)
	}
	in.group = g
	return pre, nil
}

// parseGroup makes a group to read by, from bytes whose layout has been checked.
func parseGroup(data []byte) (*group, error) {
	var schemas []Schema
	r := reader{Reader: wire.Reader{Rest: data}}
	r.schemas(&schemas)
	g, err := newGroup(schemas, wire.MalformedError)
	if err != nil {
		return nil, err
	}
	g.linkPeers()
	return g, nil
}

func appendGroup(dst []byte, schemas []Schema) (_ []byte, err error) {
	if dst, err = appendCount16(append(dst, markGroup), len(schemas), "schemas in a set"); err != nil {
		return nil, err
	}
	for _, sc := range schemas {
		if dst, err = appendCount16(le.AppendUint16(append(dst, markSchema), sc.ID), len(sc.Constraints), "constraints in a schema"); err != nil {
			return nil, err
		}
		for _, c := range sc.Constraints {
			dst, err = appendCount16(appendCode(le.AppendUint16(append(dst, markConstraint), c.ID), c.Type), len(c.Key), "bytes in a key")
			if err == nil && !utf8.ValidString(c.Key) {
				err = bind.ErrNotUTF8
			}
			if err != nil {
				return nil, wire.InField(err, c.Key)
			}
			dst = append(append(dst, c.Key...), markEnd)
		}
	}
	return append(dst, markEnd), nil
}

func appendCode(dst []byte, code Type) []byte { return append(dst, byte(code>>8), byte(code)) }

func appendCount16(dst []byte, n int, what string) ([]byte, error) {
	if err := checkCount16(n, what); err != nil {
		return dst, err
	}
	return le.AppendUint16(dst, uint16(n)), nil
}

func checkCount16(n int, what string) error {
	if n > math.MaxUint16 {
		return wire.RangeError("there can be at most %d %s, not %d", math.MaxUint16, what, n)
	}
	return nil
}

func cloneSchemas(schemas []Schema) []Schema {
	schemas = slices.Clone(schemas)
	for i := range schemas {
		schemas[i].Constraints = slices.Clone(schemas[i].Constraints)
	}
	return schemas
}
