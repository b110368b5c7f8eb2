package generate

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// A project is a folder of queries and the server that they are for.
type project struct {
	t        *testing.T
	server   *testserver.Fake
	config   Config
	warnings []string
}

func newProject(t *testing.T, folder string) *project {
	p := &project{t: t, server: testserver.NewFake(t, testserver.FakeOptions{})}
	p.config = Config{
		Dir:      filepath.Join(t.TempDir(), folder),
		DSN:      "gel://" + p.server.Address + "?tls_security=insecure&wait_until_available=1s",
		Warn:     func(message string) { p.warnings = append(p.warnings, message) },
		Progress: func(string) {},
	}
	testkit.Equal(t, nil, os.Mkdir(p.config.Dir, 0o700))
	return p
}

func (p *project) path(name string) string { return filepath.Join(p.config.Dir, name) }

func (p *project) write(name, text string) {
	p.t.Helper()
	testkit.Equal(p.t, nil, os.WriteFile(p.path(name), []byte(text), 0o600))
}

// addQuery writes a file, and has the server give rows of this type for it.
func (p *project) addQuery(name, text, rowType string) {
	p.write(name, text)
	p.server.Define(text, testserver.Query{Out: testkit.Type(rowType)})
}

// files returns the content of the folder by name.
func (p *project) files() map[string]string {
	files := map[string]string{}
	for _, entry := range testkit.Must(os.ReadDir(p.config.Dir))(p.t) {
		files[entry.Name()] = string(testkit.Must(os.ReadFile(p.path(entry.Name())))(p.t))
	}
	return files
}

// generate returns the code from a run that must succeed.
func (p *project) generate() string {
	p.t.Helper()
	if err := Run(p.t.Context(), p.config); err != nil {
		p.t.Fatal(err)
	}
	return p.files()[codeFile]
}

// expectFailure checks that a run fails with each of parts, and changes no file.
func (p *project) expectFailure(parts ...string) {
	p.t.Helper()
	before := p.files()
	err := Run(p.t.Context(), p.config)
	if err == nil {
		p.t.Fatalf("the run succeeded; want an error with %q", parts)
	}
	expectParts(p.t, err.Error(), parts...)
	testkit.Equal(p.t, before, p.files())
}

func expectParts(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}
