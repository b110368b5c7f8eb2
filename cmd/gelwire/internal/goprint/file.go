// Package goprint prints Go source: the types that suit Gel descriptors, and the names,
// imports, comments and literals around them.
//
// Text from a descriptor or a query reaches the source only as the letters and digits of
// a name, in a comment, or quoted.
package goprint

import (
	"fmt"
	"go/format"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/gel/gel"

	"github.com/gel/gel/internal/codec/typedesc"
)

// A File collects the imports and declarations of a Go source file, which [File.Source]
// prints.
type File struct {
	// Names has the identifiers that are in use in the package. The names of imports are
	// taken from it too, since an import may not share its name with a declaration.
	Names Names
	// Chosen has Go types that replace the usual ones, by the name of a scalar or an enum.
	Chosen map[string]Type
	// NamesArguments, if true, names the fields for positional parameters Arg0, Arg1 and
	// so on. Otherwise they are F0 and F1, like the fields for a tuple.
	NamesArguments bool
	// JSONTags, if true, gives each field a json tag.
	JSONTags bool
	// Requires reports whether the struct for a record has the option required on each
	// field that cannot be nil.
	Requires func(record *gel.Descriptor) bool

	declarations []string
	imports      map[string]string          // names by path
	structs      map[*gel.Descriptor]string // a record has one type, however often it is used
	enums        map[string]string          // Go names by Gel name
	unknown      map[string]bool            // the scalars that were left as bytes
}

// NewFile returns a File with no declarations.
func NewFile() *File {
	return &File{
		Names:    Names{},
		Requires: RequireNothing,
		imports:  map[string]string{},
		structs:  map[*gel.Descriptor]string{},
		enums:    map[string]string{},
		unknown:  map[string]bool{},
	}
}

// RequireNothing is the default for [File.Requires].
func RequireNothing(*gel.Descriptor) bool { return false }

// Sibling returns an empty file of the same package, in which the names that f has
// declared so far are in use.
func (f *File) Sibling() *File {
	sibling := NewFile()
	sibling.Names = maps.Clone(f.Names)
	for _, name := range f.imports {
		delete(sibling.Names, name)
	}
	return sibling
}

// Declare adds a declaration, which need not be formatted.
func (f *File) Declare(source string) { f.declarations = append(f.declarations, source) }

// DeclareLater keeps the next place in the file for a declaration, and returns the function
// that fills it.
func (f *File) DeclareLater() (declare func(source string)) {
	index := len(f.declarations)
	f.Declare("")
	return func(source string) { f.declarations[index] = source }
}

// Source returns the file as gofmt would print it.
func (f *File) Source(packageName string) ([]byte, error) {
	unformatted := "package " + packageName + "\n\n" + f.importBlock() + strings.Join(f.declarations, "\n")
	source, err := format.Source([]byte(unformatted))
	if err != nil {
		return nil, err
	}
	// Format twice, because gofmt's rewriting of doc comments is not always stable after
	// one pass.
	return format.Source(source)
}

// Import imports a package, if that has not been done, and returns its name in the file.
func (f *File) Import(importPath string) string {
	if f.imports[importPath] == "" {
		f.imports[importPath] = f.Names.Take(likelyName(importPath))
	}
	return f.imports[importPath]
}

var majorVersion = regexp.MustCompile(`[./]v\d+$`)

// likelyName returns the name that a package with this path has by convention.
func likelyName(importPath string) string {
	last := path.Base(majorVersion.ReplaceAllString(importPath, ""))
	name := PackageName(strings.TrimPrefix(last, "go-"), "pkg")
	if isPredeclared(name) {
		return name + "pkg"
	}
	return name
}

func (f *File) importBlock() string {
	if len(f.imports) == 0 {
		return ""
	}
	var standard, others string
	for _, importPath := range slices.Sorted(maps.Keys(f.imports)) {
		line := fmt.Sprintf("%q\n", importPath)
		name := f.imports[importPath]
		if name != likelyName(importPath) || !followsConvention(importPath) {
			line = name + " " + line
		}
		if isStandard(importPath) {
			standard += line
		} else {
			others += line
		}
	}
	return "import (\n" + strings.TrimSpace(standard+"\n"+others) + "\n)\n\n"
}

// isStandard reports whether a package looks like one of the standard library's, whose
// paths have no dot in their first element.
func isStandard(importPath string) bool {
	first, _, _ := strings.Cut(importPath, "/")
	return !strings.Contains(first, ".")
}

// followsConvention reports whether a package is known to have the name that likelyName
// gives. That is known only for the packages that the generator itself uses. Any other may
// have a different name, so it is imported under an explicit one.
func followsConvention(importPath string) bool {
	for base := range typedesc.Base(typedesc.BaseCount) {
		if typeOfScalar(base).Path == importPath {
			return true
		}
	}
	return slices.Contains([]string{"context", "encoding/hex", "errors", "testing", GelPath, ClientPath}, importPath)
}
