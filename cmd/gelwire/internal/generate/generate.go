// Package generate turns each folder of query files into a Go package with a function for
// each query.
//
// A run reads the queries, gets their descriptors from a server or from the file in which
// an earlier run kept them, prints the code, and only then writes anything.
package generate

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
	"github.com/gel/gel/cmd/gelwire/internal/generate/queryfile"
)

// The files that a run writes beside the queries. The test is not queries.gen_test.go, which
// is the name that a user would give to tests of the generated functions.
const (
	codeFile        = "queries.gen.go"
	descriptorsFile = "queries.gen.txt"
	testFile        = "queries.types.gen_test.go"
)

// A Config says what to generate, and how.
type Config struct {
	Patterns []string // folders; one that ends in /... also stands for the folders inside it
	descfile.Options

	DSN     string // if empty, the server is found as package client finds it
	Offline bool   // take the descriptors from their file
	Check   bool   // write nothing, and fail if a file would change

	Warn     func(message string) // receives warnings, which do not fail the run
	Progress func(status string)  // receives what the run is waiting for
}

func (c *Config) warnf(format string, args ...any) { c.Warn(fmt.Sprintf(format, args...)) }

// A folder has the queries of one package.
type folder struct {
	dir     string
	queries []*query
	options descfile.Options
	warnf   func(format string, args ...any)

	// What an earlier run kept. Only --offline needs it, so an error is kept for later.
	saved    descfile.File
	savedErr error
}

// A query is a file's content, with what a server said of it.
type query struct {
	*queryfile.Query
	types descfile.Entry
}

// Run generates the files in each folder. It reports all the problems that it finds, joined
// into one error; a problem in a query is a [*queryfile.Error]. No file is written until
// every query has been described and all the code has been printed.
func Run(ctx context.Context, c Config) error {
	dirs, err := c.findFolders()
	if err != nil {
		return err
	}
	var folders []*folder
	var errs []error
	for _, dir := range dirs {
		f, err := c.readFolder(dir)
		folders = append(folders, f)
		errs = append(errs, err)
	}
	errs = append(errs, c.describe(ctx, folders))
	if err := errors.Join(errs...); err != nil {
		return err
	}

	outputs, err := c.render(folders)
	if err != nil {
		return err
	}
	if c.Check {
		return checkOutputs(outputs)
	}
	return writeOutputs(ctx, outputs)
}

// readFolder returns a folder with the queries that can be read, and an error for the others.
func (c *Config) readFolder(dir string) (*folder, error) {
	f := &folder{dir: dir, options: c.Options, warnf: c.warnf}
	f.saved, f.savedErr = readSaved(f.path(descriptorsFile))
	if c.Check && c.IsZero() {
		f.options = f.saved.Options
	}

	paths, err := queryfile.Find(dir)
	errs := []error{err}
	for _, path := range paths {
		file, err := queryfile.Read(path)
		if err != nil {
			errs = append(errs, err)
			continue
		}
		if stray := file.StrayDirective(); stray != nil {
			c.Warn(stray.Error())
		}
		f.queries = append(f.queries, &query{Query: file})
	}
	return f, errors.Join(errs...)
}

// describe gives every query its types.
func (c *Config) describe(ctx context.Context, folders []*folder) error {
	if c.Offline {
		var errs []error
		for _, f := range folders {
			errs = append(errs, f.describeFromSaved())
		}
		return errors.Join(errs...)
	}
	var queries []*query
	for _, f := range folders {
		queries = append(queries, f.queries...)
	}
	return c.describeOnServer(ctx, queries)
}

// render returns the outputs of all the folders.
func (c *Config) render(folders []*folder) (outputs []output, err error) {
	unused := maps.Clone(c.Types)
	var errs []error
	for _, f := range folders {
		files, choices, err := f.render(c.formatFor(f))
		for _, file := range files {
			file.staleAdvice = f.staleAdvice()
			outputs = append(outputs, file)
		}
		errs = append(errs, err)
		for _, use := range choices {
			delete(unused, use.choice)
		}
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	for _, scalar := range slices.Sorted(maps.Keys(unused)) {
		c.warnf("--type names %s, which no query uses", scalar)
	}
	return outputs, nil
}

// render returns the folder's outputs in a format, and the uses that it makes of --type.
func (f *folder) render(format int) ([]output, []choiceUse, error) {
	descriptors, err := f.saveTypes(format)
	if err != nil {
		return nil, nil, err
	}
	p, err := f.newPrinter(format)
	if err != nil {
		return nil, nil, err
	}
	code, err := p.printCode()
	if err != nil {
		return nil, nil, err
	}
	choices := p.choiceUses()
	test, err := p.printTest(choices)
	if err != nil {
		return nil, nil, err
	}
	return []output{
		newOutput(f.path(descriptorsFile), "#", descriptors),
		newOutput(f.path(codeFile), "//", code),
		newOutput(f.path(testFile), "//", test),
	}, choices, nil
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, name) }
