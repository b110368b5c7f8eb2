package generate

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
)

const rerunAdvice = "run gelwire generate with a server, and without --offline"

// readSaved reads the file in which an earlier run kept a folder's types.
func readSaved(path string) (descfile.File, error) {
	text, err := readOutput(path)
	if errors.Is(err, fs.ErrNotExist) {
		return descfile.File{}, fmt.Errorf("%s is missing; %s", path, rerunAdvice)
	}
	if err != nil {
		return descfile.File{}, err
	}
	saved, err := descfile.Parse(text)
	if err != nil {
		return descfile.File{}, fmt.Errorf("%s:%w; %s", path, err, rerunAdvice)
	}
	return saved, nil
}

// describeFromSaved gives each query the types that an earlier run kept for it.
func (f *folder) describeFromSaved() error {
	if f.savedErr != nil {
		return f.savedErr
	}
	var errs []error
	for _, q := range f.queries {
		entry, ok := f.saved.Entry(q.Name())
		switch {
		case !ok:
			errs = append(errs, q.ErrorInBody(fmt.Errorf("the query is not in %s; %s", descriptorsFile, rerunAdvice)))
		case entry.Hash != descfile.Hash(q.Text):
			errs = append(errs, q.ErrorInBody(errors.New("the query has changed since it was described; "+rerunAdvice)))
		}
		q.types = entry
	}
	return errors.Join(errs...)
}

// staleAdvice says how to bring the folder up to date. It names the recorded flags, since
// generating does not use them unasked, and code that has lost its json tags still compiles.
func (f *folder) staleAdvice() string {
	const advice = "run gelwire generate without --check"
	switch {
	case f.saved.Format == descfile.FirstFormat:
		return advice + ", or give the --type and --package that wrote it"
	case f.saved.Options.IsZero():
		return advice
	}
	return advice + "; the last run had " + f.saved.Options.Flags()
}

// formatFor returns the format in which to render a folder. That is the latest, except that
// --check holds files of the first format to what was written in it, so that a newer
// gelwire does not by itself fail a build.
func (c *Config) formatFor(f *folder) int {
	if f.saved.Format != descfile.FirstFormat {
		return descfile.LatestFormat
	}
	if c.Check {
		c.warnf("%s is from an earlier gelwire; generate it again with a server, so that a missing value is an error and not a zero",
			f.path(codeFile))
		return descfile.FirstFormat
	}
	if c.Offline {
		c.warnf("%s is from an earlier gelwire, and does not say which objects' fields to tag as required; for that, %s",
			f.path(descriptorsFile), rerunAdvice)
	}
	return descfile.LatestFormat
}

// saveTypes returns the text of the file that keeps the queries' types. It replaces those
// with what reads back from the text, so that an offline run generates exactly the same code.
func (f *folder) saveTypes(format int) ([]byte, error) {
	file := descfile.File{Format: format, Options: f.options}
	for _, q := range f.queries {
		file.Entries = append(file.Entries, q.types)
	}
	text, err := file.Text(f.saved)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.dir, err)
	}
	file, err = descfile.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: the server's descriptors cannot be kept: line %w", f.dir, err)
	}
	for i, q := range f.queries {
		q.types = file.Entries[i]
	}
	const purpose = "# These are the types of the queries in this folder, for gelwire generate --offline.\n"
	return slices.Concat([]byte(purpose), text), nil
}
