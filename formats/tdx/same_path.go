package tdx

import (
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/fields"
	"github.com/gel/gel/internal/govalue/mem"
)

// samePathScopes is the scopes that have one path in the schemas of a set: the root of
// every schema, say, or the document under the key address in each. The same struct may
// be filled from any of them in turn, so each must clear the fields that only the
// others fill.
type samePathScopes struct {
	scopes []*indexedConstraint
	filled cache.List[reflect.Type, []*fields.Field] // by any of the scopes, for each struct type
}

// linkSamePaths sets samePath in each scope of g.
func (g *schemaGroup) linkSamePaths() {
	if len(g.schemas) < 2 {
		return
	}
	byPath := map[string]*samePathScopes{}
	link := func(scope *indexedConstraint, path string) {
		if byPath[path] == nil {
			byPath[path] = new(samePathScopes)
		}
		scope.samePath = byPath[path]
		scope.samePath.scopes = append(scope.samePath.scopes, scope)
	}
	for _, declared := range g.schemas {
		sc := g.byID[declared.ID]
		link(&sc.root, "")
		for _, c := range declared.Constraints {
			if c.Type == TypeDocument {
				// Keys that differ only in case and underscores can match the same field.
				folded := strings.ToLower(strings.ReplaceAll(c.Key, "_", ""))
				link(sc.byID[c.ID], "."+folded)
			}
		}
	}
}

// clearers returns a function for each field of ds that one of the scopes fills, but that
// is not among matched. Given the struct's address, it makes that field absent.
func (sp *samePathScopes) clearers(ds *documentStruct, matched []*fields.Field) []func(mem.Ptr) {
	isMatched := make(map[*fields.Field]bool, len(ds.Fields))
	for _, f := range matched {
		isMatched[f] = true
	}
	var clears []func(mem.Ptr)
	for _, f := range sp.filledFields(ds) {
		if isMatched[f] {
			continue
		}
		filler, err := bind.NewFiller(untypedPeeler, f.Type, func(reflect.Type) (decodeFunc, error) {
			return decodeNothing, nil // Only Clear is wanted.
		})
		if err != nil {
			continue // No document can fill such a field.
		}
		makeAbsent := filler.InField(f).Clear
		offset := bind.Offset(f)
		clears = append(clears, func(p mem.Ptr) { makeAbsent(p.Add(offset)) })
	}
	return clears
}

// filledFields returns the fields of ds that match a key in any of the scopes.
func (sp *samePathScopes) filledFields(ds *documentStruct) []*fields.Field {
	filled, _ := sp.filled.Get(ds.Type, func() ([]*fields.Field, error) {
		isFilled := map[*fields.Field]bool{}
		for _, scope := range sp.scopes {
			// A scope that cannot be matched fills nothing, and is reported when a document uses it.
			m, _ := ds.Match(scope.childNames(), nil, scope.suits(false))
			for _, f := range m.Fields {
				isFilled[f] = true
			}
		}
		var all []*fields.Field
		for _, view := range ds.Views() {
			all = append(all, view.Fields...)
		}
		return slices.DeleteFunc(all, func(f *fields.Field) bool { return !isFilled[f] }), nil
	})
	return filled
}
