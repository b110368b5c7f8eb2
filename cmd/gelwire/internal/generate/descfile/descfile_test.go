package descfile

import (
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

const sample = `format 1

query "a b.edgeql"
	sha256 00
	cardinality at-most-one
	in nothing
	out shape
		optional optional scalar Money std::decimal
		@rank set array range scalar std::int32
		pair tuple
			0 scalar geometry
			1 enum default::Color
				Red
`

func TestFormat(t *testing.T) {
	out := testkit.Type("Movie{optional: optional Money extending decimal, @rank: multi set<array<range<int32>>>, pair: tuple<geometry, enum<Red>>}")
	text := testkit.Must(Format([]Entry{{Name: "a b.edgeql", Hash: "00", Cardinality: gel.AtMostOne, Out: out}}))(t)
	testkit.Equal(t, sample, string(text))
}

func TestParseReadsWhatFormatWrites(t *testing.T) {
	odd := &typedesc.Type{Kind: typedesc.Enum, Name: "a\tb", Members: []string{"", "# c", "\"\n", "'d'", " 千"}}
	entries := []Entry{{Name: "odd", Hash: "00", Cardinality: gel.One, In: testkit.Descriptor(odd.Identify())}}
	for _, vector := range testkit.Results(t) {
		entries = append(entries, Entry{Name: vector.Name, Hash: "00", Cardinality: gel.Many, Out: vector.Parse(t)})
	}
	text := string(testkit.Must(Format(entries))(t))
	parsed := testkit.Must(Parse([]byte(strings.ReplaceAll(text, "\n", "\r\n"))))(t)
	testkit.Equal(t, odd.Members, parsed[0].In.Members())
	testkit.Equal(t, text, string(testkit.Must(Format(parsed))(t)))
}

func TestParseErrors(t *testing.T) {
	tests := []struct{ name, old, replacement, want string }{
		{name: "empty", old: sample, replacement: "", want: "1: the file is empty"},
		{name: "later format", old: "format 1", replacement: "format 2", want: "1: this release"},
		{name: "merge conflict", old: "\tsha256", replacement: "<<<<<<< HEAD\n\tsha256", want: `4: unexpected "<<<<<<<"`},
		{name: "lost line", old: "\tin nothing\n", replacement: "", want: "3: want a query"},
		{name: "indent", old: "\tin", replacement: "\t\t\tin", want: "6: the line is indented too far"},
		{name: "cardinality", old: "at-most-one", replacement: "two", want: "5: unknown cardinality"},
		{name: "kind", old: "pair tuple", replacement: "pair triple", want: "10: unknown kind"},
		{name: "no type", old: " scalar std::int32", replacement: "", want: "9: a type is missing"},
		{name: "no name", old: " geometry", replacement: "", want: "11: the scalar has no name"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := Parse([]byte(strings.Replace(sample, test.old, test.replacement, 1)))
			if err == nil || !strings.HasPrefix(err.Error(), test.want) {
				t.Errorf("got %v, want %s", err, test.want)
			}
		})
	}
}

func TestFormatRefusesATypeThatUnfoldsWithoutEnd(t *testing.T) {
	pair := typedesc.Bool.Type()
	for range 30 {
		fields := []typedesc.Field{{Name: "0", Type: pair}, {Name: "1", Type: pair}}
		pair = (&typedesc.Type{Kind: typedesc.Tuple, Fields: fields}).Identify()
	}
	_, err := Format([]Entry{{Name: "a", Cardinality: gel.One, Out: testkit.Descriptor(pair)}})
	if err == nil || !strings.Contains(err.Error(), "parts") {
		t.Errorf("got %v, want an error about the number of parts", err)
	}
}
