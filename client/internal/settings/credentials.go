package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gel/gel/internal/text/savedtext"
)

// credentials is the JSON that Gel's command-line tool writes for an instance. A nil field is missing or null.
type credentials struct {
	Host          *string `json:"host"`
	Port          *int    `json:"port"`
	User          *string `json:"user"`
	Password      *string `json:"password"`
	Database      *string `json:"database"`
	Branch        *string `json:"branch"`
	SecretKey     *string `json:"secret_key"`
	TLSCA         *string `json:"tls_ca"`
	TLSSecurity   *string `json:"tls_security"`
	TLSServerName *string `json:"tls_server_name"`

	// Older tools write these for tls_ca and tls_security.
	TLSCertData       *string `json:"tls_cert_data"`
	TLSVerifyHostname *bool   `json:"tls_verify_hostname"`
}

func (r *resolver) useCredentialsFile(path value) error {
	return r.useFile(path, shownPath(path.text), (*resolver).useCredentials, rotating...)
}

// useCredentials offers each setting that a JSON document of credentials has.
func (r *resolver) useCredentials(document value) error {
	var c credentials
	if err := unmarshalObject(document, &c); err != nil {
		return err
	}
	if err := c.reconcile(); err != nil {
		return document.errorf("%w", err)
	}
	offer := func(s setting, key string, text *string) {
		if text != nil {
			r.offer(s, value{text: *text, origin: key + " in " + document.origin})
		}
	}
	offer(host, "host", c.Host)
	if c.Port != nil {
		text := strconv.Itoa(*c.Port)
		offer(port, "port", &text)
	}
	offer(user, "user", c.User)
	offer(password, "password", c.Password)
	offer(branch, "branch", c.Branch)
	offer(branch, "database", c.Database)
	offer(secretKey, "secret_key", c.SecretKey)
	offer(tlsCA, "tls_ca", c.TLSCA)
	offer(tlsCA, "tls_cert_data", c.TLSCertData)
	offer(tlsServerName, "tls_server_name", c.TLSServerName)
	offer(tlsSecurity, "tls_security", c.TLSSecurity)
	if c.TLSVerifyHostname != nil {
		mode := string(tlsNoHostVerification)
		if *c.TLSVerifyHostname {
			mode = string(tlsStrict)
		}
		offer(tlsSecurity, "tls_verify_hostname", &mode)
	}
	return nil
}

// reconcile checks the pairs of keys that give the same setting, such as database and
// branch, and returns an error if a pair disagrees. Where they differ only because they
// spell out defaults, it clears the keys that do so.
func (c *credentials) reconcile() error {
	if disagree(c.Database, c.Branch) {
		if *c.Database != defaultDatabase || *c.Branch != defaultBranch {
			return errors.New("database and branch disagree")
		}
		c.Database = nil
		c.Branch = nil
	}
	if disagree(c.TLSCA, c.TLSCertData) {
		return errors.New("tls_ca and tls_cert_data disagree")
	}
	if c.TLSSecurity == nil || c.TLSVerifyHostname == nil {
		return nil
	}
	mode := tlsMode(*c.TLSSecurity)
	switch mode {
	case tlsDefault:
		c.TLSSecurity = nil
	case tlsStrict, tlsNoHostVerification, tlsInsecure:
		if *c.TLSVerifyHostname != (mode == tlsStrict) {
			return errors.New("tls_security and tls_verify_hostname disagree")
		}
	}
	return nil
}

func disagree(a, b *string) bool {
	return a != nil && b != nil && *a != *b
}

// unmarshalObject decodes a JSON object into target. Unlike the errors of encoding/json,
// its errors never quote the document, which may hold a password.
func unmarshalObject[T any](document value, target *T) error {
	data, err := savedtext.ToUTF8([]byte(document.text))
	if err != nil {
		return document.errorf("%w", err)
	}
	text := string(data)
	if !utf8.Valid(data) { // encoding/json would silently replace the bad bytes of a password.
		return document.errorf("not UTF-8 or UTF-16 text")
	}
	if !strings.HasPrefix(strings.TrimSpace(text), "{") {
		return document.errorf("not a JSON object")
	}
	var (
		syntaxErr *json.SyntaxError
		typeErr   *json.UnmarshalTypeError
	)
	err = json.Unmarshal(data, target)
	switch {
	case err == nil:
		return nil
	case errors.As(err, &syntaxErr):
		return document.errorf("not valid JSON at %s", position(text, int(syntaxErr.Offset)-1))
	case errors.As(err, &typeErr):
		return document.errorf("%s must be %s", typeErr.Field, jsonTypeNames[typeErr.Type.Kind()])
	}
	return document.errorf("not valid JSON")
}

var jsonTypeNames = map[reflect.Kind]string{
	reflect.String: "a string",
	reflect.Int:    "a whole number",
	reflect.Bool:   "true or false",
}

// position describes where the byte at offset stands in text.
func position(text string, offset int) string {
	before := text[:max(offset, 0)]
	line := strings.Count(before, "\n") + 1
	column := len(before) - strings.LastIndex(before, "\n")
	return fmt.Sprintf("line %d, column %d", line, column)
}
