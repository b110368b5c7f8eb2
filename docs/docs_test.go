// Package docs_test checks the Go code and the links in the manual.
package docs_test

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

const module = "github.com/gel/gel"

var (
	// A block of Go and, if it is followed by "It prints:", the block with its output.
	goBlock = regexp.MustCompile("(?s)```go\n(.*?)```(?:\n\nIt prints:\n\n```text\n(.*?)```)?")

	anyCode = regexp.MustCompile("(?s)```.*?```|`[^`]*`")
	link    = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)

	// The packages that a block of declarations may use without importing them.
	imports = []string{
		"bytes", "context", "errors", "fmt", "io", "log", "log/slog", "os", "testing", "time",
		"github.com/google/uuid", "github.com/cockroachdb/apd/v3",
		module, module + "/client", module + "/geltest", module + "/scalars", module + "/formats/jsbinary", module + "/formats/tdx",
	}
)

// eachPage runs check as a subtest for each page of the manual, and for the README.
func eachPage(t *testing.T, check func(t *testing.T, name, text string)) {
	names := append(testkit.Must(filepath.Glob("*.md"))(t), "../README.md")
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text := testkit.Must(os.ReadFile(name))(t)
			check(t, name, string(text))
		})
	}
}

func isProgram(code string) bool { return strings.HasPrefix(code, "package main\n") }

// goTool runs "go verb" on one file of source, from the root of the repository, and
// returns its standard output.
func goTool(t *testing.T, verb, source string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "page.go")
	if err := os.WriteFile(file, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), "go", verb, file)
	command.Dir = ".."
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", verb, err, stderr.String())
	}
	return string(stdout)
}

// A block that starts with "package main" is a whole program. If the page says what it
// prints, it is run. Any other may need a server, and is only compiled.
func TestProgramsPrintWhatThePageSays(t *testing.T) {
	eachPage(t, func(t *testing.T, _, text string) {
		for _, block := range goBlock.FindAllStringSubmatch(text, -1) {
			code, want := block[1], block[2]
			if !isProgram(code) {
				continue
			}
			if want == "" {
				// Under another name it is compiled but not linked, which is much quicker.
				goTool(t, "build", strings.Replace(code, "package main", "package page", 1))
				continue
			}
			testkit.Equal(t, want, goTool(t, "run", code))
		}
	})
}

// The other blocks of a page are declarations, which together make one package.
func TestDeclarationsCompile(t *testing.T) {
	eachPage(t, func(t *testing.T, _, text string) {
		var code string
		for _, block := range goBlock.FindAllStringSubmatch(text, -1) {
			if !isProgram(block[1]) {
				code += block[1]
			}
		}
		if code != "" {
			goTool(t, "build", "package page\n"+importsFor(code)+code)
		}
	})
}

// importsFor returns a declaration for each of imports that code uses.
func importsFor(code string) string {
	var declarations string
	for _, pkg := range imports {
		name := path.Base(strings.TrimSuffix(pkg, "/v3"))
		use := regexp.MustCompile(`\b` + name + `\.[A-Z]`)
		if use.MatchString(code) {
			declarations += fmt.Sprintf("import %q\n", pkg)
		}
	}
	return declarations
}

func TestLinksLeadSomewhere(t *testing.T) {
	eachPage(t, func(t *testing.T, name, text string) {
		prose := anyCode.ReplaceAllString(text, "code")
		for _, target := range link.FindAllStringSubmatch(prose, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(name), target[1])); err != nil {
				t.Error(err)
			}
		}
	})
}
