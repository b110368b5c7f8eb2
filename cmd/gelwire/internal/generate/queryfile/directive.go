package queryfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// A directive is a line of the opening comment that is meant for the generator.
const (
	directivePrefix = "gelwire:"
	rowDirective    = directivePrefix + "row"
)

// cutDirectives takes the directives out of q.Comment, and applies them to q.
func (q *Query) cutDirectives() error {
	var prose strings.Builder
	offset := 0 // in q.Text, which has each line of the comment in turn
	for line := range strings.Lines(q.Comment) {
		content := strings.TrimSpace(line)
		offset += strings.Index(q.Text[offset:], content)
		if !isDirective(content) {
			prose.WriteString(line)
		} else if err := q.applyDirective(content, offset); err != nil {
			return q.ErrorAt(offset, err)
		}
		offset += len(content)
	}
	q.Comment = strings.TrimSpace(prose.String())
	return nil
}

// isDirective also takes gelwire:row with capitals, so that it is refused and not ignored.
func isDirective(line string) bool {
	return strings.HasPrefix(line, directivePrefix) || strings.HasPrefix(strings.ToLower(line), rowDirective)
}

func (q *Query) applyDirective(line string, offset int) error {
	words := strings.Fields(line)
	switch {
	case words[0] != rowDirective:
		return fmt.Errorf("unknown line %q; the only one for gelwire is %s NAME", line, rowDirective)
	case len(words) != 2:
		return fmt.Errorf("want one name after %[1]s, as in %[1]s Issue", rowDirective)
	case !goprint.IsTypeName(words[1]):
		return fmt.Errorf("%q cannot name a type of this package", words[1])
	case q.Row != "":
		return fmt.Errorf("the row type is already named %s", q.Row)
	}
	q.Row = words[1]
	q.rowOffset = offset
	return nil
}

// ErrorInRow wraps err with the position of the line that names q.Row.
func (q *Query) ErrorInRow(err error) *Error { return q.ErrorAt(q.rowOffset, err) }

var strayDirective = regexp.MustCompile(`(?m)(?:#|--|\*)[ \t]*(` + rowDirective + `)\b`)

// StrayDirective returns a warning if q.Body seems to have a directive, and otherwise nil.
// It is no error, since the text may be inside a string.
func (q *Query) StrayDirective() *Error {
	match := strayDirective.FindStringSubmatchIndex(q.Body)
	if match == nil {
		return nil
	}
	offset := len(q.Text) - len(q.Body) + match[2]
	return q.ErrorAt(offset, errors.New(rowDirective+" has no effect outside the comment that opens the file"))
}
