package tdx

import (
	"reflect"
	"strconv"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A property starts with a head, which is its id, its type, and a byte that says
// whether it is null. Its value follows, or a zero byte for a null.
const (
	idSize           = 2
	typeCodeSize     = 2
	nullFlagOffset   = idSize + typeCodeSize
	propertyHeadSize = nullFlagOffset + 1
	minPropertySize  = propertyHeadSize + 1

	lengthSize = 4 // before a scalar that has no fixed size
)

// properties describes the properties of one document, which come next in the input.
type properties struct {
	count int
	bound bool               // their ids are those of constraints
	scope *indexedConstraint // the parent of those constraints; nil inside a free document
}

// A propertiesFunc reads the properties of a document into the Go value at p.
type propertiesFunc func(s *bind.State, in *input, props properties, p mem.Ptr) error

// propertiesFuncFor returns errUnsuited for a Go type that cannot hold a document.
func propertiesFuncFor(t reflect.Type) (propertiesFunc, error) {
	m := bind.MapOf(t)
	switch {
	case t == memberType:
		return readPropertiesIntoMember, nil
	case isFreeMap(t):
		return freeMapPropertiesFunc(t), nil
	case m != nil:
		return mapPropertiesFunc(m), nil
	}
	ds, err := documentStructOf(t)
	if err != nil {
		return nil, err
	}
	return ds.readProperties, nil
}

// readProperties checks that the input is long enough for the number of properties that
// a document claims, and has read fill the Go value at p from them, one level down.
func (in *input) readProperties(s *bind.State, claimed uint16, bound bool, read propertiesFunc, p mem.Ptr) error {
	count := in.Count(uint64(claimed), minPropertySize)
	if in.Err != nil {
		return in.Err
	}
	props := properties{count: count, bound: bound, scope: in.scope}
	err := descend(&in.depth, func() error { return read(s, in, props, p) })
	in.scope = props.scope // Each property has changed it, and an array may hold more documents.
	return err
}

// A propertyHead is what precedes the value of a property.
type propertyHead struct {
	id         uint16
	code       Type
	null       bool
	constraint *indexedConstraint // nil in a free document
}

// name returns the step of a path that leads to the property.
func (h propertyHead) name() string {
	if h.constraint == nil {
		return strconv.Itoa(int(h.id))
	}
	return h.constraint.name
}

// readHead reads the head of a property, and makes its constraint the scope of the value
// that follows. If bound, the property must have a constraint, of the same type. If scope
// is not nil, that must be one of its children.
func (in *input) readHead(bound bool, scope *indexedConstraint) (propertyHead, error) {
	at := in.Rest
	var h propertyHead
	h.id = in.uint16()
	h.code = in.typeCode()
	h.null = in.nullFlag(h.code)
	if bound {
		h.constraint = in.schema.byID[h.id]
	}
	in.scope = h.constraint

	if in.Err != nil {
		return h, wire.InField(in.Err, h.name())
	}
	if !bound {
		return h, nil
	}
	if h.constraint == nil {
		return h, wire.At(wire.MalformedError("the schema has no constraint %d", h.id), at)
	}
	if err := h.constraint.checkProperty(h.code, scope); err != nil {
		return h, wire.InField(wire.At(err, at), h.name())
	}
	return h, nil
}

// checkProperty returns an error unless a property of this type can have the constraint
// c in a document of this scope. A nil scope allows any constraint.
func (c *indexedConstraint) checkProperty(code Type, scope *indexedConstraint) error {
	if code.info() != c.info {
		return wire.MalformedError("the property has the type %s, but its constraint says %s", code, c.Type)
	}
	if scope != nil && c.parent != scope {
		return wire.MalformedError("the constraint with the key %s does not belong in this document", wire.Excerpt(c.Key))
	}
	return nil
}

// repeatedPropertyError returns the error for a second property with the same name,
// which starts at the start of at.
func repeatedPropertyError(name string, at []byte) error {
	err := wire.MalformedError("the property comes twice in one document")
	return wire.InField(wire.At(err, at), name)
}

var propertyList = bind.ListOf(reflect.TypeFor[[]Property]())

// readPropertiesIntoMember fills a [Member]. That keeps ids and not keys, so it takes a
// property that is repeated, or whose constraint lies outside the scope.
func readPropertiesIntoMember(s *bind.State, in *input, props properties, p mem.Ptr) error {
	m := mem.As[Member](p)
	*m = Member{Bound: props.bound}
	if props.count == 0 {
		return nil
	}
	if _, err := propertyList.Make(s, mem.To(&m.Properties), props.count); err != nil {
		return err
	}
	for i := range m.Properties {
		h, err := in.readHead(props.bound, nil)
		if err != nil {
			return err
		}
		property := &m.Properties[i]
		property.ID = h.id
		if err := readAs(s, in, h.code, h.null, valueType, mem.To(&property.Value)); err != nil {
			return wire.InField(err, h.name())
		}
	}
	return nil
}

// A putFunc copies a property's value into a map, and returns the map's new length.
type putFunc func(h propertyHead, value mem.Ptr) (length int, err error)

// readEntries reads each property into an element of a new list, which has the type
// values and starts at first, and gives that element to put.
func readEntries(s *bind.State, in *input, props properties, values *bind.List, first mem.Ptr, put putFunc) error {
	for i := range props.count {
		at := in.Rest
		h, err := in.readHead(props.bound, props.scope)
		if err != nil {
			return err
		}
		value := values.At(first, i)
		if err := readAs(s, in, h.code, h.null, values.Elem, value); err != nil {
			return wire.InField(err, h.name())
		}
		length, err := put(h, value)
		if err != nil {
			return wire.At(err, at)
		}
		if length != i+1 { // The map did not grow, so it had the key already.
			return repeatedPropertyError(h.name(), at)
		}
	}
	return nil
}

// mapPropertiesFunc returns the function that reads a bound document into a new map, by key.
func mapPropertiesFunc(m *bind.Map) propertiesFunc {
	return func(s *bind.State, in *input, props properties, p mem.Ptr) error {
		first, err := m.Make(s, p, props.count)
		if err != nil {
			return err
		}
		return readEntries(s, in, props, m.Values, first, func(h propertyHead, value mem.Ptr) (int, error) {
			name := h.constraint.name
			if props.scope == nil { // With no parent to count from, the name is the whole key.
				name = h.constraint.Key
			}
			err := m.Put(s, p, name, value)
			return p.Value(m.Type).Len(), err
		})
	}
}

// freeMapPropertiesFunc returns the function that reads a free document into a new map
// of type t, by id.
func freeMapPropertiesFunc(t reflect.Type) propertiesFunc {
	values := bind.ListOf(reflect.SliceOf(t.Elem()))
	return func(s *bind.State, in *input, props properties, p mem.Ptr) error {
		var scratch mem.Slice
		first, err := values.Make(s, mem.To(&scratch), props.count)
		if err != nil {
			return err
		}
		const entryOverhead = 64 // the key, and a share of the map's spare room
		if err := s.Spend(props.count+1, entryOverhead+values.Stride); err != nil {
			return err
		}
		m := p.Value(t)
		m.Set(reflect.MakeMapWithSize(t, props.count))
		return readEntries(s, in, props, values, first, func(h propertyHead, value mem.Ptr) (int, error) {
			key := reflect.ValueOf(h.id).Convert(t.Key())
			m.SetMapIndex(key, value.Value(t.Elem()))
			return m.Len(), nil
		})
	}
}
