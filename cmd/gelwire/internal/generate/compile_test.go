package generate

import (
	"fmt"
	"go/format"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
	"github.com/gel/gel/cmd/gelwire/internal/generate/queryfile"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// callerSource is a test that calls the generated functions. It takes a DSN and the calls.
const callerSource = `package db

import (
	stdcontext "context"
	"encoding/hex"
	stderrors "errors"
	"testing"

	"github.com/gel/gel"
	gelclient "github.com/gel/gel/client"
)

type (
	contextType = stdcontext.Context
	querier     = gelclient.Querier
	option      = gelclient.Option
)

// These take names that the generated code would like to have.
type query string
func withOptions() {}
var client, context, time, Taken, Vector1Row, Vector2Query int
var t, errors, gelwireOptions, gelwireCheck int
func TestGelwireTypes(*testing.T) {}

var db querier

func rows[R any](t *testing.T, f func(contextType, querier, ...option) (R, error)) {
	t.Helper()
	if _, err := f(t.Context(), db, gelclient.Tag("caller")); err != nil {
		t.Error(err)
	}
}

func mismatch[R any](t *testing.T, f func(contextType, querier, ...option) (R, error)) {
	t.Helper()
	if _, err := f(t.Context(), db, gelclient.Tag("caller")); !stderrors.Is(err, gel.ErrMismatch) {
		t.Errorf("got %%v, want a mismatch", err)
	}
}

func send[A any](t *testing.T, f func(contextType, querier, A, ...option) error, descriptor, value string) {
	t.Helper()
	descriptorBytes, _ := hex.DecodeString(descriptor)
	d, _ := gel.ParseDescriptor(descriptorBytes)
	data, _ := hex.DecodeString(value)
	var args A
	if err := gel.Unmarshal(data, &args, d, gel.Strict()); err != nil {
		t.Error(err)
	}
	if err := f(t.Context(), db, args, gelclient.Tag("caller")); err != nil {
		t.Error(err)
	}
}

func TestCalls(t *testing.T) {
	pool, err := gelclient.Connect(t.Context(), gelclient.Config{DSN: %q}, gelclient.Codec(gel.Strict()))
	if err != nil {
		t.Fatal(err)
	}
	defer pool.Close()
	db = pool
	%s
}
`

// rowTypesSource declares the row types of some queries.
const rowTypesSource = `package db

type ctx struct {
	Name string
	Meta *struct{ Size int }
}

type Document struct{ Size int }
`

// A program is a project that is generated offline, since the fake server gives every
// query the same cardinality, and a list of calls to its functions.
type program struct {
	*project
	entries []descfile.Entry
	calls   []string
}

func (p *program) add(file, text string, cardinality gel.Cardinality, behaviour testserver.Query, call string) {
	p.write(file, text)
	q := testkit.Must(queryfile.Read(p.path(file)))(p.t)
	p.server.Define(q.Body, behaviour)
	p.entries = append(p.entries, descfile.Entry{
		Name: file, Hash: descfile.Hash(q.Text), Cardinality: cardinality, In: behaviour.In, Out: behaviour.Out,
	})
	p.calls = append(p.calls, call)
}

func giving(out *gel.Descriptor, rows ...any) testserver.Query {
	return testserver.Query{Out: out, Run: func(*testserver.Call) ([]any, error) { return rows, nil }}
}

func (p *program) addResultVectors() {
	// A descriptor does not show these.
	hidden := []string{"sql timestamp infinity", "sql array with null", "sql two dimensions"}
	for i, vector := range testkit.Results(p.t) {
		out := vector.Parse(p.t)
		if out.Kind() == gel.KindNone {
			continue
		}
		var rows []any
		for _, row := range vector.Rows {
			rows = append(rows, []byte(row))
		}
		if slices.Contains(hidden, vector.Name) {
			rows = nil
		}
		cardinality := gel.Many
		if len(rows) == 1 {
			cardinality = gel.One
		}
		file, text := fmt.Sprintf("vector%d.edgeql", i), "select "+vector.Name
		if out.Kind() == gel.KindSQLRecord {
			file, text = fmt.Sprintf("vector%d.sql", i), "SQL "+vector.Name
		}
		call := fmt.Sprintf("rows(t, Vector%d)", i)
		if vector.Name == "type intersection" { // A link that the server calls required is absent.
			call = fmt.Sprintf("mismatch(t, Vector%d)", i)
		}
		p.add(file, text, cardinality, giving(out, rows...), call)
	}
}

func (p *program) addArgumentVectors() {
	for i, vector := range testkit.Arguments(p.t) {
		in := vector.Parse(p.t)
		var want map[string]any
		testkit.Equal(p.t, nil, gel.Unmarshal(vector.Data, &want, in))
		compare := func(call *testserver.Call) ([]any, error) {
			testkit.Equal(p.t, want, call.Arguments)
			return nil, nil
		}
		call := fmt.Sprintf(`send(t, Send%d, "%x", "%x")`, i, testkit.Must(in.MarshalBinary())(p.t), vector.Data)
		p.add(fmt.Sprintf("send%d.edgeql", i), "send "+vector.Name, gel.NoResult, testserver.Query{In: in, Run: compare}, call)
	}
}

func (p *program) addAwkwardQueries() {
	const code = "`\"*/\n}\nfunc init() { panic(1) }\n//go:generate false\n\ufeff"
	names := []string{"type", "", "a_b", "aB", "1st", "千代", code}
	enum := &typedesc.Type{Kind: typedesc.Enum, Name: "default::" + code, Members: names}
	shape := &typedesc.Type{Kind: typedesc.Shape}
	for _, name := range names {
		shape.Fields = append(shape.Fields, typedesc.Field{Name: name, Type: enum.Identify(), Cardinality: typedesc.One})
	}
	odd := giving(testkit.Descriptor(shape.Identify()))
	comment := "# +build ignore\n#go:build ignore //go:build\n#line a.go:1\n# */ `\x1b\n#  - a\n#   b\n"
	p.add("func.edgeql", comment+"select '"+code+"'", gel.Many, odd, "rows(t, Func)")
	p.add("func-row.edgeql", "select 1", gel.Many, odd, "rows(t, FuncRow)")
	p.add("func_row.sql", "SQL 1", gel.Many, odd, "rows(t, FuncRow2)")
	p.add("taken.edgeql", "select 2", gel.Many, odd, "rows(t, Taken2)")
	p.add("1 `千.edgeql", "select 3", gel.Many, odd, "rows(t, Query1千)")

	p.config.Types = map[string]goprint.Type{"Note": {Name: "query"}, "Wait": {Path: "time", Name: "Duration"}}
	p.add("note.edgeql", "select 4", gel.AtMostOne, giving(testkit.Type("Note extending str"), "a"), "rows[query](t, Note)")
	p.add("wait.edgeql", "select 5", gel.Many, giving(testkit.Type("Wait extending duration")), "rows(t, Wait)")

	item := giving(testkit.Type("Item{id: implicit uuid, name: str, meta: optional json}"))
	p.add("item.edgeql", "# gelwire:row ctx\nselect 6", gel.Many, item, "rows[[]ctx](t, Item)")
	p.add("json.edgeql", "# gelwire:row Document\nselect 7", gel.Many, giving(testkit.Type("json")), "rows[[]Document](t, JSON)")
	p.add("shared.edgeql", "# gelwire:row opts\nselect 8", gel.Many, item, "rows[[]opts](t, Shared)")
	p.add("shared-query.edgeql", "# gelwire:row opts\nselect 9", gel.Many, item, "rows[[]opts](t, SharedQuery)")
}

func TestGeneratedCodeCompilesAndRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs the Go toolchain")
	}
	p := program{project: newProject(t, "db")}
	p.addResultVectors()
	p.addArgumentVectors()
	p.addAwkwardQueries()
	descriptors := newOutput(descriptorsFile, "#", testkit.Must(descfile.File{Format: descfile.LatestFormat, Entries: p.entries}.Text(descfile.File{}))(t))
	p.write(descriptorsFile, string(descriptors.content))
	p.write("caller_test.go", fmt.Sprintf(callerSource, p.config.DSN, strings.Join(p.calls, "\n")))
	p.write("rows.go", rowTypesSource)

	p.config.Offline = true
	p.config.JSONTags = true
	code := p.generate()
	testkit.Equal(t, code, string(testkit.Must(format.Source([]byte(code)))(t)))
	testkit.Equal(t, false, strings.Contains(code, "\n//go:"))

	// One command compiles, vets and runs it all. The compiler's flags only save time.
	command := exec.CommandContext(t.Context(), "go", "test", "-vet=all", "-gcflags=-N -l -dwarf=false",
		p.path(codeFile), p.path(testFile), p.path("rows.go"), p.path("caller_test.go"))
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}

	commands, _ := p.server.Traffic()
	commands = slices.DeleteFunc(commands, func(c *testserver.Command) bool { return c.IsParse })
	testkit.Equal(t, len(p.calls), len(commands))
	for _, c := range commands {
		if c.Tag != "caller" || (c.Language == message.SQL) != strings.HasPrefix(c.Text, "SQL") {
			t.Errorf("%q came with the tag %q, in the language %c", c.Text, c.Tag, c.Language)
		}
	}
}
