package main

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

func TestDecodeReplies(t *testing.T) {
	runCommands(t, []commandCase{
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
			stdin:  recordedReply(t, "movies")[:2000],
			status: 1,
			parts:  []string{"Salt Meridian", "cut short"},
		},
		{
			name:   "no description",
			args:   "decode",
			stdin:  recordedReply(t, "movies-no-description"),
			status: 1,
			parts:  []string{"no description"},
		},
		{
			name:  "the description before",
			args:  "decode",
			stdin: slices.Concat(recordedReply(t, "movies"), recordedReply(t, "movies-no-description")),
			parts: []string{"[]}\n{"},
		},
		{
			name:   "protocol 1 unasked",
			args:   "decode",
			stdin:  recordedReply(t, "movies-protocol1"),
			status: 1,
			parts:  []string{"pass --protocol1"},
		},
		{
			name:  "protocol 1",
			args:  "decode --protocol1",
			stdin: recordedReply(t, "movies-protocol1"),
			parts: []string{"Salt Meridian"},
		},
		{
			name:   "server's error",
			args:   "decode",
			stdin:  recordedReply(t, "error-compile"),
			status: 1,
			parts:  []string{"'titel'", "hint: did you mean 'title'?"},
		},
		{
			name:   "goes on after a server's error",
			args:   "decode",
			stdin:  recordedReply(t, "three-replies"),
			status: 1,
			parts:  []string{"division by zero", "}\n"},
		},
	})
}

func TestDecodeBareValues(t *testing.T) {
	int16File := descriptorFile(t, testkit.Type("int16"))
	strFile := descriptorFile(t, testkit.Type("str"))
	runCommands(t, []commandCase{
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
	})
}

func TestDecodePrintsBeforeTheInputEnds(t *testing.T) {
	content := recordedReply(t, "content")
	forms := []form{
		{name: "raw", input: string(content)},
		{name: "hex", input: fmt.Sprintf("% x", content)},
	}
	for _, form := range forms {
		t.Run(form.name, func(t *testing.T) {
			stdin, feed := io.Pipe()
			lines, stdout := io.Pipe()
			status := make(chan int)
			go func() { status <- run([]string{"decode"}, stdin, stdout, io.Discard) }()
			testkit.Must(io.WriteString(feed, form.input))(t)
			first := testkit.Must(bufio.NewReader(lines).ReadString('\n'))(t)
			if !strings.Contains(first, "Night Ferry") {
				t.Errorf("the first line is %q, want the row of Night Ferry", first)
			}
			feed.Close()
			testkit.Equal(t, 0, <-status)
		})
	}
}
