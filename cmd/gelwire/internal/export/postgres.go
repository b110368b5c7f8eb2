package export

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/controls"
	"github.com/gel/gel/internal/dumpfile"
	"github.com/gel/gel/internal/wire"
)

const (
	defaultModule = "default"
	publicSchema  = "public"
)

// scriptStart stops psql at the first error, after which it would take the rows of a COPY for
// commands. The search path keeps a table named like a type from being taken for that type.
const scriptStart = `-- The tables of a Gel dump, for psql. A table has no objects of subtypes.
\set ON_ERROR_STOP on
SET client_encoding = 'UTF8';
BEGIN;
SET LOCAL search_path = pg_catalog;
`

// scriptFailure ends the script for a damaged dump. The exception gives psql a failing status.
const scriptFailure = `DO $$ BEGIN RAISE EXCEPTION 'not all of the dump could be read, so nothing was loaded'; END $$;
ROLLBACK;
`

// A pgTable is a table of the dump with its names and types in PostgreSQL.
type pgTable struct {
	*dumpfile.Table
	identifier string // quoted, and with its schema
	columns    []pgColumn
}

// Postgres writes a script for psql that creates the tables and loads them, in one transaction.
// If there is any damage, the script does not commit.
func (e *Exporter) Postgres(w io.Writer) error {
	schemas, tables := e.planTables()
	out := bufio.NewWriter(w) // It keeps the first failure for Flush.
	fmt.Fprint(out, scriptStart)
	for _, schema := range schemas {
		fmt.Fprintf(out, "CREATE SCHEMA IF NOT EXISTS %s;\n", quoteIdentifier(schema))
	}
	for _, t := range tables {
		t.writeDefinition(out)
		fmt.Fprintf(out, "COPY %s FROM stdin;\n", t.identifier)
		if err := e.writeRows(out, t.Table, copyRow(t.columns)); err != nil {
			return err
		}
		fmt.Fprint(out, "\\.\n")
	}
	// The keys come last. An index is quicker to build at once, and PostgreSQL then gives it a
	// name that no table has.
	fmt.Fprint(out, "\n")
	for _, t := range tables {
		if t.Pointer == "" {
			fmt.Fprintf(out, "ALTER TABLE %s ADD PRIMARY KEY (id);\n", t.identifier)
		}
	}
	e.noteStrayDamage()
	if e.isDamaged {
		fmt.Fprint(out, scriptFailure)
	} else {
		fmt.Fprint(out, "COMMIT;\n")
	}
	return out.Flush()
}

func (t pgTable) writeDefinition(out io.Writer) {
	columns := make([]string, len(t.columns))
	for i, c := range t.columns {
		columns[i] = "    " + quoteIdentifier(c.pgName) + " " + c.pgType.name
	}
	fmt.Fprintf(out, "\nCREATE TABLE %s (\n%s\n);\n", t.identifier, strings.Join(columns, ",\n"))
	fmt.Fprintf(out, "COMMENT ON TABLE %s IS %s;\n", t.identifier, quoteString(t.Name))
}

// planTables returns the schemas that must be created, and the tables.
func (e *Exporter) planTables() (schemas []string, tables []pgTable) {
	byModule := map[string][]*dumpfile.Table{}
	for _, t := range e.File.Tables {
		if err := t.Unreadable(); err != nil {
			e.NoteDamage(err)
			continue
		}
		module, _ := dumpfile.SplitName(t.Type)
		byModule[module] = append(byModule[module], t)
	}
	tables = e.planSchema(publicSchema, byModule[defaultModule])
	delete(byModule, defaultModule)

	modules := slices.Sorted(maps.Keys(byModule))
	schemas = schemaRules.assign(modules)
	for i, module := range modules {
		if schemas[i] != module {
			e.Warn("the schema for the module %s is named %s", wire.Printable(module), wire.Printable(schemas[i]))
		}
		tables = append(tables, e.planSchema(schemas[i], byModule[module])...)
	}
	return schemas, tables
}

// planSchema names the tables of one module.
func (e *Exporter) planSchema(schema string, tables []*dumpfile.Table) []pgTable {
	wanted := make([]string, len(tables))
	for i, t := range tables {
		_, wanted[i] = dumpfile.SplitName(t.Type)
		if t.Pointer != "" {
			wanted[i] += "." + t.Pointer
		}
	}
	planned := make([]pgTable, len(tables))
	for i, name := range tableRules.assign(wanted) {
		t := tables[i]
		if name != wanted[i] {
			e.Warn("the table %s is named %s", wire.Printable(t.Name), wire.Printable(name))
		}
		identifier := quoteIdentifier(schema) + "." + quoteIdentifier(name)
		planned[i] = pgTable{Table: t, identifier: identifier, columns: e.planColumns(t)}
	}
	return planned
}

func (e *Exporter) planColumns(t *dumpfile.Table) []pgColumn {
	fields := t.Descriptor.Fields()
	wanted := make([]string, len(fields))
	for i, f := range fields {
		wanted[i] = f.Name
	}
	columns := make([]pgColumn, len(fields))
	for i, name := range columnRules.assign(wanted) {
		if name != wanted[i] {
			e.Warn("the column %s of %s is named %s", wire.Printable(wanted[i]), wire.Printable(t.Name), wire.Printable(name))
		}
		columns[i] = pgColumn{name: wanted[i], pgName: name, pgType: pgTypeOf(fields[i].Type)}
	}
	return columns
}

// quoteIdentifier returns a name as SQL, on one line and with no control characters.
func quoteIdentifier(name string) string {
	name = strings.ReplaceAll(name, `"`, `""`)
	if !strings.ContainsFunc(name, controls.Is) {
		return `"` + name + `"`
	}
	var escaped strings.Builder
	for _, c := range name {
		if controls.Is(c) || c == '\\' {
			fmt.Fprintf(&escaped, `\%04x`, c)
		} else {
			escaped.WriteRune(c)
		}
	}
	return `U&"` + escaped.String() + `"`
}

// stringEscapes are for a literal that starts with E, which no setting changes the meaning of.
// No text in PostgreSQL can hold a NUL.
var stringEscapes = strings.NewReplacer(`'`, `''`, `\`, `\\`, "\x00", "\uFFFD")

// quoteString returns text as SQL, on one line and with no control characters.
func quoteString(text string) string {
	return "E'" + controls.Escape(stringEscapes.Replace(text)) + "'"
}
