package generate

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// A goPackage is the package that the generated file joins.
type goPackage struct {
	name     string
	path     string   // its import path; empty outside a module
	declared []string // the top-level names that its other files declare
}

// readPackage works out the name, the import path and the declared names of the package in
// c.Dir, from the user's Go files there.
func (c *Config) readPackage() (goPackage, error) {
	files, err := parseGoFiles(c.Dir)
	if err != nil {
		return goPackage{}, err
	}
	var existing string
	if len(files) > 0 {
		existing = files[0].Name.Name
	}
	if existing != "" && c.Package != "" && c.Package != existing {
		c.warnf("--package is %s, but the other Go files in %s are in package %s", c.Package, c.dirName(), existing)
	}

	namedForDir := goprint.PackageName(filepath.Base(c.dirName()), "queries")
	p := goPackage{name: cmp.Or(c.Package, existing, namedForDir), path: importPath(c.dirName())}
	for _, file := range files {
		p.declared = append(p.declared, declaredNames(file)...)
	}
	return p, nil
}

var moduleLine = regexp.MustCompile(`(?m)^\s*module\s+"?([^\s"]+)`)

// importPath returns the import path of an absolute folder, or "" if it is in no module.
func importPath(dir string) string {
	var below string // the path from dir down to the original folder
	for {
		if goMod, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			match := moduleLine.FindSubmatch(goMod)
			if match == nil {
				return ""
			}
			return path.Join(string(match[1]), below)
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return ""
		}
		below = path.Join(filepath.Base(dir), below)
		dir = parent
	}
}

// localize returns a copy of types in which those that are declared in p have no import
// path, since a package cannot import itself.
func (p goPackage) localize(types map[string]goprint.Type) map[string]goprint.Type {
	localized := map[string]goprint.Type{}
	for scalar, goType := range types {
		if goType.Path == p.path {
			goType.Path = ""
		}
		localized[scalar] = goType
	}
	return localized
}

// parseGoFiles parses the user's files in dir that could be compiled together with the
// generated one. It includes the files for every platform, so that the output does not
// depend on where it is generated.
func parseGoFiles(dir string) (files []*ast.File, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := entry.Name()
		isHidden := strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_")
		if entry.IsDir() || isHidden || filepath.Ext(name) != ".go" || name == codeFile {
			continue
		}
		source, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		// A file with syntax errors still gives a partial tree, which is used. Reporting
		// the errors is left to the compiler.
		file, _ := parser.ParseFile(token.NewFileSet(), name, source, parser.ParseComments|parser.SkipObjectResolution)
		isExternalTest := strings.HasSuffix(name, "_test.go") && strings.HasSuffix(file.Name.Name, "_test")
		if goprint.IsPackageName(file.Name.Name) && !isExternalTest && !isIgnored(file) {
			files = append(files, file)
		}
	}
	return files, nil
}

// isIgnored reports whether a file keeps itself out of every build, as a script does.
func isIgnored(file *ast.File) bool {
	return slices.ContainsFunc(file.Comments, func(group *ast.CommentGroup) bool {
		return slices.ContainsFunc(group.List, func(comment *ast.Comment) bool {
			return strings.TrimSpace(comment.Text) == "//go:build ignore"
		})
	})
}

// declaredNames returns the names at the top level of a file. Those of imports are left
// out unless they are exported, since only then could a generated declaration clash.
func declaredNames(file *ast.File) (names []string) {
	for _, declaration := range file.Decls {
		switch declaration := declaration.(type) {
		case *ast.FuncDecl:
			if declaration.Recv == nil {
				names = append(names, declaration.Name.Name)
			}
		case *ast.GenDecl:
			for _, spec := range declaration.Specs {
				names = append(names, specNames(spec)...)
			}
		}
	}
	return names
}

func specNames(spec ast.Spec) (names []string) {
	switch spec := spec.(type) {
	case *ast.TypeSpec:
		names = append(names, spec.Name.Name)
	case *ast.ValueSpec:
		for _, name := range spec.Names {
			names = append(names, name.Name)
		}
	case *ast.ImportSpec:
		if spec.Name != nil && spec.Name.IsExported() {
			names = append(names, spec.Name.Name)
		}
	}
	return names
}
