package tdx

import (
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
)

// peerScopes is the scopes that have one path in the schemas of a set, such as all
// their roots, or each one's address. The same struct may be filled from any of them
// in turn, so each must clear the fields that only the others fill.
type peerScopes struct {
	scopes []*constraint
	filled cache.List[reflect.Type, []*fields.Field] // by any of the scopes, for each struct type
}

// linkPeers gives each scope of g its peers.
func (g *group) linkPeers() {
	if len(g.schemas) < 2 {
		return
	}
	byPath := map[string]*peerScopes{}
	link := func(scope *constraint, path string) {
		if byPath[path] == nil {
			byPath[path] = new(peerScopes)
		}
		scope.peers = byPath[path]
		scope.peers.scopes = append(scope.peers.scopes, scope)
	}
	for _, declared := range g.schemas {
		sc := g.byID[declared.ID]
		link(&sc.root, "")
		for _, c := range declared.Constraints {
			if c.Type == TypeDocument {
				// Keys that differ only in case and underscores can match the same field.
				link(sc.byID[c.ID], "."+strings.ToLower(strings.ReplaceAll(c.Key, "_", "")))
			}
		}
	}
}

// leftOut returns functions that clear, in a struct of type rec, the fields that a peer
// fills and that are not among matched. A nil receiver has no peers.
func (ps *peerScopes) leftOut(rec *record, matched []*fields.Field) []func(mem.Ptr) {
	if ps == nil {
		return nil
	}
	isMatched := make(map[*fields.Field]bool, len(rec.Fields))
	for _, f := range matched {
		isMatched[f] = true
	}
	var clears []func(mem.Ptr)
	for _, f := range ps.filledFields(rec) {
		if isMatched[f] {
			continue
		}
		w, err := peelTarget(f.Type, nil, false)
		if err != nil {
			continue // No document can fill such a field.
		}
		makeAbsent := bind.ClearField(f, w.Clear())
		offset := bind.Offset(f)
		clears = append(clears, func(p mem.Ptr) { makeAbsent(p.Add(offset)) })
	}
	return clears
}

// filledFields returns the fields of rec that match a key in any of the scopes.
func (ps *peerScopes) filledFields(rec *record) []*fields.Field {
	filled, _ := ps.filled.Get(rec.Type, func() ([]*fields.Field, error) {
		isFilled := map[*fields.Field]bool{}
		for _, scope := range ps.scopes {
			// A scope that cannot be matched fills nothing, and is reported when a document uses it.
			m, _ := rec.Match(scope.childNames(), nil)
			for _, f := range m.Fields {
				isFilled[f] = true
			}
		}
		var all []*fields.Field
		for _, view := range rec.Views() {
			all = append(all, view.Fields...)
		}
		return slices.DeleteFunc(all, func(f *fields.Field) bool { return !isFilled[f] }), nil
	})
	return filled
}
