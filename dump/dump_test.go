package dump_test

import (
	"bytes"
	"database/sql"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/dump"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/wire"
)

func TestEveryTableEqualsTheServersJSON(t *testing.T) {
	for _, name := range testkit.RecordedDumps {
		f := openRecorded(t, name)
		testkit.Equal(t, nil, f.Verify())
		tables := testkit.RecordedTables(t, name)
		testkit.Equal(t, len(tables), len(f.Tables))
		for _, table := range tables {
			t.Run(name+"/"+table.Name, func(t *testing.T) {
				t.Parallel()
				var got []string
				for _, row := range testkit.Must(collect[gel.Raw](f, table.Name))(t) {
					got = append(got, string(testkit.Must(row.MarshalJSON())(t)))
				}
				table.CheckRows(t, got)
			})
		}
	}
}

func TestHeader(t *testing.T) {
	f := openRecorded(t, "films")
	testkit.Equal(t, time.Unix(1797847671, 0).UTC(), f.Created)
	testkit.Equal(t, true, strings.HasPrefix(f.ServerVersion, "7.0-dev.1+"))
	testkit.Equal(t, true, strings.Contains(f.Schema, "create type default::Movie extending default::Content {"))

	f = testkit.Must(fromBytes(testkit.DumpHeader("")))(t)
	testkit.Equal(t, time.Unix(1700000000, 250e6).UTC(), f.Created)
}

func columnNames(d *gel.Descriptor) (names []string) {
	for _, f := range d.Fields() {
		names = append(names, f.Name)
	}
	return names
}

func TestNamesAndColumns(t *testing.T) {
	tests := []struct{ file, name, typ, pointer, columns string }{
		{file: "films", name: "default::Person", typ: "default::Person", columns: "id born email mentor name"},
		{file: "films", name: "default::Movie.actors", typ: "default::Movie", pointer: "actors", columns: "source target character rank"},
		{file: "awkward", name: "default::../up.and|away.a.b", typ: "default::../up.and|away", pointer: "a.b", columns: "source target"},
		{file: "awkward", name: "shop::eu::Note.notes", typ: "shop::eu::Note", pointer: "notes", columns: "source target"},
		{file: "extremes", name: "default::a.x|y z", typ: "default::a", pointer: "x|y z", columns: "source target id2"},
		{file: "extremes", name: "default::a.b", typ: "default::a", pointer: "b", columns: "source target"},
		{file: "extremes", name: "default::`a.b`", typ: "default::a.b", columns: "id"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := openRecorded(t, test.file)
			i := slices.IndexFunc(f.Tables, func(table *dump.Table) bool { return table.Name == test.name })
			if i < 0 {
				t.Fatal("there is no such table")
			}
			table := f.Tables[i]
			testkit.Equal(t, []string{test.typ, test.pointer}, []string{table.Type, table.Pointer})
			testkit.Equal(t, strings.Fields(test.columns), columnNames(table.Descriptor))
		})
	}
}

func TestRowsFollowTheUsualRules(t *testing.T) {
	f := openRecorded(t, "films")
	type actor struct {
		Source, Target uuid.UUID
		Character      sql.Null[string]
		Rank           *int
	}
	show, ada := uuid.MustParse("b931eff2-fd23-11f1-8610-7366a67fb56a"), uuid.MustParse("b7958226-fd23-11f1-8e3e-27ddfc7a9057")
	actors := testkit.Must(collect[actor](f, "Show.actors", gel.Strict()))(t)
	testkit.Equal(t, []actor{{Source: show, Target: ada}}, actors)

	shows := testkit.Must(collect[map[string]any](f, "default::Show"))(t)
	testkit.Equal(t, []map[string]any{{"id": show, "seasons": int16(3), "title": "Night Ferry"}}, shows)

	_, err := collect[struct{ Title int }](f, "Content")
	testkit.Fails(t, err, gel.ErrMismatch, "title", "default::Content")
	_, err = collect[struct{ Title string }](f, "Show", gel.Strict())
	testkit.Fails(t, err, gel.ErrMismatch, "default::Show")
	_, err = collect[struct{ ReleaseYear int8 }](f, "Movie")
	testkit.Fails(t, err, gel.ErrRange, "release_year", "default::Movie", "(byte ")
	_, err = collect[gel.Raw](f, "Muvie")
	testkit.Fails(t, err, gel.ErrMismatch, `no table "Muvie"`, `nearest names are ["default::Movie"]`)
	_, err = collect[gel.Raw](f, "Person.mentor")
	testkit.Fails(t, err, gel.ErrMismatch, "a column of the table default::Person")
	_, err = collect[gel.Raw](f, "Person.nickname")
	testkit.Fails(t, err, gel.ErrMismatch, `nearest names are ["default::Person.nicknames"`)
	_, err = collect[gel.Raw](f, "Spaceship")
	testkit.Fails(t, err, gel.ErrMismatch, "default::Studio")
}

func TestColumnsThatAreTheServersOwn(t *testing.T) {
	table := testkit.NewDumpTable("default::Doc", testkit.Type(
		"Doc{__type__: uuid, __fts_document__: bytes, __ext_ai_base_embedding__: optional bytes, id: uuid}"))
	id := make([]byte, 16)
	row := testkit.CopyRow(id, []byte("words"), testkit.Hex("0002 0000 3f000000 c0000000"), id)
	f := testkit.Must(fromBytes(slices.Concat(testkit.DumpHeader("", table), table.Block(0, row, testkit.CopyEnd))))(t)
	want := []map[string]any{{"id": uuid.Nil, "__ext_ai_base_embedding__": []float32{0.5, -2}}}
	testkit.Equal(t, want, testkit.Must(collect[map[string]any](f, "Doc"))(t))
}

func TestServersBeforeProtocol2(t *testing.T) {
	stored := &typedesc.Type{Kind: typedesc.Shape, Fields: []typedesc.Field{
		{Name: "n", Type: typedesc.Int32.Type(), Cardinality: typedesc.One},
		{Name: "id", Type: typedesc.UUID.Type(), Cardinality: typedesc.One, Flags: typedesc.Implicit},
	}}
	table := testkit.DumpTable{Name: "default::Note", Descriptor: testkit.Must(stored.Marshal(true))(t)}
	header := bytes.Replace(testkit.DumpHeader("", table), []byte("7.1\x00\x03\x00\x00"), []byte("1.4\x00\x00\x00\x0d"), 1)
	row := testkit.CopyRow(testkit.Hex("00000007"), make([]byte, 16))
	f := testkit.Must(fromBytes(withRightChecksums(slices.Concat(header, table.Block(0, row, testkit.CopyEnd)))))(t)
	testkit.Equal(t, []int{7}, testkit.Must(numbers(f, "Note"))(t))
}

func TestRowsOfEverySize(t *testing.T) {
	var want []note
	var rows [][]byte
	for i, size := range []int{0, 5, 150 << 10, 150 << 10, 256<<10 - 39, 256<<10 - 38, 7, 3 << 20, 1 << 20, 9} {
		text := bytes.Repeat([]byte{byte(i), 1, 2}, size/3+1)[:size]
		want = append(want, note{N: i, Text: text})
		rows = append(rows, noteRow(i, text))
	}
	tests := []struct {
		name   string
		blocks []byte
	}{
		{name: "one block", blocks: notes.Block(0, append(rows, testkit.CopyEnd)...)},
		{name: "three blocks", blocks: slices.Concat(notes.Block(0, rows[:8]...), notes.Block(1, rows[8:]...), notes.Block(2, testkit.CopyEnd))},
		{name: "one message", blocks: notes.Block(0, slices.Concat(append(rows, testkit.CopyEnd)...))},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := testkit.Must(fromBytes(slices.Concat(testkit.DumpHeader("", notes), test.blocks)))(t)
			got := testkit.Must(collect[note](f, "Note"))(t)
			isSame := func(a, b note) bool { return a.N == b.N && bytes.Equal(a.Text, b.Text) }
			testkit.Equal(t, true, slices.EqualFunc(want, got, isSame))
		})
	}
}

func TestMemoryDoesNotGrowWithTheTable(t *testing.T) {
	const blocks, blockSize = 8, 4 << 20
	for _, rowSize := range []int{1 << 10, blockSize} {
		t.Run(wire.Plural(rowSize, "byte"), func(t *testing.T) {
			rows := slices.Repeat([][]byte{noteRow(1, make([]byte, rowSize))}, blockSize/rowSize)
			data := testkit.DumpHeader("", notes)
			for i := range blocks {
				data = append(data, notes.Block(i, rows...)...)
			}
			f := testkit.Must(fromBytes(append(data, notes.Block(blocks, testkit.CopyEnd)...)))(t)
			allocated := testkit.Allocated(func() { testkit.Equal(t, nil, f.Verify()) })
			if allocated > 3*blockSize {
				t.Errorf("reading %d blocks of %d bytes allocated %d", blocks, blockSize, allocated)
			}
		})
	}
}

func TestStoppingEarlyLeavesNoGoroutine(t *testing.T) {
	data := testkit.DumpHeader("", notes)
	for i := range 10 {
		data = append(data, notes.Block(i, noteRow(i, make([]byte, 1<<20)))...)
	}
	rows := dump.Rows[note](testkit.Must(fromBytes(data))(t), "Note")
	before := runtime.NumGoroutine()
	const times = 20
	for range times {
		for row, err := range rows {
			testkit.Equal(t, 0, testkit.Must(row, err)(t).N)
			break
		}
	}
	if added := runtime.NumGoroutine() - before; added >= times {
		t.Errorf("%d goroutines are left", added)
	}
}

func TestOpenSaysWhatElseItWasGiven(t *testing.T) {
	_, err := dump.Open(t.TempDir())
	if err == nil || !strings.Contains(err.Error(), "gel dump --all") {
		t.Errorf("a folder gave %v", err)
	}
	header := testkit.DumpHeader("")
	tests := []struct {
		name, mentions string
		data           []byte
	}{
		{name: "empty", mentions: "empty"},
		{name: "gzip", data: testkit.Hex("1f8b0800"), mentions: "gzip"},
		{name: "text", data: []byte("create type Movie;"), mentions: "not a dump"},
		{name: "a later format", data: slices.Concat(header[:24], []byte{2}, header[25:]), mentions: "version 2"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := fromBytes(test.data)
			testkit.Fails(t, err, gel.ErrMalformed, test.mentions)
		})
	}
}
