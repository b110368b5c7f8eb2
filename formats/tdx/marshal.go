package tdx

import (
	"reflect"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// Marshal returns v as a set. That may be a [Set], a struct or a map with string
// keys, or a slice of those or of pointers to them, where nil is a null document.
//
// Schemas and constraints count from 1 in the order of the fields, a parent before
// its children, and pass over the ids that tags give. Documents with the same
// constraints share a schema. An integer is the narrowest of its sign that holds
// its type, a big.Int is an int128, and a nil slice is an empty array. Every other
// Go type is the first wire type that would give it to an any.
func Marshal(v any, opts ...Option) ([]byte, error) {
	o := resolveOptions(opts)
	w := setWriter{
		writer:    writer{depth: wire.MaxDepth(o.Limits)},
		builders:  map[*encodePlan]*schemaBuilder{},
		schemaIDs: map[string]int{},
	}
	data, err := w.marshal(v)
	return data, wire.Finish[Error](err, nil)
}

// A setWriter writes a whole set. It writes the documents first, since they decide the
// schemas, and then puts the preface before them.
type setWriter struct {
	writer
	schemas   []Schema
	schemaIDs map[string]int                 // by the bytes of their constraints
	builders  map[*encodePlan]*schemaBuilder // the last one for each Go type of document
}

func (w *setWriter) marshal(v any) ([]byte, error) {
	count, err := w.writeDocuments(v)
	if err != nil {
		return nil, err
	}
	preface, err := appendPreface(nil, w.schemas, count, len(w.buf))
	if err != nil {
		return nil, err
	}
	return append(preface, w.buf...), nil
}

// writeDocuments writes the documents in v, sets w.schemas, and returns how many
// documents there are.
func (w *setWriter) writeDocuments(v any) (int, error) {
	if set, ok := v.(Set); ok {
		return w.writeSet(&set)
	}
	if set, ok := v.(*Set); ok && set != nil {
		return w.writeSet(set)
	}
	value, err := resolveAs(reflect.TypeFor[any](), nil, mem.To(&v), w.depth)
	switch {
	case err != nil:
		return 0, err
	case value.isNull():
		return 0, bind.ErrRequired
	case value.plan.list != nil:
		return w.writeList(value.plan.list, value.p)
	}
	return 1, w.writeGoDocument(value)
}

// writeSet is writeDocuments for a Set, which brings its own schemas.
func (w *setWriter) writeSet(set *Set) (int, error) {
	group, err := newSchemaGroup(set.Schemas, wire.MismatchError)
	if err != nil {
		return 0, err
	}
	w.schemas = set.Schemas
	for i := range set.Documents {
		if err := w.writeSetDocument(&set.Documents[i], group); err != nil {
			return 0, wire.InIndex(err, i)
		}
	}
	return len(set.Documents), nil
}

// writeSetDocument writes d, and checks it against the schema that it names in group.
func (w *setWriter) writeSetDocument(d *Document, group *schemaGroup) error {
	if d.Null {
		if d.Header != nil || len(d.Properties) > 0 || len(d.Links) > 0 {
			return wire.MismatchError("a null document cannot have a header, properties or links")
		}
		return w.writeNullDocument(d.Padding)
	}
	w.schema = group.byID[d.Schema]
	if w.schema == nil {
		return wire.MismatchError("the set has no schema %d", d.Schema)
	}
	plan, err := encodePlanFor(memberType, nil)
	if err != nil {
		return err
	}
	member := Member{Bound: true, Properties: d.Properties}
	schemaAt, err := w.startDocument(d.Header, plan, mem.To(&member), nil)
	if err != nil {
		return err
	}
	return w.endDocument(schemaAt, d.Schema, d.Links)
}

// writeList is writeDocuments for the slice or array at p.
func (w *setWriter) writeList(list *bind.List, p mem.Ptr) (int, error) {
	elemPlan, err := encodePlanFor(list.Elem, nil)
	if err != nil {
		return 0, wire.InElements(err)
	}
	// A type that cannot be a document is refused even if the list is empty. Only the
	// values can tell for an interface.
	if elemPlan.info != nil {
		if _, _, err := w.prepareDocument(elemPlan); err != nil {
			return 0, wire.InElements(err)
		}
	}
	first, count := list.Items(p)
	for i := range count {
		elem, err := elemPlan.resolve(list.At(first, i), w.depth)
		if err != nil {
			return 0, wire.InIndex(err, i)
		}
		if err := w.writeGoDocument(elem); err != nil {
			return 0, wire.InIndex(err, i)
		}
	}
	return count, nil
}

// prepareDocument returns the plan and the schema builder for writing a value of plan's
// type as a document of the set, or an error if it cannot be one.
func (w *setWriter) prepareDocument(plan *encodePlan) (*encodePlan, *schemaBuilder, error) {
	plan, err := plan.asDocument()
	if err != nil {
		return nil, nil, err
	}
	t := plan.Inner
	hasKeys := plan.docStruct != nil || bind.MapOf(t) != nil
	if !hasKeys || t == documentType || t == setType {
		return nil, nil, bind.WrongSource(t, "a document", "a struct or a map with string keys, or put it in a *tdx.Set")
	}
	builder := w.builders[plan]
	if builder == nil || builder.grew {
		builder, err = newSchemaBuilder(plan)
		if err != nil {
			return nil, nil, err
		}
		w.builders[plan] = builder
	}
	return plan, builder, nil
}

// writeGoDocument writes a struct, a map or a null as a document of the set, and adds
// its schema to the set's.
func (w *setWriter) writeGoDocument(v resolvedValue) error {
	if v.isNull() {
		return w.writeNullDocument(0)
	}
	plan, builder, err := w.prepareDocument(v.plan)
	if err != nil {
		return err
	}
	builder.startDocument()
	w.builder = builder

	var header []byte
	var links []Link
	if plan.docStruct != nil {
		header = plan.docStruct.headerOf(v.p)
		links = plan.docStruct.linksOf(v.p)
	}
	schemaAt, err := w.startDocument(header, plan, v.p, &builder.root)
	if err != nil {
		return err
	}
	schemaID, err := w.addSchema(builder)
	if err != nil {
		return err
	}
	return w.endDocument(schemaAt, schemaID, links)
}

// addSchema adds the schema that b has built to the set's, unless an equal one is there,
// and returns its id.
func (w *setWriter) addSchema(b *schemaBuilder) (uint16, error) {
	if b.schemaID != 0 && !b.grew {
		return uint16(b.schemaID), nil
	}
	constraints, err := b.constraints()
	if err != nil {
		return 0, err
	}
	key, err := appendSchema(nil, Schema{Constraints: constraints})
	if err != nil {
		return 0, err
	}
	id, ok := w.schemaIDs[string(key)]
	if !ok {
		id = len(w.schemas) + 1 // If this passes a uint16, appendGroup will refuse the set.
		w.schemaIDs[string(key)] = id
		w.schemas = append(w.schemas, Schema{ID: uint16(id), Constraints: constraints})
	}
	b.schemaID = id
	return uint16(id), nil
}
