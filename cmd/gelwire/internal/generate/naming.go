package generate

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// localNames are the identifiers inside every generated function.
type localNames struct{ ctx, querier, args, opts, query string }

// bareTypeNames returns the names of the types that the user has asked for and that are
// written without a package: in gelwire:row lines, and with --type.
func (p *printer) bareTypeNames() []string {
	names := slices.Collect(maps.Keys(p.rows))
	for _, chosen := range p.file.Chosen {
		if chosen.Path == "" {
			names = append(names, chosen.Name)
		}
	}
	return names
}

// nameLocals picks the local names so that they do not shadow any of typeNames. It reserves
// both in packageNames, so that no import or declaration takes one.
func nameLocals(typeNames []string, packageNames goprint.Names) localNames {
	scope := goprint.Names{}
	scope.Reserve(typeNames...)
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
func (p *printer) nameFunctions() map[*query]string {
	packageNames := p.file.Names
	names := map[*query]string{}
	for _, q := range p.queries {
		if !packageNames.Has(q.preferredName()) {
			names[q] = packageNames.Take(q.preferredName())
		}
	}
	for _, q := range p.queries {
		if names[q] == "" {
			names[q] = packageNames.Take(q.preferredName())
			p.warnf("%s: the name %s is taken, so the function is %s; rename the file to choose another",
				q.Path, q.preferredName(), names[q])
		}
	}
	return names
}

// nameConstant returns a name for the constant that holds the text of a function's query.
func (p *printer) nameConstant(fn function) string {
	if p.isFirstFormat {
		return p.locals.query
	}
	preferred := fn.name + "Query"
	name := p.file.Names.Take(preferred)
	if name != preferred {
		p.warnf("%s: the name %s is taken or too long, so the query's text is the constant %s", fn.Path, preferred, name)
	}
	return name
}

// preferredName returns the function name that the file's name suggests, such as ByGenre
// for by-genre.edgeql.
func (q *query) preferredName() string {
	return goprint.Exported(strings.TrimSuffix(q.Name(), filepath.Ext(q.Name())), "Query")
}
