// Package testkit is what the tests of several packages share: the recorded
// vectors, a notation for descriptors, and checks of errors and JSON.
package testkit

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/gel/gel"
)

// Path returns the path of a file in the module's testdata.
func Path(name string) string {
	_, here, _, _ := runtime.Caller(0)
	if !filepath.IsAbs(here) { // Built with -trimpath: look upwards instead.
		for dir := "."; len(dir) < len("../../../.."); dir = filepath.Join(dir, "..") {
			if _, err := os.Stat(filepath.Join(dir, "testdata", "replies")); err == nil {
				return filepath.Join(dir, "testdata", name)
			}
		}
	}
	return filepath.Join(filepath.Dir(here), "..", "..", "testdata", name)
}

// File returns the content of a file in the module's testdata.
func File(t testing.TB, name string) []byte {
	t.Helper()
	return Must(os.ReadFile(Path(name)))(t)
}

// Must returns a function that gives v, or fails the test with err.
func Must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// Lines returns each line of a JSON Lines file in testdata.
func Lines[T any](t testing.TB, name string) (all []T) {
	t.Helper()
	for line := range bytes.Lines(File(t, name)) {
		var v T
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		all = append(all, v)
	}
	return all
}

// Bytes are hex in JSON.
type Bytes []byte

// UnmarshalText implements [encoding.TextUnmarshaler].
func (b *Bytes) UnmarshalText(text []byte) (err error) {
	*b, err = hex.AppendDecode([]byte{}, text)
	return err
}

// A Case is what the vectors of results and of arguments have in common.
type Case struct {
	Name       string
	Protocol   int
	Descriptor Bytes
}

// Options returns what parsing the descriptor needs.
func (c Case) Options() []gel.Option {
	if c.Protocol == 1 {
		return []gel.Option{gel.Protocol1()}
	}
	return nil
}

// Parse returns the descriptor.
func (c Case) Parse(t testing.TB) *gel.Descriptor {
	t.Helper()
	return Must(gel.ParseDescriptor(c.Descriptor, c.Options()...))(t)
}

// A Result is a query's rows, and the server's JSON for each unless it is SQL.
type Result struct {
	Case
	Rows []Bytes
	JSON []string
}

const resultsFile = "gel-results.jsonl"

// Results returns every vector of results.
func Results(t testing.TB) []Result { return Lines[Result](t, resultsFile) }

// ResultNamed returns one vector of results.
func ResultNamed(t testing.TB, name string) Result {
	t.Helper()
	for line := range bytes.Lines(File(t, resultsFile)) {
		if !bytes.Contains(line, []byte(strconv.Quote(name))) { // Parsing every line would be slow.
			continue
		}
		var result Result
		if err := json.Unmarshal(line, &result); err != nil {
			t.Fatalf("%s: %v", resultsFile, err)
		}
		if result.Name == name {
			return result
		}
	}
	t.Fatalf("no result is named %q", name)
	return Result{}
}

// An Argument is the bytes that a client sent, and the values that came back.
type Argument struct {
	Case
	Data Bytes
	JSON string
}

// Arguments returns every vector of arguments.
func Arguments(t testing.TB) []Argument { return Lines[Argument](t, "gel-arguments.jsonl") }
