package generate

import (
	"testing"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func TestTags(t *testing.T) {
	tests := []struct {
		name, in, out string
		jsonTags      bool
		want          []string
	}{
		{
			name: "what cannot be nil is required",
			out:  "O{a: int64, b: optional int64, c: array<str>, d: json, pet: Cat{e: tuple<str>}}",
			want: []string{`gel:"a,required"`, `gel:"b"`, `gel:"c"`, `gel:"d"`, `gel:"pet,required"`, `gel:"e,required"`, `gel:"0,required"`},
		},
		{
			name: "a group",
			out:  "object{key: object{year: int32}, elements: multi set<Book{title: str}>}",
			want: []string{`gel:"key"`, `gel:"year"`, `gel:"title,required"`},
		},
		{name: "arguments", in: "object{a: tuple<b: str>}", out: "str", want: []string{`gel:"a"`, `gel:"b"`}},
		{
			name: "a row that mirrors the arguments",
			in:   "object{a: str}",
			out:  "O{a: str}",
			want: []string{"type AArgs struct { A string `gel:\"a,required\"` }", "type ARow = AArgs"},
		},
		{
			name:     "json",
			in:       "object{user_id: str}",
			out:      "O{@name: optional str, name: str, @since: optional int32, name: str}",
			jsonTags: true,
			want: []string{
				`gel:"user_id" json:"user_id"`, `gel:"@name" json:"@name"`, `gel:"name,required" json:"name"`,
				`gel:"@since" json:"since"`, `gel:"-" json:"-"`,
			},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			p := newProject(t, "db")
			p.config.JSONTags = test.jsonTags
			behaviour := testserver.Query{Out: testkit.Type(test.out)}
			if test.in != "" {
				behaviour.In = testkit.Type(test.in)
			}
			p.server.Define("select A", behaviour)
			p.write("a.edgeql", "select A")
			expectParts(t, oneLine(p.generate()), test.want...)
		})
	}
}

func TestConstantsTakeNoOtherName(t *testing.T) {
	p := newProject(t, "db")
	p.write("own.go", "package db\nconst BQuery = 1")
	p.addQuery("a.edgeql", "# Lists.\nselect A", "str")
	p.addQuery("a-query.edgeql", "select AQuery", "str")
	p.addQuery("b.edgeql", "select B", "str")
	p.addQuery("c.edgeql", "select C", "str")
	expectParts(t, p.generate(), "const AQuery2 = `select A`", "func AQuery(", "const AQueryQuery =", "const BQuery2 =", "const CQuery =")
	p.expectWarnings("a.edgeql: the name AQuery is taken", "b.edgeql: the name BQuery is taken")
}
