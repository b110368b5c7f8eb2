package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/gel/gel/internal/testkit"
)

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func gzipped(t *testing.T, data string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	testkit.Must(io.WriteString(w, data))(t)
	testkit.Equal(t, nil, w.Close())
	return packed.String()
}

func wrapped(text string) string { return regexp.MustCompile(".{75}").ReplaceAllString(text, "$0\r\n") }

type form struct{ name, input string }

// formsOf returns raw in each way that takes another path through gelwire. The tests of
// package paste have the output of each tool.
func formsOf(t *testing.T, raw []byte) []form {
	spaced := fmt.Sprintf("% X\r\n", raw)
	return []form{
		{name: "raw", input: string(raw)},
		{name: "hex", input: hex.EncodeToString(raw)},
		{name: "hex with a mark", input: "\uFEFF" + spaced},
		{name: "prefixed", input: "// a reply\n{" + strings.ReplaceAll(fmt.Sprintf("% #x", raw), " ", ",\n") + "}"},
		{name: "escaped", input: `'\x` + strings.ReplaceAll(fmt.Sprintf("% x", raw), " ", `\x`) + "'"},
		{name: "wrapped", input: wrapped(hex.EncodeToString(raw))},
		{name: "UTF-16", input: inUTF16("\uFEFF# 🙂\n"+spaced, binary.LittleEndian)},
		{name: "UTF-16, big-endian", input: inUTF16("\uFEFF"+spaced, binary.BigEndian)},
		{name: "UTF-16 with no mark", input: inUTF16(spaced, binary.LittleEndian)},
		{name: "dump", input: hex.Dump(raw)},
		{name: "dump in UTF-16", input: inUTF16("\uFEFF"+hex.Dump(raw), binary.LittleEndian)},
		{name: "dump in a fence", input: "It sent:\n```\n" + hex.Dump(raw) + "```\n"},
		{name: "decimal", input: fmt.Sprintf("%v", raw)},
		{name: "Go literal", input: fmt.Sprintf("%#v", raw)},
		{name: "Go string", input: fmt.Sprintf("%q", raw)},
		{name: "base64", input: wrapped(base64.StdEncoding.EncodeToString(raw))},
		{name: "gzip", input: gzipped(t, string(raw))},
		{name: "hex in gzip", input: gzipped(t, spaced)},
		{name: "gzip in base64", input: base64.RawURLEncoding.EncodeToString([]byte(gzipped(t, string(raw))))},
	}
}

func TestRepliesInEveryForm(t *testing.T) {
	want := "[" + strings.Join(testkit.ResultNamed(t, "movies").JSON, ",") + "]"
	for _, form := range formsOf(t, reply(t, "movies")) {
		t.Run(form.name, func(t *testing.T) {
			input := []byte(form.input)
			out := gelwire(input, "decode").expect(t, 0)
			testkit.SameJSON(t, want, "["+strings.Replace(out, "\n", ",", 1)+"]")
			testkit.Equal(t, out, gelwire(nil, "decode", saved(t, input), "--format", "gel").expect(t, 0))
			var slow strings.Builder
			run([]string{"decode", "-"}, iotest.OneByteReader(bytes.NewReader(input)), &slow, &slow)
			testkit.Equal(t, out, slow.String())
		})
	}
}

func TestValuesAndDescriptorsInEveryForm(t *testing.T) {
	movies := testkit.ResultNamed(t, "movies")
	descriptors := formsOf(t, movies.Descriptor)
	for i, form := range formsOf(t, movies.Rows[0]) {
		t.Run(form.name, func(t *testing.T) {
			descriptor := saved(t, []byte(descriptors[i].input))
			out := gelwire([]byte(form.input), "decode", "--descriptor", descriptor).expect(t, 0)
			testkit.SameJSON(t, movies.JSON[0], out)
		})
	}
}

func TestTDXInEveryForm(t *testing.T) {
	set := testkit.Lines[struct{ Data testkit.Bytes }](t, "tdx.jsonl")[6].Data
	for _, form := range formsOf(t, set) {
		t.Run(form.name, func(t *testing.T) {
			out := gelwire([]byte(form.input), "decode", "--format", "tdx").expect(t, 0)
			testkit.Equal(t, "{\"name\":\"Ann\"}\nnull\n{\"n\":12}\n", out)
		})
	}
}

func TestAmbiguousValues(t *testing.T) {
	of := func(name string) string { return "--descriptor " + descriptorFile(t, testkit.Type(name)) }
	jsString := "--format js-binary --schema " + saved(t, []byte("'string'"))
	tests := []struct{ name, flags, input, want, warning string }{
		{name: "hex or decimal", flags: of("int16"), input: "[25 64]", want: "9572", warning: "--hex or --decimal"},
		{name: "hex by its flag", flags: of("int16") + " --hex", input: "[25 64]", want: "9572"},
		{name: "decimal by its flag", flags: of("int16") + " --decimal", input: "[25 064]", want: "6464"},
		{name: "only decimal", flags: of("int16"), input: "[25 156]", want: "6556"},
		{name: "the same either way", flags: of("int16"), input: "[0x19 0x9c]", want: "6556"},
		{name: "only the dump fits", flags: of("int16"), input: "0000 19 9c", want: "6556"},
		{name: "only hex fits", flags: of("int32"), input: "0000 19 9c", want: "6556"},
		{name: "only base64 fits", flags: of("int16"), input: "GZw=", want: "6556"},
		{name: "raw that is a digit in UTF-16", flags: of("int16"), input: "\x001", want: "49"},
		{name: "raw that is gzip's start", flags: of("int32"), input: "\x1f\x8b\x08\x00", want: "529205248"},
		{name: "hex or raw", flags: jsString, input: "\n0441424344", want: `"ABCD"`, warning: "--hex or --raw"},
		{name: "raw by its flag", flags: jsString + " --raw", input: "\n0441424344", want: `"0441424344"`},
		{name: "raw after hex fails", flags: of("str"), input: "cafe", want: `"cafe"`, warning: "pass --raw"},
		{name: "hex of the wrong size", flags: of("int32"), input: "19c\n", want: "825844490", warning: "pass --raw"},
		{name: "raw or base64", flags: of("str"), input: "SGk=", want: `"SGk="`, warning: "--raw or --base64"},
		{name: "base64 by its flag", flags: of("str") + " --base64", input: "SGk=", want: `"Hi"`},
		{name: "raw or a literal", flags: of("str"), input: "b'Hi'", want: `"b'Hi'"`, warning: "--raw or --hex"},
		{name: "a literal by its flag", flags: of("str") + " --hex", input: "b'Hi'", want: `"Hi"`},
		{name: "a dump's offsets", flags: of("bytes"), input: "000000 48 69\n000002", want: `"SGk="`, warning: "--raw"},
		{name: "prose", flags: of("str"), input: "2024 was 'a year'", want: `"2024 was 'a year'"`},
		{name: "nothing", flags: of("str"), input: "", want: `""`},
		{
			name:    "a reply as bytes",
			flags:   of("bytes"),
			input:   string(ready),
			want:    `"WgAAAAcAAEk="`,
			warning: "leave out --descriptor",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got := gelwire([]byte(test.input), strings.Fields("decode "+test.flags)...)
			warnsAsWanted := strings.Contains(got.errors, test.warning) && (test.warning == "") == (got.errors == "")
			if got.status != 0 || got.out != test.want+"\n" || !warnsAsWanted {
				t.Errorf("for %q got %+v; want %s and the warning %q", test.input, got, test.want, test.warning)
			}
		})
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	content := string(reply(t, "content"))
	set := string(testkit.Lines[struct{ Data testkit.Bytes }](t, "tdx.jsonl")[1].Data)
	int16Value := "--descriptor " + descriptorFile(t, testkit.Type("int16"))
	tests := []struct{ name, flags, input, mentions string }{
		{name: "pcap", input: "\xd4\xc3\xb2\xa1\x02\x00\x04\x00", mentions: "packet capture"},
		{name: "pcapng", input: "\n\r\r\n\x6c\x00\x00\x00\x4d\x3c\x2b\x1a", mentions: "packet capture"},
		{name: "Ethernet", input: "020000000001 020000000002 0800 4500 0034 1234 4000 40 06", mentions: "network headers"},
		{name: "TLS", input: "17 0303 0002 aabb", mentions: "is TLS"},
		{name: "zip", input: "PK\x03\x04\x14\x00", mentions: "unpack it"},
		{name: "a handshake", input: "56 0000000c 0003 0000 0000 0000", mentions: "a client's messages"},
		{name: "Sync", input: "53 00000004", mentions: "a client's messages"},
		{name: "TDX", input: set, mentions: "--format tdx"},
		{name: "TDX in a dump", input: hex.Dump([]byte(set)), mentions: "--format tdx"},
		{name: "a reply as a value", flags: int16Value, input: content, mentions: "leave out --descriptor"},
		{name: "a cut reply as a value", flags: int16Value, input: content[:99], mentions: "leave out --descriptor"},
		{name: "a value as a reply", input: "00000001 00000000 00000001 01", mentions: "--descriptor FILE"},
		{name: "raw as hex", flags: "--hex", input: content, mentions: "not text"},
		{name: "cut gzip", input: gzipped(t, content)[:50], mentions: "bad gzip: the input is cut short"},
		{name: "Node's ellipsis", input: "<Buffer 54 00 ... 9 more bytes>", mentions: "left out"},
		{name: "a long message", input: "T\x7f\x00\x00\x00", mentions: "too long"},
		{name: "color first", input: "\x1b[1;32m54\x1b[0m", mentions: "color codes"},
		{name: "color later", input: strings.Repeat("[84, 0,\n", 600) + "\x1b[33m0", mentions: "color codes"},
		{name: "prose", input: "see the file", mentions: "--help"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			for _, command := range []string{"decode", "explain"} {
				got := gelwire([]byte(test.input), strings.Fields(command+" "+test.flags)...)
				if got.status != 1 || !strings.Contains(got.errors, test.mentions) {
					t.Errorf("%s gave %+v; want status 1 and a mention of %q", command, got, test.mentions)
				}
				if strings.Contains(got.out+got.errors, "Limits") {
					t.Errorf("%s advises a limit that has no flag: %+v", command, got)
				}
			}
		})
	}
}

func TestWording(t *testing.T) {
	tests := []struct{ name, args, input, want string }{
		{
			name:  "a field that ends as the library's prefix does",
			args:  "decode --format js-binary --schema " + saved(t, []byte("{angel: 'boolean'}")),
			input: "\x02",
			want:  "gelwire: angel: a boolean is 0 or 1",
		},
		{
			name:  "a server's message stays whole",
			args:  "describe",
			input: string(testkit.Message('E', "78 01000000 00000015"+testkit.Str("angel: unexpected EOF")+"0000")),
			want:  "gelwire: server error 0x01000000: angel: unexpected EOF\n",
		},
		{name: "advice from explain", args: "explain", input: string(reply(t, "movies-protocol1")), want: "pass --protocol1"},
		{name: "one byte left", args: "explain", input: "T", want: "needs 5 bytes, but 1 is left"},
		{name: "one byte not read", args: "explain", input: "T", want: "1 byte not read"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			args := append(strings.Fields(test.args), "--raw")
			gelwire([]byte(test.input), args...).expect(t, 1, test.want)
		})
	}
}

func TestDecodePrintsBeforeTheInputEnds(t *testing.T) {
	content := reply(t, "content")
	for _, form := range []form{{name: "raw", input: string(content)}, {name: "hex", input: fmt.Sprintf("% x", content)}} {
		t.Run(form.name, func(t *testing.T) {
			stdin, feed := io.Pipe()
			lines, stdout := io.Pipe()
			status := make(chan int)
			go func() { status <- run([]string{"decode"}, stdin, stdout, io.Discard) }()
			testkit.Must(io.WriteString(feed, form.input))(t)
			first := testkit.Must(bufio.NewReader(lines).ReadString('\n'))(t)
			testkit.Equal(t, true, strings.Contains(first, "Night Ferry"))
			feed.Close()
			testkit.Equal(t, 0, <-status)
		})
	}
}
