package descfile

import (
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

const sample = `format 2
package db
json-tags
type Money "*math/big.Rat"

query "a b.edgeql"
	sha256 00
	cardinality at-most-one
	in nothing
	out object
		id implicit scalar std::uuid
		optional optional scalar Money std::decimal
		@rank set array range scalar std::int32
		pair tuple
			0 scalar geometry
			1 enum default::Color
				Red
`

func fileOf(entries ...Entry) File { return File{Format: LatestFormat, Entries: entries} }

func TestText(t *testing.T) {
	out := testkit.Type("Movie{id: implicit uuid, optional: optional Money extending decimal, @rank: multi set<array<range<int32>>>, pair: tuple<geometry, enum<Red>>}")
	file := fileOf(Entry{Name: "a b.edgeql", Hash: "00", Cardinality: gel.AtMostOne, Out: out})
	file.Options = Options{Package: "db", JSONTags: true, Types: map[string]goprint.Type{"Money": {Prefix: "*", Path: "math/big", Name: "Rat"}}}
	testkit.Equal(t, sample, string(testkit.Must(file.Text(File{}))(t)))
	testkit.Equal(t, file.Options, testkit.Must(Parse([]byte(sample)))(t).Options)
}

func TestTextKeepsAnEarlierOrder(t *testing.T) {
	tests := []struct {
		name, earlier, now string
		isEdited           bool
		want               string
	}{
		{name: "object", earlier: "A{a: str, b: str}", now: "A{b: str, a: str}", want: "A{a: str, b: str}"},
		{name: "SQL", earlier: "record{a: str, b: str}", now: "record{b: str, a: str}", want: "record{a: str, b: str}"},
		{name: "from the first format", earlier: "object{a: str, b: str}", now: "A{b: str, a: str}", want: "A{a: str, b: str}"},
		{
			name:    "nested",
			earlier: "A{a: str, b: multi set<B{c: str, @c: str}>}",
			now:     "A{b: multi set<B{@c: str, c: str}>, a: str}",
			want:    "A{a: str, b: multi set<B{c: str, @c: str}>}",
		},
		{name: "edited query", earlier: "A{a: str, b: str}", now: "A{b: str, a: str}", isEdited: true, want: "A{b: str, a: str}"},
		{name: "new element", earlier: "A{a: str, b: str}", now: "A{b: str, c: str, a: str}", want: "A{b: str, c: str, a: str}"},
		{name: "lost element", earlier: "A{a: str, b: str, c: str}", now: "A{b: str, a: str}", want: "A{b: str, a: str}"},
		{name: "named tuple", earlier: "tuple<a: str, b: str>", now: "tuple<b: str, a: str>", want: "tuple<b: str, a: str>"},
		{name: "enum", earlier: "enum<A, B>", now: "enum<B, A>", want: "enum<B, A>"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			giving := func(out string) File {
				return fileOf(Entry{Name: "a", Hash: "00", Cardinality: gel.Many, Out: testkit.Type(out)})
			}
			earlier := giving(test.earlier)
			if test.isEdited {
				earlier.Entries[0].Hash = "01"
			}
			want := testkit.Must(giving(test.want).Text(File{}))(t)
			testkit.Equal(t, string(want), string(testkit.Must(giving(test.now).Text(earlier))(t)))
		})
	}
}

func TestParseReadsWhatTextWrites(t *testing.T) {
	odd := &typedesc.Type{Kind: typedesc.Enum, Name: "a\tb", Members: []string{"", "# c", "\"\n", "'d'", " 千"}}
	entries := []Entry{{Name: "odd", Hash: "00", Cardinality: gel.One, In: testkit.Descriptor(odd.Identify())}}
	for _, vector := range testkit.Results(t) {
		entries = append(entries, Entry{Name: vector.Name, Hash: "00", Cardinality: gel.Many, Out: vector.Parse(t)})
	}
	text := string(testkit.Must(fileOf(entries...).Text(File{}))(t))
	parsed := testkit.Must(Parse([]byte(strings.ReplaceAll(text, "\n", "\r\n"))))(t)
	testkit.Equal(t, odd.Members, parsed.Entries[0].In.Members())
	testkit.Equal(t, text, string(testkit.Must(parsed.Text(File{}))(t)))
}

func TestParseErrors(t *testing.T) {
	tests := []struct{ name, old, replacement, want string }{
		{name: "empty", old: sample, replacement: "", want: "1: the file is empty"},
		{name: "later format", old: "format 2", replacement: "format 3", want: "1: this release"},
		{name: "unknown option", old: "json-tags", replacement: "xml-tags", want: "3: want a query or an option"},
		{name: "bad package", old: "package db", replacement: "package func", want: "2: want a query or an option"},
		{name: "bad Go type", old: "big.Rat", replacement: "big.Rat;", want: `4: "*math/big.Rat;" is not`},
		{name: "merge conflict", old: "\tsha256", replacement: "<<<<<<< HEAD\n\tsha256", want: `7: unexpected "<<<<<<<"`},
		{name: "lost line", old: "\tin nothing\n", replacement: "", want: "6: want a query"},
		{name: "indent", old: "\tin", replacement: "\t\t\tin", want: "9: the line is indented too far"},
		{name: "cardinality", old: "at-most-one", replacement: "two", want: "8: unknown cardinality"},
		{name: "kind", old: "pair tuple", replacement: "pair triple", want: "14: unknown kind"},
		{name: "no type", old: " scalar std::int32", replacement: "", want: "13: a type is missing"},
		{name: "no name", old: " geometry", replacement: "", want: "15: the scalar has no name"},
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

func TestTextRefusesATypeThatUnfoldsWithoutEnd(t *testing.T) {
	pair := typedesc.Bool.Type()
	for range 30 {
		fields := []typedesc.Field{{Name: "0", Type: pair}, {Name: "1", Type: pair}}
		pair = (&typedesc.Type{Kind: typedesc.Tuple, Fields: fields}).Identify()
	}
	_, err := fileOf(Entry{Name: "a", Cardinality: gel.One, Out: testkit.Descriptor(pair)}).Text(File{})
	if err == nil || !strings.Contains(err.Error(), "parts") {
		t.Errorf("got %v, want an error about the number of parts", err)
	}
}
