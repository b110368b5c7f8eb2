package generate

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

func TestAWriteErrorNamesTheOutput(t *testing.T) {
	err := writeOutputs(t.Context(), []output{newOutput(filepath.Join(t.TempDir(), "gone", codeFile), "//", []byte("a"))})
	if !errors.Is(err, fs.ErrNotExist) || strings.Contains(err.Error(), temporaryPrefix) {
		t.Errorf("got %v; want fs.ErrNotExist, without the name of a temporary file", err)
	}
}

func TestAnInterruptedWriteLeavesNothing(t *testing.T) {
	p := newProject(t, "db")
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	err := writeOutputs(ctx, []output{newOutput(p.path(codeFile), "//", []byte("a"))})
	testkit.Equal(t, true, err != nil)
	testkit.Equal(t, map[string]string{}, p.files())
}

func TestWhatAKilledRunLeftIsRemoved(t *testing.T) {
	p := newProject(t, "db")
	p.addQuery("a.edgeql", "select A", "str")
	p.write(".gelwire-notes", "the user's")
	p.generate()
	want := p.files()
	p.write(".gelwire-"+rand.Text(), "// Code gen")
	p.generate()
	testkit.Equal(t, want, p.files())
	testkit.Equal(t, "the user's", want[".gelwire-notes"])
}

func TestAnOutputKeepsItsLinkAndItsMode(t *testing.T) {
	p := newProject(t, "db")
	p.addQuery("a.edgeql", "select A", "str")
	if err := os.Symlink(filepath.Join("..", "kept.go"), p.path(codeFile)); err != nil {
		t.Skip(err)
	}
	p.generate() // The link dangles at first.

	modes := map[string]fs.FileMode{}
	for _, name := range []string{"../kept.go", descriptorsFile} {
		testkit.Equal(t, nil, os.Chmod(p.path(name), 0o660))
		modes[name] = testkit.Must(os.Stat(p.path(name)))(t).Mode()
	}
	p.addQuery("a.edgeql", "select A", "int64")
	p.generate()
	expectParts(t, string(testkit.Must(os.ReadFile(p.path("../kept.go")))(t)), "[]int64")
	for name, mode := range modes {
		testkit.Equal(t, mode, testkit.Must(os.Stat(p.path(name)))(t).Mode())
	}
}
