package queryfile

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// An Error is a fault at a place in a query's file.
type Error struct {
	Path         string
	Line, Column int // from 1; a column counts characters, as an editor does
	Err          error
}

func (e *Error) Error() string { return fmt.Sprintf("%s:%d:%d: %v", e.Path, e.Line, e.Column, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// ErrorAt wraps err with the line and column of a byte offset in q.Text. An offset past
// the end stands for the end.
func (q *Query) ErrorAt(offset int, err error) *Error {
	before := q.Text[:min(offset, len(q.Text))]
	lineStart := strings.LastIndexByte(before, '\n') + 1
	return &Error{
		Path:   q.Path,
		Line:   1 + strings.Count(before, "\n"),
		Column: 1 + utf8.RuneCountInString(before[lineStart:]),
		Err:    err,
	}
}

// ErrorInBody wraps err, which is about the query as a whole, with the position where
// q.Body starts.
func (q *Query) ErrorInBody(err error) *Error { return q.ErrorAt(len(q.Text)-len(q.Body), err) }
