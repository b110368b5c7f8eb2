package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel/cmd/gelwire/internal/controls"
	"github.com/gel/gel/internal/testkit"
)

func dumpPath(name string) string { return testkit.Path("dumps/" + name + ".dump") }

func compressed(t *testing.T, data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	testkit.Must(w.Write(data))(t)
	testkit.Equal(t, nil, w.Close())
	return out.Bytes()
}

func TestDumpCommand(t *testing.T) {
	films := testkit.File(t, "dumps/films.dump")
	packed := compressed(t, films)
	summary := []string{"server:  7.0-dev", "2026-12-21T10:07:51Z", "  1  ", "default::Show.actors", "subtypes", "every table is whole"}
	runCommands(t, []commandCase{
		{name: "summary", args: "dump", stdin: films, parts: summary},
		{name: "gzip", args: "dump -", stdin: packed, parts: summary},
		{name: "schema", args: "dump --ddl", stdin: films, parts: []string{"create type default::Studio {\n"}},
		{name: "column order", args: "dump --table Studio", stdin: films, parts: []string{`e250","founded":1921,"name":"Lantern"}` + "\n"}},
		{name: "script", args: "dump --postgres", stdin: films, parts: []string{`COPY "public"."Movie.actors"`, "\nCOMMIT;\n"}},
		{name: "unknown table", args: "dump --table movie", stdin: films, status: 1, parts: []string{`"default::Movie"`}},
		{name: "cut", args: "dump", stdin: films[:len(films)-1], status: 1, parts: []string{"(damaged)", "default::Movie", "(byte "}},
		{name: "cut header", args: "dump", stdin: films[:100], status: 1, parts: []string{"header"}},
		{name: "no dump", args: "dump", stdin: recordedReply(t, "movies"), status: 1, parts: []string{"not a dump"}},
		{name: "zstd", args: "dump", stdin: testkit.Hex("28b52ffd 00"), status: 1, parts: []string{"unpack it first"}},
		{name: "nothing", args: "dump", status: 1, parts: []string{"empty"}},
		{name: "two forms", args: "dump --ddl --postgres", status: 2, parts: []string{"only one of"}},
		{name: "two tables", args: "dump --table a --table b", status: 2, parts: []string{"once"}},
		{name: "another's flag", args: "dump --hex", status: 2, parts: []string{"dump does not take --hex"}},
		{name: "a package", args: "dump --package db", status: 2, parts: []string{"dump does not take --package"}},
		{name: "its flag elsewhere", args: "decode --ddl", status: 2, parts: []string{"decode does not take --ddl"}},
	})
	packedPath := filepath.Join(t.TempDir(), "films.dump.gz")
	testkit.Equal(t, nil, os.WriteFile(packedPath, packed, 0o600))
	gelwire(nil, "dump", packedPath).expect(t, 0, summary...)
	for _, command := range []string{"decode", "describe", "explain", "struct", "generate"} {
		gelwire(nil, command, dumpPath("films")).expect(t, 1, "read it with gelwire dump")
		gelwire(nil, command, packedPath).expect(t, 1, "read it with gelwire dump")
	}
}

func TestDumpTablesEqualTheServersJSON(t *testing.T) {
	for _, name := range testkit.RecordedDumps {
		for _, table := range testkit.RecordedTables(t, name) {
			t.Run(name+"/"+table.Name, func(t *testing.T) {
				out := gelwire(nil, "dump", dumpPath(name), "--table", table.Name).expect(t, 0)
				table.CheckRows(t, slices.Collect(strings.Lines(out)))
			})
		}
	}
}

func TestDumpPrintsNoControlCharacters(t *testing.T) {
	for _, args := range [][]string{{}, {"--postgres"}, {"--table", "Limits"}, {"--table", "none"}, {"--out", t.TempDir()}} {
		o := gelwire(nil, append([]string{"dump", dumpPath("extremes")}, args...)...)
		text := strings.NewReplacer("\n", "", "\t", "").Replace(o.out + o.errors)
		if i := strings.IndexFunc(text, controls.Is); i >= 0 || text == "" {
			t.Errorf("%v printed a control character at %d of %q", args, i, text)
		}
	}
}

func TestDumpScriptDoesNotCommitAfterDamage(t *testing.T) {
	films := testkit.File(t, "dumps/films.dump")
	packed := compressed(t, films)
	tests := []struct {
		name  string
		input []byte
	}{
		{name: "a changed value", input: bytes.Replace(films, []byte("Lantern"), []byte("Lanterm"), 1)},
		{name: "bytes after the end", input: slices.Concat(films, []byte{0})},
		{name: "gzip without its checksum", input: packed[:len(packed)-8]},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			out := gelwire(test.input, "dump", "--postgres").expect(t, 1, "Salt Meridian", "Night Ferry", "ROLLBACK;")
			testkit.Equal(t, false, strings.Contains(out, "COMMIT") || strings.Contains(out, "Lanterm"))
		})
	}
}

func TestDumpSummaryDoesNotVouchForBadGzip(t *testing.T) {
	packed := compressed(t, testkit.File(t, "dumps/films.dump"))
	packed[len(packed)-8]++ // in gzip's checksum
	out := gelwire(packed, "dump").expect(t, 1, "default::Studio", "gzip")
	testkit.Equal(t, false, strings.Contains(out, "Every checksum is right"))
}

func fileNames(t *testing.T, dir string) (names []string) {
	for _, entry := range testkit.Must(os.ReadDir(dir))(t) {
		names = append(names, entry.Name())
	}
	return names
}

func TestDumpToFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	o := gelwire(nil, "dump", dumpPath("awkward"), "--out", dir)
	testkit.Equal(t, 0, o.status)
	testkit.Equal(t, 3, strings.Count(o.errors, "warning: "))
	want := []string{
		"default.Bag.best.jsonl", "default.Bag.jsonl", "default.Bag.lists.jsonl", "default.Bag.points.jsonl",
		"default.Empty.jsonl", "default.Note.jsonl", "default._._up.and_away.a.b.jsonl", "default._._up.and_away.jsonl",
		"default.note_2.jsonl", "schema.edgeql", "shop.eu.Note.jsonl", "shop.eu.Note.notes.jsonl",
	}
	testkit.Equal(t, want, fileNames(t, dir))
	for _, name := range append(want, ".") {
		mode := testkit.Must(os.Stat(filepath.Join(dir, name)))(t).Mode()
		if mode&0o077 != 0 && runtime.GOOS != "windows" {
			t.Errorf("%s has the mode %v", name, mode)
		}
	}
	for file, flags := range map[string][]string{"default.note_2.jsonl": {"--table", "note"}, "schema.edgeql": {"--ddl"}} {
		printed := gelwire(nil, append(flags, "dump", dumpPath("awkward"))...).expect(t, 0)
		testkit.Equal(t, printed, string(testkit.Must(os.ReadFile(filepath.Join(dir, file)))(t)))
	}
}

func TestDumpOverwritesNothing(t *testing.T) {
	dir := t.TempDir()
	testkit.Equal(t, nil, os.WriteFile(filepath.Join(dir, "default.Show.jsonl"), nil, 0o600))
	gelwire(nil, "dump", dumpPath("films"), "--out", dir).expect(t, 1, "default.Show.jsonl exists")
	testkit.Equal(t, []string{"default.Show.jsonl"}, fileNames(t, dir))
}

func TestDumpListsAFolder(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"main.dump", "my%20branch.dump", "init.edgeql"} {
		testkit.Equal(t, nil, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
	}
	gelwire(nil, "dump", dir).expect(t, 1, "main.dump", "my%20branch.dump")
}

func TestDumpLeavesNoTemporaryFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	gelwire(testkit.File(t, "dumps/films.dump"), "dump").expect(t, 0)
	testkit.Equal(t, nil, fileNames(t, dir))
}

func TestDumpSaysWhyItNeedsATemporaryFolder(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", missing)
	t.Setenv("TMP", missing) // for Windows
	gelwire(testkit.File(t, "dumps/films.dump"), "dump").expect(t, 1, "temporary copy", "TMPDIR")
	gelwire(nil, "dump", dumpPath("films")).expect(t, 0)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestDumpReportsAFailedWrite(t *testing.T) {
	for _, flag := range []string{"--ddl", "--table=User", "--postgres"} {
		testkit.Equal(t, 1, run([]string{"dump", dumpPath("bench"), flag}, nil, fullDisk{}, io.Discard))
	}
}
