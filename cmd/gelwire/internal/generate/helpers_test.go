package generate

import (
	"io/fs"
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
	dir      string
	config   Config
	warnings []string
}

func newProject(t *testing.T, folder string) *project {
	p := &project{t: t, server: testserver.NewFake(t, testserver.FakeOptions{})}
	p.dir = filepath.Join(t.TempDir(), folder)
	p.config = Config{
		Patterns: []string{p.dir},
		DSN:      "gel://" + p.server.Address + "?tls_security=insecure&wait_until_available=1s",
		Warn:     func(message string) { p.warnings = append(p.warnings, message) },
		Progress: func(string) {},
	}
	testkit.Equal(t, nil, os.Mkdir(p.dir, 0o700))
	return p
}

func (p *project) path(name string) string { return filepath.Join(p.dir, name) }

func (p *project) write(name, text string) {
	p.t.Helper()
	testkit.Equal(p.t, nil, os.MkdirAll(filepath.Dir(p.path(name)), 0o700))
	testkit.Equal(p.t, nil, os.WriteFile(p.path(name), []byte(text), 0o600))
}

// addQuery writes a file, and has the server give rows of this type for it.
func (p *project) addQuery(name, text, rowType string) {
	p.write(name, text)
	p.server.Define(text, testserver.Query{Out: testkit.Type(rowType)})
}

// files returns the content of the folder and of those inside it, by paths with slashes.
func (p *project) files() map[string]string {
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(p.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = string(testkit.Must(os.ReadFile(p.path(name)))(p.t))
		}
		return err
	})
	testkit.Equal(p.t, nil, err)
	return files
}

// expectWarnings checks that there has been one warning for each of parts, and forgets them.
func (p *project) expectWarnings(parts ...string) {
	p.t.Helper()
	if len(p.warnings) != len(parts) {
		p.t.Errorf("got the warnings %q, want %q", p.warnings, parts)
	}
	expectParts(p.t, strings.Join(p.warnings, "\n"), parts...)
	p.warnings = nil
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

// oneLine returns code with a single space for each run of white space.
func oneLine(code string) string { return strings.Join(strings.Fields(code), " ") }
