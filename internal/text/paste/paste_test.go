package paste_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/text/paste"
)

// sample has what trips a reader: text that looks like hex, quotes, spaces at the end of
// a line, and lines that repeat.
var sample = []byte("12 ab|\"'\\\n\xffé\a  " + strings.Repeat("\x00", 48) + "ca fe")

type toolOutput struct{ tool, text string }

func toolOutputs(t testing.TB) []toolOutput {
	file, err := os.ReadFile("testdata/tools.txt")
	if err != nil {
		t.Fatal(err)
	}
	var outputs []toolOutput
	for _, section := range strings.Split(string(file), "\n== ")[1:] {
		tool, text, _ := strings.Cut(section, "\n")
		outputs = append(outputs, toolOutput{tool: tool, text: text + "\n"})
	}
	return outputs
}

func checkBytes(t *testing.T, text string, want []byte) {
	t.Helper()
	got, err := paste.Bytes(text)
	if !bytes.Equal(got, want) || err != nil {
		t.Errorf("for\n%s\ngot %x, %v; want %x", text, got, err, want)
	}
}

func TestOutputOfTools(t *testing.T) {
	for _, output := range toolOutputs(t) {
		t.Run(output.tool, func(t *testing.T) {
			checkBytes(t, output.text, sample)
			checkBytes(t, strings.ReplaceAll(output.text, "\n", "\r\n"), sample)
			checkBytes(t, "\n\t"+strings.ReplaceAll(output.text, "\n", "\n\t"), sample)
			checkBytes(t, "I got:\n\n```console\n$ show reply.bin\n"+output.text+"```\nWhy?", sample)
		})
	}
}

func TestTwoBytes(t *testing.T) {
	tests := []struct{ name, text string }{
		{name: "inline code", text: "`19 9c`"},
		{name: "Wireshark's hex and ASCII", text: "Frame (2 bytes):\n0000   19 9c                  ..\n"},
		{name: "Wireshark's escaped string", text: "\"\\x19\" \\\n\"\\x9c\""},
		{name: "Wireshark's C array", text: "char peer1_0[] = { /* Packet 4 */\n0x19, 0x9c };"},
		{name: "C with a size", text: "static const unsigned char pkt1[2] = {\n0x19, 0234 /* .. */\n};"},
		{name: "C with octal escapes", text: `const char *s = "\31\234";`},
		{name: "tcpdump -X", text: "\t0x0000:  199c                 .."},
		{name: "xxd -e", text: "00000000:     9c19                             .."},
		{name: "Go in decimal", text: "var reply = []byte{25, 156}"},
		{name: "a Go array", text: "reply := [...]uint8{0x19, 0x9c, // .\n}"},
		{name: "a Go conversion", text: `[]byte("\x19" + "\x9c")`},
		{name: "hex in a Go string", text: "const reply = `19\n9c`"},
		{name: "Python's list", text: "bytes([25, 156])"},
		{name: "Python's fromhex", text: ">>> f()\nbytes.fromhex('19 9c')"},
		{name: "Node in hex", text: "const b = Buffer.from('199c', 'hex');"},
		{name: "Node in base64", text: `Buffer.from("GZw", "base64")`},
		{name: "Node in Latin-1", text: `Buffer.from('\x19\u009c', 'latin1')`},
		{name: "Node's constructor", text: "new Uint8Array([0x19, 156])"},
		{name: "base64 in JSON", text: `"GZw=",`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { checkBytes(t, test.text, []byte{0x19, 0x9c}) })
	}
}

func TestHexThatResemblesAHexDump(t *testing.T) {
	tests := []struct{ name, text string }{
		{name: "words", text: "00000000 00000004\n00000004 00000001"},
		{name: "long lines of words", text: "00000000 00000001 00000002\n00000008 00000003 00000004"},
		{name: "an index and a byte", text: "00000000 01\n00000001 02"},
		{name: "a count and bytes", text: "0000 01 02"},
		{name: "a count set apart from its bytes", text: "0000   01 02"},
		{name: "colons", text: "0000:0001:0002"},
		{name: "one word before a colon", text: "00000000: 00000004"},
		{name: "words before colons", text: "00000000: 0aff\n00000010: 0aff"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			want, _ := hex.DecodeString(strings.NewReplacer(" ", "", "\n", "", ":", "").Replace(test.text))
			checkBytes(t, test.text, want)
		})
	}
}

func TestFaults(t *testing.T) {
	const zeros = " 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00\n"
	tests := []struct{ name, text, mentions string }{
		{name: "not a digit", text: "```\n54 0g\n```", mentions: "line 2, column 5: 'g'"},
		{name: "a lost line", text: "0000000" + zeros + "0000040" + zeros, mentions: "offset is 0000040 where 0000020"},
		{name: "text after a hex dump", text: "00000000: 0001  ..\nThanks", mentions: "line 2 does not start"},
		{name: "a changed byte", text: "00000000: 4143  AZ", mentions: "text column"},
		{name: "repeats with no end", text: "0000" + zeros + "*", mentions: "no offset follows"},
		{name: "repeats with no offsets", text: zeros + "*\n01", mentions: "-v"},
		{name: "endless repeats", text: "00000000" + zeros + "*\nfffffff0", mentions: "more than 256 MiB"},
		{name: "hexdump's words", text: "0000000 9c19\n0000002", mentions: "single bytes in hex"},
		{name: "od in decimal", text: "0000000  25  64\n0000002", mentions: "single bytes in hex"},
		{name: "xxd -b", text: "00000000: 00011001 10011100  ..", mentions: "not in hex"},
		{name: "Node's ellipsis", text: "Uint8Array(3) [ 1, ... 2 more items ]", mentions: "left out"},
		{name: "a wrong size", text: "unsigned char a[] = {0x19};\nunsigned int a_len = 2;", mentions: "given as 2, but is 1"},
		{name: "two arrays", text: "char a[] = {1};\nchar b[] = {2};", mentions: "line 2, column 1: this is a second"},
		{name: "past a byte", text: "[25 256]", mentions: `"256" is not a number from 0 to 255`},
		{name: "a cut list", text: "[25, 156", mentions: "] is due"},
		{name: "hex with no prefix in code", text: "x = [54 00]", mentions: "expected ]"},
		{name: "a cut string", text: `b'\x19`, mentions: "not closed"},
		{name: "a bad escape", text: `b'\q'`, mentions: "column 3: a bad escape"},
		{name: "another encoding", text: "Buffer.from('a', 'utf16le')", mentions: `"utf16le"`},
		{name: "two fences", text: "```\n00\n```\n```\n01\n```", mentions: "2 fenced blocks"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := paste.Bytes(test.text)
			if err == nil || !strings.Contains(err.Error(), test.mentions) {
				t.Errorf("Bytes(%q) = %x, %v; want an error that mentions %q", test.text, got, err, test.mentions)
			}
		})
	}
}

// Bytes takes these for plain hex, but a caller that can choose is told of the fault.
func TestFaultsInHexDumpsThatAreAllHex(t *testing.T) {
	const zeros = " 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00\n"
	tests := []struct{ name, text, mentions string }{
		{name: "a lost line", text: "0000" + zeros + "0020" + zeros, mentions: "line 2: the offset is 0020 where 0010"},
		{name: "two packets", text: "0000" + zeros + "0010 01\n0000 02", mentions: "several packets"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got := paste.Readings([]byte(test.text), paste.Hex)[0]
			if got.Err == nil || !strings.Contains(got.Err.Error(), test.mentions) {
				t.Errorf("%q gave %x, %v; want an error that mentions %q", test.text, got.Data, got.Err, test.mentions)
			}
		})
	}
}

func TestOrderOfReadings(t *testing.T) {
	tests := []struct {
		name, text string
		as         paste.Notation
		want       []string // those that succeed
	}{
		{name: "binary", text: "\x01\x02", want: []string{"raw bytes 0102"}},
		{
			name: "one line from Wireshark", text: "0000   19 9c\n", as: paste.Hex,
			want: []string{"hex 0000199c", "a hex dump 199c"},
		},
		{
			name: "base64 in Python's bytes", text: "b'GZw='",
			want: []string{"raw bytes 6227475a773d27", "a literal 475a773d", "base64 199c"},
		},
		{name: "hex first", text: "[25]", want: []string{"hex 25", "raw bytes 5b32355d", "a decimal list 19"}},
		{name: "raw before base64", text: "AQ==", want: []string{"raw bytes 41513d3d", "base64 01"}},
		{name: "only what is asked for", text: "[25]", as: paste.Decimal, want: []string{"a decimal list 19"}},
		{name: "Node's strings are UTF-8", text: `Buffer.from('\xe9')`, as: paste.Hex, want: []string{"a literal c3a9"}},
		{
			name: "groups whose order the text column does not show",
			text: "00000000: 00000001  ....",
			as:   paste.Hex,
			want: []string{"a hex dump 00000001", "a little-endian hex dump 01000000"},
		},
		{
			name: "offsets whose radix the repeats hide",
			text: "0000000 07 07\n*\n0000010",
			as:   paste.Hex,
			want: []string{
				"a hex dump " + strings.Repeat("07", 8),
				"a hex dump with decimal offsets " + strings.Repeat("07", 10),
				"a hex dump with hex offsets " + strings.Repeat("07", 16),
			},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var got []string
			for _, r := range paste.Readings([]byte(test.text), test.as) {
				if r.Err == nil {
					got = append(got, fmt.Sprintf("%s %x", r.Form, r.Data))
				}
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Errorf("Readings(%q) (-want +got):\n%s", test.text, diff)
			}
		})
	}
}

// FuzzReadings takes its input both as text to read and as bytes to write and read back.
func FuzzReadings(f *testing.F) {
	for _, output := range toolOutputs(f) {
		f.Add([]byte(output.text))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, as := range []paste.Notation{paste.Unknown, paste.Raw, paste.Hex, paste.Decimal, paste.Base64} {
			if len(paste.Readings(input, as)) == 0 {
				t.Errorf("%q has no reading in notation %d", input, as)
			}
		}
		checkBytes(t, hex.Dump(input), input)
		checkBytes(t, fmt.Sprintf("%#v", append([]byte{}, input...)), input)
		quoted := fmt.Appendf(nil, "%q", input)
		isInput := func(r paste.Reading) bool { return r.Err == nil && bytes.Equal(r.Data, input) }
		if !slices.ContainsFunc(paste.Readings(quoted, paste.Unknown), isInput) {
			t.Errorf("%s has no reading that is %x", quoted, input)
		}
	})
}
