package generate

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// A namedRow is a row type that one or more queries name in a gelwire:row line.
type namedRow struct {
	queries []*query // the first gives the type its order of fields
	isUsers bool     // the package declares the type, so it is not generated

	// free has the records in the first query's row that are free objects in another's.
	free map[*gel.Descriptor]bool
}

// findNamedRows returns the row types that queries name, by name.
func findNamedRows(queries []*query, pkg goPackage) (map[string]*namedRow, error) {
	rows := map[string]*namedRow{}
	var errs []error
	for _, q := range queries {
		if q.Row == "" {
			continue
		}
		if rows[q.Row] == nil {
			rows[q.Row] = &namedRow{isUsers: pkg.isRowType[q.Row], free: map[*gel.Descriptor]bool{}}
		}
		if err := rows[q.Row].add(q, pkg); err != nil {
			errs = append(errs, q.ErrorInRow(err))
		}
	}
	return rows, errors.Join(errs...)
}

// add makes q one of the queries that share r, or says why it cannot be.
func (r *namedRow) add(q *query, pkg goPackage) error {
	if !q.hasRows() {
		return fmt.Errorf("the query has no result, so it cannot have the row type %s", q.Row)
	}
	if isRowType, ok := pkg.isRowType[q.Row]; ok && !isRowType {
		return fmt.Errorf("the package declares %s, but not as a type that a function can return in every build; choose another name", q.Row)
	}
	if len(r.queries) > 0 {
		first := r.queries[0]
		if d := r.compare("", q.types.Out, first.types.Out); d != nil {
			return fmt.Errorf("the row type %s is also that of %s, but %s is %s here and %s there",
				q.Row, first.Path, d.subject(), d.here, d.there)
		}
	}
	r.queries = append(r.queries, q)
	return nil
}

// A difference is a place at which two row types differ, and what each has there.
type difference struct{ path, here, there string }

func (d *difference) subject() string {
	if d.path == "" {
		return "the row"
	}
	return strings.TrimPrefix(d.path, ".")
}

// compare returns the first difference between a part of a later query's row and the same
// part of the first query's, or nil. It also fills r.free.
func (r *namedRow) compare(path string, here, there *gel.Descriptor) *difference {
	switch {
	case goprint.IsRecord(here) && goprint.IsRecord(there):
		if isFreeObject(here) {
			r.free[there] = true
		}
		return r.compareElements(path, here, there)
	case here.Kind() != there.Kind() || here.Name() != there.Name():
		return &difference{path: path, here: outline(here), there: outline(there)}
	case here.Elem() != nil:
		return r.compare(path, here.Elem(), there.Elem())
	}
	return nil
}

// outline names a type without the elements of its records. It does not use
// [gel.Descriptor.String] for those, since the names of object types are not saved.
func outline(d *gel.Descriptor) string {
	switch {
	case d.Kind() == gel.KindShape:
		return "object"
	case goprint.IsRecord(d):
		return d.Kind().String()
	case d.Elem() != nil:
		return d.Kind().String() + "<" + outline(d.Elem()) + ">"
	}
	return d.Name()
}

func (r *namedRow) compareElements(path string, here, there *gel.Descriptor) *difference {
	presence := func(record *gel.Descriptor, element gel.Field) string {
		if goprint.IsOptional(record, element) {
			return "optional"
		}
		return "required"
	}
	unmatched := there.Fields()
	for _, element := range here.Fields() {
		key := goprint.Key(element)
		path := path + "." + key
		i := slices.IndexFunc(unmatched, func(other gel.Field) bool { return goprint.Key(other) == key })
		if i < 0 {
			return &difference{path: path, here: "present", there: "missing"}
		}
		other := unmatched[i]
		unmatched = slices.Delete(unmatched, i, i+1)
		if d := r.compare(path, element.Type, other.Type); d != nil {
			return d
		}
		if a, b := presence(here, element), presence(there, other); a != b {
			return &difference{path: path, here: a, there: b}
		}
	}
	if len(unmatched) > 0 {
		return &difference{path: path + "." + goprint.Key(unmatched[0]), here: "missing", there: "present"}
	}
	return nil
}

// requires is [requiresValues] for a type that serves all of r's queries.
func (r *namedRow) requires(record *gel.Descriptor) bool {
	return requiresValues(record) && !r.free[record]
}

// requiresValues reports whether an absent value in a record of a result is an error, unless
// its field can be nil. In a free object it is not, since that is where a group's keys are:
// the server calls them required, and sends them empty in the ordinary course.
func requiresValues(record *gel.Descriptor) bool { return !isFreeObject(record) }

func isFreeObject(d *gel.Descriptor) bool { return d.Kind() == gel.KindShape && d.ObjectType() == nil }
