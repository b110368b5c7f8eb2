// Package export writes what is in a dump as a summary, as JSON lines, or as a script for
// PostgreSQL.
package export

import (
	"io"

	"github.com/gel/gel/internal/dumpfile"
)

// An Exporter writes out one dump. It goes on after damage, so as to save all that can be
// read. Its methods return only the errors that stop them, such as a full disk.
type Exporter struct {
	File   *dumpfile.File
	Warn   func(format string, args ...any)
	Report func(damage error)

	isDamaged bool
}

// NoteDamage reports damage, unless that is nil. A script then does not commit.
func (e *Exporter) NoteDamage(damage error) {
	if damage != nil {
		e.isDamaged = true
		e.Report(damage)
	}
}

// noteStrayDamage reports the damage that reading every table does not find.
func (e *Exporter) noteStrayDamage() {
	for _, damage := range e.File.StrayDamage() {
		e.NoteDamage(damage)
	}
}

// A format appends the text for a row, or for one value. After an error, what it returns is
// not used.
type format func(dst, data []byte) ([]byte, error)

// writeRows writes a line for each row of t that can be read.
func (e *Exporter) writeRows(w io.Writer, t *dumpfile.Table, appendRow format) error {
	out := chunkWriter{w: w}
	damage := e.File.EachRow(t, func(row []byte) error {
		text, err := appendRow(out.chunk, row)
		if err != nil {
			return err
		}
		text = append(text, '\n')
		out.chunk = text
		if len(out.chunk) >= chunkSize && out.flush() != nil {
			return dumpfile.ErrStop
		}
		return nil
	})
	err := out.close()
	e.NoteDamage(damage)
	return err
}

const chunkSize = 256 << 10

// A chunkWriter writes one chunk on another goroutine while its caller fills the next. The
// benchmark "dump" would show the loss.
type chunkWriter struct {
	w            io.Writer
	chunk, spare []byte
	writing      chan error // gives the result for spare; nil if that is not being written
	err          error      // the first failure
}

// flush starts to write the chunk, and returns any earlier failure.
func (c *chunkWriter) flush() error {
	if c.wait() != nil {
		return c.err
	}
	full := c.chunk
	if len(full) > 4*chunkSize { // A very large row should not make both chunks that large.
		_, c.err = c.w.Write(full)
		c.chunk = full[:0]
		return c.err
	}
	c.chunk, c.spare = c.spare[:0], full
	writing := make(chan error, 1)
	c.writing = writing
	go func() {
		_, err := c.w.Write(full)
		writing <- err
	}()
	return nil
}

func (c *chunkWriter) wait() error {
	if c.writing != nil {
		c.err = <-c.writing
		c.writing = nil
	}
	return c.err
}

// close writes what is left, and returns the first failure.
func (c *chunkWriter) close() error {
	if c.wait() == nil {
		_, c.err = c.w.Write(c.chunk)
	}
	return c.err
}
