package export

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/controls"
	"github.com/gel/gel/internal/dumpfile"
	"github.com/gel/gel/internal/wire"
)

// JSONLines writes each row of t as a line of the server's JSON. Characters that a terminal
// could act on are escaped, which changes no value.
func (e *Exporter) JSONLines(w io.Writer, t *dumpfile.Table) error {
	return e.writeRows(w, t, func(dst, row []byte) ([]byte, error) {
		out, err := gel.AppendJSON(dst, row, t.Descriptor)
		if line := out[len(dst):]; controls.Contains(line) {
			out = append(out[:len(dst)], controls.Escape(string(line))...)
		}
		return out, err
	})
}

const schemaFile = "schema.edgeql"

// Folder writes the schema, and a file of JSON lines for each table, directly in dir. Only
// their owner can read them. If one of them exists already, it writes none.
func (e *Exporter) Folder(dir string) error {
	files := e.fileNames()
	for _, name := range append([]string{schemaFile}, files...) {
		path := filepath.Join(dir, name)
		switch _, err := os.Lstat(path); {
		case err == nil:
			return fmt.Errorf("%s exists, so nothing was written; give --out a new or empty folder", path)
		case !errors.Is(err, fs.ErrNotExist):
			return err
		}
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	err := createFile(filepath.Join(dir, schemaFile), func(w io.Writer) error {
		_, err := io.WriteString(w, e.File.Schema)
		return err
	})
	if err != nil {
		return err
	}
	for i, t := range e.File.Tables {
		writeTable := func(w io.Writer) error { return e.JSONLines(w, t) }
		if err := createFile(filepath.Join(dir, files[i]), writeTable); err != nil {
			return err
		}
	}
	e.noteStrayDamage()
	return nil
}

// fileNames returns the name of each table's file.
func (e *Exporter) fileNames() []string {
	wanted := make([]string, len(e.File.Tables))
	for i, t := range e.File.Tables {
		wanted[i] = strings.ReplaceAll(t.Name, "::", ".")
	}
	files := fileRules.assign(wanted)
	for i, name := range files {
		files[i] += ".jsonl"
		if name != wanted[i] {
			e.Warn("the file for the table %s is named %s", wire.Printable(e.File.Tables[i].Name), files[i])
		}
	}
	return files
}

// createFile writes a new file for its owner alone. It follows no symbolic link at path.
func createFile(path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	err = write(f)
	return errors.Join(err, f.Close())
}
