package settings

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/gel/gel/internal/text/savedtext"
)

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
