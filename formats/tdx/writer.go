package tdx

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// A writer appends values. The ids of bound properties come from the schema that
// the document names, for a Document, and otherwise from a schemaBuilder.
type writer struct {
	buf     []byte
	depth   int // how many more levels may be entered
	schema  *schema
	builder *schemaBuilder
}

var errNoPath = wire.MismatchError("a struct or a map with string keys needs a key to be under; in a Set, a free document or a link, use tdx.Member or map[uint16]T")

func (w *writer) descend(write func() error) error {
	if w.depth == 0 {
		return wire.TooDeep()
	}
	w.depth--
	defer func() { w.depth++ }()
	return write()
}

// measured writes a length, then gap bytes that it does not count, then what write does.
func (w *writer) measured(gap []byte, write func() error) error {
	at := len(w.buf)
	w.buf = append(le.AppendUint32(w.buf, 0), gap...)
	if err := write(); err != nil {
		return err
	}
	size := len(w.buf) - at - 4 - len(gap)
	if uint64(size) > math.MaxUint32 {
		return wire.RangeError("a value cannot take %d bytes", size)
	}
	le.PutUint32(w.buf[at:], uint32(size))
	return nil
}

// value writes a resolved value. Scope is nil where ids have no path. A scalar's own
// methods may yet find it absent, and then the error is [bind.ErrAbsent].
func (w *writer) value(src *source, p mem.Ptr, scope *constraintNode) (err error) {
	switch {
	case src.scalar != nil && src.kind.size > 0:
		w.buf, err = src.scalar(w.buf, p, w.depth)
	case src.scalar != nil:
		err = w.measured(nil, func() (err error) { w.buf, err = src.scalar(w.buf, p, w.depth); return err })
	case src.list != nil:
		err = w.descend(func() error { return w.array(src, p, scope) })
	case src.kind.code == TypeLinkRef:
		err = w.link(mem.As[Link](p))
	default:
		err = w.member(src, p, scope)
	}
	if err != nil && !bind.IsAbsent(err) {
		return wire.WithTypes(err, src.kind.name, src.Inner)
	}
	return err
}

// tagged writes a value after its type, as an array or a link has it.
func (w *writer) tagged(src *source, p mem.Ptr, scope *constraintNode) error {
	src, p, code, err := src.resolve(p, w.depth)
	if err != nil {
		return err
	}
	before := w.buf
	if !p.IsNil() {
		w.buf = appendCode(w.buf, code)
		if err := w.value(src, p, scope); !bind.IsAbsent(err) {
			return err
		}
	}
	w.buf = appendCode(before, TypeNull)
	return nil
}

func (w *writer) array(src *source, p mem.Ptr, scope *constraintNode) error {
	elem, err := sourceFor(src.list.Elem, src.chosen)
	first, n := src.list.Items(p)
	switch {
	case err != nil:
		return wire.InElements(err)
	case uint64(n) > math.MaxUint32:
		return wire.RangeError("an array cannot have %d elements", n)
	}
	w.buf = le.AppendUint32(w.buf, uint32(n))
	for i := range n {
		if err := w.tagged(elem, src.list.At(first, i), scope); err != nil {
			return wire.InIndex(err, i)
		}
	}
	return nil
}

func (w *writer) link(link *Link) error {
	return w.descend(func() error {
		w.buf = le.AppendUint16(le.AppendUint64(w.buf, link.Table), link.Constraint)
		src, _ := sourceFor(valueType, nil)
		switch err := w.tagged(src, mem.To(&link.Value), nil); {
		case err != nil:
			return err
		case link.Declared && link.Name != "" || !link.Declared && link.ID != 0:
			return wire.MismatchError("a link has an ID if it is Declared, and otherwise a Name")
		case link.Declared:
			w.buf = le.AppendUint32(append(w.buf, 1), link.ID)
		case !utf8.ValidString(link.Name):
			return bind.ErrNotUTF8
		default:
			w.buf = append(le.AppendUint32(append(w.buf, 0), uint32(len(link.Name))), link.Name...)
		}
		return nil
	})
}

func (w *writer) member(src *source, p mem.Ptr, scope *constraintNode) error {
	bound := !isFreeMap(src.Inner) && (src.Inner != memberType || mem.As[Member](p).Bound)
	if rec := src.record; rec != nil && (rec.header != nil || rec.links != nil) {
		return wire.MismatchError("only a document of the set itself has a header and links")
	}
	w.buf = wire.AppendBool(w.buf, bound)
	return w.measured(nil, func() error {
		at := len(w.buf)
		w.buf = append(w.buf, 0, 0)
		return w.properties(at, src, p, scope)
	})
}

// properties writes those of a document, and their count to countAt.
func (w *writer) properties(countAt int, src *source, p mem.Ptr, scope *constraintNode) error {
	return w.descend(func() (err error) {
		var n int
		switch {
		case src.Inner == memberType:
			n, err = w.listed(*mem.As[Member](p))
		case isFreeMap(src.Inner):
			n, err = w.freeEntries(p.Value(src.Inner))
		case scope == nil:
			return errNoPath
		case src.record != nil:
			n, err = len(src.members), w.fields(src.members, p, scope)
		default:
			n, err = w.entries(bind.MapOf(src.Inner), p, scope)
		}
		if err == nil {
			_, err = appendCount16(w.buf[:countAt], n, "properties in a document")
		}
		return err
	})
}

// property writes the t at p, or a null for nil. Identify is told its type, and
// returns the id and type to write, and the scope of the value.
func (w *writer) property(t reflect.Type, chosen *kind, p mem.Ptr, identify func(Type) (Constraint, *constraintNode, error)) error {
	src, err := sourceFor(t, chosen)
	if err != nil {
		return err
	}
	src, p, code, err := src.resolve(p, w.depth)
	if err != nil {
		return err
	}
	c, scope, err := identify(code)
	if err != nil {
		return err
	}
	head := appendCode(le.AppendUint16(w.buf, c.ID), c.Type)
	if !p.IsNil() {
		w.buf = wire.AppendBool(head, false) // not null
		if err := w.value(src, p, scope); !bind.IsAbsent(err) {
			return err
		}
	}
	w.buf = append(wire.AppendBool(head, true), 0)
	return nil
}

// keyed writes a property whose constraint is in the schema being built.
func (w *writer) keyed(m member, p mem.Ptr, scope *constraintNode) error {
	err := w.property(m.Type, m.chosen, p, func(code Type) (Constraint, *constraintNode, error) {
		n, err := w.builder.constrain(w.buf, scope, m.Name, m.id, code)
		if err != nil {
			return Constraint{}, nil, err
		}
		return n.Constraint, n, nil
	})
	if err != nil {
		return wire.InField(err, m.Name)
	}
	return nil
}

func (w *writer) fields(members []member, p mem.Ptr, scope *constraintNode) error {
	for _, m := range members {
		if err := w.keyed(m, m.get(p.Add(bind.Offset(m.Field))), scope); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) entries(m *bind.Map, p mem.Ptr, scope *constraintNode) (int, error) {
	p, err := m.ByName(p)
	if err != nil {
		return 0, err
	}
	keys := slices.Sorted(m.Keys(p))
	for _, key := range keys {
		if err := w.keyed(member{Field: &fields.Field{Name: key, Type: m.Elem}, id: anyID}, m.Get(p, key), scope); err != nil {
			return 0, err
		}
	}
	return len(keys), nil
}

func (w *writer) freeEntries(m reflect.Value) (int, error) {
	var properties []Property
	for key, value := range m.Seq2() {
		properties = append(properties, Property{uint16(key.Uint()), Value{Data: value.Interface()}})
	}
	slices.SortFunc(properties, func(a, b Property) int { return cmp.Compare(a.ID, b.ID) })
	return w.listed(Member{Properties: properties})
}

// listed writes properties that give their own ids.
func (w *writer) listed(m Member) (int, error) {
	for _, property := range m.Properties {
		name, c := strconv.Itoa(int(property.ID)), (*constraint)(nil)
		if m.Bound {
			if w.schema != nil {
				c = w.schema.byID[property.ID]
			}
			if c == nil {
				return 0, wire.MismatchError("no schema that this document names has a constraint %d", property.ID)
			}
			name, property.Type = c.name, cmp.Or(property.Type, c.Type)
		}
		err := w.property(valueType, nil, mem.To(&property.Value), func(code Type) (Constraint, *constraintNode, error) {
			if c != nil && kindOf(code) != c.kind {
				return Constraint{}, nil, wire.MismatchError("the property has the type %s, but its constraint says %s", code, c.Type)
			}
			return Constraint{ID: property.ID, Type: code}, nil, nil
		})
		if err != nil {
			return 0, wire.InField(err, name)
		}
	}
	return len(m.Properties), nil
}
