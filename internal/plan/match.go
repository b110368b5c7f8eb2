package plan

import (
	"slices"
	"strings"

	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

func isNumber(name string) bool { return name != "" && strings.Trim(name, "0123456789") == "" }

// isPositional reports whether w is an unnamed tuple or positional arguments.
func isPositional(w *typedesc.Type) bool {
	named := func(f typedesc.Field) bool { return !isNumber(f.Name) }
	return w.Kind == typedesc.Tuple || w.Kind == typedesc.Shape && w.Object == nil && !slices.ContainsFunc(w.Fields, named)
}

// match returns the struct field for each element of a record, or nil where
// there is none. The struct is nil for a Go type that is no plain struct.
func (c *compiler) match(at site) (*fields.Struct, []*fields.Field, error) {
	if isLibraryType(at.goType) {
		return nil, nil, nil
	}
	st, err := c.Syntax.Of(at.goType)
	if err != nil || st.Opaque() {
		return nil, nil, err
	}
	w := at.wire
	numbered := slices.ContainsFunc(st.Fields, func(f *fields.Field) bool { return isNumber(f.Name) })
	if isPositional(w) && !numbered && (w.Kind == typedesc.Tuple || len(w.Fields) > 0) {
		if len(st.Fields) != len(w.Fields) {
			return nil, nil, wire.Mismatch(`%s has %s for %s, and they match by position; make the counts agree, or tag the fields with the elements' numbers`,
				fields.TypeName(at.goType), wire.Plural(len(st.Fields), "field"), wire.Plural(len(w.Fields), "element"))
		}
		return st, st.Fields, nil
	}
	matched, err := st.MatchAliased(w.Keys(), linkAliases(w))
	return st, matched, err
}

// linkAliases returns the bare name of each link property that no property has.
func linkAliases(w *typedesc.Type) []string {
	properties := map[string]bool{}
	for _, key := range w.Keys() {
		properties[key] = true
	}
	aliases := make([]string, len(w.Fields))
	for i, f := range w.Fields {
		if !properties[f.Name] {
			aliases[i] = f.Name
		}
	}
	return aliases
}

// mapKeys returns the keys of a record's elements, which must differ.
func mapKeys(w *typedesc.Type) ([]string, error) {
	keys, seen := w.Keys(), map[string]bool{}
	for _, key := range keys {
		if seen[key] {
			return nil, wire.InField(wire.Mismatch("two elements have this name, and a map can hold only one; rename one in the query"), key)
		}
		seen[key] = true
	}
	return keys, nil
}

// isOfAnotherVariant reports whether f is in a polymorphic shape for the sake of
// some type other than the one that at was chosen for.
func (at site) isOfAnotherVariant(f *typedesc.Field) bool {
	switch {
	case at.variant == "":
		return false
	case f.Source == nil: // Protocol 1 does not say.
		return f.Cardinality != typedesc.One
	}
	return f.Source != at.wire.Object && f.Source.Name != at.variant
}

// checkAllMatched returns an error for the first element that needs a field and
// has none.
func (at site) checkAllMatched(st *fields.Struct, matched []*fields.Field) error {
	for i := range at.wire.Fields {
		f := &at.wire.Fields[i]
		exempt := f.IsImplicit() || at.isOfAnotherVariant(f) || at.variant != "" && f.Name == typeNameElement
		if matched[i] == nil && !exempt {
			return st.NoField(f.Key())
		}
	}
	return nil
}
