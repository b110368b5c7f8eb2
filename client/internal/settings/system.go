package settings

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// A system gives the resolver the environment and the file system. Tests supply a fake one
// that can imitate any platform, which is why paths are handled by its methods and not by
// package filepath.
type system struct {
	goos           string
	lookupEnv      func(name string) (string, bool)
	readFile       func(path string) ([]byte, error)
	exists         func(path string) bool
	sameFileSystem func(a, b string) bool
	workingDir     func() (string, error) // absolute, with no symbolic links
	homeDir        func() (string, error)

	// rereadablePath returns a path that names the same file after the working directory has
	// changed. It reports false for a pipe or a device, which can be read only once.
	rereadablePath func(path string) (string, bool)
}

func realSystem() system {
	return system{
		goos:      runtime.GOOS,
		lookupEnv: os.LookupEnv,
		readFile:  os.ReadFile,
		exists: func(path string) bool {
			_, err := os.Stat(path)
			return err == nil
		},
		sameFileSystem: sameFileSystem,
		workingDir:     workingDir,
		homeDir:        os.UserHomeDir,
		rereadablePath: rereadablePath,
	}
}

func rereadablePath(path string) (string, bool) {
	info, err := os.Stat(path)
	switch {
	case err != nil || !info.Mode().IsRegular():
		return "", false
	case filepath.IsAbs(path):
		return path, true
	case runtime.GOOS == "windows":
		absolute, err := filepath.Abs(path)
		return absolute, err == nil
	}
	// Filepath.Abs would clean the path, which changes what .. means after a symbolic link.
	// The links in the path itself must stay, since a rotation may repoint one.
	dir, err := workingDir()
	return dir + "/" + path, err == nil
}

func workingDir() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(dir)
}

// configPath returns the path of a file or a directory in Gel's configuration directory.
// That has an old name and a new one. As for the gel command, the new one counts only where
// the old one lacks what is looked for.
func (sys system) configPath(subdirectory, name string) (string, error) {
	var (
		base     string   // where the platform keeps configuration, if the environment says so
		fromHome []string // the way there from the home directory, otherwise
	)
	oldDir, newDir := "edgedb", "gel"
	switch sys.goos {
	case "windows":
		base, _ = sys.lookupEnv("LOCALAPPDATA")
		fromHome = []string{"AppData", "Local"}
		oldDir, newDir = `EdgeDB\config`, `Gel\config`
	case "darwin":
		fromHome = []string{"Library", "Application Support"}
	default:
		if dir, ok := sys.lookupEnv("XDG_CONFIG_HOME"); ok && strings.HasPrefix(dir, "/") {
			base = dir
		}
		fromHome = []string{".config"}
	}
	if base == "" {
		home, err := sys.homeDir()
		if err != nil {
			return "", fmt.Errorf("cannot find Gel's configuration directory: %w", err)
		}
		base = sys.join(home, fromHome...)
	}
	oldPath := sys.join(base, oldDir, subdirectory, name)
	newPath := sys.join(base, newDir, subdirectory, name)
	onlyNewDirExists := !sys.exists(sys.join(base, oldDir)) && sys.exists(sys.join(base, newDir))
	if onlyNewDirExists || !sys.exists(oldPath) && sys.exists(newPath) {
		return newPath, nil
	}
	return oldPath, nil
}

func (sys system) separator() string {
	if sys.goos == "windows" {
		return `\`
	}
	return "/"
}

func (sys system) join(dir string, names ...string) string {
	separator := sys.separator()
	return strings.TrimSuffix(dir, separator) + separator + strings.Join(names, separator)
}

// split returns the parent and the last element of a clean, absolute path. A root is its own parent.
func (sys system) split(path string) (parent, base string) {
	separator := sys.separator()
	i := strings.LastIndex(path, separator)
	if i == strings.Index(path, separator) {
		return path[:i+1], path[i+1:] // a root, such as / or C:\, keeps its separator
	}
	return path[:i], path[i+1:]
}
