package queryfile

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/gel/gel/internal/testkit"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func readAs(t *testing.T, name, content string) (*Query, error) {
	t.Chdir(t.TempDir())
	testkit.Equal(t, nil, os.WriteFile(name, []byte(content), 0o600))
	return Read(name)
}

func TestEveryWayOfSavingGivesTheSameText(t *testing.T) {
	const text = "# é\nselect ('千😀', nope)"
	crlf := strings.ReplaceAll(text, "\n", "\r\n") + "\r\n"
	tests := []struct{ name, saved string }{
		{name: "plain", saved: text + "\n\n"},
		{name: "byte-order mark and CRLF", saved: "\ufeff" + crlf},
		{name: "CR", saved: strings.ReplaceAll(text, "\n", "\r")},
		{name: "UTF-16 with a mark", saved: inUTF16(binary.LittleEndian, "\ufeff"+crlf)},
		{name: "UTF-16 with none", saved: inUTF16(binary.BigEndian, text)},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			q := testkit.Must(readAs(t, "a.edgeql", test.saved))(t)
			testkit.Equal(t, text, q.Text)
			testkit.Equal(t, "a.edgeql:2:15: bad", q.ErrorAt(strings.Index(text, "nope"), errors.New("bad")).Error())
			testkit.Equal(t, "a.edgeql:2:20: bad", q.ErrorAt(1000, errors.New("bad")).Error())
		})
	}
}

func TestOpeningComment(t *testing.T) {
	tests := []struct{ name, file, text, comment, body string }{
		{name: "none", file: "a.edgeql", text: "select 1 # one", body: "select 1 # one"},
		{name: "paragraphs", file: "a.edgeql", text: "\n## A\n#\n#   b\n\nselect 1", comment: "A\n\n  b", body: "select 1"},
		{name: "only the first", file: "a.edgeql", text: "# A\n\n# B\nselect 1", comment: "A", body: "# B\nselect 1"},
		{name: "minus signs in EdgeQL", file: "a.edgeql", text: "--1", body: "--1"},
		{name: "SQL", file: "a.SQL", text: "-- A\nselect 1", comment: "A", body: "select 1"},
		{name: "block", file: "a.sql", text: "/*\n * A\n * b\n */\nselect 1", comment: "A\nb", body: "select 1"},
		{name: "nested blocks", file: "a.sql", text: "/* /* */ */ select 1", body: "/* /* */ */ select 1"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			q := testkit.Must(readAs(t, test.file, test.text))(t)
			testkit.Equal(t, test.comment, q.Comment)
			testkit.Equal(t, test.body, q.Body)
		})
	}
}

func TestBadFiles(t *testing.T) {
	tests := []struct{ name, saved, want string }{
		{name: "empty", saved: "", want: "a.sql:1:1: the file has no query"},
		{name: "only comments", saved: "-- a\n\n/* b */\n-- c", want: "a.sql:1:1: the file has no query"},
		{name: "Latin-1", saved: "\r\nselect 'caf\xe9'", want: "a.sql:2:12: the file is not text in UTF-8"},
		{name: "zero byte", saved: "select\x00", want: "a.sql:1:7: the file is not text in UTF-8"},
		{name: "cut UTF-16", saved: inUTF16(binary.LittleEndian, "\ufeffa\nb") + "c", want: "a.sql:2:2: "},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := readAs(t, "a.sql", test.saved)
			if err == nil || !strings.HasPrefix(err.Error(), test.want) {
				t.Errorf("got %v, want %s", err, test.want)
			}
		})
	}
}

func TestFind(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.Equal(t, nil, os.Mkdir("folder.sql", 0o700))
	for _, name := range []string{"b.edgeql", "A.SQL", ".#b.edgeql", "b.edgeql~", filepath.Join("folder.sql", "c.sql")} {
		testkit.Equal(t, nil, os.WriteFile(name, nil, 0o600))
	}
	testkit.Equal(t, []string{"A.SQL", "b.edgeql"}, testkit.Must(Find("."))(t))
}
