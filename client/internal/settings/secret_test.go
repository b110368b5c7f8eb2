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
		{name: "semicolon for the colon", options: Options{DSN: "gel://ada;hunter@db"}},
		{name: "colon for the equals sign", options: Options{DSN: "gel://db/main;password:hunter"}},
		{name: "escaped query", options: Options{DSN: "gel://db/main%3Fpassword%3Dhunter"}},
		{name: "key for a user", options: Options{DSN: "gel://a.eyJhunter.b@db"}},
		{name: "DSN for a branch", options: Options{DSN: "gel://db?branch=" + dsn}},
		{name: "parameter in a host", env: texts{"GEL_HOST": "db?pw=hunter"}},
		{name: "parameter in a branch", env: texts{"GEL_HOST": "db", "GEL_BRANCH": "main&password=hunter"}},
		{name: "parameter in a server's name", options: Options{Port: 1, TLSServerName: "db;password=hunter"}},
		{name: "parameter in a path", options: Options{Port: 1, TLSCAFile: "ca.pem;password=hunter"}},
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

func TestAWrongSeparatorBeforeASecretIsRefused(t *testing.T) {
	starts := []string{
		"gel://db", "gel://db:5656", "gel://db/main", "gel://ada@db/main", "gel://db?user=ada", "gel://db?host_env=HOST",
		"gel://db?branch=main", "gel://db?tls_ca_file=ca.pem", "gel://db?tls_server_name=db", "gel://db?tls_security=strict",
		"gel://db?password_file=/run/pw", "gel://db?unknown=1", "gel://db?user=ada&amp", "gel://db?",
	}
	for _, start := range starts {
		right := "?"
		if strings.Contains(start, "?") {
			right = "&"
		}
		for _, separator := range []string{"&", "?", ";", ",", " ", "#", "%26", "%3F"} {
			for _, secret := range []string{"password=hunter", "PASSWORD=hunter", "pass=hunter", "secret_key=hunter", "password=4711@hunter"} {
				isEscapedPassword := start == "gel://db:5656" && separator[0] == '%' && strings.Contains(secret, "@")
				if separator == right || isEscapedPassword {
					continue
				}
				dsn := start + separator + secret
				_, err := resolve(Options{DSN: dsn}, fakeSystem{}.system())
				if err == nil || showsSecret(err.Error()) {
					t.Errorf("%s: error = %v, want one without the secret", dsn, err)
				}
				if shown := ShownDSN(dsn); showsSecret(shown) {
					t.Errorf("%s is shown as %s", dsn, shown)
				}
			}
		}
	}
}

func TestShownDSN(t *testing.T) {
	for dsn, want := range map[string]string{
		"acme/shop":                           "acme/shop",
		"gel://ada:hunter@[::1]:5656/main":    "gel://ada:[hidden]@[::1]:5656/main",
		"gel://db?secret_key=hunter&user=ada": "gel://db?secret_key=[hidden]&user=ada",
		"gel://db?password=4711&hunter":       "gel://db?password=[hidden]&[hidden]",
		"gel://db?password_file=/run/pw":      "gel://db?password_file=/run/pw",
		"gel://db?password_file=/password:2":  "gel://db?password_file=/password:2",
		"gel://db?password_file=/bypass=1":    "gel://db?password_file=/bypass=1",
		"gel://db?password_env=hunter":        "gel://db?password_env=[hidden]",
		"gel://ada%3Ahunter@db":               "gel://[hidden]@db",
		"gel://ada:47114711":                  "gel://[hidden]",
		"gel://ada:4711/hunter@db":            "[hidden]",
		"host=db user=ada password=hunter":    "[hidden]",
	} {
		if got := ShownDSN(dsn); got != want {
			t.Errorf("ShownDSN(%q) = %q, want %q", dsn, got, want)
		}
	}
}
