// Package dumpfile reads the files that gel dump writes, as far as the bytes of each row.
// It leaves the values in a row to the codec. Package dump and gelwire are built on it, and
// docs/dumps.md describes the format.
package dumpfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/wire"
)

// A File is a dump whose header has been read, and whose blocks have been found.
type File struct {
	ServerVersion string
	Created       time.Time
	Schema        string
	Tables        []*Table // sorted by name

	// Progress, if it is set, is given the size of each block that has rows, once the visitor has
	// the last of them. It is called on the visitor's goroutine.
	Progress func(size int64)

	r      io.ReaderAt
	size   int64
	byID   map[uuid.UUID]*Table
	strays []fault // the damage that belongs to no table, in the file's order
}

// New reads the header of the dump in r. Damage after the header is no error here.
func New(r io.ReaderAt, size int64) (*File, error) {
	f := &File{r: r, size: size, byID: map[uuid.UUID]*Table{}}
	end, err := f.readHeader()
	if err != nil {
		return nil, err
	}
	f.findBlocks(end)
	return f, nil
}

// Table returns the table of this name, in which "default::" may be left out.
func (f *File) Table(name string) (*Table, error) {
	if t := f.find(name); t != nil {
		return t, nil
	}
	reason := wire.MismatchError("the dump has no table %s; %s", wire.Excerpt(name), f.adviceFor(name))
	return nil, errorAt(-1, reason)
}

// find returns the table of this name, or nil.
func (f *File) find(name string) *Table {
	for _, full := range []string{name, "default::" + name} {
		if i := slices.IndexFunc(f.Tables, func(t *Table) bool { return t.Name == full }); i >= 0 {
			return f.Tables[i]
		}
	}
	return nil
}

// adviceFor says what may have been meant by a name that no table has.
func (f *File) adviceFor(name string) string {
	// Only some links and properties have tables, and the others are columns.
	if dot := strings.LastIndex(name, "."); dot >= 0 {
		isNamed := func(column gel.Field) bool { return column.Name == name[dot+1:] }
		if t := f.find(name[:dot]); t != nil && t.Descriptor != nil && slices.ContainsFunc(t.Descriptor.Fields(), isNamed) {
			return "that is a column of the table " + wire.Printable(t.Name)
		}
	}
	names := make([]string, len(f.Tables))
	for i, t := range f.Tables {
		names[i] = t.Name
	}
	if near := wire.NearNames(name, names); len(near) > 0 {
		return "the nearest names are " + wire.Choices(near)
	}
	return "its tables are " + wire.Choices(names)
}

// StrayDamage returns an error for each damaged place that belongs to no table. If there is
// none, and [File.EachRow] succeeds for every table, then the whole file is sound.
func (f *File) StrayDamage() []error {
	var all []error
	for _, stray := range f.strays {
		all = append(all, errorAt(stray.offset, stray.reason))
	}
	return all
}

// A fault is what is wrong at one place in the file.
type fault struct {
	offset int64
	reason error
}

func (f *fault) Error() string { return f.reason.Error() }

// malformedAt returns the fault for bytes that break the format.
func malformedAt(offset int64, format string, args ...any) *fault {
	return &fault{offset: offset, reason: wire.MalformedError(format, args...)}
}

// errorAt returns the error that a user sees for a fault at this offset, or at -1 for none.
func errorAt(offset int64, reason error) *gel.Error {
	if offset > math.MaxInt { // A file can be that large on 32 bits.
		return &gel.Error{Offset: -1, Err: fmt.Errorf("%w (byte %d)", reason, offset)}
	}
	return &gel.Error{Offset: int(offset), Err: reason}
}

// readAt fills p from the given offset.
func (f *File) readAt(p []byte, offset int64) error {
	_, err := io.ReadFull(io.NewSectionReader(f.r, offset, int64(len(p))), p)
	return unexpectedEOF(err)
}

// unexpectedEOF replaces io.EOF, which would pass for a clean end. Every read is within the
// size of the file, so io.EOF means that the file has shrunk.
func unexpectedEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// SplitName returns the module of a type, and the rest of its full name.
func SplitName(name string) (module, bare string) {
	i := strings.LastIndex(name, "::")
	if i < 0 {
		return "", name
	}
	return name[:i], name[i+len("::"):]
}
