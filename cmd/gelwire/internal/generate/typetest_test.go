package generate

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

const chosenTypesSource = `package db

type writeOnly int

func (writeOnly) MarshalText() ([]byte, error) { return nil, nil }

type (
	FitsRow     struct{ Name string; Year *int }
	SpareRow    struct{ Name, Spare string; Year *int }
	LacksRow    struct{ Name string }
	NotNullRow  struct{ Name string; Year int }
	WrongRow    struct{ Name bool; Year *int }
	UnreadRow   struct{ Name writeOnly; Year *int }
)
`

func TestTheGeneratedTestFindsMismatches(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs the Go toolchain")
	}
	p := newProject(t, "db")
	p.write("types.go", chosenTypesSource)
	for _, name := range []string{"Fits", "Spare", "Lacks", "NotNull", "Wrong", "Unread"} {
		p.addQuery(name+".edgeql", "# gelwire:row "+name+"Row\nselect A", "Movie{name: str, year: optional int32}")
	}
	p.config.Types = map[string]goprint.Type{
		"Money": {Name: "float64"},
		"Note":  {Name: "writeOnly"},
		"Rate":  {Prefix: "*", Path: "math/big", Name: "Rat"},
	}
	scalars := testkit.Type("object{a: Money extending decimal, b: Note extending str, c: array<Rate extending decimal>}")
	p.server.Define("select B", testserver.Query{In: scalars, Out: scalars})
	p.write("b.edgeql", "select B")
	expectParts(t, p.generate(), "([]FitsRow, error)")

	command := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-gcflags=-N -l -dwarf=false",
		p.path(codeFile), p.path(testFile), p.path("types.go"))
	out, _ := command.CombinedOutput()
	var failed []string
	for _, match := range regexp.MustCompile(`FAIL: TestGelwireTypes/(\S+)`).FindAllSubmatch(out, -1) {
		failed = append(failed, string(match[1]))
	}
	const want = "Lacks.edgeql NotNull.edgeql Spare.edgeql Unread.edgeql Wrong.edgeql writing_Money reading_Money reading_Note"
	if strings.Join(failed, " ") != want {
		t.Errorf("want these to fail: %s\n%s", want, out)
	}
}

func TestTheGeneratedTestGoesWhenNotNeeded(t *testing.T) {
	p := newProject(t, "db")
	p.addQuery("a.edgeql", "select A", "str")
	p.config.Types = map[string]goprint.Type{"std::str": {Prefix: "[]", Name: "byte"}}
	p.generate()
	testkit.Equal(t, nil, os.Remove(p.path(testFile)))
	p.config.Check = true
	p.expectFailure(testFile + " is stale or missing")

	p.config.Check = false
	p.generate()
	p.config.Types = nil
	p.generate()
	testkit.Equal(t, false, exists(p.path(testFile)))
}
