package settings

import (
	"crypto/sha1"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// These tests run the cases that the official clients share, from github.com/geldata/shared-client-testcases.

func readOfficialCases[T any](t *testing.T, name string) []T {
	t.Helper()
	dir := os.Getenv("GEL_CLIENT_TESTCASES")
	if dir == "" {
		t.Skip("GEL_CLIENT_TESTCASES does not name the folder of the official clients' cases")
	}
	data, err := os.ReadFile(filepath.Join(dir, name))
	must(t, err)
	var cases []T
	must(t, json.Unmarshal(data, &cases))
	return cases
}

var officialPlatforms = map[string]string{"macos": "darwin", "windows": "windows"}

type officialCase struct {
	Name     string
	Platform string
	Opts     map[string]any
	Env      map[string]string
	FS       struct {
		Cwd, Homedir string
		Files        map[string]any
	}
	Result struct {
		Address                                     [2]any
		Database, Branch, User, Password, SecretKey string
		TLSCAData, TLSSecurity, TLSServerName       string
		WaitUntilAvailable                          string
	}
	Error    struct{ Type string }
	Warnings []string
}

// officialErrors gives a pattern for our message, for each type of error.
var officialErrors = map[string]string{
	"credentials_file_not_found":   `cannot read file \S+\.json`,
	"env_not_found":                `the variable \S+ is not set`,
	"exclusive_options":            `both set the (branch|CA)`,
	"file_not_found":               `cannot read file`,
	"invalid_credentials_file":     `^file \S+\.json .*(must be|disagree|not a JSON object)`,
	"invalid_database":             `^database .*the name is empty`,
	"invalid_dsn":                  `DSN must begin|DSN has .* twice|DSN in \S+ both set|DSN is not of the form|has a comma`,
	"invalid_dsn_or_instance_name": `neither a DSN|DSN is not of the form`,
	"invalid_host":                 `the host (is empty|has a comma)`,
	"invalid_instance_name":        `name may have at most`,
	"invalid_port":                 `the port must be`,
	"invalid_secret_key":           `names no issuer`,
	"invalid_tls_security":         `the TLS security`,
	"invalid_user":                 `^user .*the name is empty`,
	"multiple_compound_env":        `^(GEL|EDGEDB)_.* both set the server`,
	"multiple_compound_opts":       `^Config\..* both set the server`,
	"no_options_or_toml":           `no server is given`,
	"project_not_initialised":      `is not initialised`,
	"secret_key_not_found":         `needs a secret key`,
	"unix_socket_unsupported":      `Unix sockets`,
}

// The reasons for which Options cannot express a case.
const (
	zeroOption        = "an option is given but empty or 0"
	portNotInteger    = "the port is not an integer"
	branchAndDatabase = "both branch and database are given"
	serverSettings    = "server settings are given"
)

func TestOfficialConnectionCases(t *testing.T) {
	cases := readOfficialCases[officialCase](t, "connection_testcases.json")
	leftOut := make(map[string]int)
	for i, c := range cases {
		options, reason := c.options(t)
		if reason != "" {
			leftOut[reason]++
			continue
		}
		t.Run(fmt.Sprint(i, " ", c.Name), func(t *testing.T) {
			s, err := resolve(options, c.system())
			if c.Error.Type != "" {
				pattern, ok := officialErrors[c.Error.Type]
				if !ok || err == nil || !regexp.MustCompile(pattern).MatchString(err.Error()) {
					t.Fatalf("error = %v, want %s", err, c.Error.Type)
				}
				return
			}
			must(t, err)
			got := summarize(s)
			got.Warnings = officialWarnings(got.Warnings)
			if diff := cmp.Diff(c.want(t), got); diff != "" {
				t.Errorf("options %v, environment %v (-want +got):\n%s", c.Opts, c.Env, diff)
			}
		})
	}
	want := map[string]int{zeroOption: 11, portNotInteger: 5, branchAndDatabase: 1, serverSettings: 4}
	if diff := cmp.Diff(want, leftOut); diff != "" || len(cases) != 306 {
		t.Errorf("%d cases, want 306; left out (-want +got):\n%s", len(cases), diff)
	}
}

// options returns the case's options, or the reason why Options cannot express them.
func (c officialCase) options(t *testing.T) (o Options, reason string) {
	for _, given := range c.Opts {
		if given == "" || given == 0.0 {
			return o, zeroOption
		}
	}
	if c.Opts["serverSettings"] != nil {
		return o, serverSettings
	}
	if c.Opts["branch"] != nil && c.Opts["database"] != nil {
		return o, branchAndDatabase
	}
	text := func(key string) string {
		s, _ := c.Opts[key].(string)
		return s
	}
	o = Options{
		DSN:             text("dsn") + text("instance"),
		Host:            text("host"),
		Credentials:     []byte(text("credentials")),
		CredentialsFile: text("credentialsFile"),
		Branch:          text("branch") + text("database"),
		User:            text("user"),
		Password:        text("password"),
		SecretKey:       text("secretKey"),
		TLSCA:           []byte(text("tlsCA")),
		TLSCAFile:       text("tlsCAFile"),
		TLSSecurity:     text("tlsSecurity"),
		TLSServerName:   text("tlsServerName"),
	}
	var err error
	if given, ok := c.Opts["port"]; ok {
		o.Port, err = strconv.Atoi(fmt.Sprint(given))
		if err != nil {
			return o, portNotInteger
		}
	}
	wait := text("waitUntilAvailable")
	if wait != "" {
		o.WaitUntilAvailable, err = parseDuration(wait)
		must(t, err)
	}
	return o, ""
}

func (c officialCase) system() system {
	files := make(map[string]string)
	f := fakeSystem{
		goos:       officialPlatforms[c.Platform],
		workingDir: c.FS.Cwd,
		homeDir:    c.FS.Homedir,
		env:        c.Env,
		files:      files,
	}
	sys := f.system()
	for path, contents := range c.FS.Files {
		switch contents := contents.(type) {
		case string:
			files[path] = contents
		case map[string]any: // a stash
			project := fmt.Sprint(contents["project-path"])
			if c.Platform == "windows" {
				project = `\\?\` + project
			}
			stash := strings.ReplaceAll(path, "${HASH}", fmt.Sprintf("%x", sha1.Sum([]byte(project))))
			for name, text := range contents {
				files[sys.join(stash, name)] = fmt.Sprint(text)
			}
		}
	}
	return sys
}

func (c officialCase) want(t *testing.T) summary {
	r := c.Result
	wait, err := time.ParseDuration(strings.ToLower(strings.TrimPrefix(r.WaitUntilAvailable, "PT")))
	must(t, err)
	return summary{
		Address:    net.JoinHostPort(fmt.Sprint(r.Address[0]), fmt.Sprint(r.Address[1])),
		Database:   r.Database,
		Branch:     r.Branch,
		User:       r.User,
		Password:   r.Password,
		SecretKey:  r.SecretKey,
		CA:         r.TLSCAData,
		ServerName: r.TLSServerName,
		Mode:       tlsMode(r.TLSSecurity),
		Wait:       wait,
		Warnings:   c.Warnings,
	}
}

// officialWarnings returns the names of those warnings that the official clients also give.
func officialWarnings(warnings []string) []string {
	var names []string
	for _, warning := range warnings {
		switch {
		case strings.Contains(warning, "are both set"):
			names = append(names, "gel_and_edgedb")
		case strings.Contains(warning, "tcp://"):
			names = append(names, "docker_tcp_port")
		}
	}
	return names
}

func TestOfficialStashPaths(t *testing.T) {
	type stashCase struct {
		Platform, HomeDir, Project, Result string
		Env                                map[string]string
	}
	cases := readOfficialCases[stashCase](t, "project_path_hashing_testcases.json")
	if len(cases) != 4 {
		t.Errorf("%d cases, want 4", len(cases))
	}
	for _, c := range cases {
		sys := fakeSystem{goos: officialPlatforms[c.Platform], homeDir: c.HomeDir, env: c.Env}.system()
		got, err := sys.stashPath(c.Project)
		if got != c.Result || err != nil {
			t.Errorf("stashPath(%q) on %s = %q, %v; want %q", c.Project, c.Platform, got, err, c.Result)
		}
	}
}
