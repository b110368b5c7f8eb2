package main

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

func TestErrorsNameTheCause(t *testing.T) {
	content := string(recordedReply(t, "content"))
	set := string(testkit.Lines[struct{ Data testkit.Bytes }](t, "tdx.jsonl")[1].Data)
	int16Value := "--descriptor " + descriptorFile(t, testkit.Type("int16"))
	tests := []struct{ name, flags, input, mentions string }{
		{name: "pcap", input: "\xd4\xc3\xb2\xa1\x02\x00\x04\x00", mentions: "packet capture"},
		{name: "pcapng", input: "\n\r\r\n\x6c\x00\x00\x00\x4d\x3c\x2b\x1a", mentions: "packet capture"},
		{
			name:     "Ethernet",
			input:    "020000000001 020000000002 0800 4500 0034 1234 4000 40 06",
			mentions: "network headers",
		},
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
			args:  "decode --format js-binary --schema " + tempFile(t, []byte("{angel: 'boolean'}")),
			input: "\x02",
			want:  "gelwire: angel: a boolean is 0 or 1",
		},
		{
			name:  "a server's message stays whole",
			args:  "describe",
			input: string(testkit.Message('E', "78 01000000 00000015"+testkit.TextHex("angel: unexpected EOF")+"0000")),
			want:  "gelwire: InternalServer: angel: unexpected EOF\n",
		},
		{
			name:  "advice from explain",
			args:  "explain",
			input: string(recordedReply(t, "movies-protocol1")),
			want:  "pass --protocol1",
		},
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

func TestDamagedInputIsAnError(t *testing.T) {
	whole := recordedReply(t, "content")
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
