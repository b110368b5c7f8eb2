package settings

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"testing"
)

func TestSecretIsNeverPrinted(t *testing.T) {
	const text = "hunter2"
	secret := NewSecret(text)
	s := Settings{Password: secret, SecretKey: secret}
	type holder struct {
		settings Settings
		pointer  *Settings
		secrets  map[string]any
	}
	deep := holder{settings: s, pointer: &s, secrets: map[string]any{"value": secret, "pointer": &secret}}

	var out strings.Builder
	for _, v := range []any{secret, &secret, s, &s, deep, &deep} {
		for _, verb := range "vsqxXdpcUtefgbow" {
			for _, flag := range []string{"", "+", "#"} {
				fmt.Fprintf(&out, "%"+flag+string(verb)+"\n", v)
			}
		}
		slog.New(slog.NewTextHandler(&out, nil)).Info("", "v", v)
		slog.New(slog.NewJSONHandler(&out, nil)).Info("", "v", v)
		must(t, json.NewEncoder(&out).Encode(v))
	}
	for line := range strings.Lines(strings.ToLower(out.String())) {
		if strings.Contains(line, text) || strings.Contains(line, hex.EncodeToString([]byte(text))) {
			t.Errorf("the secret shows in %s", line)
		}
	}
	got := secret.Reveal()
	if got != text {
		t.Errorf("Reveal() = %q, want %q", got, text)
	}
	got = (Secret{}).Reveal()
	if got != "" {
		t.Errorf("the zero Secret holds %q", got)
	}
}

// showsSecret looks for the pieces of which the secrets below are made.
func showsSecret(text string) bool {
	return strings.Contains(text, "4711") || strings.Contains(text, "hunter")
}

func TestErrorsHoldNoSecret(t *testing.T) {
	const dsn = "gel://ada:hunter@db"
	tests := []struct {
		name    string
		options Options
		env     texts
	}{
		{name: "no host", options: Options{DSN: "gel://ada:hunter"}},
		{name: "one slash", options: Options{DSN: "gel:/ada:hunter@db"}},
		{name: "no scheme", options: Options{DSN: "ada:hunter@db"}},
		{name: "another scheme", options: Options{DSN: "postgres://ada:hunter@db"}},
		{name: "in quotes", options: Options{DSN: `"` + dsn + `"`}},
		{name: "bad escape in the query", options: Options{DSN: "gel://?password=hunter%zz"}},
		{name: "# in the query", options: Options{DSN: "gel://?password=4711#hunter"}},
		{name: "tail of a password twice", options: Options{DSN: "gel://?password=a&hunter&hunter"}},
		{name: "password for a variable", options: Options{DSN: "gel://?password_env=hunter"}},
		{name: "key for a file", options: Options{DSN: "gel://?secret_key_file=hunter"}},
		{name: "DSN for a host", options: Options{Host: dsn}},
		{name: "login in a host", options: Options{Host: "ada:hunter@db"}},
		{name: "DSN for an instance", env: texts{"GEL_INSTANCE": dsn}},
		{name: "DSN for a port", env: texts{"GEL_PORT": dsn}},
		{name: "DSN for a file", options: Options{CredentialsFile: dsn}},
		{name: "JSON for a file", env: texts{"GEL_CREDENTIALS_FILE": `{"password": "hunter"}`}},
		{name: "number for a password", options: Options{Credentials: []byte(`{"password": 4711}`)}},
		{name: "unquoted password", options: Options{Credentials: []byte(`{"password": hunter}`)}},
		{name: "bad cloud key", options: Options{DSN: "acme/shop", SecretKey: "hunter.4711.hunter"}},
		{
			name:    "key for a profile",
			options: Options{DSN: "acme/shop"},
			env:     texts{"GEL_CLOUD_PROFILE": "a.eyJhunter.b"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := resolve(test.options, fakeSystem{env: test.env}.system())
			if err == nil || showsSecret(err.Error()) {
				t.Errorf("error = %v, want one without the secret", err)
			}
		})
	}
}

// A password with unescaped characters is either read whole or refused. No piece of it may become another setting.
func TestUnescapedPassword(t *testing.T) {
	const punctuation = " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~\né"
	for _, first := range punctuation {
		for _, second := range punctuation {
			secret := fmt.Sprintf("4711%chunter%chunter", first, second)
			s, err := resolve(Options{DSN: "gel://ada:" + secret + "@db/main"}, fakeSystem{}.system())
			if err != nil {
				if showsSecret(err.Error()) {
					t.Errorf("password %q shows in the error %q", secret, err)
				}
				continue
			}
			if s.Password.Reveal() != secret || s.Address() != "db:5656" || s.Branch != "main" {
				t.Errorf("password %q gives %+v", secret, summarize(s))
			}
		}
	}
}
