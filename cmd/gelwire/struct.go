package main

import (
	"cmp"
	"fmt"
	"go/format"
	"maps"
	"slices"
	"strings"

	"github.com/gel/gel"
)

func (j *job) structs() error {
	g := generator{typeNames: names{}, declared: map[*gel.Descriptor]string{}, imports: map[string]bool{}}
	queries := 0
	err := j.eachDescription(func(in, out *gel.Descriptor) {
		queries++
		g.root("Result", "is one row of the query's result", out)
		g.root("Args", "holds the query's arguments", in)
	})
	if err != nil || queries == 0 {
		return err
	}
	source, err := format.Source([]byte("package " + j.pkg + "\n\n" + g.importBlock() + strings.Join(g.declarations, "\n")))
	if err == nil {
		_, err = j.out.Write(source)
	}
	return err
}

// A generator declares Go types. Text from the input reaches them only as the
// letters and digits of a name, or quoted in a tag.
type generator struct {
	declarations []string
	typeNames    names
	declared     map[*gel.Descriptor]string // each record has one type, however often it is used
	imports      map[string]bool
}

func (g *generator) root(name, purpose string, d *gel.Descriptor) {
	if d.Kind() == gel.KindNone {
		return
	}
	name, at := g.typeNames.take(name), len(g.declarations)
	comment := fmt.Sprintf("// %s %s.\n", name, purpose)
	if isRecord(d) && g.declared[d] == "" {
		g.declare(name, d)
		g.declarations[at] = comment + g.declarations[at]
		return
	}
	g.declarations = append(g.declarations, "")
	alias := g.typeOf(name+"Item", d)
	g.declarations[at] = fmt.Sprintf("%stype %s = %s\n", comment, name, alias)
}

func isRecord(d *gel.Descriptor) bool {
	return slices.Contains([]gel.Kind{gel.KindTuple, gel.KindNamedTuple, gel.KindShape, gel.KindInputShape, gel.KindSQLRecord}, d.Kind())
}

// typeOf returns the Go type for d. A struct that it declares is named after hint.
func (g *generator) typeOf(hint string, d *gel.Descriptor) string {
	switch kind := d.Kind(); {
	case kind == gel.KindScalar || kind == gel.KindEnum:
		return g.use(cmp.Or(scalarTypes[d.Base()], "[]byte"))
	case kind == gel.KindArray || kind == gel.KindSet:
		return "[]" + g.typeOf(hint, d.Elem())
	case kind == gel.KindRange:
		return g.use("scalars.Range") + "[" + g.typeOf(hint, d.Elem()) + "]"
	case kind == gel.KindMultirange:
		return g.use("[]scalars.Range") + "[" + g.typeOf(hint, d.Elem()) + "]"
	case !isRecord(d):
		return "any"
	case g.declared[d] == "":
		g.declare(g.typeNames.take(hint), d)
	}
	return g.declared[d]
}

func (g *generator) declare(name string, d *gel.Descriptor) {
	at := len(g.declarations)
	g.declared[d], g.declarations = name, append(g.declarations, "")
	var body strings.Builder
	fieldNames, keys := names{}, map[string]bool{}
	for _, f := range d.Fields() {
		field, key := fieldNames.take(exported(f.Name)), keyOf(f)
		goType, tag := g.typeOf(name+field, f.Type), tagFor(key)
		optional := f.Cardinality == gel.AtMostOne || f.Cardinality == gel.NoResult || d.Kind() == gel.KindInputShape
		if optional && !strings.HasPrefix(goType, "[]") && !strings.HasPrefix(goType, "*") && goType != "json.RawMessage" {
			goType = "*" + goType
		}
		if keys[key] {
			tag = "`gel:\"-\"` // An earlier element has this name. Rename one in the query."
		}
		keys[key] = true
		fmt.Fprintln(&body, field, goType, tag)
	}
	g.declarations[at] = fmt.Sprintf("type %s struct {\n%s}\n", name, body.String())
}

var scalarTypes = map[string]string{
	"std::uuid": "uuid.UUID", "std::str": "string", "std::bytes": "[]byte", "std::bool": "bool",
	"std::int16": "int16", "std::int32": "int32", "std::int64": "int64", "std::float32": "float32", "std::float64": "float64",
	"std::decimal": "apd.Decimal", "std::bigint": "*big.Int", "cfg::memory": "scalars.Memory",
	"std::json": "json.RawMessage", "std::pg::json": "json.RawMessage",
	"std::datetime": "time.Time", "std::pg::timestamptz": "time.Time",
	"std::cal::local_datetime": "scalars.LocalDateTime", "std::pg::timestamp": "scalars.LocalDateTime",
	"std::cal::local_date": "scalars.LocalDate", "std::pg::date": "scalars.LocalDate", "std::cal::local_time": "scalars.LocalTime",
	"std::duration": "scalars.Duration", "std::cal::date_duration": "scalars.DateDuration",
	"std::cal::relative_duration": "scalars.RelativeDuration", "std::pg::interval": "scalars.RelativeDuration",
	"ext::pgvector::vector": "[]float32", "ext::pgvector::halfvec": "[]float32", "ext::pgvector::sparsevec": "scalars.SparseVector",
}

var importPaths = map[string]string{
	"json": "encoding/json", "big": "math/big", "time": "time",
	"apd": "github.com/cockroachdb/apd/v3", "uuid": "github.com/google/uuid", "scalars": "github.com/gel/gel/scalars",
}

// use notes the import that goType needs, if any.
func (g *generator) use(goType string) string {
	if pkg, _, ok := strings.Cut(strings.TrimLeft(goType, "[]*"), "."); ok {
		g.imports[importPaths[pkg]] = true
	}
	return goType
}

func (g *generator) importBlock() string {
	var standard, others string
	for _, path := range slices.Sorted(maps.Keys(g.imports)) {
		if line := fmt.Sprintf("%q\n", path); strings.Contains(path, ".") {
			others += line
		} else {
			standard += line
		}
	}
	if len(g.imports) == 0 {
		return ""
	}
	return "import (\n" + strings.TrimSpace(standard+"\n"+others) + "\n)\n\n"
}
