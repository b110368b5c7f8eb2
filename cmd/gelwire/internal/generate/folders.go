package generate

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/generate/queryfile"
)

// findFolders returns the folders with queries that c.Patterns stand for, each once.
func (c *Config) findFolders() (dirs []string, err error) {
	var errs []error
	var passedOver []string
	for _, pattern := range c.Patterns {
		matched, inside, err := c.expand(pattern)
		dirs = append(dirs, matched...)
		passedOver = append(passedOver, inside...)
		errs = append(errs, err)
	}

	seen := map[string]bool{}
	isRepeat := func(dir string) bool {
		path := realPath(dir)
		repeat := seen[path]
		seen[path] = true
		return repeat
	}
	dirs = slices.DeleteFunc(dirs, isRepeat)
	for _, dir := range slices.DeleteFunc(passedOver, isRepeat) {
		c.warnf("the queries in %s are not read; name that folder too, or end the one above it in /...", dir)
	}
	return dirs, errors.Join(errs...)
}

// expand returns the folders with queries that a pattern stands for. For a pattern without
// ..., it also returns those that it would stand for with it.
func (c *Config) expand(pattern string) (matched, passedOver []string, err error) {
	root := filepath.Clean(pattern)
	isTree := filepath.Base(root) == "..."
	if isTree {
		root = filepath.Dir(root)
	}
	paths, err := queryfile.Find(root)
	if err != nil {
		return nil, nil, err
	}
	if len(paths) > 0 {
		matched = []string{root}
	}

	inside, abandoned, err := searchInside(root)
	switch {
	case !isTree:
		passedOver = inside // An error there does not concern this run.
	case err != nil:
		return nil, nil, err
	default:
		matched = append(matched, inside...)
		for _, path := range abandoned {
			c.warnf("%s has no queries beside it any more; remove the generated files", path)
		}
	}
	if len(matched) == 0 {
		return nil, passedOver, fmt.Errorf("there are no .edgeql or .sql files in %s", absolute(pattern))
	}
	return matched, passedOver, nil
}

// searchInside returns the folders below root that have queries, and the generated Go files
// of those that have none. It goes on after a folder that it cannot read.
func searchInside(root string) (dirs, abandoned []string, err error) {
	module := findModule(absolute(root))
	var errs []error
	// With the separator, the walk follows a root that is a symbolic link.
	start := root + string(filepath.Separator)
	err = filepath.WalkDir(start, func(dir string, entry fs.DirEntry, _ error) error {
		if dir == start || !entry.IsDir() {
			return nil
		}
		if isSkipped(dir) || module.ignores(absolute(dir)) {
			return fs.SkipDir
		}
		paths, err := queryfile.Find(dir)
		code := filepath.Join(dir, codeFile)
		switch {
		case err != nil:
			errs = append(errs, err)
			return fs.SkipDir
		case len(paths) > 0:
			dirs = append(dirs, dir)
		case exists(code):
			abandoned = append(abandoned, code)
		}
		return nil
	})
	return dirs, abandoned, errors.Join(append(errs, err)...)
}

// isSkipped reports whether ... leaves out a folder: as the go command does, or because it
// has a Gel project's schema, whose migrations are .edgeql files.
func isSkipped(dir string) bool {
	name := filepath.Base(dir)
	return isHiddenFromGo(name) || name == "testdata" || name == "vendor" || name == "dbschema" ||
		exists(filepath.Join(dir, "go.mod"))
}

func isHiddenFromGo(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// absolute returns the absolute form of a path, which says more than "." does.
func absolute(path string) string {
	full, err := filepath.Abs(path)
	if err != nil {
		return path
	}
	return full
}

// realPath returns the absolute form of a path, with no symbolic links if it exists.
func realPath(path string) string {
	resolved, err := filepath.EvalSymlinks(absolute(path))
	if err != nil {
		return absolute(path)
	}
	return resolved
}
