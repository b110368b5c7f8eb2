package generate

import (
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

// addSharers adds a.edgeql and b.edgeql, which both name the row type Issue.
func (p *project) addSharers(a, b string) {
	p.addQuery("a.edgeql", "# Lists.\n# gelwire:row Issue\nselect A", a)
	p.addQuery("b.edgeql", "# gelwire:row Issue\nselect B", b)
}

func TestASharedRowIsGeneratedOnce(t *testing.T) {
	p := newProject(t, "db")
	p.addSharers("I{id: uuid, tags: multi set<T{a: str, b: str}>}", "I{tags: multi set<T{b: str, a: str}>, id: implicit uuid}")
	code := p.generate()
	expectParts(t, code, "type Issue struct", "type IssueTags struct", "[Issue](ctx, q, AQuery,", "[Issue](ctx, q, BQuery,", "// Lists.\nfunc A(")
	testkit.Equal(t, 2, strings.Count(code, " struct {"))
	testkit.Equal(t, "", p.files()[testFile])
}

func TestASharedRowRequiresNothingThatIsFreeInAnyQuery(t *testing.T) {
	p := newProject(t, "db")
	p.addSharers("I{a: str, key: K{b: str}}", "I{a: str, key: object{b: str}}")
	expectParts(t, p.generate(), `gel:"a,required"`, `gel:"b"`)
}

func TestSharedRowsMustAgree(t *testing.T) {
	tests := []struct{ name, a, b, want string }{
		{name: "more", a: "I{a: str}", b: "I{b: str, a: str}", want: "b is present here and missing there"},
		{name: "fewer", a: "I{a: str, b: str}", b: "I{a: str}", want: "b is missing here and present there"},
		{name: "optional", a: "I{a: str}", b: "I{a: optional str}", want: "a is optional here and required there"},
		{name: "link property", a: "I{a: str}", b: "I{@a: str}", want: "@a is present here"},
		{name: "nested", a: "I{a: array<tuple<int32>>}", b: "I{a: array<tuple<int64>>}", want: "a.0 is std::int64 here and std::int32 there"},
		{name: "list", a: "I{a: str}", b: "I{a: multi set<str>}", want: "a is set<std::str> here and std::str there"},
		{name: "link", a: "I{a: L{b: str}}", b: "I{a: multi set<L{b: str}>}", want: "a is set<object> here and object there"},
		{name: "tuple", a: "I{a: str}", b: "I{a: tuple<str>}", want: "a is tuple here and std::str there"},
		{name: "whole row", a: "str", b: "bool", want: "the row is std::bool here and std::str there"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			p := newProject(t, "db")
			p.addSharers(test.a, test.b)
			p.expectFailure("b.edgeql:1:3: the row type Issue is also that of "+p.path("a.edgeql"), test.want)
		})
	}
}

func TestARowNameMustBeFreeOrAType(t *testing.T) {
	tests := []struct{ name, file, source string }{
		{name: "function", file: "a.go", source: "package db\nfunc Issue() {}"},
		{name: "generic", file: "a.go", source: "package db\ntype Issue[T any] struct{}"},
		{name: "in a test", file: "a_test.go", source: "package db\ntype Issue struct{}"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			p := newProject(t, "db")
			p.addSharers("str", "str")
			p.write(test.file, test.source)
			p.expectFailure("a.edgeql:2:3: the package declares Issue, but not as a type")
		})
	}
}

func TestAQueryWithNoResultHasNoRow(t *testing.T) {
	p := newProject(t, "db")
	p.addQuery("a.edgeql", "# gelwire:row Issue\ncreate type A", "str")
	p.server.Define("# gelwire:row Issue\ncreate type A", giving(nil))
	p.expectFailure("a.edgeql:1:3: the query has no result")
}
