package export

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/dumpfile"
	"github.com/gel/gel/internal/testkit"
)

func TestNames(t *testing.T) {
	long := strings.Repeat("é", 40)
	tests := []struct {
		name         string
		rules        nameRules
		wanted, want []string
	}{
		{name: "a good name stays", rules: columnRules, wanted: []string{"xmin", "xmin_2", "XMIN"}, want: []string{"xmin_3", "xmin_2", "XMIN"}},
		{name: "too long", rules: tableRules, wanted: []string{long + "1", long + "2"}, want: []string{long[:62], long[:60] + "_2"}},
		{name: "forged", rules: tableRules, wanted: []string{"", "a\x00", "a_"}, want: []string{"_", "a__2", "a_"}},
		{name: "schemas", rules: schemaRules, wanted: []string{"public", "pg_x", "Public"}, want: []string{"public_2", "_pg_x", "Public"}},
		{name: "case", rules: fileRules, wanted: []string{"a.Σ", "a.ς", "A.σ"}, want: []string{"a.Σ", "a.ς_2", "A.σ_3"}},
		{name: "paths", rules: fileRules, wanted: []string{"../a", `c:\a`, "-rf", "CON.a"}, want: []string{"_.__a", "c__a", "_-rf", "_CON.a"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, test.rules.assign(test.wanted)) })
	}
}

func TestRowsComeInOrderUpToABadValue(t *testing.T) {
	table := testkit.NewDumpTable("default::Note", testkit.Type("Note{id: uuid, text: str}"))
	id := make([]byte, 16)
	var rows [][]byte
	var wantJSON, wantCopy strings.Builder
	for i, size := range []int{1, chunkSize, 2, chunkSize, 5 * chunkSize, chunkSize, 3} {
		text := strings.Repeat(fmt.Sprint(i), size)
		rows = append(rows, testkit.CopyRow(id, []byte(text)))
		fmt.Fprintf(&wantJSON, `{"id":"00000000-0000-0000-0000-000000000000","text":"%s"}`+"\n", text)
		fmt.Fprintf(&wantCopy, "00000000-0000-0000-0000-000000000000\t%s\n", text)
	}
	// The rows after the bad one are in other batches, which are printed meanwhile.
	later := testkit.CopyRow(id, bytes.Repeat([]byte("x"), chunkSize/8))
	rows = append(rows, testkit.CopyRow(id, []byte{0xff}), later, later, later, later, testkit.CopyEnd)
	data := slices.Concat(testkit.DumpHeader("", table), table.Block(0, rows...))
	f := testkit.Must(dumpfile.New(bytes.NewReader(data), int64(len(data))))(t)
	reports := 0
	e := &Exporter{File: f, Report: func(damage error) {
		reports++
		testkit.Fails(t, damage, gel.ErrMalformed, "text: ", "UTF-8", "default::Note")
	}}

	var out strings.Builder
	testkit.Equal(t, nil, e.JSONLines(&out, f.Tables[0]))
	testkit.Equal(t, true, out.String() == wantJSON.String())
	out.Reset()
	testkit.Equal(t, nil, e.Postgres(&out))
	testkit.Equal(t, true, strings.Contains(out.String(), "stdin;\n"+wantCopy.String()+"\\.\n"))
	testkit.Equal(t, 2, reports)
}
