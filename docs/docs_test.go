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
	goBlock = regexp.MustCompile("(?s)```go\n(.*?)```")
	anyCode = regexp.MustCompile("(?s)```.*?```|`[^`]*`")
	link    = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
	imports = []string{
		"bytes", "context", "errors", "fmt", "io", "log", "log/slog", "os", "testing", "time",
		"github.com/google/uuid", "github.com/cockroachdb/apd/v3",
		module, module + "/client", module + "/geltest", module + "/scalars", module + "/formats/jsbinary", module + "/formats/tdx",
	}
)

func eachPage(t *testing.T, check func(t *testing.T, name, text string)) {
	for _, name := range append(testkit.Must(filepath.Glob("*.md"))(t), "../README.md") {
		t.Run(name, func(t *testing.T) { check(t, name, string(testkit.Must(os.ReadFile(name))(t))) })
	}
}

// The blocks of a page are declarations, which together make one package.
func TestCodeCompiles(t *testing.T) {
	eachPage(t, func(t *testing.T, _, text string) {
		var code string
		for _, block := range goBlock.FindAllStringSubmatch(text, -1) {
			code += block[1]
		}
		if code == "" {
			return
		}
		source := "package page\n"
		for _, pkg := range imports {
			if regexp.MustCompile(`\b` + path.Base(strings.TrimSuffix(pkg, "/v3")) + `\.[A-Z]`).MatchString(code) {
				source += fmt.Sprintf("import %q\n", pkg)
			}
		}
		file := filepath.Join(t.TempDir(), "page.go")
		testkit.Equal(t, nil, os.WriteFile(file, []byte(source+code), 0o600))
		if out, err := exec.CommandContext(t.Context(), "go", "build", file).CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, out)
		}
	})
}

func TestLinksLeadSomewhere(t *testing.T) {
	eachPage(t, func(t *testing.T, name, text string) {
		for _, target := range link.FindAllStringSubmatch(anyCode.ReplaceAllString(text, "code"), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(name), target[1])); err != nil {
				t.Error(err)
			}
		}
	})
}
