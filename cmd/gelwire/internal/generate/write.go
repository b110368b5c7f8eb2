package generate

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"syscall"
)

// temporaryPrefix starts the name of a file that is being written. The go command ignores a
// name that starts with a dot.
const temporaryPrefix = ".gelwire-"

// temporaryName matches the prefix and the result of [rand.Text].
var temporaryName = regexp.MustCompile(`^` + regexp.QuoteMeta(temporaryPrefix) + `[A-Z2-7]{26,}$`)

// writeOutputs brings the files up to date. It writes them all under other names before it
// renames any, so a full disk or an interrupt leaves the old ones whole.
func writeOutputs(ctx context.Context, outputs []output) error {
	stale, err := staleOutputs(outputs)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	for _, o := range outputs {
		removeTemporaries(filepath.Dir(o.target()))
	}

	temporaries := make([]string, len(stale))
	for i, o := range stale {
		if o.content == nil {
			continue
		}
		temporaries[i] = filepath.Join(filepath.Dir(o.target()), temporaryPrefix+rand.Text())
		defer os.Remove(temporaries[i]) // It is gone already if it was renamed.
		if err := o.stage(temporaries[i]); err != nil {
			return writeError(o.path, err)
		}
	}
	if ctx.Err() != nil {
		return errors.New("interrupted; no file was changed")
	}
	for i, o := range stale {
		if err := o.commit(temporaries[i]); err != nil {
			return writeError(o.path, err)
		}
	}
	return nil
}

// removeTemporaries removes what a run that was killed has left in dir, as far as it can.
func removeTemporaries(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.Type().IsRegular() && temporaryName.MatchString(entry.Name()) {
			os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// target returns the file that o.path leads to through any symbolic links. It need not exist.
func (o output) target() string {
	const maxLinks = 255 // A loop has already failed staleOutputs.
	path := o.path
	for range maxLinks {
		link, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(link) {
			link = filepath.Join(realPath(filepath.Dir(path)), link)
		}
		path = link
	}
	return path
}

// stage writes the content to a temporary file, with the mode of the file that it replaces.
func (o output) stage(temporary string) error {
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer file.Close()
	if old, err := os.Stat(o.path); err == nil {
		if err := file.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if _, err := file.Write(o.content); err != nil {
		return err
	}
	return file.Close()
}

// commit puts the staged file in its place, or removes a file that is no longer needed.
func (o output) commit(temporary string) error {
	if o.content == nil {
		return os.Remove(o.path)
	}
	err := os.Rename(temporary, o.target())
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// Another run in the same folder has taken the file for a leftover.
	if err := o.stage(temporary); err != nil {
		return err
	}
	return os.Rename(temporary, o.target())
}

// writeError reports an error from package os without the name of the temporary file,
// which the user never sees.
func writeError(path string, err error) error {
	return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
}
