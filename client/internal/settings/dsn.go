package settings

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

var (
	// schemePattern tells a DSN from an instance's name.
	schemePattern = regexp.MustCompile(`^[A-Za-z]+://`)

	// referencePattern matches text that is clearly the name of a variable, like
	// DB_PASSWORD, or the path of a file, like ./secret. Such text is safe to show in an
	// error.
	referencePattern = regexp.MustCompile(`^[A-Z]+(_[A-Z0-9]+)*$|^(\.{0,2}|[A-Za-z]:)[/\\]`)
)

// dsnSettings gives the setting for each name in a DSN's query. Each name also has the forms name_env and name_file.
var dsnSettings = map[string]setting{
	"host":                 host,
	"port":                 port,
	"branch":               branch,
	"database":             branch,
	"user":                 user,
	"password":             password,
	"secret_key":           secretKey,
	"tls_ca_file":          tlsCA,
	"tls_security":         tlsSecurity,
	"tls_server_name":      tlsServerName,
	"wait_until_available": waitUntilAvailable,
}

// errDSNSyntax stands in for the errors of package url, which quote the DSN or a part of it.
var errDSNSyntax = errors.New("the DSN is not of the form gel://user:password@host:port/branch?name=value; " +
	"in a password or another value, percent-encode spaces and punctuation such as / ? # @ % &")

var errDSNSeparator = errors.New("a password or a key seems to have run into another part of the DSN; " +
	"write gel://user:password@host/branch?name=value&name=value, with ? before the first name and & before each other")

// A dsnForm is the way in which a DSN gives a setting.
type dsnForm int

const (
	inURL        dsnForm = iota // in its own place, before the query
	inQuery                     // name=text
	fromVariable                // name_env=variable
	fromFile                    // name_file=path
)

// A dsnPart is one setting in a DSN. In the forms fromVariable and fromFile, its text is
// the name of the variable or the file, which useDSNPart reads.
type dsnPart struct {
	value
	setting setting // empty for a name that is not a setting
	form    dsnForm
	name    string // in the query
}

// isSecret reports whether the part's text is itself a password or a key.
func (part dsnPart) isSecret() bool {
	return part.setting.isSecret() && (part.form == inURL || part.form == inQuery)
}

func (r *resolver) useDSN(dsn value) error {
	parts, err := parseDSN(dsn)
	if err != nil {
		return err
	}
	for _, part := range parts {
		if err := r.useDSNPart(part); err != nil {
			return err
		}
	}
	return nil
}

// useDSNPart offers the part's value. If the setting already has a value, the variable or
// the file that the part names is not read, and need not exist.
func (r *resolver) useDSNPart(part dsnPart) error {
	if part.setting == "" {
		r.warnf("%s is not a setting, and is ignored", part.origin)
		return nil
	}
	if r.has(part.setting) {
		return nil
	}
	switch part.form {
	case fromVariable:
		text, ok := r.sys.lookupEnv(part.text)
		if !ok {
			return part.errorf("the variable %s is not set", part.shownName())
		}
		origin := fmt.Sprintf("variable %s (from %s)", part.shownName(), part.origin)
		return part.offer(r, value{text: text, origin: origin})
	case fromFile:
		if part.setting == tlsCA { // This file holds the path of the CA's, and only that one rotates.
			return r.useFile(part.value, part.shownName(), part.offer)
		}
		return r.useFile(part.value, part.shownName(), part.offer, part.setting)
	}
	return part.offer(r, part.value)
}

// offer offers v, which is the part's own value, or that of the variable or the file that it names.
func (part dsnPart) offer(r *resolver, v value) error {
	if part.form == fromFile && strings.HasSuffix(v.text, "\n") {
		r.warnf("%s ends in a line break, which is taken as part of the value", v.origin)
	}
	switch {
	case part.setting == tlsCA:
		return r.offerCAFile(v)
	case part.setting == branch && part.form != inURL:
		v.text = strings.TrimPrefix(v.text, "/")
	}
	r.offer(part.setting, v)
	return nil
}

// shownName returns the text to show for the variable or the file that the part names.
func (part dsnPart) shownName() string {
	// A user who writes password_env=$VAR in a shell gets the password itself in place of
	// the variable's name. So for a secret, show the name only if it clearly is a name.
	if part.setting.isSecret() && !referencePattern.MatchString(part.text) {
		return Hidden
	}
	return shownPath(part.text)
}

// parseDSN splits a DSN into its parts, and checks that it gives no setting twice.
func parseDSN(dsn value) ([]dsnPart, error) {
	scheme := strings.ToLower(schemePattern.FindString(dsn.text))
	if scheme != "gel://" && scheme != "edgedb://" {
		return nil, dsn.errorf("a DSN must begin with gel:// or edgedb://")
	}
	// An unescaped / ? or # in a password ends the host early. What is left can be a valid URL, with pieces of the
	// password for its port and its branch, where later errors would show them. A stray @ or # gives that away.
	u, err := url.Parse(dsn.text)
	if err != nil || strings.Contains(dsn.text, "#") || pathHasAtSign(u) {
		return nil, dsn.errorf("%w", errDSNSyntax)
	}
	if hasMisjoinedLogin(dsn.text, u) {
		return nil, dsn.errorf("%w", errDSNSeparator)
	}
	where := "the DSN in " + dsn.origin
	query, err := queryParts(u.RawQuery, where)
	if err != nil {
		return nil, dsn.errorf("%w", err)
	}
	parts := append(urlParts(u, where), query...)
	seen := make(map[setting]value)
	for _, part := range parts {
		if part.setting == "" {
			continue
		}
		if !part.isSecret() && holdsSecret(part.text) {
			return nil, dsn.errorf("%w", errDSNSeparator)
		}
		if err := exclusive(string(part.setting), seen[part.setting], part.value); err != nil {
			return nil, err
		}
		seen[part.setting] = part.value
	}
	return parts, nil
}

// hasMisjoinedLogin reports whether the text before the host is not a user and a password,
// though it parses as such. In gel://db:5656&password=a@b, the host would be b. Only the
// text as written counts, so that a real user or password can be percent-encoded.
func hasMisjoinedLogin(dsn string, u *url.URL) bool {
	beforeQuery, _, _ := strings.Cut(dsn, "?")
	_, hasPassword := u.User.Password()
	login := beforeQuery[:max(strings.LastIndex(beforeQuery, "@"), 0)]
	return misjoinedPattern.MatchString(login) || !hasPassword && strings.Contains(login, ";")
}

// pathHasAtSign reports whether the path has an @ that was not written as %40.
func pathHasAtSign(u *url.URL) bool {
	// RawPath is the path as written, and is empty if that is the usual encoding of Path, which leaves @ alone.
	if u.RawPath != "" {
		return strings.Contains(u.RawPath, "@")
	}
	return strings.Contains(u.Path, "@")
}

// urlParts returns the settings that come before the query: the user, password, host, port
// and branch. It leaves out those that are empty. The text where names the DSN in errors.
func urlParts(u *url.URL, where string) []dsnPart {
	var parts []dsnPart
	add := func(s setting, text string) {
		if text != "" {
			v := value{text: text, origin: fmt.Sprintf("the %s of %s", s, where)}
			parts = append(parts, dsnPart{value: v, setting: s, form: inURL})
		}
	}
	secret, _ := u.User.Password()
	add(user, u.User.Username())
	add(password, secret)
	add(host, u.Hostname())
	add(port, u.Port())
	add(branch, strings.TrimPrefix(u.Path, "/"))
	return parts
}

// queryParts returns the query's parameters in order. Messages refer to a parameter that
// is not a setting by its position, because its name may be the tail of a password that
// has an unescaped &.
func queryParts(query, where string) ([]dsnPart, error) {
	var parts []dsnPart
	seen := make(map[string]bool)
	for pair := range strings.SplitSeq(query, "&") {
		if pair == "" {
			continue
		}
		escapedName, escapedText, _ := strings.Cut(pair, "=")
		name, nameErr := url.QueryUnescape(escapedName)
		text, textErr := url.QueryUnescape(escapedText)
		s, form := lookupDSNName(name)
		if nameErr != nil || textErr != nil || (s == "" && strings.Contains(pair, "@")) {
			return nil, errDSNSyntax
		}
		if s == "" && misjoinedPattern.MatchString(name+"="+text) {
			return nil, errDSNSeparator
		}
		label := name
		if s == "" {
			label = fmt.Sprintf("parameter %d", len(parts)+1)
		}
		if seen[name] {
			return nil, fmt.Errorf("the DSN has %s twice", label)
		}
		seen[name] = true
		v := value{text: text, origin: label + " in " + where}
		parts = append(parts, dsnPart{value: v, setting: s, form: form, name: name})
	}
	return parts, nil
}

// lookupDSNName returns the setting that a name in the query stands for, or the empty setting.
func lookupDSNName(name string) (setting, dsnForm) {
	if s, ok := dsnSettings[name]; ok {
		return s, inQuery
	}
	if base, ok := strings.CutSuffix(name, "_env"); ok {
		return dsnSettings[base], fromVariable
	}
	return dsnSettings[strings.TrimSuffix(name, "_file")], fromFile
}
