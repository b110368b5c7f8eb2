package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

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

// describing returns the reply to a Parse message.
func describing(in, out []byte) []byte {
	id := strings.Repeat("00", 16)
	return append(testkit.Message('T', fmt.Sprintf("0000 0000000000000000 6d %s %08x %x %s %08x %x", id, len(in), in, id, len(out), out)), ready...)
}

func inUTF16(text string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestDecodeTakesBytesAsPeoplePasteThem(t *testing.T) {
	raw, want := reply(t, "movies"), testkit.ResultNamed(t, "movies").JSON
	spaced := fmt.Sprintf("% X\r\n", raw)
	for name, input := range map[string][]byte{
		"raw": raw, "plain": []byte(hex.EncodeToString(raw)), "with a mark": []byte("\uFEFF" + spaced),
		"prefixed":        []byte("// a reply\n{" + strings.ReplaceAll(fmt.Sprintf("% #x", raw), " ", ",\n") + "}"),
		"escaped":         []byte(`'\x` + strings.ReplaceAll(fmt.Sprintf("% x", raw), " ", `\x`) + "'"),
		"wrapped":         regexp.MustCompile(".{75}").ReplaceAll([]byte(hex.EncodeToString(raw)), []byte("$0\r\n")),
		"UTF-16":          inUTF16("\uFEFF# 🙂\n"+spaced, binary.LittleEndian),
		"UTF-16, big":     inUTF16("\uFEFF"+spaced, binary.BigEndian),
		"UTF-16, no mark": inUTF16(spaced, binary.LittleEndian),
	} {
		t.Run(name, func(t *testing.T) {
			out := gelwire(input, "decode").expect(t, 0)
			testkit.SameJSON(t, "["+strings.Join(want, ",")+"]", "["+strings.Replace(out, "\n", ",", 1)+"]")
			testkit.Equal(t, out, gelwire(nil, "decode", saved(t, input), "--format", "gel").expect(t, 0))
			var slow strings.Builder
			run([]string{"decode", "-"}, iotest.OneByteReader(bytes.NewReader(input)), &slow, &slow)
			testkit.Equal(t, out, slow.String())
		})
	}
}

func TestCommands(t *testing.T) {
	int16File, strFile := descriptorFile(t, testkit.Type("int16")), descriptorFile(t, testkit.Type("str"))
	schema := saved(t, []byte("{n: 'float', 'at?': 'date'}"))
	sets := testkit.Lines[struct{ Data testkit.Bytes }](t, "tdx.jsonl")
	for _, c := range []struct {
		args   string
		stdin  []byte
		status int
		parts  []string
	}{
		{"--help", nil, 0, []string{"Examples:"}},
		{"decode -h", nil, 0, []string{"Examples:"}},
		{"", nil, 2, []string{"give a command"}},
		{"dump", nil, 2, []string{`"dump"`}},
		{"decode a b", nil, 2, []string{"one file"}},
		{"decode --bogus", nil, 2, []string{"bogus"}},
		{"decode --format js-binary", nil, 2, []string{"--schema"}},
		{"struct --package a;b", nil, 2, []string{"package"}},
		{"decode no-such-file", nil, 1, []string{"no-such-file"}},
		{"decode", nil, 1, []string{"empty"}},
		{"decode", []byte("54 00\n00 0g"), 1, []string{"line 2, column 5"}},
		{"decode", reply(t, "movies")[:2000], 1, []string{"Salt Meridian", "cut short"}},
		{"decode", reply(t, "movies-no-description"), 1, []string{"no description"}},
		{"decode", slices.Concat(reply(t, "movies"), reply(t, "movies-no-description")), 0, []string{"[]}\n{"}},
		{"decode", reply(t, "movies-protocol1"), 1, []string{"pass --protocol1"}},
		{"decode --protocol1", reply(t, "movies-protocol1"), 0, []string{"Salt Meridian"}},
		{"decode", reply(t, "error-compile"), 1, []string{"'titel'", "hint: did you mean 'title'?"}},
		{"decode", reply(t, "three-replies"), 1, []string{"division by zero", "}\n"}},
		{"decode --descriptor " + int16File, []byte("0x19, 0x9c"), 0, []string{"6556\n"}},
		{"decode --descriptor " + int16File, []byte{0xff, 0xfe}, 0, []string{"-2\n"}},
		{"decode --descriptor " + int16File, []byte("19 9g"), 1, []string{"read as raw bytes", "column 5"}},
		{"decode --descriptor " + strFile, []byte("Hi \u009b"), 0, []string{`"Hi \u009b"`}},
		{"decode --raw --descriptor " + strFile, []byte("cafe"), 0, []string{`"cafe"`}},
		{"decode --descriptor " + testkit.Path("replies/movies.bin"), testkit.ResultNamed(t, "movies").Rows[1], 0, []string{"Untitled"}},
		{"decode --format js-binary --schema " + schema, geltest.Hex("7ff0000000000000 01 00"), 0, []string{`{"at":"1970-01-01T00:00:00Z","n":"Infinity"}`}},
		{"decode --format tdx", sets[2].Data, 0, []string{`"dec":-15000.6250000,"f128":-15.625`, `"u128":170141183460469231731687303715884105729`}},
		{"decode --format tdx", sets[4].Data, 0, []string{`"at":"2019-05-06T07:00:00-05:00"`, `"peer":{"constraint":1,"link":3,"table":5,"value":9}`}},
		{"decode --format tdx", sets[6].Data, 0, []string{"{\"name\":\"Ann\"}\nnull\n{\"n\":12}\n"}},
		{"describe --format tdx", sets[5].Data, 0, []string{"schema 1\n  1 address: document\n  2 address.city: utf8\n"}},
		{"describe --format js-binary --schema " + schema, nil, 0, []string{"hash 3b022664"}},
		{"describe", reply(t, "movies"), 0, []string{
			"input: nothing\noutput: default::Movie\n├─ id: std::uuid\n", "├─ budget: default::Money (optional; extends std::decimal)\n",
			"└─ actors: set<default::Person> (many)\n   ├─ name: std::str\n   ├─ @character: std::str (optional)\n",
		}},
		{"describe", reply(t, "movies-no-description"), 1, []string{"no description"}},
		{"describe", reply(t, "error-compile"), 1, []string{"did you mean"}},
		{"explain", reply(t, "movies"), 0, []string{`title: std::str = "Salt Meridian"`, "actors[1].@character: std::str, absent", "run.upper: "}},
		{"explain", reply(t, "movies")[:1600], 1, []string{`"Salt Meridian"`, "^^ stopped here: the input is cut short"}},
		{"explain", bytes.Replace(reply(t, "movies"), []byte("Bo Reyes"), []byte("Bo \xffeyes"), 1), 1, []string{"Ada Quill", "^^ stopped here: actors[0].name: text is not"}},
		{"explain", reply(t, "error-compile"), 1, []string{"ErrorResponse", "ReadyForCommand"}},
		{"explain --descriptor " + descriptorFile(t, testkit.Type("tuple<bool>")), geltest.Hex("00000001 00000001 01"), 1, []string{"pass --layout2019"}},
		{"explain --layout2019 --descriptor " + descriptorFile(t, testkit.Type("tuple<bool>")), geltest.Hex("00000001 00000001 01"), 0, []string{"0: std::bool = true"}},
		{"struct --package db", reply(t, "movies"), 0, []string{"package db\n", "ReleaseYear *int32 ", "Actors      []ResultActors "}},
	} {
		t.Run(c.args, func(t *testing.T) { gelwire(c.stdin, strings.Fields(c.args)...).expect(t, c.status, c.parts...) })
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
			if o := gelwire(damaged, command); o.status != 0 && o.errors == "" || strings.ContainsRune(o.out+o.errors, 0x1b) {
				t.Fatalf("%s with byte %d changed: %+v", command, i, o)
			}
		}
	}
}

func TestDecodeStreams(t *testing.T) {
	stdin, feed := io.Pipe()
	lines, stdout := io.Pipe()
	status := make(chan int)
	go func() { status <- run([]string{"decode"}, stdin, stdout, io.Discard) }()
	testkit.Must(feed.Write(reply(t, "content")))(t)
	first := testkit.Must(bufio.NewReader(lines).ReadString('\n'))(t) // before the input ends
	testkit.Equal(t, true, strings.Contains(first, "Night Ferry"))
	feed.Close()
	testkit.Equal(t, 0, <-status)
}

func TestSharedBlocksAreShownOnce(t *testing.T) {
	tower := typedesc.Int64.Type()
	for range 100 {
		tower = (&typedesc.Type{Kind: typedesc.Tuple, Fields: []typedesc.Field{{Type: tower}, {Type: tower}}}).Identify()
	}
	for _, command := range []string{"describe", "struct"} {
		if out := gelwire(nil, command, "--descriptor", descriptorFile(t, testkit.Descriptor(tower))).expect(t, 0); len(out) > 1<<20 {
			t.Errorf("%s printed %d bytes", command, len(out))
		}
	}
}
