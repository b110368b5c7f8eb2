package main

import (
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

// wrapLines breaks text into lines of 75 characters, which cuts bytes in hex apart.
func wrapLines(text string) string {
	return regexp.MustCompile(".{75}").ReplaceAllString(text, "$0\r\n")
}

// A form is the same bytes as one kind of tool would give them.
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
		{name: "wrapped", input: wrapLines(hex.EncodeToString(raw))},
		{name: "UTF-16", input: inUTF16("\uFEFF# 🙂\n"+spaced, binary.LittleEndian)},
		{name: "UTF-16, big-endian", input: inUTF16("\uFEFF"+spaced, binary.BigEndian)},
		{name: "UTF-16 with no mark", input: inUTF16(spaced, binary.LittleEndian)},
		{name: "hex dump", input: hex.Dump(raw)},
		{name: "hex dump in UTF-16", input: inUTF16("\uFEFF"+hex.Dump(raw), binary.LittleEndian)},
		{name: "hex dump in a fence", input: "It sent:\n```\n" + hex.Dump(raw) + "```\n"},
		{name: "decimal", input: fmt.Sprintf("%v", raw)},
		{name: "Go literal", input: fmt.Sprintf("%#v", raw)},
		{name: "Go string", input: fmt.Sprintf("%q", raw)},
		{name: "base64", input: wrapLines(base64.StdEncoding.EncodeToString(raw))},
		{name: "gzip", input: gzipped(t, string(raw))},
		{name: "hex in gzip", input: gzipped(t, spaced)},
		{name: "gzip in base64", input: base64.RawURLEncoding.EncodeToString([]byte(gzipped(t, string(raw))))},
	}
}

func TestRepliesInEveryForm(t *testing.T) {
	want := "[" + strings.Join(testkit.ResultNamed(t, "movies").JSON, ",") + "]"
	for _, form := range formsOf(t, recordedReply(t, "movies")) {
		t.Run(form.name, func(t *testing.T) {
			input := []byte(form.input)
			out := gelwire(input, "decode").expect(t, 0)
			testkit.SameJSON(t, want, "["+strings.Replace(out, "\n", ",", 1)+"]")
			testkit.Equal(t, out, gelwire(nil, "decode", tempFile(t, input), "--format", "gel").expect(t, 0))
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
			descriptor := tempFile(t, []byte(descriptors[i].input))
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
	asType := func(name string) string { return "--descriptor " + descriptorFile(t, testkit.Type(name)) }
	jsString := "--format js-binary --schema " + tempFile(t, []byte("'string'"))
	tests := []struct{ name, flags, input, want, warning string }{
		{name: "hex or decimal", flags: asType("int16"), input: "[25 64]", want: "9572", warning: "--hex or --decimal"},
		{name: "hex by its flag", flags: asType("int16") + " --hex", input: "[25 64]", want: "9572"},
		{name: "decimal by its flag", flags: asType("int16") + " --decimal", input: "[25 064]", want: "6464"},
		{name: "only decimal", flags: asType("int16"), input: "[25 156]", want: "6556"},
		{name: "the same either way", flags: asType("int16"), input: "[0x19 0x9c]", want: "6556"},
		{name: "only the hex dump fits", flags: asType("int16"), input: "0000 19 9c", want: "6556"},
		{name: "only hex fits", flags: asType("int32"), input: "0000 19 9c", want: "6556"},
		{name: "only base64 fits", flags: asType("int16"), input: "GZw=", want: "6556"},
		{name: "raw that is a digit in UTF-16", flags: asType("int16"), input: "\x001", want: "49"},
		{name: "raw that is gzip's start", flags: asType("int32"), input: "\x1f\x8b\x08\x00", want: "529205248"},
		{name: "hex or raw", flags: jsString, input: "\n0441424344", want: `"ABCD"`, warning: "--hex or --raw"},
		{name: "raw by its flag", flags: jsString + " --raw", input: "\n0441424344", want: `"0441424344"`},
		{name: "raw after hex fails", flags: asType("str"), input: "cafe", want: `"cafe"`, warning: "pass --raw"},
		{
			name:    "hex of the wrong size",
			flags:   asType("int32"),
			input:   "19c\n",
			want:    "825844490",
			warning: "pass --raw",
		},
		{name: "raw or base64", flags: asType("str"), input: "SGk=", want: `"SGk="`, warning: "--raw or --base64"},
		{name: "base64 by its flag", flags: asType("str") + " --base64", input: "SGk=", want: `"Hi"`},
		{name: "raw or a literal", flags: asType("str"), input: "b'Hi'", want: `"b'Hi'"`, warning: "--raw or --hex"},
		{name: "a literal by its flag", flags: asType("str") + " --hex", input: "b'Hi'", want: `"Hi"`},
		{
			name:    "a hex dump's offsets",
			flags:   asType("bytes"),
			input:   "000000 48 69\n000002",
			want:    `"SGk="`,
			warning: "--raw",
		},
		{name: "prose", flags: asType("str"), input: "2024 was 'a year'", want: `"2024 was 'a year'"`},
		{name: "nothing", flags: asType("str"), input: "", want: `""`},
		{
			name:    "a reply as bytes",
			flags:   asType("bytes"),
			input:   string(readyMessage),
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
