package main

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gel/gel/geltest"
	"github.com/gel/gel/internal/testkit"
)

func TestExplain(t *testing.T) {
	runCommands(t, []commandCase{
		{
			name:  "explain",
			args:  "explain",
			stdin: recordedReply(t, "movies"),
			parts: []string{
				`title: std::str = "Salt Meridian"`,
				"actors[1].@character: std::str, absent",
				"run.upper: ",
			},
		},
		{
			name:   "explain a cut reply",
			args:   "explain",
			stdin:  recordedReply(t, "movies")[:1600],
			status: 1,
			parts:  []string{`"Salt Meridian"`, "^^ stopped here: the input is cut short"},
		},
		{
			name:   "explain bad text",
			args:   "explain",
			stdin:  bytes.Replace(recordedReply(t, "movies"), []byte("Bo Reyes"), []byte("Bo \xffeyes"), 1),
			status: 1,
			parts:  []string{"Ada Quill", "^^ stopped here: actors[0].name: text is not"},
		},
		{
			name:   "explain a server's error",
			args:   "explain",
			stdin:  recordedReply(t, "error-compile"),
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
	})
}

var hexDumpLine = regexp.MustCompile(`(?m)^ *(\d+)  ((?:[0-9a-f]{2} ?)+)`)

// bytesInHexDump returns the bytes that a hex dump shows, having checked their offsets.
func bytesInHexDump(t *testing.T, out string) (data []byte) {
	for _, line := range hexDumpLine.FindAllStringSubmatch(out, -1) {
		testkit.Equal(t, strconv.Itoa(len(data)), line[1])
		data = append(data, testkit.Must(hex.DecodeString(strings.ReplaceAll(line[2], " ", "")))(t)...)
	}
	return data
}

func TestExplainShowsEveryByte(t *testing.T) {
	for _, c := range testkit.Results(t) {
		t.Run("result/"+c.Name, func(t *testing.T) {
			data := parseReply(nil, testkit.Must(c.Parse(t).MarshalBinary())(t))
			for _, row := range c.Rows {
				data = slices.Concat(data, testkit.DataMessage(hex.EncodeToString(row)), readyMessage)
			}
			out := gelwire(data, "explain").expect(t, 0)
			testkit.Equal(t, data, bytesInHexDump(t, out))
		})
	}
	for _, c := range testkit.Arguments(t) {
		t.Run("arguments/"+c.Name, func(t *testing.T) {
			out := gelwire(c.Data, "explain", "--descriptor", tempFile(t, c.Descriptor)).expect(t, 0)
			testkit.Equal(t, c.Data, bytesInHexDump(t, out))
		})
	}
}
