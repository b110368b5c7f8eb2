// Package export writes what is in a dump as a summary, as JSON lines, or as a script for
// PostgreSQL.
package export

import (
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
