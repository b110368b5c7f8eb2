package postgres_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gel/gel"
	"github.com/gel/gel/dump"
	"github.com/gel/gel/internal/testkit"
)

func TestDumpScript(t *testing.T) {
	if os.Getenv("GEL_TEST_POSTGRES") == "" {
		t.Skip("GEL_TEST_POSTGRES is not set")
	}
	gelwire := filepath.Join(t.TempDir(), "gelwire")
	build := exec.CommandContext(t.Context(), "go", "build", "-C", "../..", "-o", gelwire, "./cmd/gelwire")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for _, name := range testkit.RecordedDumps {
		t.Run(name, func(t *testing.T) {
			db := newDatabase(t)
			testkit.Equal(t, nil, db.load(t, gelwire, testkit.File(t, "dumps/"+name+".dump")))
			f := testkit.Must(dump.Open(testkit.Path("dumps/" + name + ".dump")))(t)
			defer f.Close()
			for _, recorded := range testkit.RecordedTables(t, name) {
				i := slices.IndexFunc(f.Tables, func(table *dump.Table) bool { return table.Name == recorded.Name })
				recorded.CheckRows(t, db.rowsAsJSON(t, f.Tables[i]))
			}
			for column, want := range wantedTypes[name] {
				testkit.Equal(t, []string{want}, db.texts(t, "select pg_typeof(("+column+" limit 1))"))
			}
		})
	}
	t.Run("damaged", func(t *testing.T) {
		db := newDatabase(t)
		films := testkit.File(t, "dumps/films.dump")
		err := db.load(t, gelwire, films[:len(films)-1])
		if err == nil || !strings.Contains(err.Error(), "nothing was loaded") {
			t.Errorf("psql did not fail as it should: %v", err)
		}
		testkit.Equal(t, nil, db.texts(t, "select tablename from pg_tables where schemaname = 'public'"))
	})
}

// wantedTypes has the types of some columns in each dump.
var wantedTypes = map[string]map[string]string{
	"films": {
		`select genre from "Movie"`:         "text",
		`select budget from "Movie"`:        "numeric",
		`select run from "Movie"`:           "daterange",
		`select tags from "Movie"`:          "text[]",
		`select target from "Movie.actors"`: "uuid",
	},
	"awkward": {
		`select pair from "Bag"`:              "jsonb",
		`select spans from "Bag"`:             "int4multirange",
		`select wait from "Bag"`:              "interval",
		`select price from "shop::eu"."Note"`: "numeric",
	},
	"extremes": {
		`select one_datetime from "Limits"`:  "timestamp with time zone",
		`select many_bytes from "Limits"`:    "bytea[]",
		`select range_float64 from "Limits"`: "jsonb",
		`select ranges from "Limits"`:        "int8range[]",
		`select xmin_3 from _pg_x."T"`:       "smallint",
		`select id from public_2."Limits"`:   "uuid",
	},
}

// A database is an empty one that lasts for one test.
type database struct {
	dsn  string
	conn *pgconn.PgConn
}

func newDatabase(t *testing.T) database {
	const name = "gel_dump_test"
	address := testkit.Must(url.Parse(os.Getenv("GEL_TEST_POSTGRES")))(t)
	admin := database{conn: testkit.Must(pgconn.Connect(t.Context(), address.String()))(t)}
	defer admin.conn.Close(t.Context())
	admin.texts(t, "drop database if exists "+name+" with (force)")
	admin.texts(t, "create database "+name)
	address.Path = name
	conn := testkit.Must(pgconn.Connect(t.Context(), address.String()))(t)
	t.Cleanup(func() { conn.Conn().Close() })
	return database{dsn: address.String(), conn: conn}
}

// load gives psql the script for a dump, under settings that would change a careless one.
func (db database) load(t *testing.T, gelwire string, data []byte) error {
	export := exec.CommandContext(t.Context(), gelwire, "dump", "--postgres")
	export.Stdin = bytes.NewReader(data)
	script, exportErr := export.Output()
	psql := exec.CommandContext(t.Context(), "psql", "--no-psqlrc", "--quiet", db.dsn)
	psql.Env = append(os.Environ(), "PGCLIENTENCODING=LATIN1", "PGTZ=Asia/Kolkata", "PGDATESTYLE=SQL, DMY",
		"PGOPTIONS=-c standard_conforming_strings=off -c intervalstyle=sql_standard")
	psql.Stdin = bytes.NewReader(script)
	out, err := psql.CombinedOutput()
	if err != nil || len(out) > 0 {
		return errors.Join(exportErr, err, errors.New(string(out)))
	}
	return exportErr
}

// texts returns the first column of a query's rows.
func (db database) texts(t *testing.T, query string, args ...[]byte) (texts []string) {
	t.Helper()
	result := db.conn.ExecParams(t.Context(), query, args, nil, nil, nil).Read()
	for _, row := range testkit.Must(result.Rows, result.Err)(t) {
		texts = append(texts, string(row[0]))
	}
	return texts
}

// rowsAsJSON finds a table by its comment, checks its key, and returns its rows. They are
// fetched in binary, which for PostgreSQL's own types is Gel's wire format.
func (db database) rowsAsJSON(t *testing.T, table *dump.Table) (rows []string) {
	t.Helper()
	names := db.texts(t, "select oid::regclass from pg_class where obj_description(oid, 'pg_class') = $1", []byte(table.Name))
	if len(names) != 1 {
		t.Fatalf("%q is the comment of %q", table.Name, names)
	}
	var wantKeys []string
	if table.Pointer == "" {
		wantKeys = []string{"PRIMARY KEY (id)"}
	}
	const keys = "select pg_get_constraintdef(oid) from pg_constraint where contype = 'p' and conrelid = $1::regclass"
	testkit.Equal(t, wantKeys, db.texts(t, keys, []byte(names[0])))

	result := db.conn.ExecParams(t.Context(), "table "+names[0], nil, nil, nil, []int16{pgtype.BinaryFormatCode}).Read()
	for _, values := range testkit.Must(result.Rows, result.Err)(t) {
		row := map[string]json.RawMessage{}
		for i, f := range table.Descriptor.Fields() {
			d := f.Type
			if result.FieldDescriptions[i].DataTypeOID == pgtype.JSONBOID {
				d = testkit.Type("json")
			}
			row[f.Name] = nil
			if values[i] != nil {
				row[f.Name] = testkit.Must(gel.AppendJSON(nil, values[i], d))(t)
			}
		}
		rows = append(rows, string(testkit.Must(json.Marshal(row))(t)))
	}
	return rows
}
