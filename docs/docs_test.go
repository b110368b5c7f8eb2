// Package docs_test checks the Go code and the links in the manual.
package docs_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

const module = "github.com/gel/gel"

var (
	// A block of Go and, if it is followed by "It prints:", the block with its output.
	goBlock = regexp.MustCompile("(?s)```go\n(.*?)```(?:\n\nIt prints:\n\n```text\n(.*?)```)?")

	anyCode = regexp.MustCompile("(?s)```.*?```|`[^`]*`")
	link    = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)

	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	punctuation = regexp.MustCompile(`[^\w -]`)

	// The packages that a block of declarations may use without importing them.
	imports = []string{
		"bytes", "context", "errors", "fmt", "io", "log", "log/slog", "net/http", "os", "testing", "time",
		"github.com/google/uuid", "github.com/cockroachdb/apd/v3",
		module, module + "/client", module + "/client/clienttest",
		module + "/dump", module + "/geltest", module + "/scalars", module + "/formats/jsbinary", module + "/formats/tdx",
	}
)

// eachPage calls visit for each page of the manual, and for the READMEs.
func eachPage(t *testing.T, visit func(name, text string)) {
	names := append(testkit.Must(filepath.Glob("*.md"))(t), "../README.md", "../testdata/README.md")
	for _, name := range names {
		visit(name, string(testkit.Must(os.ReadFile(name))(t)))
	}
}

// A snippet is Go from a page, as the source of a package that is not main.
type snippet struct {
	name   string // such as streams_2; it names the package's folder
	source string
	output string // what the page says that it prints, if it is a program
}

// snippets returns the Go in the manual. A block that starts with "package main" is a whole
// program. The other blocks of a page are declarations, which together make one package.
func snippets(t *testing.T) (all []snippet) {
	eachPage(t, func(page, text string) {
		page = strings.ReplaceAll(strings.TrimSuffix(filepath.Base(page), ".md"), "-", "_")
		var declarations string
		for i, block := range goBlock.FindAllStringSubmatch(text, -1) {
			body, isProgram := strings.CutPrefix(block[1], "package main\n")
			if !isProgram {
				declarations += body
				continue
			}
			source := "package snippet\n" + body + "\nfunc Main() { main() }\n"
			all = append(all, snippet{name: fmt.Sprint(page, "_", i+1), source: source, output: block[2]})
		}
		if declarations != "" {
			all = append(all, snippet{name: page, source: "package snippet\n" + importsFor(declarations) + declarations})
		}
	})
	return all
}

// run runs a command from the root of the repository, and returns its standard output.
func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), name, args...)
	command.Dir = ".."
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, stderr.String())
	}
	return string(stdout)
}

// overlay returns the go tool's flag that makes it see each source as a package
// docs/snippets/NAME, though nothing is written there.
func overlay(t *testing.T, sourceByName map[string]string) string {
	dir := t.TempDir()
	write := func(name string, data []byte) string {
		file := filepath.Join(dir, name)
		if err := os.WriteFile(file, data, 0o600); err != nil {
			t.Fatal(err)
		}
		return file
	}
	replacements := map[string]string{}
	for name, source := range sourceByName {
		replacements["docs/snippets/"+name+"/snippet.go"] = write(name+".go", []byte(source))
	}
	config := struct{ Replace map[string]string }{Replace: replacements}
	return "-overlay=" + write("overlay.json", testkit.Must(json.Marshal(config))(t))
}

// runnerSource is a program that calls the Main of the snippet that its argument names.
// Linking is slow, so all the snippets that run share it.
const runnerSource = `package main
import ("os"; %s)
func main() { map[string]func(){%s}[os.Args[1]]() }
`

// A program whose output is not given may need a server, and is only compiled.
func TestSnippetsCompileAndPrintWhatThePageSays(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs the Go toolchain")
	}
	sources := map[string]string{}
	var programs []snippet
	var runnerImports, runnerEntries string
	for _, s := range snippets(t) {
		sources[s.name] = s.source
		if s.output != "" {
			programs = append(programs, s)
			runnerImports += fmt.Sprintf("%s %q;", s.name, module+"/docs/snippets/"+s.name)
			runnerEntries += fmt.Sprintf("%q: %s.Main,", s.name, s.name)
		}
	}
	if len(programs) == 0 {
		t.Fatal("no page has a program with its output")
	}
	const unoptimized = "-gcflags=./docs/snippets/...=-N -l -dwarf=false" // This only saves time.
	run(t, "go", "build", unoptimized, overlay(t, sources), "./docs/snippets/...")

	sources["runner"] = fmt.Sprintf(runnerSource, runnerImports, runnerEntries)
	runner := filepath.Join(t.TempDir(), "runner.exe")
	run(t, "go", "build", unoptimized, overlay(t, sources), "-ldflags=-s", "-o", runner, "./docs/snippets/runner")
	for _, program := range programs {
		t.Run(program.name, func(t *testing.T) { testkit.Equal(t, program.output, run(t, runner, program.name)) })
	}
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
	eachPage(t, func(name, text string) {
		prose := anyCode.ReplaceAllString(text, "code")
		for _, target := range link.FindAllStringSubmatch(prose, -1) {
			file, anchor := name, target[2]
			if target[1] != "" {
				file = filepath.Join(filepath.Dir(name), target[1])
			}
			if _, err := os.Stat(file); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if anchor != "" && !slices.Contains(anchors(t, file), anchor) {
				t.Errorf("%s: %s has no heading for #%s", name, file, anchor)
			}
		}
	})
}

// anchors returns the name by which a link reaches each heading of a page.
func anchors(t *testing.T, file string) (names []string) {
	text := string(testkit.Must(os.ReadFile(file))(t))
	for _, match := range heading.FindAllStringSubmatch(text, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}
