package generate

import (
	"os"
	"strings"
	"testing"

	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/testkit"
)

// goldenProject returns an offline project with a copy of the golden files of a format.
func goldenProject(t *testing.T, format string) *project {
	p := newProject(t, "db")
	testkit.Equal(t, nil, os.CopyFS(p.dir, os.DirFS(testkit.Path("golden/queries/"+format))))
	p.config.Offline = true
	return p
}

// firstOptions are the flags that made the golden files of the first format.
var firstOptions = descfile.Options{Package: "books", Types: map[string]goprint.Type{"default::Money": {Name: "string"}}}

func TestFilesOfTheFirstFormatPassTheCheckUntilTheyAreStale(t *testing.T) {
	p := goldenProject(t, "format1")
	p.config.Options = firstOptions
	p.config.Check = true
	p.generate()
	p.expectWarnings("is from an earlier gelwire")

	p.config.JSONTags = true
	p.expectFailure(codeFile + " is stale")

	p.config.JSONTags = false
	testkit.Equal(t, nil, os.Remove(p.path("titles.sql")))
	p.expectFailure(codeFile + " is stale")
}

func TestTheFirstFormatGeneratesOfflineWithEveryOldName(t *testing.T) {
	p := goldenProject(t, "format1")
	p.config.Options = firstOptions
	old := p.files()[codeFile]
	code := p.generate()
	for line := range strings.Lines(old) {
		if strings.HasPrefix(line, "type ") || strings.HasPrefix(line, "func ") {
			expectParts(t, code, line)
		}
	}
	// The file does not say that this, a group's key, is in a free object.
	expectParts(t, code, "Year int32 `gel:\"year\"`", "const BooksQuery2 =")
	p.expectWarnings("which objects' fields to tag as required", "the name BooksQuery is taken")

	p.config.Options = descfile.Options{}
	p.config.Check = true
	p.generate()
}

func TestTheSecondFormatPassesTheCheck(t *testing.T) {
	p := goldenProject(t, "format2")
	p.config.Check = true
	p.generate()
}

func TestOnlyCheckTakesTheSavedOptions(t *testing.T) {
	p := newProject(t, "db")
	p.addQuery("a.edgeql", "select A", "O{a: int64}")
	p.config.Options = descfile.Options{Package: "store", JSONTags: true, Types: map[string]goprint.Type{"std::int64": {Name: "int"}}}
	p.generate()

	p.config.Check = true
	p.config.Options = descfile.Options{}
	p.generate()
	p.config.JSONTags = true
	p.expectFailure(codeFile+" is stale", "the last run had --package store --json-tags --type std::int64=int")

	p.config.Check = false
	p.config.JSONTags = false
	expectParts(t, p.generate(), "package db", "A int64 `gel:\"a,required\"`")
}

func TestAnEqualSchemaWithAnotherHistoryPassesTheCheck(t *testing.T) {
	p := newProject(t, "db")
	p.addQuery("a.edgeql", "select Book { * }", "Book{title: str, year: int32}")
	p.generate()
	p.addQuery("a.edgeql", "select Book { * }", "Book{year: int32, title: str}")
	p.config.Check = true
	p.generate()
}
