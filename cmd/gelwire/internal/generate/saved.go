package generate

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/gel/gel/cmd/gelwire/internal/generate/descfile"
)

const rerunAdvice = "run gelwire generate with a server, and without --offline"

// describeFromFile gives each query the types that an earlier run kept for it.
func (c *Config) describeFromFile(queries []*query) error {
	path := filepath.Join(c.Dir, descriptorsFile)
	text, err := readOutput(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is missing; %s", path, rerunAdvice)
	}
	if err != nil {
		return err
	}
	entries, err := descfile.Parse(text)
	if err != nil {
		return fmt.Errorf("%s:%w; %s", path, err, rerunAdvice)
	}
	byName := map[string]descfile.Entry{}
	for _, entry := range entries {
		byName[entry.Name] = entry
	}

	var errs []error
	for _, q := range queries {
		entry, ok := byName[q.Name()]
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
