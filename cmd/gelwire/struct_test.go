package main

import (
	"fmt"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/testkit"
)

// checker is the rest of the program that uses the generated types. It has no generic
// code, which would be compiled once for each of them.
const checker = `package main

import (
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/gel/gel"
)

func check(target any, name, descriptor string, values ...string) {
	data, _ := hex.DecodeString(descriptor)
	d, _ := gel.ParseDescriptor(data)
	// A mismatch of types is found before any byte is read.
	if err := gel.Unmarshal(nil, target, d, gel.Strict()); errors.Is(err, gel.ErrMismatch) {
		fmt.Println(name, err)
	}
	for _, value := range values {
		data, _ := hex.DecodeString(value)
		if err := gel.Unmarshal(data, target, d, gel.Strict()); err != nil {
			fmt.Println(name, err)
		}
	}
}

func main() {
	%s
	fmt.Print("checked")
}
`

// shapeOf returns the descriptor of a free shape with a bool of each name.
func shapeOf(t *testing.T, names ...string) []byte {
	shape := &typedesc.Type{Kind: typedesc.Shape}
	for _, name := range names {
		field := typedesc.Field{Name: name, Type: typedesc.Bool.Type(), Cardinality: typedesc.One}
		shape.Fields = append(shape.Fields, field)
	}
	return testkit.Must(shape.Identify().Marshal(false))(t)
}

func TestStruct(t *testing.T) {
	runCommands(t, []commandCase{
		{
			name:  "struct",
			args:  "struct --package db",
			stdin: recordedReply(t, "movies"),
			parts: []string{"package db\n", "ReleaseYear *int32 ", "Actors      []ResultActors "},
		},
	})
}

func TestGeneratedTypesCompileAndDecode(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs the Go toolchain")
	}
	var replies []byte
	var calls []string
	results, arguments := goprint.Names{}, goprint.Names{}
	add := func(typeName, name string, descriptor []byte, values ...testkit.Bytes) {
		call := fmt.Sprintf(`check(new(%s), %q, "%x"`, typeName, name, descriptor)
		for _, value := range values {
			call += fmt.Sprintf(`, "%x"`, value)
		}
		calls = append(calls, call+")")
	}
	// A descriptor does not show what these rows need.
	hidden := []string{"sql timestamp infinity", "sql array with null", "sql two dimensions"}
	for _, c := range testkit.Results(t) {
		descriptor := testkit.Must(c.Parse(t).MarshalBinary())(t)
		if len(descriptor) > 0 && !slices.Contains(hidden, c.Name) {
			replies = append(replies, parseReply(nil, descriptor)...)
			add(results.Take("Result"), c.Name, descriptor, c.Rows...)
		}
	}
	for _, c := range testkit.Arguments(t) {
		replies = append(replies, parseReply(c.Descriptor, nil)...)
		add(arguments.Take("Args"), c.Name, c.Descriptor, c.Data)
	}
	for _, odd := range [][]string{
		{
			"type", "func", "", "-", "$inline", "a,b", "it's", "'", `a\b`, "a`b",
			"\"\n}\nfunc init() { panic(1) } //", "\x1b[2J", "\u202e", "千代", "1st", "a_b", "aB", "AB2", "ß",
		},
		{"v", "valid"},
	} {
		replies = append(replies, parseReply(nil, shapeOf(t, odd...))...)
		add(results.Take("Result"), "odd names", shapeOf(t, odd...))
	}
	replies = append(replies, parseReply(nil, shapeOf(t, "a", "a", "a"))...)

	source := gelwire(replies, "struct").expect(t, 0)
	testkit.Equal(t, source, string(testkit.Must(format.Source([]byte(source)))(t)))
	if strings.ContainsAny(source, "\x1b\u202e") {
		t.Errorf("the source has a control character: %q", source)
	}

	dir := t.TempDir()
	files := []string{filepath.Join(dir, "types.go"), filepath.Join(dir, "main.go")}
	testkit.Equal(t, nil, os.WriteFile(files[0], []byte(source), 0o600))
	testkit.Equal(t, nil, os.WriteFile(files[1], fmt.Appendf(nil, checker, strings.Join(calls, "\n")), 0o600))
	out, err := exec.CommandContext(t.Context(), "go", "run", "-gcflags=-N -l", files[0], files[1]).CombinedOutput()
	if string(out) != "checked" {
		t.Fatalf("%v: %s", err, out)
	}
}
