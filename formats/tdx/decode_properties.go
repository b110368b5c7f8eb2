package tdx

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/wire"
)

// A body reads the n properties of a document, whose constraints lie in scope, into
// the Go value at p.
type body func(s *bind.State, in *input, n int, bound bool, scope *constraint, p mem.Ptr) error

// bodyFor returns nil for a Go type that cannot hold a document.
func bodyFor(t reflect.Type) (body, error) {
	switch {
	case t == memberType:
		return readMember, nil
	case isFreeMap(t):
		return freeMapBody(t), nil
	case bind.MapOf(t) != nil:
		return mapBody(bind.MapOf(t)), nil
	}
	rec, err := recordOf(t)
	if rec == nil {
		return nil, err
	}
	return rec.read, nil
}

// properties reads count properties, one level down.
func (in *input) properties(s *bind.State, count uint16, bound bool, read body, p mem.Ptr) error {
	const leastProperty = 6
	n, scope := in.Count(uint64(count), leastProperty), in.scope
	if in.Err != nil {
		return in.Err
	}
	err := in.descend(func() error { return read(s, in, n, bound, scope, p) })
	in.scope = scope
	return err
}

// A head is what precedes the value of a property.
type head struct {
	id          uint16
	code        Type
	null        bool
	*constraint // nil in a free document
}

// name returns the step of a path that leads to the property.
func (h head) name() string {
	if h.constraint == nil {
		return strconv.Itoa(int(h.id))
	}
	return h.constraint.name
}

// head checks a property against its constraint, if bound. Where scope is not nil,
// the constraint must be one of its children.
func (in *input) head(bound bool, scope *constraint) (h head, err error) {
	at := in.Rest
	h.id, h.code = in.uint16(), in.code()
	if h.null = in.null(h.code); bound {
		h.constraint = in.schema.byID[h.id]
	}
	switch in.scope = h.constraint; {
	case in.Err != nil:
		return h, wire.InField(in.Err, h.name())
	case !bound:
		return h, nil
	case h.constraint == nil:
		return h, wire.At(wire.MalformedError("the schema has no constraint %d", h.id), at)
	case kindOf(h.code) != h.kind:
		err = wire.MalformedError("the property has the type %s, but its constraint says %s", h.code, h.Type)
	case scope != nil && h.parent != scope:
		err = wire.MalformedError("the constraint with the key %s does not belong in this document", wire.Excerpt(h.Key))
	default:
		return h, nil
	}
	return h, wire.InField(wire.At(err, at), h.name())
}

func repeated(h head, at []byte) error {
	return wire.InField(wire.At(wire.MalformedError("the property comes twice in one document"), at), h.name())
}

var propertyList = bind.ListOf(reflect.TypeFor[[]Property]())

func readMember(s *bind.State, in *input, n int, bound bool, _ *constraint, p mem.Ptr) error {
	m := mem.As[Member](p)
	if *m = (Member{Bound: bound}); n == 0 {
		return nil
	}
	if _, err := propertyList.Make(s, mem.To(&m.Properties), n); err != nil {
		return err
	}
	for i := range m.Properties {
		h, err := in.head(bound, nil)
		if err != nil {
			return err
		}
		m.Properties[i].ID = h.id
		if err := readAs(s, in, h.code, h.null, valueType, mem.To(&m.Properties[i].Value)); err != nil {
			return wire.InField(err, h.name())
		}
	}
	return nil
}

// entries reads n properties into values, a new list of elem, and gives each to
// put, which returns how many entries the map then has.
func (in *input) entries(
	s *bind.State, n int, bound bool, scope *constraint, values *bind.List, first mem.Ptr,
	put func(head, mem.Ptr) (int, error),
) error {
	for i := range n {
		at := in.Rest
		h, err := in.head(bound, scope)
		if err != nil {
			return err
		}
		if err := readAs(s, in, h.code, h.null, values.Elem, values.At(first, i)); err != nil {
			return wire.InField(err, h.name())
		}
		size, err := put(h, values.At(first, i))
		if err != nil {
			return wire.At(err, at)
		}
		if size != i+1 {
			return repeated(h, at)
		}
	}
	return nil
}

func mapBody(m *bind.Map) body {
	return func(s *bind.State, in *input, n int, bound bool, scope *constraint, p mem.Ptr) error {
		first, err := m.Make(s, p, n)
		if err != nil {
			return err
		}
		return in.entries(s, n, bound, scope, m.Values, first, func(h head, value mem.Ptr) (int, error) {
			name := h.name()
			if scope == nil {
				name = h.Key
			}
			err := m.Put(s, p, name, value)
			return p.Value(m.Type).Len(), err
		})
	}
}

func freeMapBody(t reflect.Type) body {
	values := bind.ListOf(reflect.SliceOf(t.Elem()))
	return func(s *bind.State, in *input, n int, bound bool, scope *constraint, p mem.Ptr) error {
		const entrySize = 64 // with its share of the map's spare room
		first, err := values.Make(s, mem.To(new(mem.Slice)), n)
		if err = cmp.Or(err, s.Spend(n+1, entrySize+values.Stride)); err != nil {
			return err
		}
		m := p.Value(t)
		m.Set(reflect.MakeMapWithSize(t, n))
		return in.entries(s, n, bound, scope, values, first, func(h head, value mem.Ptr) (int, error) {
			m.SetMapIndex(reflect.ValueOf(h.id).Convert(t.Key()), value.Value(t.Elem()))
			return m.Len(), nil
		})
	}
}

// A recordReader is the plan that reads the documents of one scope into a struct.
type recordReader struct {
	slots   []slot // one for each child of the scope
	matched []int  // the slots that have a field
	// leftOut makes absent the fields that only other schemas of the set have keys for.
	leftOut []func(mem.Ptr)
}

type slot struct {
	*target        // nil if the property is skipped
	head    uint32 // the id and the type, as a property starts with them
	offset  uintptr
	rank    int // in matched
}

func (rec *record) newReader(scope *constraint, strict bool) (*recordReader, error) {
	names := scope.childNames()
	matched, err := rec.MatchToRead(names, strict)
	if err != nil {
		return nil, err
	}
	if isSetPart(rec.Type) && slices.Contains(matched, nil) {
		return nil, bind.WrongTarget("this document", rec.Type, adviceForSetPart)
	}
	r := &recordReader{slots: make([]slot, len(names)), leftOut: scope.peers.leftOut(rec, matched)}
	for i, f := range matched {
		if f == nil {
			continue
		}
		c := scope.children[i]
		tg, err := targetFor(c.Type, f.Type, tagsScalar(f))
		if err != nil {
			return nil, wire.InField(err, c.name)
		}
		r.slots[i] = slot{tg.inField(f), le.Uint32(appendCode(le.AppendUint16(nil, c.ID), c.Type)), bind.Offset(f), len(r.matched)}
		r.matched = append(r.matched, i)
	}
	return r, nil
}

// inField adapts tg to the struct field f.
func (tg *target) inField(f *fields.Field) *target {
	if !bind.MayBeAbsent(f) {
		return tg
	}
	return &target{code: tg.code, goType: tg.goType, decode: bind.IntoField(f, tg.decode), absent: bind.ClearField(f, tg.absent)}
}

// readInOrder is the quick way through properties i to n, for as long as
// they are scalars that have fields and come in the order of their constraints. It
// leaves anything else, errors included, and returns where it has got to.
func (r *recordReader) readInOrder(s *bind.State, in *input, i, n int, p mem.Ptr, seen []bool) int {
	const headSize = 5
	data := in.Rest
	for ; i < min(n, len(r.slots)); i++ {
		sl := &r.slots[i]
		if sl.target == nil || sl.store == nil || seen[sl.rank] || len(data) <= headSize || le.Uint32(data) != sl.head {
			break
		}
		value, size := data[headSize:], uint64(sl.size)
		if data[4] == 1 && value[0] == 0 && (!in.strict || sl.noNull == nil) {
			sl.absent(p.Add(sl.offset))
			data, seen[sl.rank] = value[1:], true
			continue
		}
		if size == 0 && len(value) >= 4 {
			value, size = value[4:], uint64(le.Uint32(value))
		} else if size == 0 {
			break
		}
		if data[4] != 0 || size > uint64(len(value)) || sl.store(s, value[:size], p.Add(sl.offset)) != nil {
			break
		}
		data, seen[sl.rank] = value[size:], true
	}
	in.Rest = data
	return i
}

func (rec *record) read(s *bind.State, in *input, n int, _ bool, scope *constraint, p mem.Ptr) error {
	if scope == nil {
		return wire.MismatchError("a bound document inside a free one has no path to match the fields of %s by; use a map", fields.TypeName(rec.Type))
	}
	strict := in.strict
	r, err := scope.records.Get(recordKey{rec.Type, strict}, func() (*recordReader, error) { return rec.newReader(scope, strict) })
	if err != nil {
		return err
	}
	for _, makeAbsent := range r.leftOut {
		makeAbsent(p)
	}
	var few [64]bool
	seen := slices.Grow(few[:0], len(r.matched))[:len(r.matched)]
	for i := 0; ; i++ {
		if i = r.readInOrder(s, in, i, n, p, seen); i == n {
			break
		}
		at := in.Rest
		h, err := in.head(true, scope)
		if err != nil {
			return err
		}
		position, null := h.position, h.null
		switch sl, c := &r.slots[position], scope.children[position]; {
		case sl.target == nil:
			err = readAs(s, in, c.Type, null, valueType, mem.To(new(Value)))
		case seen[sl.rank]:
			return repeated(head{constraint: c}, at)
		default:
			seen[sl.rank], err = true, sl.read(s, in, null, p.Add(sl.offset))
		}
		if err != nil {
			return wire.InField(err, scope.children[position].name)
		}
	}
	for rank, position := range r.matched {
		if sl := &r.slots[position]; !seen[rank] {
			if err := sl.read(s, in, true, p.Add(sl.offset)); err != nil {
				return wire.InField(err, scope.children[position].name)
			}
		}
	}
	return nil
}
