package settings

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

const (
	configDir    = "/home/ada/.config/edgedb/"
	newConfigDir = "/home/ada/.config/gel/"
	shopStash    = configDir + "projects/shop-25f3a8096990c13c24ee6f01eb9a4bc79f2bb073/"            // of /srv/shop
	windowsStash = `D:\Local\EdgeDB\config\projects\shop-2283877064182f89facb063f5973524b898d32e3\` // of C:\shop

	// cloudKey is issued by cloud.example.
	cloudKey      = "head.eyJpc3MiOiJjbG91ZC5leGFtcGxlIn0.signature"
	cloudAddress  = "shop--acme.c-51.i.cloud.example:5656"
	byteOrderMark = "\ufeff"
)

type texts = map[string]string

func TestResolve(t *testing.T) {
	tests := []struct {
		name    string
		options Options
		system  fakeSystem
		want    summary
	}{
		{name: "defaults", options: Options{DSN: "gel://"}},
		{
			name:    "every part of a DSN",
			options: Options{DSN: "gel://a%40b:p%2F%23@db.example:7000/team/x%40y?wait_until_available=2+min"},
			want: summary{
				Address: "db.example:7000", User: "a@b", Password: "p/#", Branch: "team/x@y", Wait: 2 * time.Minute,
			},
		},
		{
			name:    "@ in a password",
			options: Options{DSN: "gel://ada:a@b@localhost"},
			want:    summary{User: "ada", Password: "a@b"},
		},
		{name: "@ in a setting of the query", options: Options{DSN: "gel://?user=a@b"}, want: summary{User: "a@b"}},
		{
			name:    "IPv6 with a zone",
			options: Options{DSN: "gel://[fe80::1%25lo]:1"},
			want:    summary{Address: "[fe80::1%lo]:1"},
		},
		{name: "IPv6 host in brackets", options: Options{Host: "[::1]"}, want: summary{Address: "[::1]:5656"}},
		{
			name:    "a DSN names a variable and a file",
			options: Options{DSN: "gel://?user_env=WHO&password_file=/run/pw"},
			system:  fakeSystem{env: texts{"WHO": "ada"}, files: texts{"/run/pw": byteOrderMark + "pw\n"}},
			want: summary{User: "ada", Password: "pw\n", Warnings: []string{
				"file /run/pw (from password_file in the DSN in Config.DSN) ends in a line break, " +
					"which is taken as part of the value",
			}},
		},
		{
			name:    "an unknown parameter is not quoted",
			options: Options{DSN: "gel://?password=one&two"},
			want: summary{
				Password: "one",
				Warnings: []string{"parameter 2 in the DSN in Config.DSN is not a setting, and is ignored"},
			},
		},
		{
			name:    "a source among the options hides the environment",
			options: Options{Port: 7000},
			system:  fakeSystem{env: texts{"GEL_PASSWORD": "pw", "GEL_PORT": "bad"}},
			want:    summary{Address: "localhost:7000"},
		},
		{
			name:    "the first value stays, and later ones are not checked",
			options: Options{User: "ada", WaitUntilAvailable: 1500 * time.Nanosecond},
			system:  fakeSystem{env: texts{"GEL_USER": "", "GEL_PASSWORD": "pw", "GEL_DSN": "gel://?password_env=NONE"}},
			want:    summary{User: "ada", Password: "pw", Wait: 1500 * time.Nanosecond},
		},
		{
			name:   "twin variables",
			system: fakeSystem{env: texts{"GEL_HOST": "new", "EDGEDB_HOST": "old", "EDGEDB_USER": "ada"}},
			want: summary{
				Address:  "new:5656",
				User:     "ada",
				Warnings: []string{"GEL_HOST and EDGEDB_HOST are both set; EDGEDB_HOST is ignored"},
			},
		},
		{
			name:   "a Docker link's port",
			system: fakeSystem{env: texts{"GEL_DSN": "gel://", "GEL_PORT": "tcp://db:1"}},
			want:   summary{Warnings: []string{"GEL_PORT begins with tcp://, as a Docker link's does, and is ignored"}},
		},
		{
			name:    "development mode applies at any level",
			options: Options{Host: "localhost"},
			system:  fakeSystem{env: texts{"GEL_CLIENT_SECURITY": "insecure_dev_mode"}},
			want:    summary{Mode: "insecure"},
		},
		{
			name: "credentials with a mark and a CA",
			options: Options{Credentials: []byte(byteOrderMark +
				`{"port": 7000, "database": "edgedb", "branch": "__default__", "tls_ca": "PEM", "user": null, "x": 1}`)},
			want: summary{Address: "localhost:7000", CA: "PEM", Mode: "no_host_verification"},
		},
		{
			name:    "credentials in UTF-16",
			options: Options{CredentialsFile: "/c.json"},
			system: fakeSystem{files: texts{
				"/c.json": "\xff\xfe" + strings.Join(strings.Split(`{"port":7}`, ""), "\x00") + "\x00",
			}},
			want: summary{Address: "localhost:7"},
		},
		{
			name:    "credentials with the old keys",
			options: Options{Credentials: []byte(`{"tls_cert_data": "PEM", "tls_verify_hostname": true}`)},
			want:    summary{CA: "PEM", Mode: "strict"},
		},
		{
			name:    "a local instance on macOS",
			options: Options{DSN: "shop"},
			system: fakeSystem{goos: "darwin", files: texts{
				"/home/ada/Library/Application Support/edgedb/credentials/shop.json": `{"database": "dev"}`,
			}},
			want: summary{Branch: "dev"},
		},
		{
			name: "a project where only the directory named gel exists",
			system: fakeSystem{workingDir: "/srv/shop", files: texts{
				"/srv/shop/gel.toml": "",
				strings.Replace(shopStash, "edgedb", "gel", 1) + "instance-name": "shop",
				newConfigDir + "credentials/shop.json":                           `{"port": 7000}`,
			}},
			want: summary{Address: "localhost:7000"},
		},
		{
			name:    "an instance in both directories",
			options: Options{DSN: "shop"},
			system: fakeSystem{files: texts{
				configDir + "credentials/shop.json":    `{"port": 1}`,
				newConfigDir + "credentials/shop.json": `{"port": 2}`,
			}},
			want: summary{Address: "localhost:1"},
		},
		{
			name:    "an instance that the directory named edgedb lacks",
			options: Options{DSN: "shop"},
			system: fakeSystem{files: texts{
				configDir + "credentials/other.json":   `{"port": 1}`,
				newConfigDir + "credentials/shop.json": `{"port": 2}`,
			}},
			want: summary{Address: "localhost:2"},
		},
		{
			name:    "the directory named Gel on Windows",
			options: Options{DSN: "shop"},
			system: fakeSystem{goos: "windows", env: texts{"LOCALAPPDATA": `D:\Local`}, files: texts{
				`D:\Local\Gel\config\credentials\shop.json`: `{"port": 7000}`,
			}},
			want: summary{Address: "localhost:7000"},
		},
		{
			name:    "a password may look like parameters",
			options: Options{DSN: "gel://a%3Bb:c%26password%3Dd@localhost?secret_key=e;password=f"},
			want:    summary{User: "a;b", Password: "c&password=d", SecretKey: "e;password=f"},
		},
		{
			name:    "a cloud instance takes its key from the environment",
			options: Options{DSN: "Acme/Shop"},
			system:  fakeSystem{env: texts{"GEL_SECRET_KEY": cloudKey}},
			want:    summary{Address: cloudAddress, SecretKey: cloudKey},
		},
		{
			name: "a project above the working directory, saved with marks and CRLF",
			system: fakeSystem{workingDir: "/srv/shop/cmd/web", files: texts{
				"/srv/shop/gel.toml":                      "",
				shopStash + "instance-name":               byteOrderMark + "acme/shop\r\n",
				shopStash + "cloud-profile":               byteOrderMark + "work\r\n",
				shopStash + "branch":                      "dev\r\n",
				configDir + "cloud-credentials/work.json": byteOrderMark + "{\r\n\"secret_key\": \"" + cloudKey + "\"}\r\n",
			}},
			want: summary{Address: cloudAddress, SecretKey: cloudKey, Branch: "dev"},
		},
		{
			name: "a project on Windows",
			system: fakeSystem{goos: "windows", workingDir: `C:\shop\web`, env: texts{"LOCALAPPDATA": `D:\Local`}, files: texts{
				`C:\shop\edgedb.toml`:                          "",
				windowsStash + "instance-name":                 "shop",
				`D:\Local\EdgeDB\config\credentials\shop.json`: `{"port": 7000}`,
			}},
			want: summary{Address: "localhost:7000"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			s, err := resolve(test.options, test.system.system())
			must(t, err)
			if diff := cmp.Diff(test.want.withDefaults(), summarize(s)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestErrorsNameTheOrigin(t *testing.T) {
	credentialsFile := func(text string) fakeSystem {
		return fakeSystem{env: texts{"GEL_CREDENTIALS_FILE": "/c.json"}, files: texts{"/c.json": text}}
	}
	tests := []struct {
		name    string
		options Options
		system  fakeSystem
		want    string
	}{
		{name: "option", options: Options{Port: -1}, want: "Config.Port: the port must be"},
		{name: "variable", system: fakeSystem{env: texts{"EDGEDB_PORT": ""}}, want: "EDGEDB_PORT: the port must be"},
		{name: "place in a DSN", options: Options{DSN: "gel://db:70000"}, want: "the port of the DSN in Config.DSN: "},
		{name: "port in the host", options: Options{Host: "db:5656"}, want: "Config.Host: the host has a colon"},
		{name: "negative wait", options: Options{Port: 1, WaitUntilAvailable: -1}, want: "Config.WaitUntilAvailable: "},
		{
			name:    "two sources",
			options: Options{DSN: "shop", Port: 1},
			want:    "Config.DSN and Config.Port both set the server",
		},
		{
			name:    "two CAs",
			options: Options{TLSCA: []byte("PEM"), TLSCAFile: "/ca.pem"},
			want:    "Config.TLSCA and Config.TLSCAFile both set the CA",
		},
		{
			name:    "two forms in a DSN",
			options: Options{DSN: "gel:///a?database_env=B"},
			want:    "the branch of the DSN in Config.DSN and database_env in the DSN in Config.DSN both set branch",
		},
		{
			name:    "missing variable",
			options: Options{DSN: "gel://?password_env=DB_PASSWORD"},
			want:    "password_env in the DSN in Config.DSN: the variable DB_PASSWORD is not set",
		},
		{
			name:    "missing instance",
			options: Options{DSN: "shop"},
			want:    "instance shop in Config.DSN: cannot read file " + configDir + "credentials/shop.json",
		},
		{
			name:   "value in a file",
			system: credentialsFile(`{"user": ""}`),
			want:   "user in file /c.json (from GEL_CREDENTIALS_FILE): the name is empty",
		},
		{name: "type in a file", system: credentialsFile(`{"port": "1"}`), want: "port must be a whole number"},
		{
			name:   "syntax in a file",
			system: credentialsFile("{\n  port: 1}"),
			want:   "not valid JSON at line 2, column 3",
		},
		{name: "a file in Latin-1", system: credentialsFile("{\"password\": \"caf\xe9\"}"), want: "not UTF-8"},
		{name: "null for a file", system: credentialsFile("null"), want: "not a JSON object"},
		{
			name:    "a weak mode under a strict policy",
			options: Options{Port: 1, TLSSecurity: "insecure"},
			system:  fakeSystem{env: texts{"GEL_CLIENT_SECURITY": "strict"}},
			want:    "Config.TLSSecurity: the TLS security is insecure, but GEL_CLIENT_SECURITY is strict",
		},
		{
			name:    "unknown policy",
			options: Options{Port: 1},
			system:  fakeSystem{env: texts{"GEL_CLIENT_SECURITY": "insecure"}},
			want:    "GEL_CLIENT_SECURITY: ",
		},
		{name: "nothing at all", want: "no server is given"},
		{
			name:   "nothing at all on Windows",
			system: fakeSystem{goos: "windows", workingDir: `C:\a`},
			want:   "no server is given",
		},
		{
			name:   "a project on another file system",
			system: fakeSystem{workingDir: "/srv/shop", mountPoint: "/srv/shop", files: texts{"/srv/gel.toml": ""}},
			want:   "there is none in or above /srv/shop",
		},
		{
			name:   "a project with no stash",
			system: fakeSystem{files: texts{"/gel.toml": ""}},
			want:   "project / is not initialised",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := resolve(test.options, test.system.system())
			if err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("error = %v, want one with %q", err, test.want)
			}
		})
	}
}

func TestParseDuration(t *testing.T) {
	valid := map[string]time.Duration{
		"PT1H30M":      90 * time.Minute,
		"PT0.5S":       500 * time.Millisecond,
		"5s2minutes":   125 * time.Second,
		"1 hour 10 ms": time.Hour + 10*time.Millisecond,
		"0s":           0,
	}
	for text, want := range valid {
		if got, err := parseDuration(text); got != want || err != nil {
			t.Errorf("parseDuration(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "10", "-1s", "PT", "P1D", "PT1S1H", "1 day", "1s 2", "9999999999h"} {
		if got, err := parseDuration(text); err == nil {
			t.Errorf("parseDuration(%q) = %v, want an error", text, got)
		}
	}
}

func TestResolveFindsARealProjectThroughALink(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if strings.HasPrefix(name, "GEL_") || strings.HasPrefix(name, "EDGEDB_") {
			t.Setenv(name, "") // so that it is restored
			must(t, os.Unsetenv(name))
		}
	}
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "LOCALAPPDATA"} {
		t.Setenv(name, root)
	}
	project := filepath.Join(root, "shop")
	stash, err := realSystem().stashPath(project)
	must(t, err)
	credentials, err := realSystem().configPath("credentials", "shop.json")
	must(t, err)
	files := texts{
		filepath.Join(project, "gel.toml"):       "",
		filepath.Join(project, "web", "main.go"): "",
		filepath.Join(stash, "instance-name"):    "shop\n",
		credentials:                              `{"port": 7000}`,
	}
	for path, text := range files {
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(text), 0o600))
	}
	link := filepath.Join(root, "link")
	if err := os.Symlink(filepath.Join(project, "web"), link); err != nil {
		t.Skip(err)
	}
	t.Chdir(link)

	s, err := Resolve(Options{})
	must(t, err)
	got, want := s.Address(), "localhost:7000"
	if got != want {
		t.Errorf("Address() = %q, want %q", got, want)
	}
}
