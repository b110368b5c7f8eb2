package settings

import (
	"cmp"
	"io/fs"
	"strings"
	"testing"
	"time"
)

// A fakeSystem describes a machine. By default it runs Linux, in /srv, with its home in /home/ada.
type fakeSystem struct {
	goos, workingDir, homeDir string
	mountPoint                string // a directory where another file system begins
	env, files                map[string]string
}

func (f fakeSystem) system() system {
	return system{
		goos: cmp.Or(f.goos, "linux"),
		lookupEnv: func(name string) (string, bool) {
			text, ok := f.env[name]
			return text, ok
		},
		readFile: func(path string) ([]byte, error) {
			text, ok := f.files[path]
			if !ok {
				return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
			}
			return []byte(text), nil
		},
		exists: func(path string) bool {
			for file := range f.files {
				if file == path || strings.HasPrefix(file, path+"/") || strings.HasPrefix(file, path+`\`) {
					return true
				}
			}
			return false
		},
		rereadablePath: func(path string) (string, bool) { return path, true },
		sameFileSystem: func(dir, _ string) bool { return dir != f.mountPoint },
		workingDir:     func() (string, error) { return cmp.Or(f.workingDir, "/srv"), nil },
		homeDir:        func() (string, error) { return cmp.Or(f.homeDir, "/home/ada"), nil },
	}
}

// A summary is Settings in a form that tests can write down and compare.
type summary struct {
	Address, Database, Branch, User string
	Password, SecretKey             string
	CA, ServerName                  string
	Mode                            tlsMode
	Wait                            time.Duration
	Warnings                        []string
}

func summarize(s *Settings) summary {
	return summary{
		Address:    s.Address(),
		Database:   s.Database,
		Branch:     s.Branch,
		User:       s.User,
		Password:   s.Password.Reveal(),
		SecretKey:  s.SecretKey.Reveal(),
		CA:         s.tlsCA.Reveal(),
		ServerName: s.tlsServerName,
		Mode:       s.tlsMode,
		Wait:       s.WaitUntilAvailable,
		Warnings:   s.Warnings,
	}
}

// withDefaults fills in what a test's row leaves out.
func (s summary) withDefaults() summary {
	s.Address = cmp.Or(s.Address, "localhost:5656")
	s.Database = cmp.Or(s.Branch, "edgedb")
	s.Branch = cmp.Or(s.Branch, "__default__")
	s.User = cmp.Or(s.User, "edgedb")
	s.Mode = cmp.Or(s.Mode, "strict")
	s.Wait = cmp.Or(s.Wait, 30*time.Second)
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
