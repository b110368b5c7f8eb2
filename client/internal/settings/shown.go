package settings

import (
	"regexp"
	"strings"
)

const (
	// secretName matches the names under which people give a password or a key.
	secretName = `(?i:password|passwd|\bpass|pwd|secret[_-]?key)(?:_env|_file)?`

	// separator matches what people put between settings.
	separator = `[;&?,\s]`
)

var (
	// secretPattern matches a secret after its name, a DSN with a password, or a secret key,
	// which is a JSON Web Token.
	secretPattern = regexp.MustCompile(secretName + `\s*=|` + separator + secretName + `:|://.*:.*@|\.eyJ`)

	// misjoinedPattern matches a secret after a separator and its name.
	misjoinedPattern = regexp.MustCompile(separator + secretName + `=`)

	// contentsPattern matches JSON, PEM or a DSN, which a user may give by mistake where a path belongs.
	contentsPattern = regexp.MustCompile(`["\n]|\{.*:|://|:[^\\/].*@|-----`)

	// plainUserPattern matches a user's name that has no separator in it.
	plainUserPattern = regexp.MustCompile(`^[\pL\pN_.-]*$`)
)

// holdsSecret reports whether a password or a key seems to have strayed into text.
func holdsSecret(text string) bool {
	return secretPattern.MatchString(text)
}

// Shown returns the text to show for a path, a host or another name. It hides one that
// looks like a secret, or like the contents of a file.
func Shown(name string) string {
	if holdsSecret(name) || contentsPattern.MatchString(name) {
		return Hidden + " (which looks like a value, not a name)"
	}
	return name
}

// shownPath is [Shown] for an error, where an empty path must be visible.
func shownPath(path string) string {
	if path == "" {
		return `""`
	}
	return Shown(path)
}

// ShownUser returns the text to show for a user's name. Where there is no password, a name
// with punctuation is hidden: it may be a name and a password, wrongly joined.
func ShownUser(name string, hasPassword bool) string {
	if !hasPassword && !plainUserPattern.MatchString(name) {
		return Hidden
	}
	return Shown(name)
}

// ShownDSN returns a DSN or an instance's name without its secrets, for a person to read.
// It hides all of a DSN that does not parse, since any part of that may be the password.
func ShownDSN(dsn string) string {
	if dsn == "" || localInstancePattern.MatchString(dsn) || cloudInstancePattern.MatchString(dsn) {
		return dsn
	}
	parts, err := parseDSN(option("DSN", dsn))
	if err != nil {
		return Hidden
	}
	inPlace := make(map[setting]string)
	var query []string
	for _, part := range parts {
		switch {
		case part.form == inURL:
			inPlace[part.setting] = part.text
		case part.setting == "":
			query = append(query, Hidden)
		case part.isSecret():
			query = append(query, part.name+"="+Hidden)
		case part.setting == user:
			query = append(query, part.name+"="+ShownUser(part.text, false))
		default:
			query = append(query, part.name+"="+part.shownName())
		}
	}
	shown := schemePattern.FindString(dsn) + shownLocation(inPlace)
	if len(query) > 0 {
		shown += "?" + strings.Join(query, "&")
	}
	return shown
}

// shownLocation returns the part of a DSN between the scheme and the query, given the
// settings that are in it.
func shownLocation(texts map[setting]string) string {
	hasPassword := texts[password] != ""
	shown := ShownUser(texts[user], hasPassword)
	if hasPassword {
		shown += ":" + Hidden
	}
	if shown != "" {
		shown += "@"
	}
	_, err := parseHost(texts[host])
	switch {
	case err != nil && texts[host] != "":
		shown += Hidden
	case strings.Contains(texts[host], ":"):
		shown += "[" + texts[host] + "]"
	default:
		shown += texts[host]
	}
	if texts[port] != "" {
		if _, err := parsePort(texts[port]); err != nil {
			return Hidden // In gel://ada:12345678, the host is missing and the port is a password.
		}
		shown += ":" + texts[port]
	}
	if texts[branch] != "" {
		shown += "/" + Shown(texts[branch])
	}
	return shown
}
