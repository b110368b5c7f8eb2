package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

type outcome struct {
	status      int
	out, errors string
}

// gelwire runs the tool in this process.
func gelwire(stdin []byte, args ...string) outcome {
	var out, errors strings.Builder
	status := run(args, bytes.NewReader(stdin), &out, &errors)
	return outcome{status: status, out: out.String(), errors: errors.String()}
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

// A commandCase is one run of gelwire, and what it must give.
type commandCase struct {
	name   string
	args   string
	stdin  []byte
	status int
	parts  []string // of the output or the errors
}

func runCommands(t *testing.T, tests []commandCase) {
	t.Helper()
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "gelwire %s, with the input %q", test.args, test.stdin)
			gelwire(test.stdin, strings.Fields(test.args)...).expect(t, test.status, test.parts...)
		})
	}
}

// recordedReply returns a file in testdata/replies.
func recordedReply(t *testing.T, name string) []byte { return testkit.File(t, "replies/"+name+".bin") }

// tempFile returns the path of a new file that holds data.
func tempFile(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "input")
	testkit.Equal(t, nil, os.WriteFile(path, data, 0o600))
	return path
}

func descriptorFile(t *testing.T, d *gel.Descriptor) string {
	return tempFile(t, testkit.Must(d.MarshalBinary())(t))
}

// readyMessage is the message that ends a reply.
var readyMessage = testkit.Message('Z', "0000 49")

// parseReply returns the reply to a Parse message, with these descriptors of the arguments and the result.
func parseReply(in, out []byte) []byte {
	const annotations, capabilities, cardinalityMany = "0000", "0000000000000000", "6d"
	withIDAndLength := func(descriptor []byte) string {
		return fmt.Sprintf("%s %08x %x", strings.Repeat("00", 16), len(descriptor), descriptor)
	}
	body := annotations + capabilities + cardinalityMany + withIDAndLength(in) + withIDAndLength(out)
	return append(testkit.Message('T', body), readyMessage...)
}
