// Package queryfile finds and reads the files that each hold one query.
package queryfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gel/gel/internal/text/savedtext"
)

// A Query is the content of one file.
type Query struct {
	Path string
	// Text is the whole file in UTF-8, with \n for each line ending and no space at its
	// end. So it is the same however the file was saved or checked out.
	Text string

	Comment string // the opening comment, without its markers and its gelwire: lines
	Body    string // the end of Text, from the first line after that comment

	Row       string // the name in its gelwire:row line, if it has one
	rowOffset int    // of that line in Text
}

// Name returns the name of the file, without its folder.
func (q *Query) Name() string { return filepath.Base(q.Path) }

// IsSQL reports whether the query is in SQL, and not in EdgeQL.
func (q *Query) IsSQL() bool { return strings.EqualFold(filepath.Ext(q.Path), ".sql") }

// Find returns the paths of the .edgeql and .sql files in dir, sorted. It passes over
// folders, and over hidden files such as those that editors leave.
func Find(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		extension := strings.ToLower(filepath.Ext(entry.Name()))
		isQuery := extension == ".edgeql" || extension == ".sql"
		if isQuery && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths, nil
}

var lineEndings = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Read reads the query in a file. A fault in its content is an [*Error].
func Read(path string) (*Query, error) {
	saved, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	decoded, err := savedtext.ToUTF8(saved)
	q := &Query{Path: path, Text: lineEndings.Replace(string(decoded))}
	if err != nil {
		return nil, q.ErrorAt(len(q.Text), err)
	}
	if offset, ok := findNonText(q.Text); ok {
		return nil, q.ErrorAt(offset, errors.New("the file is not text in UTF-8 or UTF-16; save it as UTF-8"))
	}

	q.Text = strings.TrimRightFunc(q.Text, unicode.IsSpace)
	q.Comment, q.Body = cutComment(q.Text, q.IsSQL())
	if isOnlyComments(q.Body, q.IsSQL()) {
		return nil, q.ErrorAt(0, errors.New("the file has no query"))
	}
	if err := q.cutDirectives(); err != nil {
		return nil, err
	}
	return q, nil
}

// findNonText returns the offset of the first byte that is zero or not UTF-8.
func findNonText(text string) (offset int, ok bool) {
	for offset, c := range text {
		isInvalid := c == utf8.RuneError && !strings.HasPrefix(text[offset:], string(utf8.RuneError))
		if c == 0 || isInvalid {
			return offset, true
		}
	}
	return 0, false
}
