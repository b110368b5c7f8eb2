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

// match finds the struct field for each element of a record. The match has no View
// if the Go type is no plain struct.
func (c *compiler) match(at site) (fields.Match, error) {
	// A struct that only has the fields of a range is the user's own.
	isLookalike := rangeOf(at.goType) != nil && at.goType.PkgPath() != durationType.PkgPath()
	if isLibraryType(at.goType) && !isLookalike {
		return fields.Match{}, nil
	}
	st, err := c.Syntax.Of(at.goType)
	if err != nil || st.Opaque() {
		return fields.Match{}, err
	}
	w := at.wire
	numbered := slices.ContainsFunc(st.Fields, func(f *fields.Field) bool { return isNumber(f.Name) })
	if numbered || !isPositional(w) || w.Kind != typedesc.Tuple && len(w.Fields) == 0 {
		return st.Match(w.Keys(), linkAliases(w))
	}
	m, ok := st.MatchInOrder(len(w.Fields))
	if !ok {
		return m, wire.MismatchError("%s has %s for %s, and they match by position; "+
			"make the counts agree, or tag the fields with the elements' numbers",
			fields.TypeName(at.goType), wire.Plural(len(st.Fields), "field"), wire.Plural(len(w.Fields), "element"))
	}
	return m, nil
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
			return nil, wire.InField(wire.MismatchError("two elements have this name, and a map can hold only one; rename one in the query"), key)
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
func (at site) checkAllMatched(m fields.Match) error {
	for i := range at.wire.Fields {
		f := &at.wire.Fields[i]
		exempt := f.IsImplicit() || at.isOfAnotherVariant(f) || at.variant != "" && f.Name == typeNameElement
		if m.Fields[i] == nil && !exempt {
			return m.View.NoField(f.Key())
		}
	}
	return nil
}
