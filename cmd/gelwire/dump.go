package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/gel/gel/cmd/gelwire/internal/controls"
	"github.com/gel/gel/cmd/gelwire/internal/export"
	"github.com/gel/gel/internal/dumpfile"
)

// dumpFlags are the flags of the command dump, which no other command takes.
var dumpFlags = []string{"ddl", "table", "out", "postgres"}

// A dumpForm says what the command dump gives. At most one field is set.
type dumpForm struct {
	ddl, postgres bool
	table, dir    string
}

func (inv *invocation) defineDumpFlags(flags *flag.FlagSet) {
	flags.BoolVar(&inv.dumpForm.ddl, "ddl", false, "")
	flags.BoolVar(&inv.dumpForm.postgres, "postgres", false, "")
	flags.Func("table", "", setOnce(&inv.dumpForm.table))
	flags.Func("out", "", setOnce(&inv.dumpForm.dir))
}

// setOnce returns the function for a flag that cannot be empty or repeated.
func setOnce(target *string) func(string) error {
	return func(value string) error {
		if value == "" || *target != "" {
			return errors.New("give it once, and not empty")
		}
		*target = value
		return nil
	}
}

// dump reads a backup from gel dump.
func (inv *invocation) dump() error {
	status := &statusLine{out: inv.stderr, enabled: isTerminal(inv.stderr)}
	defer status.erase()
	e := &export.Exporter{
		Warn: func(format string, args ...any) {
			status.erase()
			inv.warn(format, args...)
		},
		Report: func(damage error) {
			status.erase()
			inv.report(damage)
		},
	}
	source, err := inv.openDump(status, e.NoteDamage)
	if err != nil {
		return err
	}
	defer source.close()
	e.File, err = dumpfile.New(source.file, source.size)
	if err != nil {
		return err
	}
	status.erase()

	form := inv.dumpForm
	if printsRows := form.table != "" || form.postgres; printsRows && isSameFile(inv.stdout, inv.stderr) {
		status.enabled = false // It would be mixed with the rows.
	}
	e.File.Progress = showProgress(status, source.size)
	switch {
	case form.ddl:
		return inv.printSchema(e.File.Schema)
	case form.table != "":
		t, err := e.File.Table(form.table)
		if err != nil {
			return err
		}
		e.File.Progress = showProgress(status, t.Size())
		return e.JSONLines(inv.stdout, t)
	case form.dir != "":
		return e.Folder(form.dir)
	case form.postgres:
		return e.Postgres(inv.stdout)
	}
	return e.Summary(erasingWriter{Writer: inv.stdout, status: status})
}

// printSchema prints the schema exactly, except that on a terminal it escapes control characters.
func (inv *invocation) printSchema(schema string) error {
	if isTerminal(inv.stdout) {
		lines := strings.Split(strings.TrimSuffix(schema, "\n"), "\n")
		for i, line := range lines {
			lines[i] = controls.Escape(strings.ReplaceAll(line, "\t", "    "))
		}
		schema = strings.Join(lines, "\n") + "\n"
	}
	_, err := io.WriteString(inv.stdout, schema)
	return err
}

// showProgress returns a function that counts the bytes that have been read, out of total if
// that is not 0. It shows them now and then, so a short run shows nothing.
func showProgress(status *statusLine, total int64) func(size int64) {
	const interval, megabyte = 200 * time.Millisecond, 1e6
	var done int64
	shown := time.Now()
	return func(size int64) {
		done += size
		if time.Since(shown) < interval {
			return
		}
		shown = time.Now()
		if total == 0 {
			status.show(fmt.Sprintf("copied %d MB", done/megabyte))
		} else {
			status.show(fmt.Sprintf("read %d of %d MB (%d%%)", done/megabyte, total/megabyte, 100*done/total))
		}
	}
}

// An erasingWriter erases the status line before it writes, since they may share a terminal.
type erasingWriter struct {
	io.Writer
	status *statusLine
}

func (w erasingWriter) Write(p []byte) (int, error) {
	w.status.erase()
	return w.Writer.Write(p)
}

func isSameFile(a, b io.Writer) bool {
	fileA, isFileA := a.(*os.File)
	fileB, isFileB := b.(*os.File)
	if !isFileA || !isFileB {
		return false
	}
	infoA, errA := fileA.Stat()
	infoB, errB := fileB.Stat()
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
