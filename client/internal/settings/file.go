package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"regexp"

	"github.com/gel/gel/internal/savedtext"
)

// contentsPattern matches JSON, PEM, a DSN or a secret key, which a user may give by mistake where a path belongs.
var contentsPattern = regexp.MustCompile(`["\n]|\{.*:|://|:[^\\/].*@|-----|\.eyJ`)

// shownPath returns the text to show for a path in an error. It hides a path that looks
// like a file's contents, since those may be secret.
func shownPath(path string) string {
	switch {
	case path == "":
		return `""`
	case contentsPattern.MatchString(path):
		return hidden + " (which looks like a value, not a name)"
	}
	return path
}

// readFile returns the text of the file at path. The result's origin names both the file
// and the setting that gave its path.
func (r *resolver) readFile(path value) (value, error) {
	return r.readFileAs(path, shownPath(path.text))
}

// readFileAs is readFile, with the name to show for the file.
func (r *resolver) readFileAs(path value, name string) (value, error) {
	data, err := r.sys.readFile(path.text)
	if err != nil {
		var pathErr *fs.PathError
		if errors.As(err, &pathErr) {
			err = pathErr.Err // without the path, which may have to stay hidden
		}
		return value{}, path.errorf("cannot read file %s: %w", name, err)
	}
	text, err := savedtext.ToUTF8(data)
	if err != nil {
		return value{}, path.errorf("cannot read file %s: %w", name, err)
	}
	return value{text: string(text), origin: fmt.Sprintf("file %s (from %s)", name, path.origin)}, nil
}
