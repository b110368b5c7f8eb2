package settings

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gel/gel/internal/testserver"
)

func TestReload(t *testing.T) {
	_, oldPEM := testserver.Certificate(t)
	_, newPEM := testserver.Certificate(t)
	oldCA, newCA := string(oldPEM), string(newPEM)
	credentials := func(port int, user, password, ca string) string {
		return fmt.Sprintf(`{"port": %d, "branch": "b%[1]d", "user": %q, "password": %q, "tls_ca": %q}`, port, user, password, ca)
	}
	oldCredentials, newCredentials := credentials(1, "ada", "old", oldCA), credentials(2, "bo", "new", newCA)
	withCA := func(ca string) summary { return summary{CA: ca, Mode: "no_host_verification"} }
	withCredentials := func(user, password, ca string) summary {
		return summary{Address: "localhost:1", Branch: "b1", User: user, Password: password, CA: ca, Mode: "no_host_verification"}
	}
	const profile, instance = configDir + "cloud-credentials/default.json", configDir + "credentials/shop.json"
	tests := []struct {
		name          string
		options       Options
		env           texts
		before, after texts
		want          summary
		warns         bool
	}{
		{
			name:    "the files of a DSN, but for the address",
			options: Options{DSN: "gel://?user_file=/u&password_file=/p&secret_key_file=/k&host_file=/h&branch_file=/b"},
			before:  texts{"/u": "ada", "/p": "old", "/k": "old key", "/h": "one", "/b": "main"},
			after:   texts{"/u": "bo", "/p": "new", "/k": "new key", "/h": "two"},
			want:    summary{Address: "one:5656", Branch: "main", User: "bo", Password: "new", SecretKey: "new key"},
		},
		{
			name: "tls_ca_file", options: Options{DSN: "gel://?tls_ca_file=/ca"},
			before: texts{"/ca": oldCA}, after: texts{"/ca": newCA}, want: withCA(newCA),
		},
		{
			name: "a file that names the CA's", options: Options{DSN: "gel://?tls_ca_file_file=/name"},
			before: texts{"/name": "/ca", "/ca": oldCA}, after: texts{"/name": "/other", "/ca": newCA}, want: withCA(newCA),
		},
		{
			name: "TLSCAFile", options: Options{Host: "localhost", TLSCAFile: "/ca"},
			before: texts{"/ca": oldCA}, after: texts{"/ca": newCA}, want: withCA(newCA),
		},
		{
			name: "GEL_TLS_CA_FILE", env: texts{"GEL_HOST": "localhost", "GEL_TLS_CA_FILE": "/ca"},
			before: texts{"/ca": oldCA}, after: texts{"/ca": newCA}, want: withCA(newCA),
		},
		{
			name: "credentials, but for the address", options: Options{CredentialsFile: "/c"},
			before: texts{"/c": oldCredentials}, after: texts{"/c": newCredentials}, want: withCredentials("bo", "new", newCA),
		},
		{
			name: "an instance, but for what overrides it", options: Options{DSN: "shop", Password: "mine"},
			before: texts{instance: oldCredentials}, after: texts{instance: newCredentials}, want: withCredentials("bo", "mine", newCA),
		},
		{
			name: "a cloud profile", options: Options{DSN: "acme/shop"},
			before: texts{profile: `{"secret_key": "` + cloudKey + `"}`}, after: texts{profile: `{"secret_key": "new"}`},
			want: summary{Address: cloudAddress, SecretKey: "new"},
		},
		{
			name: "credentials that lose their user, password and CA", options: Options{CredentialsFile: "/c"},
			before: texts{"/c": oldCredentials}, after: texts{"/c": "{}"}, want: withCredentials("ada", "", oldCA),
		},
		{
			name: "a missing file", options: Options{DSN: "gel://?password_file=/p"},
			before: texts{"/p": "old"}, want: summary{Password: "old"}, warns: true,
		},
		{
			name: "an empty file", options: Options{DSN: "gel://?password_file=/p"},
			before: texts{"/p": "old"}, after: texts{"/p": ""}, want: summary{Password: "old"}, warns: true,
		},
		{
			name: "a new line break", options: Options{DSN: "gel://?password_file=/p"},
			before: texts{"/p": "old"}, after: texts{"/p": "new\n"}, want: summary{Password: "new\n"}, warns: true,
		},
		{
			name: "half a CA", options: Options{DSN: "gel://?tls_ca_file=/ca"},
			before: texts{"/ca": oldCA}, after: texts{"/ca": newCA[:100]}, want: withCA(oldCA), warns: true,
		},
		{
			name: "half of the credentials", options: Options{CredentialsFile: "/c"},
			before: texts{"/c": oldCredentials}, after: texts{"/c": newCredentials[:100]},
			want: withCredentials("ada", "old", oldCA), warns: true,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			files := maps.Clone(test.before)
			s, err := resolve(test.options, fakeSystem{env: test.env, files: files}.system())
			must(t, err)
			clear(test.env)
			clear(files)
			maps.Copy(files, test.after)
			if warnings := s.Reload().Warnings; (len(warnings) > 0) != test.warns {
				t.Errorf("warnings = %q, want some: %t", warnings, test.warns)
			}
			// A second reading gives the same settings, and no warning again.
			if diff := cmp.Diff(test.want.withDefaults(), summarize(s.Reload()), cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestReloadKeepsToItsFileAndToTheLastGoodValue(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "pw")
	must(t, os.WriteFile(path, []byte("first"), 0o600))
	t.Chdir(dir)
	s, err := Resolve(Options{DSN: "gel://?password_file=pw"})
	must(t, err)
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("pw", []byte("another's"), 0o600))

	for _, contents := range []string{"second", ""} {
		must(t, os.WriteFile(path, []byte(contents), 0o600))
		if got := s.Reload().Password.Reveal(); got != "second" {
			t.Errorf("with %q in the file, the password is %q, want second", contents, got)
		}
	}
}

func TestADeviceIsNotReadAgain(t *testing.T) {
	if path, ok := rereadablePath(os.DevNull); ok {
		t.Errorf("%s would be read again", path)
	}
}
