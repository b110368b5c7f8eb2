package generate

import (
	"path/filepath"
	"strings"

	"github.com/gel/gel/internal/goprint"
)

// localNames are the identifiers inside every generated function.
type localNames struct{ ctx, querier, args, opts, query string }

// nameLocals picks names that hide no chosen type, and reserves both kinds in the package
// so that no import or declaration takes one.
func nameLocals(chosenTypes map[string]goprint.Type, packageNames goprint.Names) localNames {
	scope := goprint.Names{}
	for _, chosen := range chosenTypes {
		if chosen.Path == "" {
			scope.Reserve(chosen.Name)
		}
	}
	locals := localNames{
		ctx:     scope.Take("ctx"),
		querier: scope.Take("q"),
		args:    scope.Take("args"),
		opts:    scope.Take("opts"),
		query:   scope.Take("query"),
	}
	for name := range scope {
		packageNames.Reserve(name)
	}
	return locals
}

// nameFunctions returns a name for each query's function. Those whose own name is free
// take it first, so that a numbered name never displaces one.
func (c *Config) nameFunctions(queries []*query, packageNames goprint.Names) map[*query]string {
	names := map[*query]string{}
	for _, q := range queries {
		if !packageNames.Has(q.ownName()) {
			names[q] = packageNames.Take(q.ownName())
		}
	}
	for _, q := range queries {
		if names[q] == "" {
			names[q] = packageNames.Take(q.ownName())
			c.warnf("%s: the name %s is taken, so the function is %s; rename the file to choose another",
				q.Path, q.ownName(), names[q])
		}
	}
	return names
}

// ownName returns ByGenre for by-genre.edgeql.
func (q *query) ownName() string {
	return goprint.Exported(strings.TrimSuffix(q.Name(), filepath.Ext(q.Name())), "Query")
}
