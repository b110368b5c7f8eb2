package main

import (
	"os"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

func TestTheExampleIsUpToDate(t *testing.T) {
	gelwire(nil, "generate", "../../examples/generated/queries", "--offline", "--check").expect(t, 0)
}

func TestGenerateRefusesBadCommandLines(t *testing.T) {
	tests := []struct{ name, args, want string }{
		{name: "json tags on another command", args: "struct --json-tags", want: "struct does not take --json-tags"},
		{name: "another command's flag", args: "generate --hex", want: "generate does not take --hex"},
		{name: "its flag on another command", args: "struct --check", want: "struct does not take --check"},
		{name: "empty package", args: "generate --package=", want: "cannot name a package"},
		{name: "no Go type", args: "generate --type Money", want: "want SCALAR=TYPE"},
		{name: "two types", args: "generate --type Money=A --type default::Money=B", want: "has a type already"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { gelwire(nil, strings.Fields(test.args)...).expect(t, 2, test.want) })
	}
}

func TestGenerateInTheWorkingDirectory(t *testing.T) {
	server := testserver.NewFake(t, testserver.FakeOptions{})
	server.Define("select A", testserver.Query{Out: testkit.Type("duration")})
	args := []string{
		"generate", "--dsn", "gel://" + server.Address + "?tls_security=insecure",
		"--package", "db", "--json-tags", "--type", "duration=time.Duration",
	}
	t.Chdir(t.TempDir())
	testkit.Equal(t, nil, os.WriteFile("a.edgeql", []byte("select A"), 0o600))
	gelwire(nil, args...).expect(t, 0)
	code := string(testkit.Must(os.ReadFile("queries.gen.go"))(t))
	if !strings.Contains(code, "\npackage db\n") || !strings.Contains(code, "([]time.Duration, error)") {
		t.Errorf("the flags did not reach the code:\n%s", code)
	}

	gelwire(nil, "generate", ".", "./...", "--offline", "--check").expect(t, 0)
	gelwire(nil, "generate", "--offline", "--check", "--json-tags").expect(t, 1, "is stale")

	testkit.Equal(t, nil, os.WriteFile("b.edgeql", nil, 0o600))
	testkit.Equal(t, nil, os.WriteFile("c.edgeql", []byte("nonsense"), 0o600))
	failed := gelwire(nil, args...)
	failed.expect(t, 1)
	testkit.Equal(t, "b.edgeql:1:1: the file has no query\nc.edgeql:1:1: unknown query\n", failed.errors)
}

func TestStatusLineLeavesNothingBehind(t *testing.T) {
	var out strings.Builder
	status := statusLine{out: &out, enabled: true}
	status.show("a")
	status.erase()
	status.erase()
	testkit.Equal(t, "gelwire: a\r          \r", out.String())
}
