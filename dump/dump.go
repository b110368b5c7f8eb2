// Package dump reads the backups that gel dump writes, with no server.
//
//	f, err := dump.Open("films.dump")
//	…
//	defer f.Close()
//	for movie, err := range dump.Rows[Movie](f, "Movie") {
//		…
//	}
//
// It reads dumps from EdgeDB 1.4 on. A file with a sound header opens, whatever follows it,
// and each table can be read as far as it is sound. Only [File.Verify] checks the whole file.
//
// An error about the content is a [*gel.Error] whose Offset is in the file. Damage matches
// [gel.ErrMalformed].
package dump

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/dumpfile"
)

// A File is an open dump. Its tables can be read in any order, and at the same time.
type File struct {
	ServerVersion string
	Created       time.Time // in UTC, or zero if the file does not say
	Schema        string    // as DDL, with its migrations and configuration; it can hold secrets
	Tables        []*Table  // sorted by name

	file   *dumpfile.File
	closer io.Closer // nil unless the File is from Open
}

// A Table holds the objects of one type, or the values of one link or multi property.
//
// A table has no objects of subtypes. Each object is only in the table of its own type, so
// that of an abstract type is empty.
//
// An object's row has id, the single properties, and each single link as its target's uuid.
// A multi property, a multi link, and a link with properties have tables of their own. Their
// rows have source, which is the object's id, target, and any link properties.
type Table struct {
	Name    string // such as default::Movie or default::Movie.actors
	Type    string // default::Movie in both of those
	Pointer string // actors, or "" in the table of a type

	// Descriptor describes a row: id, or source and target, and then the other columns by
	// name. It is nil if the file's descriptor cannot be read, and [Rows] then says why.
	Descriptor *gel.Descriptor
}

// Open opens the named dump, which must be a regular file and not compressed.
func Open(name string) (*File, error) {
	source, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	f, err := newFromOS(source)
	if err != nil {
		source.Close()
		return nil, err
	}
	f.closer = source
	return f, nil
}

func newFromOS(source *os.File) (*File, error) {
	info, err := source.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("gel: %s is a folder; if it is from gel dump --all, open one of its .dump files", source.Name())
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("gel: %s is not a regular file; copy the dump to one", source.Name())
	}
	return NewFile(source, info.Size())
}

// NewFile opens the dump that is the first size bytes of r. It reads the header, and a few
// bytes of each block. Later calls may read from r on other goroutines.
func NewFile(r io.ReaderAt, size int64) (*File, error) {
	file, err := dumpfile.New(r, size)
	if err != nil {
		return nil, err
	}
	f := &File{ServerVersion: file.ServerVersion, Created: file.Created, Schema: file.Schema, file: file}
	for _, t := range file.Tables {
		f.Tables = append(f.Tables, &Table{Name: t.Name, Type: t.Type, Pointer: t.Pointer, Descriptor: t.Descriptor})
	}
	return f, nil
}

var errNotOpen = errors.New("gel: a dump.File must come from Open or NewFile")

// Verify checks every checksum, and that every table has all its blocks and its end. It
// decodes no values. The error joins the first damage in each table with any outside them.
func (f *File) Verify() error {
	if f == nil || f.file == nil {
		return errNotOpen
	}
	var damage []error
	for _, t := range f.file.Tables {
		damage = append(damage, f.file.EachRow(t, func([]byte) error { return nil }))
	}
	return errors.Join(append(damage, f.file.StrayDamage()...)...)
}

// Close closes the file that [Open] opened. It does nothing to the reader given to [NewFile].
func (f *File) Close() error {
	if f == nil || f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// Rows returns the rows of the table with this name, in which "default::" may be left out.
// They do not include the objects of subtypes, which are in their own tables.
//
// Each row fills a new T as [gel.Unmarshal] would, with the table's descriptor and opts. A T
// that does not suit is an error even if the table is empty.
//
// An error ends the sequence. In a damaged table it follows the rows of the sound blocks
// before the damage, and names the table and the offset. So the rows are known to be
// complete only when the loop ends without one.
//
// Rows holds a few MiB and one row, however large the table is. It reads each block twice, on
// other goroutines: for its checksum, and then for its rows. The sequence can be used again, and
// starts from the first row each time.
func Rows[T any](f *File, table string, opts ...gel.Option) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		if err := yieldRows(f, table, opts, yield); err != nil {
			var zero T
			yield(zero, err)
		}
	}
}

// yieldRows yields each row of the table, and returns the error that ends them, if any.
func yieldRows[T any](f *File, table string, opts []gel.Option, yield func(T, error) bool) error {
	if f == nil || f.file == nil {
		return errNotOpen
	}
	t, err := f.file.Table(table)
	if err != nil {
		return err
	}
	if err := t.Unreadable(); err != nil {
		return err
	}
	codec, err := gel.Compile[T](append(slices.Clip(opts), t.Descriptor)...)
	if err != nil {
		return t.Explain(err, -1)
	}
	var v, zero T // v is on the heap, so it is declared once and cleared for each row.
	return f.file.EachRow(t, func(row []byte) error {
		v = zero
		if err := codec.Unmarshal(row, &v); err != nil {
			return err
		}
		if !yield(v, nil) {
			return dumpfile.ErrStop
		}
		return nil
	})
}
