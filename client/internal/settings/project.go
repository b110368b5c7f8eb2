package settings

import (
	"crypto/sha1"
	"errors"
	"fmt"
	"io/fs"
	"strings"
)

const noSource = "no server is given: set DSN, Host or Credentials in Config, set GEL_DSN or GEL_INSTANCE, " +
	"or run in a project with a gel.toml"

// useProject offers the settings of the project around the working directory. They are in its stash, the directory
// where `gel project init` records which instance the project uses.
func (r *resolver) useProject() error {
	project, err := r.sys.findProject()
	if err != nil {
		return fmt.Errorf("%s: %w", noSource, err)
	}
	stash, err := r.sys.stashPath(project)
	if err != nil {
		return fmt.Errorf("project %s: %w", project, err)
	}
	files := make(map[string]value)
	for _, name := range []string{"instance-name", "cloud-profile", "branch", "database"} {
		file, err := r.readFile(value{text: r.sys.join(stash, name), origin: "project " + project})
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		file.text = strings.TrimSpace(file.text)
		files[name] = file
	}
	if !files["instance-name"].given() {
		return fmt.Errorf("project %s is not initialised: run `gel project init` there", project)
	}
	if files["branch"].text != files["database"].text && !r.has(branch) {
		if err := exclusive("the branch", files["branch"], files["database"]); err != nil {
			return err
		}
	}
	r.offer(branch, firstGiven(files["branch"], files["database"]))
	r.offer(cloudProfile, files["cloud-profile"])
	return r.useInstance(files["instance-name"])
}

// findProject returns the nearest directory that has a gel.toml or an edgedb.toml. It
// searches upward from the working directory, and does not cross into another file system.
func (sys system) findProject() (string, error) {
	start, err := sys.workingDir()
	if err != nil {
		return "", err
	}
	dir := start
	for !sys.exists(sys.join(dir, "gel.toml")) && !sys.exists(sys.join(dir, "edgedb.toml")) {
		parent, _ := sys.split(dir)
		if parent == dir || !sys.sameFileSystem(dir, parent) {
			return "", fmt.Errorf("there is none in or above %s", start)
		}
		dir = parent
	}
	return dir, nil
}

// stashPath returns the directory of a project's stash.
func (sys system) stashPath(project string) (string, error) {
	_, base := sys.split(project)
	// On Windows, Gel's command-line tool hashes the extended-length form of the path.
	if sys.goos == "windows" && !strings.HasPrefix(project, `\\`) {
		project = `\\?\` + project
	}
	return sys.configPath("projects", fmt.Sprintf("%s-%x", base, sha1.Sum([]byte(project))))
}
