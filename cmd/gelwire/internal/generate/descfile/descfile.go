// Package descfile writes and reads the file that keeps a folder's descriptors, from which
// code can be generated with no server:
//
//	format 2
//	json-tags
//	type default::Money example.com/money.Amount
//
//	query by-genre.edgeql
//		sha256 9f86d081…
//		cardinality many
//		in shape
//			genre enum default::Genre
//				Drama
//				SciFi
//		out object
//			title scalar std::str
//			budget optional scalar default::Money std::decimal
//			actors set object
//				name scalar std::str
//
// The file is made to be read in a diff, and holds only what decides the Go code. Above
// all it has no type ids, which differ between two databases with the same schema.
//
// Format 1 has no options, marks no element as implicit, and calls every object a shape. So
// its objects read as free objects, of which the generated code assumes the least.
package descfile

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gel/gel"
)

// The formats that [Parse] reads and [File.Text] writes.
const (
	FirstFormat  = 1
	LatestFormat = 2
)

// A File is the content of a saved file.
type File struct {
	Format  int
	Options Options
	Entries []Entry
}

// Entry returns the entry for the query file with this name.
func (f File) Entry(name string) (entry Entry, ok bool) {
	i := slices.IndexFunc(f.Entries, func(e Entry) bool { return e.Name == name })
	if i < 0 {
		return Entry{}, false
	}
	return f.Entries[i], true
}

// An Entry is what a server said of one query.
type Entry struct {
	Name        string // the name of the query's file
	Hash        string // the [Hash] of the query's text
	Cardinality gel.Cardinality
	In, Out     *gel.Descriptor
}

// Hash returns the fingerprint of a query's text.
func Hash(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

func formatLine(format int) *line { return newLine("format", strconv.Itoa(format)) }

var cardinalities = []gel.Cardinality{gel.NoResult, gel.AtMostOne, gel.One, gel.Many, gel.AtLeastOne}

func cardinalityWord(c gel.Cardinality) string { return strings.ReplaceAll(c.String(), " ", "-") }

// Text returns the text of the file.
//
// A server lists the elements of { * } in an order that depends on the schema's history. So
// if earlier has the same text for a query, each of its records that still has the same
// elements keeps the order that it has there.
func (f File) Text(earlier File) ([]byte, error) {
	var text bytes.Buffer
	formatLine(f.Format).write(&text, 0)
	if f.Format != FirstFormat {
		for _, option := range f.Options.lines() {
			option.write(&text, 0)
		}
	}
	for _, entry := range f.Entries {
		query, err := formatEntry(entry, f.Format)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", entry.Name, err)
		}
		if old, ok := earlier.Entry(entry.Name); ok && old.Hash == entry.Hash {
			model, _ := formatEntry(old, f.Format) // A part of it serves as well.
			query.orderLike(model)
		}
		text.WriteByte('\n')
		query.write(&text, 0)
	}
	return text.Bytes(), nil
}

// RowMirrorsArguments reports whether a row has the same elements as the arguments, in the
// same order, as in select User { name } filter .name = <str>$name.
func (e Entry) RowMirrorsArguments() bool {
	spell := func(d *gel.Descriptor) string {
		types := typeWriter{format: FirstFormat} // It does not tell objects from arguments.
		l := newLine()
		types.write(l, d)
		var text bytes.Buffer
		l.write(&text, 0)
		return text.String()
	}
	return spell(e.In) == spell(e.Out)
}

func formatEntry(entry Entry, format int) (*line, error) {
	in, out := newLine("in"), newLine("out")
	types := typeWriter{format: format}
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

// Parse reads the text of a file. An error starts with a line's number.
//
// The descriptors are rebuilt from the text, so they lack the server's type ids and the
// names of object types, and a record that the server described once is repeated at each
// use. They are good for choosing and checking Go types, but cannot be sent to a server.
func Parse(text []byte) (File, error) {
	lines, err := parseOutline(string(text))
	if err != nil {
		return File{}, err
	}
	if len(lines) == 0 {
		return File{}, (&line{number: 1}).errorf("the file is empty")
	}
	var f File
	for format := FirstFormat; format <= LatestFormat; format++ {
		if slices.Equal(lines[0].words, formatLine(format).words) {
			f.Format = format
		}
	}
	if f.Format == 0 {
		return File{}, lines[0].errorf("this release of gelwire reads only formats %d to %d", FirstFormat, LatestFormat)
	}
	for _, l := range lines[1:] {
		if l.words[0] != "query" {
			if err := f.Options.parseLine(l); err != nil {
				return File{}, err
			}
			continue
		}
		entry, err := parseEntry(l)
		if err != nil {
			return File{}, err
		}
		f.Entries = append(f.Entries, entry)
	}
	return f, nil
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
