package generate

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A module is what the generator needs of a go.mod file. The zero value stands for none.
type module struct {
	dir     string   // absolute
	path    string   // from its module directive
	ignored []string // from its ignore directives
}

// findModule returns the module that an absolute folder is in.
func findModule(dir string) module {
	for {
		if goMod, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			return parseModule(dir, string(goMod))
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return module{}
		}
		dir = parent
	}
}

func parseModule(dir, goMod string) module {
	m := module{dir: dir}
	var block string // the directive whose parentheses are open
	for line := range strings.Lines(goMod) {
		line, _, _ = strings.Cut(line, "//")
		words := strings.Fields(block + " " + strings.ReplaceAll(line, "(", " ("))
		if len(words) < 2 {
			continue
		}
		directive := words[0]
		argument := strings.Trim(strings.Join(words[1:], " "), "\"`")
		switch {
		case argument == "(":
			block = directive
		case argument == ")":
			block = ""
		case directive == "module":
			m.path = argument
		case directive == "ignore":
			m.ignored = append(m.ignored, argument)
		}
	}
	return m
}

// below returns the path from the module's root to an absolute folder in it, with a slash at
// each end.
func (m module) below(dir string) string {
	return path.Join("/", filepath.ToSlash(strings.TrimPrefix(dir, m.dir))) + "/"
}

// importPath returns the import path of an absolute folder in m, or "" if there is no module.
func (m module) importPath(dir string) string {
	if m.path == "" {
		return ""
	}
	return path.Join(m.path, m.below(dir))
}

// ignores reports whether an ignore directive covers an absolute folder in m. One that starts
// with ./ is from the module's root, and any other holds at every depth.
func (m module) ignores(dir string) bool {
	return slices.ContainsFunc(m.ignored, func(ignored string) bool {
		part := path.Join("/", ignored) + "/"
		if strings.HasPrefix(ignored, "./") {
			return strings.HasPrefix(m.below(dir), part)
		}
		return strings.Contains(m.below(dir), part)
	})
}
