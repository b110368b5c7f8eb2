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

	"github.com/gel/gel/internal/goprint"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/typedesc"
)

// checker is the rest of the program that uses the generated types.
const checker = `package main

import (
	"encoding/hex"
	"fmt"

	"github.com/gel/gel"
)

func check[T any](name, descriptor string, values ...string) {
	data, _ := hex.DecodeString(descriptor)
	d, _ := gel.ParseDescriptor(data)
	codec, err := gel.Compile[T](d, gel.Strict())
	for i := 0; i < len(values) && err == nil; i++ {
		data, _ := hex.DecodeString(values[i])
		err = codec.Unmarshal(data, new(T))
	}
	if err != nil {
		fmt.Println(name, err)
	}
}

func main() {
	%s
	fmt.Print("checked")
}
`

func shapeOf(t *testing.T, names ...string) []byte {
	shape := &typedesc.Type{Kind: typedesc.Shape}
	for _, name := range names {
		shape.Fields = append(shape.Fields, typedesc.Field{Name: name, Type: typedesc.Bool.Type(), Cardinality: typedesc.One})
	}
	return testkit.Must(shape.Identify().Marshal(false))(t)
}

func TestGeneratedTypesCompileAndDecode(t *testing.T) {
	var replies []byte
	var calls []string
	results, arguments := goprint.Names{}, goprint.Names{}
	add := func(typeName, name string, descriptor []byte, values ...testkit.Bytes) {
		call := fmt.Sprintf(`check[%s](%q, "%x"`, typeName, name, descriptor)
		for _, value := range values {
			call += fmt.Sprintf(`, "%x"`, value)
		}
		calls = append(calls, call+")")
	}
	hidden := []string{"sql timestamp infinity", "sql array with null", "sql two dimensions"} // A descriptor does not show these.
	for _, c := range testkit.Results(t) {
		if descriptor := testkit.Must(c.Parse(t).MarshalBinary())(t); len(descriptor) > 0 && !slices.Contains(hidden, c.Name) {
			replies = append(replies, describing(nil, descriptor)...)
			add(results.Take("Result"), c.Name, descriptor, c.Rows...)
		}
	}
	for _, c := range testkit.Arguments(t) {
		replies = append(replies, describing(c.Descriptor, nil)...)
		add(arguments.Take("Args"), c.Name, c.Descriptor, c.Data)
	}
	for _, odd := range [][]string{
		{"type", "func", "", "-", "$inline", "a,b", "it's", "'", `a\b`, "a`b", "\"\n}\nfunc init() { panic(1) } //", "\x1b[2J", "\u202e", "千代", "1st", "a_b", "aB", "AB2", "ß"},
		{"v", "valid"},
	} {
		replies = append(replies, describing(nil, shapeOf(t, odd...))...)
		add(results.Take("Result"), "odd names", shapeOf(t, odd...))
	}
	replies = append(replies, describing(nil, shapeOf(t, "a", "a", "a"))...)

	source := gelwire(replies, "struct").expect(t, 0)
	testkit.Equal(t, source, string(testkit.Must(format.Source([]byte(source)))(t)))
	testkit.Equal(t, false, strings.ContainsAny(source, "\x1b\u202e"))
	dir := t.TempDir()
	files := []string{filepath.Join(dir, "types.go"), filepath.Join(dir, "main.go")}
	testkit.Equal(t, nil, os.WriteFile(files[0], []byte(source), 0o600))
	testkit.Equal(t, nil, os.WriteFile(files[1], fmt.Appendf(nil, checker, strings.Join(calls, "\n")), 0o600))
	out, err := exec.CommandContext(t.Context(), "go", append([]string{"run", "-gcflags=-N -l"}, files...)...).CombinedOutput()
	if string(out) != "checked" {
		t.Fatalf("%v: %s", err, out)
	}
}
