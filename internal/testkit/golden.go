package testkit

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

// Golden returns every version of a golden file, having checked that the newest
// is what this release writes. With GEL_ADD_GOLDEN set, it adds the file to the
// newest version if that lacks it. Nothing ever overwrites one.
func Golden(t testing.TB, name string, written []byte) (versions [][]byte) {
	t.Helper()
	folders := Must(filepath.Glob(Path("golden/v*")))(t)
	for i, folder := range folders {
		path := filepath.Join(folder, name)
		newest := i == len(folders)-1
		data, err := os.ReadFile(path)
		missing := errors.Is(err, fs.ErrNotExist)
		if missing && !newest {
			continue
		}
		if missing && os.Getenv("GEL_ADD_GOLDEN") != "" {
			data = written
			err = os.WriteFile(path, written, 0o644)
		}
		versions = append(versions, Must(data, err)(t))
		if newest {
			Equal(t, data, written)
		}
	}
	if len(versions) == 0 {
		t.Fatalf("there is no golden file %s", name)
	}
	return versions
}
