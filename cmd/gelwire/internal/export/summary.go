package export

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/gel/gel/cmd/gelwire/internal/controls"
	"github.com/gel/gel/internal/wire"
)

// Summary checks the whole file, and writes its version, its date, and each table's rows and
// size.
func (e *Exporter) Summary(w io.Writer) error {
	created := "unknown"
	if !e.File.Created.IsZero() {
		created = e.File.Created.Format(time.RFC3339)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "server:  %s\ncreated: %s\n\n", controls.Escape(e.File.ServerVersion), created)
	const line = "%12v  %14v  %s%s\n"
	fmt.Fprintf(&text, line, "rows", "bytes", "table", "")
	var damage []error
	for _, t := range e.File.Tables {
		var rows int64
		err := e.File.EachRow(t, func([]byte) error {
			rows++
			return nil
		})
		remark := ""
		if err != nil {
			damage = append(damage, err)
			remark = "  (damaged)"
		}
		fmt.Fprintf(&text, line, rows, t.Size(), wire.Printable(t.Name), remark)
	}
	damage = append(damage, e.File.StrayDamage()...)
	text.WriteString("\nA table has no objects of subtypes; those are in their own tables.\n")
	if len(damage) == 0 && !e.isDamaged {
		text.WriteString("Every checksum is right, and every table is whole.\n")
	}
	_, err := io.WriteString(w, text.String())
	for _, err := range damage {
		e.NoteDamage(err)
	}
	return err
}
