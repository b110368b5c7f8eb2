package generate

import (
	"cmp"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// A goPackage is the package that the generated file joins.
type goPackage struct {
	name     string
	path     string   // its import path; empty outside a module
	declared []string // the top-level names that the user's files in its folder declare

	// isRowType has the names that the package itself declares, and says of each whether a
	// generated function can return it.
	isRowType map[string]bool
}

// A goFile is one of the user's Go files.
type goFile struct {
	*ast.File
	isTest  bool
	isBuilt bool // on some platform, with no tags
}

// readPackage works out the name, the import path and the declared names of the folder's
// package, from the user's Go files there.
func (f *folder) readPackage() (goPackage, error) {
	files, tested, err := parseGoFiles(f.dir)
	if err != nil {
		return goPackage{}, err
	}
	dir := absolute(f.dir)
	given := f.options.Package
	existing := cmp.Or(f.existingName(files), tested)
	if existing != "" && given != "" && given != existing {
		f.warnf("--package is %s, but the other Go files in %s are in package %s", given, dir, existing)
	}

	namedForDir := goprint.PackageName(filepath.Base(dir), "queries")
	p := goPackage{name: cmp.Or(given, existing, namedForDir), path: findModule(dir).importPath(dir), isRowType: map[string]bool{}}
	for _, file := range files {
		for _, d := range declarations(file.File) {
			p.declared = append(p.declared, d.name)
			if file.Name.Name == p.name {
				p.isRowType[d.name] = p.isRowType[d.name] || d.isPlainType && file.isBuilt && !file.isTest
			}
		}
	}
	return p, nil
}

// existingName returns the name of the package that files are in, or "" if they do not say.
// A file that needs a build tag may be a script or a list of tools. It counts only if code
// was generated into its package before, so that the programs that call it still compile.
// Package main cannot be imported, so there the file must be such a program itself.
func (f *folder) existingName(files []goFile) string {
	if i := slices.IndexFunc(files, func(file goFile) bool { return file.isBuilt }); i >= 0 {
		return files[i].Name.Name
	}
	// A file with a merge conflict still gives a partial tree.
	earlier, _ := parser.ParseFile(token.NewFileSet(), f.path(codeFile), nil, parser.SkipObjectResolution)
	if earlier == nil {
		return ""
	}
	name := earlier.Name.Name
	for _, file := range files {
		if file.Name.Name == name && (name != "main" || file.usesAny(declarations(earlier))) {
			return name
		}
	}
	return ""
}

// usesAny reports whether the file has one of the declared names, other than after a dot.
func (file goFile) usesAny(declared []declaration) bool {
	selected := map[*ast.Ident]bool{}
	for node := range ast.Preorder(file.File) {
		switch node := node.(type) {
		case *ast.SelectorExpr:
			selected[node.Sel] = true
		case *ast.Ident:
			if !selected[node] && slices.ContainsFunc(declared, func(d declaration) bool { return d.name == node.Name }) {
				return true
			}
		}
	}
	return false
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
// depend on where it is generated. If an external test is built, tested is the name that the
// go command then demands of the package.
func parseGoFiles(dir string) (files []goFile, tested string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, "", err
	}
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || isHiddenFromGo(name) || filepath.Ext(name) != ".go" || name == codeFile || name == testFile {
			continue
		}
		source, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return nil, "", err
		}
		// A file with syntax errors still gives a partial tree, which is used. Reporting
		// the errors is left to the compiler.
		file, _ := parser.ParseFile(token.NewFileSet(), name, source, parser.ParseComments|parser.SkipObjectResolution)
		isTest := strings.HasSuffix(name, "_test.go")
		subject, hasTestSuffix := strings.CutSuffix(file.Name.Name, "_test")
		switch {
		case isTest && hasTestSuffix:
			if goprint.IsPackageName(subject) && isBuilt(dir, name) {
				tested = subject
			}
		case goprint.IsPackageName(file.Name.Name) && !isIgnored(file):
			files = append(files, goFile{File: file, isTest: isTest, isBuilt: isBuilt(dir, name)})
		}
	}
	return files, tested, nil
}

// The platforms that isBuilt tries, in every pair.
var (
	systems       = []string{"linux", "darwin", "windows", "freebsd", "netbsd", "openbsd", "android", "ios", "js", "wasip1"}
	architectures = []string{"amd64", "arm64", "386", "arm", "riscv64", "wasm"}
)

// isBuilt reports whether the go command builds a file on some platform, given no tags.
func isBuilt(dir, name string) bool {
	platform := build.Default
	for _, platform.GOOS = range systems {
		for _, platform.GOARCH = range architectures {
			for _, platform.CgoEnabled = range []bool{true, false} {
				if ok, _ := platform.MatchFile(dir, name); ok {
					return true
				}
			}
		}
	}
	return false
}

// isIgnored reports whether a file keeps itself out of every build, as a script does.
func isIgnored(file *ast.File) bool {
	return slices.ContainsFunc(file.Comments, func(group *ast.CommentGroup) bool {
		return slices.ContainsFunc(group.List, func(comment *ast.Comment) bool {
			return strings.TrimSpace(comment.Text) == "//go:build ignore"
		})
	})
}

// A declaration is a name at the top level of a file.
type declaration struct {
	name        string
	isPlainType bool // it is a type with no type parameters
}

// declarations returns the names at the top level of a file. Those of imports are left out
// unless they are exported, since only then could a generated declaration clash.
func declarations(file *ast.File) (all []declaration) {
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Recv == nil {
				all = append(all, declaration{name: decl.Name.Name})
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				all = append(all, specDeclarations(spec)...)
			}
		}
	}
	return all
}

func specDeclarations(spec ast.Spec) (all []declaration) {
	switch spec := spec.(type) {
	case *ast.TypeSpec:
		all = append(all, declaration{name: spec.Name.Name, isPlainType: spec.TypeParams == nil})
	case *ast.ValueSpec:
		for _, name := range spec.Names {
			all = append(all, declaration{name: name.Name})
		}
	case *ast.ImportSpec:
		if spec.Name != nil && spec.Name.IsExported() {
			all = append(all, declaration{name: spec.Name.Name})
		}
	}
	return all
}
