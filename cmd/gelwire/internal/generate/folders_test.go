package generate

import (
	"path"
	"slices"
	"testing"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/testkit"
)

func TestPatterns(t *testing.T) {
	tests := []struct {
		name                     string
		patterns, want, warnings []string
	}{
		{name: "tree", patterns: []string{"./..."}, want: []string{"a", "a/b", "c/d", "c/web"}},
		{name: "part of it", patterns: []string{"a/..."}, want: []string{"a", "a/b"}},
		{name: "repeats", patterns: []string{"a", "./a/", "a/..."}, want: []string{"a", "a/b"}},
		{name: "subfolder left out", patterns: []string{"a", "c/d"}, want: []string{"a", "c/d"}, warnings: []string{"b are not read"}},
		{name: "skipped folder by name", patterns: []string{"testdata"}, want: []string{"testdata"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			p := newProject(t, "app")
			p.write("go.mod", "module app\nignore ./web // a comment\nignore (\n\t\"node_modules\"\n)\n")
			p.write("other/go.mod", "module other\n")
			for _, dir := range []string{
				"a", "a/b", "c/d", "c/web", ".git", "_old", "testdata", "vendor/x", "dbschema/migrations", "other", "web/x", "a/node_modules",
			} {
				p.addQuery(dir+"/q.edgeql", "select A", "str")
			}
			t.Chdir(p.dir)
			p.config.Patterns = test.patterns
			p.generate()

			var generated []string
			for name := range p.files() {
				if path.Base(name) == codeFile {
					generated = append(generated, path.Dir(name))
				}
			}
			slices.Sort(generated)
			testkit.Equal(t, test.want, generated)
			testkit.Equal(t, 1, p.server.Accepted())
			p.expectWarnings(test.warnings...)
		})
	}
}

func TestAnErrorInOneFolderLeavesAllUnchanged(t *testing.T) {
	tests := []struct{ name, file, text, want string }{
		{name: "bad query", file: "b/r.edgeql", text: "nonsense", want: "unknown query"},
		{name: "the user's file", file: "b/" + codeFile, text: "package b", want: "was not written by"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			p := newProject(t, "app")
			p.config.Patterns = []string{p.path("...")}
			p.addQuery("a/q.edgeql", "select A", "str")
			p.addQuery("b/q.edgeql", "select A", "str")
			p.write(test.file, test.text)
			p.expectFailure(test.want)
		})
	}
}

func TestAChoiceIsUnusedOnlyIfNoFolderUsesIt(t *testing.T) {
	p := newProject(t, "app")
	p.config.Patterns = []string{p.path("...")}
	p.config.Types = map[string]goprint.Type{"std::int64": {Name: "int"}, "std::int32": {Name: "int"}}
	p.addQuery("a/q.edgeql", "select A", "str")
	p.addQuery("b/q.edgeql", "select B", "int64")
	p.write("c/"+codeFile, "package c")
	p.generate()
	p.expectWarnings("--type names std::int32", codeFile+" has no queries beside it")
}
