package main

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/typedesc"
)

type outcome struct {
	status      int
	out, errors string
}

func gelwire(stdin []byte, args ...string) outcome {
	var out, errors strings.Builder
	status := run(args, bytes.NewReader(stdin), &out, &errors)
	return outcome{status, out.String(), errors.String()}
}

// expect checks the status, and that the output or the errors have each of parts.
func (o outcome) expect(t *testing.T, status int, parts ...string) string {
	t.Helper()
	if o.status != status || (status == 0) != (o.errors == "") {
		t.Fatalf("status %d, want %d; errors: %s", o.status, status, o.errors)
	}
	for _, part := range parts {
		if !strings.Contains(o.out+o.errors, part) {
			t.Errorf("%q is missing from:\n%s%s", part, o.out, o.errors)
		}
	}
	return o.out
}

func reply(t *testing.T, name string) []byte { return testkit.File(t, "replies/"+name+".bin") }

func saved(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "input")
	testkit.Equal(t, nil, os.WriteFile(path, data, 0o600))
	return path
}

func descriptorFile(t *testing.T, d *gel.Descriptor) string {
	return saved(t, testkit.Must(d.MarshalBinary())(t))
}

var ready = testkit.Message('Z', "0000 49")

// describing returns the reply to a Parse message.
func describing(in, out []byte) []byte {
	id := strings.Repeat("00", 16)
	body := fmt.Sprintf("0000 0000000000000000 6d %s %08x %x %s %08x %x", id, len(in), in, id, len(out), out)
	return append(testkit.Message('T', body), ready...)
}

func TestCommands(t *testing.T) {
	int16File, strFile := descriptorFile(t, testkit.Type("int16")), descriptorFile(t, testkit.Type("str"))
	schema := saved(t, []byte("{n: 'float', 'at?': 'date'}"))
	sets := testkit.Lines[struct{ Data testkit.Bytes }](t, "tdx.jsonl")
	tests := []struct {
		name   string
		args   string
		stdin  []byte
		status int
		parts  []string // of the output or the errors
	}{
		{name: "help", args: "--help", parts: []string{"Examples:"}},
		{name: "short help", args: "decode -h", parts: []string{"Examples:"}},
		{name: "no command", args: "", status: 2, parts: []string{"give a command"}},
		{name: "unknown command", args: "dump", status: 2, parts: []string{`"dump"`}},
		{name: "two files", args: "decode a b", status: 2, parts: []string{"one file"}},
		{name: "unknown flag", args: "decode --bogus", status: 2, parts: []string{"bogus"}},
		{name: "no schema", args: "decode --format js-binary", status: 2, parts: []string{"--schema"}},
		{name: "bad package", args: "struct --package a;b", status: 2, parts: []string{"package"}},
		{name: "no such file", args: "decode no-such-file", status: 1, parts: []string{"no-such-file"}},
		{name: "empty input", args: "decode", status: 1, parts: []string{"empty"}},
		{
			name:   "bad hex",
			args:   "decode",
			stdin:  []byte("54 00\n00 0g"),
			status: 1,
			parts:  []string{"line 2, column 5"},
		},
		{
			name:   "cut reply",
			args:   "decode",
			stdin:  reply(t, "movies")[:2000],
			status: 1,
			parts:  []string{"Salt Meridian", "cut short"},
		},
		{
			name:   "no description",
			args:   "decode",
			stdin:  reply(t, "movies-no-description"),
			status: 1,
			parts:  []string{"no description"},
		},
		{
			name:  "the description before",
			args:  "decode",
			stdin: slices.Concat(reply(t, "movies"), reply(t, "movies-no-description")),
			parts: []string{"[]}\n{"},
		},
		{
			name:   "protocol 1 unasked",
			args:   "decode",
			stdin:  reply(t, "movies-protocol1"),
			status: 1,
			parts:  []string{"pass --protocol1"},
		},
		{
			name:  "protocol 1",
			args:  "decode --protocol1",
			stdin: reply(t, "movies-protocol1"),
			parts: []string{"Salt Meridian"},
		},
		{
			name:   "server's error",
			args:   "decode",
			stdin:  reply(t, "error-compile"),
			status: 1,
			parts:  []string{"'titel'", "hint: did you mean 'title'?"},
		},
		{
			name:   "goes on after a server's error",
			args:   "decode",
			stdin:  reply(t, "three-replies"),
			status: 1,
			parts:  []string{"division by zero", "}\n"},
		},
		{
			name:  "bare value in hex",
			args:  "decode --descriptor " + int16File,
			stdin: []byte("0x19, 0x9c"),
			parts: []string{"6556\n"},
		},
		{
			name:  "bare value that is a byte-order mark",
			args:  "decode --descriptor " + int16File,
			stdin: []byte{0xff, 0xfe},
			parts: []string{"-2\n"},
		},
		{
			name:   "bare value in bad hex",
			args:   "decode --descriptor " + int16File,
			stdin:  []byte("19 9g"),
			status: 1,
			parts:  []string{"read as raw bytes", "column 5"},
		},
		{
			name:  "control character",
			args:  "decode --descriptor " + strFile,
			stdin: []byte("Hi \u009b"),
			parts: []string{`"Hi \u009b"`},
		},
		{
			name:  "raw that looks like hex",
			args:  "decode --raw --descriptor " + strFile,
			stdin: []byte("cafe"),
			parts: []string{`"cafe"`},
		},
		{
			name:  "descriptor from a reply",
			args:  "decode --descriptor " + testkit.Path("replies/movies.bin"),
			stdin: testkit.ResultNamed(t, "movies").Rows[1],
			parts: []string{"Untitled"},
		},
		{
			name:  "js-binary",
			args:  "decode --format js-binary --schema " + schema,
			stdin: geltest.Hex("7ff0000000000000 01 00"),
			parts: []string{`{"at":"1970-01-01T00:00:00Z","n":"Infinity"}`},
		},
		{
			name:  "TDX numbers",
			args:  "decode --format tdx",
			stdin: sets[2].Data,
			parts: []string{`"dec":-15000.6250000,"f128":-15.625`, `"u128":170141183460469231731687303715884105729`},
		},
		{
			name:  "TDX times and links",
			args:  "decode --format tdx",
			stdin: sets[4].Data,
			parts: []string{
				`"at":"2019-05-06T07:00:00-05:00"`,
				`"peer":{"constraint":1,"link":3,"table":5,"value":9}`,
			},
		},
		{
			name:  "TDX null document",
			args:  "decode --format tdx",
			stdin: sets[6].Data,
			parts: []string{"{\"name\":\"Ann\"}\nnull\n{\"n\":12}\n"},
		},
		{
			name:  "describe TDX",
			args:  "describe --format tdx",
			stdin: sets[5].Data,
			parts: []string{"schema 1\n  1 address: document\n  2 address.city: utf8\n"},
		},
		{
			name:  "describe js-binary",
			args:  "describe --format js-binary --schema " + schema,
			parts: []string{"hash 3b022664"},
		},
		{
			name:  "describe",
			args:  "describe",
			stdin: reply(t, "movies"),
			parts: []string{
				"input: nothing\noutput: default::Movie\n├─ id: std::uuid\n",
				"├─ budget: default::Money (optional; extends std::decimal)\n",
				"└─ actors: set<default::Person> (many)\n   ├─ name: std::str\n   ├─ @character: std::str (optional)\n",
			},
		},
		{
			name:   "describe nothing",
			args:   "describe",
			stdin:  reply(t, "movies-no-description"),
			status: 1,
			parts:  []string{"no description"},
		},
		{
			name:   "describe a server's error",
			args:   "describe",
			stdin:  reply(t, "error-compile"),
			status: 1,
			parts:  []string{"did you mean"},
		},
		{
			name:  "explain",
			args:  "explain",
			stdin: reply(t, "movies"),
			parts: []string{
				`title: std::str = "Salt Meridian"`,
				"actors[1].@character: std::str, absent",
				"run.upper: ",
			},
		},
		{
			name:   "explain a cut reply",
			args:   "explain",
			stdin:  reply(t, "movies")[:1600],
			status: 1,
			parts:  []string{`"Salt Meridian"`, "^^ stopped here: the input is cut short"},
		},
		{
			name:   "explain bad text",
			args:   "explain",
			stdin:  bytes.Replace(reply(t, "movies"), []byte("Bo Reyes"), []byte("Bo \xffeyes"), 1),
			status: 1,
			parts:  []string{"Ada Quill", "^^ stopped here: actors[0].name: text is not"},
		},
		{
			name:   "explain a server's error",
			args:   "explain",
			stdin:  reply(t, "error-compile"),
			status: 1,
			parts:  []string{"ErrorResponse", "ReadyForCommand"},
		},
		{
			name:   "layout of 2019 unasked",
			args:   "explain --descriptor " + descriptorFile(t, testkit.Type("tuple<bool>")),
			stdin:  geltest.Hex("00000001 00000001 01"),
			status: 1,
			parts:  []string{"pass --layout2019"},
		},
		{
			name:  "layout of 2019",
			args:  "explain --layout2019 --descriptor " + descriptorFile(t, testkit.Type("tuple<bool>")),
			stdin: geltest.Hex("00000001 00000001 01"),
			parts: []string{"0: std::bool = true"},
		},
		{
			name:  "struct",
			args:  "struct --package db",
			stdin: reply(t, "movies"),
			parts: []string{"package db\n", "ReleaseYear *int32 ", "Actors      []ResultActors "},
		},
		{name: "version", args: "--version", parts: []string{"gelwire ", runtime.Version()}},
		{name: "two notations", args: "decode --hex --decimal", status: 2, parts: []string{"only one of"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			gelwire(test.stdin, strings.Fields(test.args)...).expect(t, test.status, test.parts...)
		})
	}
}

var dumpLine = regexp.MustCompile(`(?m)^ *(\d+)  ((?:[0-9a-f]{2} ?)+)`)

// dumped returns the bytes that a dump shows, having checked their offsets.
func dumped(t *testing.T, out string) (data []byte) {
	for _, line := range dumpLine.FindAllStringSubmatch(out, -1) {
		testkit.Equal(t, strconv.Itoa(len(data)), line[1])
		data = append(data, testkit.Must(hex.DecodeString(strings.ReplaceAll(line[2], " ", "")))(t)...)
	}
	return data
}

func TestExplainShowsEveryByte(t *testing.T) {
	for _, c := range testkit.Results(t) {
		data := describing(nil, testkit.Must(c.Parse(t).MarshalBinary())(t))
		for _, row := range c.Rows {
			data = slices.Concat(data, testkit.Row(hex.EncodeToString(row)), ready)
		}
		testkit.Equal(t, data, dumped(t, gelwire(data, "explain").expect(t, 0)))
	}
	for _, c := range testkit.Arguments(t) {
		testkit.Equal(t, c.Data, dumped(t, gelwire(c.Data, "explain", "--descriptor", saved(t, c.Descriptor)).expect(t, 0)))
	}
}

func TestDamagedInputIsAnError(t *testing.T) {
	whole := reply(t, "content")
	for i := 1; i < len(whole); i++ {
		gelwire(whole[:i], "explain", "--raw").expect(t, 1, "^^ stopped here")
		for _, command := range []string{"decode", "describe", "explain", "struct"} {
			damaged := bytes.Clone(whole)
			damaged[i] ^= 0x9b
			o := gelwire(damaged, command)
			if o.status != 0 && o.errors == "" || strings.ContainsRune(o.out+o.errors, 0x1b) {
				t.Fatalf("%s with byte %d changed: %+v", command, i, o)
			}
		}
	}
}

func TestSharedBlocksAreShownOnce(t *testing.T) {
	tower := typedesc.Int64.Type()
	for range 100 {
		tower = (&typedesc.Type{Kind: typedesc.Tuple, Fields: []typedesc.Field{{Type: tower}, {Type: tower}}}).Identify()
	}
	for _, command := range []string{"describe", "struct"} {
		out := gelwire(nil, command, "--descriptor", descriptorFile(t, testkit.Descriptor(tower))).expect(t, 0)
		if len(out) > 1<<20 {
			t.Errorf("%s printed %d bytes", command, len(out))
		}
	}
}
