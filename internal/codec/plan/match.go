package plan

import (
	"reflect"
	"slices"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/codec/scalar"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/gotype"
	"github.com/gel/gel/internal/wire"
)

// match finds the struct field for each element of a record. It returns errUnsuited for a
// struct that cannot be a record: a library type such as time.Time, or one whose data is
// all unexported.
func (c *compiler) match(pair pairing, suits fields.Suits) (fields.Match, error) {
	w, t := pair.wire, pair.goType
	_, looksLikeRange := gotype.RangeOf(t)
	onlyLooksLikeRange := looksLikeRange && !gotype.IsFromScalars(t) // Such a struct can be a record.
	if scalar.IsLibraryType(t) && !onlyLooksLikeRange {
		return fields.Match{}, errUnsuited
	}
	st, err := c.Syntax.Of(t)
	switch {
	case err != nil:
		return fields.Match{}, err
	case st.Opaque():
		return fields.Match{}, errUnsuited
	case !matchesInOrder(w, st):
		return st.Match(w.Keys(), linkAliases(w), suits)
	}
	m, ok := st.MatchInOrder(len(w.Fields))
	if !ok {
		return m, wire.MismatchError("%s has %s for %s, and they match by position; "+
			"make the counts agree, or tag the fields with the elements' numbers",
			fields.TypeName(t), wire.Plural(len(st.Fields), "field"), wire.Plural(len(w.Fields), "element"))
	}
	return m, nil
}

// suitsToWrite says which fields an element of record may find by a json or db tag. The id
// that a server adds unasked finds only a uuid, since many a struct calls something else id.
func (c *compiler) suitsToWrite(record pairing) fields.Suits {
	return func(i int, f *fields.Field) bool {
		element := &record.wire.Fields[i]
		isImplicitID := element.IsImplicit() && element.Name == "id"
		return !isImplicitID || c.holdsUUID(record.child(element.Type, f.Type))
	}
}

// suitsToRead is suitsToWrite for reading, where the element must also fit the field.
func (c *compiler) suitsToRead(record pairing) fields.Suits {
	mayMatch := c.suitsToWrite(record)
	return func(i int, f *fields.Field) bool {
		if !mayMatch(i, f) {
			return false
		}
		_, err := c.planDecoding(c.elementPairing(record, i, f.Type, f))
		return f.TakesElement(err, c.Strict)
	}
}

// holdsUUID reports whether the Go type of pair is an array of 16 bytes, perhaps inside
// pointers, optionals, and structs that only embed it.
func (c *compiler) holdsUUID(pair pairing) bool {
	var seen []reflect.Type
	for t := pair.goType; !slices.Contains(seen, t); {
		seen = append(seen, t)
		wrapper, err := c.peeler(pair, false).Peel(t)
		if err != nil {
			return false
		}
		embedded := gotype.Of(wrapper.Inner).Embedded
		if embedded == nil {
			return gotype.Is[uuid.UUID](wrapper.Inner)
		}
		t = embedded.Type
	}
	return false
}

// matchesInOrder reports whether the fields of st are matched to the elements of w by
// position instead of by name. They are if w is positional and no field is tagged with an
// element's number. A shape with no elements does not count as positional.
func matchesInOrder(w *typedesc.Type, st *fields.Struct) bool {
	hasPositions := w.Kind == typedesc.Tuple || len(w.Fields) > 0 && w.IsPositional()
	isTaggedWithNumber := func(f *fields.Field) bool { return typedesc.IsPosition(f.Name) }
	return hasPositions && !slices.ContainsFunc(st.Fields, isTaggedWithNumber)
}

// hasRoomForTuple reports whether the Go type is a slice, or an array whose length is the
// record's number of elements.
func hasRoomForTuple(pair pairing) bool {
	return pair.goType.Kind() == reflect.Slice || pair.goType.Len() == len(pair.wire.Fields)
}

// linkAliases returns, for each link property, its name without the @, unless a property
// has that name. The entries for other elements are empty.
func linkAliases(w *typedesc.Type) []string {
	isKey := map[string]bool{}
	for _, key := range w.Keys() {
		isKey[key] = true
	}
	aliases := make([]string, len(w.Fields))
	for i, f := range w.Fields {
		if !isKey[f.Name] {
			aliases[i] = f.Name
		}
	}
	return aliases
}

// mapKeys returns the keys of a record's elements, which must differ.
func mapKeys(w *typedesc.Type) ([]string, error) {
	keys := w.Keys()
	seen := map[string]bool{}
	for _, key := range keys {
		if seen[key] {
			err := wire.MismatchError("two elements have this name, and a map can hold only one; rename one in the query")
			return nil, wire.InField(err, key)
		}
		seen[key] = true
	}
	return keys, nil
}

// checkAllMatched returns an error for the first element that needs a field and
// has none.
func (pair pairing) checkAllMatched(m fields.Match) error {
	for i := range pair.wire.Fields {
		element := &pair.wire.Fields[i]
		if m.Fields[i] == nil && pair.needsField(element) {
			return m.View.NoField(element.Key())
		}
	}
	return nil
}

// needsField reports whether it is an error for the struct to have no field for this
// element, in the cases where every element must be matched. Implicit elements need none.
// Nor does a variant's struct need fields for the elements of a polymorphic shape that
// belong to other object types.
func (pair pairing) needsField(element *typedesc.Field) bool {
	switch {
	case element.IsImplicit():
		return false
	case pair.variant == "":
		return true
	case element.Name == typeNameElement:
		return false
	case element.Source == nil: // Protocol 1 does not say which type has the element.
		return element.Cardinality == typedesc.One
	}
	return element.Source == pair.wire.Object || element.Source.Name == pair.variant
}
