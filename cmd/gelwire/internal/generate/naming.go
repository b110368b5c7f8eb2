package generate

import (
	"path/filepath"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// localNames are the identifiers inside every generated function.
type localNames struct{ ctx, querier, args, opts, query string }

// nameLocals picks the local names so that they do not shadow a type from --type that is
// written without a package. It reserves the local names and those types' names in
// packageNames, so that no import or declaration takes one.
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

// nameFunctions returns a name for each query's function. A query whose preferred name is
// taken gets a numbered one, such as ByGenre2. Those are handed out in a second pass, so
// that they never take another query's preferred name.
func (c *Config) nameFunctions(queries []*query, packageNames goprint.Names) map[*query]string {
	names := map[*query]string{}
	for _, q := range queries {
		if !packageNames.Has(q.preferredName()) {
			names[q] = packageNames.Take(q.preferredName())
		}
	}
	for _, q := range queries {
		if names[q] == "" {
			names[q] = packageNames.Take(q.preferredName())
			c.warnf("%s: the name %s is taken, so the function is %s; rename the file to choose another",
				q.Path, q.preferredName(), names[q])
		}
	}
	return names
}

// preferredName returns the function name that the file's name suggests, such as ByGenre
// for by-genre.edgeql.
func (q *query) preferredName() string {
	return goprint.Exported(strings.TrimSuffix(q.Name(), filepath.Ext(q.Name())), "Query")
}
