// Package generate turns a folder of query files into a Go file with a function for each.
//
// A run reads the queries, gets their descriptors from a server or from the file in which
// an earlier run kept them, prints the code, and only then writes anything.
package generate

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
	"github.com/gel/gel/cmd/gelwire/internal/generate/queryfile"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// The files that a run writes beside the queries.
const (
	codeFile        = "queries.gen.go"
	descriptorsFile = "queries.gen.txt"
)

// A Config says what to generate, and how.
type Config struct {
	Dir     string
	Package string                  // the package's name; if empty, it comes from the other Go files in Dir, or else from Dir's name
	Types   map[string]goprint.Type // by the full name of a scalar or an enum; see [ParseChoice]

	DSN     string // if empty, the server is found as package client finds it
	Offline bool   // take the descriptors from their file
	Check   bool   // write nothing, and fail if a file would change

	Warn     func(message string) // receives warnings, which do not fail the run
	Progress func(status string)  // receives what the run is waiting for
}

// A query is a file's content, with what a server said of it.
type query struct {
	*queryfile.Query
	types descfile.Entry
}

// Run generates the files in c.Dir. It reports all the problems that it finds, joined into
// one error; a problem in a query is a [*queryfile.Error]. No file is written until every
// query has been described and the code has been printed.
func Run(ctx context.Context, c Config) error {
	paths, err := queryfile.Find(c.Dir)
	if err != nil {
		return err
	}
	if len(paths) == 0 {
		return fmt.Errorf("there are no .edgeql or .sql files in %s (the folders inside it are not read)", c.dirName())
	}

	queries, readErr := readQueries(paths)
	var describeErr error
	if c.Offline {
		describeErr = c.describeFromFile(queries)
	} else {
		describeErr = c.describeOnServer(ctx, queries)
	}
	if err := errors.Join(readErr, describeErr); err != nil {
		return err
	}

	outputs, err := c.render(queries)
	if err != nil {
		return err
	}
	if c.Check {
		return checkOutputs(outputs)
	}
	return writeOutputs(outputs)
}

// readQueries returns the queries that can be read, and an error for the others.
func readQueries(paths []string) (queries []*query, err error) {
	var errs []error
	for _, path := range paths {
		file, err := queryfile.Read(path)
		if err != nil {
			errs = append(errs, err)
			continue
		}
		queries = append(queries, &query{Query: file})
	}
	return queries, errors.Join(errs...)
}

// render returns the two files to write: the descriptors and the Go code.
func (c *Config) render(queries []*query) ([]output, error) {
	var entries []descfile.Entry
	for _, q := range queries {
		entries = append(entries, q.types)
	}
	descriptors, err := descfile.Format(entries)
	if err != nil {
		return nil, err
	}

	// Print the code from the descriptors as they read back from the file, so that an
	// offline run generates exactly the same code.
	entries, err = descfile.Parse(descriptors)
	if err != nil {
		return nil, fmt.Errorf("the server's descriptors cannot be kept: line %w", err)
	}
	for i, q := range queries {
		q.types = entries[i]
	}
	code, err := c.printCode(queries)
	if err != nil {
		return nil, err
	}

	const purpose = "# These are the types of the queries in this folder, for gelwire generate --offline.\n"
	return []output{
		newOutput(filepath.Join(c.Dir, descriptorsFile), "#", slices.Concat([]byte(purpose), descriptors)),
		newOutput(filepath.Join(c.Dir, codeFile), "//", code),
	}, nil
}

// dirName returns the absolute path of c.Dir, which says more than "." does.
func (c *Config) dirName() string {
	absolute, err := filepath.Abs(c.Dir)
	if err != nil {
		return c.Dir
	}
	return absolute
}

func (c *Config) warnf(format string, args ...any) { c.Warn(fmt.Sprintf(format, args...)) }
