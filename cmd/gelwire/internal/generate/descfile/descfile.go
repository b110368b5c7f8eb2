// Package descfile writes and reads the file that keeps a folder's descriptors, from which
// code can be generated with no server:
//
//	format 1
//
//	query by-genre.edgeql
//		sha256 9f86d081…
//		cardinality many
//		in shape
//			genre enum default::Genre
//				Drama
//				SciFi
//		out shape
//			title scalar std::str
//			budget optional scalar default::Money std::decimal
//			actors set shape
//				name scalar std::str
//
// The file is made to be read in a diff, and holds only what decides the Go code. Above
// all it has no type ids, which differ between two databases with the same schema.
package descfile

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/gel/gel"
)

// An Entry is what a server said of one query.
type Entry struct {
	Name        string // the name of the query's file
	Hash        string // the [Hash] of the query's text
	Cardinality gel.Cardinality
	In, Out     *gel.Descriptor
}

// Hash returns the fingerprint of a query's text.
func Hash(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

var formatLine = []string{"format", "1"}

var cardinalities = []gel.Cardinality{gel.NoResult, gel.AtMostOne, gel.One, gel.Many, gel.AtLeastOne}

func cardinalityWord(c gel.Cardinality) string { return strings.ReplaceAll(c.String(), " ", "-") }

// Format returns the text of a file with these entries.
func Format(entries []Entry) ([]byte, error) {
	var text bytes.Buffer
	newLine(formatLine...).write(&text, 0)
	for _, entry := range entries {
		query, err := formatEntry(entry)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", entry.Name, err)
		}
		text.WriteByte('\n')
		query.write(&text, 0)
	}
	return text.Bytes(), nil
}

func formatEntry(entry Entry) (*line, error) {
	in, out := newLine("in"), newLine("out")
	var types typeWriter
	types.write(in, entry.In)
	types.write(out, entry.Out)

	query := newLine("query", entry.Name)
	query.children = []*line{
		newLine("sha256", entry.Hash),
		newLine("cardinality", cardinalityWord(entry.Cardinality)),
		in,
		out,
	}
	return query, types.err
}

// Parse returns the entries in the text of a file. An error starts with a line's number.
//
// The descriptors are rebuilt from the text, so they lack the server's type ids, and a
// record that the server described once is repeated at each use. They are only good for
// choosing Go types.
func Parse(text []byte) (entries []Entry, err error) {
	lines, err := parseOutline(string(text))
	if err != nil {
		return nil, err
	}
	if len(lines) == 0 {
		return nil, (&line{number: 1}).errorf("the file is empty")
	}
	if !slices.Equal(lines[0].words, formatLine) {
		return nil, lines[0].errorf("this release of gelwire reads only %q", strings.Join(formatLine, " "))
	}
	for _, query := range lines[1:] {
		entry, err := parseEntry(query)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func parseEntry(query *line) (Entry, error) {
	keys := []string{"sha256", "cardinality", "in", "out"}
	if !query.hasKey("query") || !slices.EqualFunc(query.children, keys, (*line).hasKey) {
		return Entry{}, query.errorf("want a query, with these lines under it: %s", strings.Join(keys, ", "))
	}
	hash, cardinality, in, out := query.children[0], query.children[1], query.children[2], query.children[3]
	entry := Entry{Name: query.words[1], Hash: hash.words[1]}

	i := slices.IndexFunc(cardinalities, func(c gel.Cardinality) bool { return cardinalityWord(c) == cardinality.words[1] })
	if i < 0 {
		return Entry{}, cardinality.errorf("unknown cardinality %q", cardinality.words[1])
	}
	entry.Cardinality = cardinalities[i]

	var err error
	entry.In, err = parseDescriptor(in)
	if err != nil {
		return Entry{}, err
	}
	entry.Out, err = parseDescriptor(out)
	return entry, err
}
