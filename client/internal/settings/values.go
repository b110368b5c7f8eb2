package settings

import (
	"errors"
	"net/netip"
	"strconv"
	"strings"
	"time"
	"unicode"
)

const (
	defaultHost     = "localhost"
	defaultPort     = 5656
	defaultDatabase = "edgedb"
	defaultBranch   = "__default__"
	defaultUser     = "edgedb"
	defaultWait     = 30 * time.Second
)

// settings checks the values that were found, and fills in the defaults for the others.
func (r *resolver) settings() (*Settings, error) {
	s := &Settings{
		Password:    NewSecret(r.values[password].text),
		SecretKey:   NewSecret(r.values[secretKey].text),
		tlsCA:       NewSecret(r.values[tlsCA].text),
		tlsCAOrigin: r.values[tlsCA].origin,
	}
	var err error
	s.Host, err = parseOr(r.values[host], parseHost, defaultHost)
	if err != nil {
		return nil, err
	}
	s.Port, err = parseOr(r.values[port], parsePort, defaultPort)
	if err != nil {
		return nil, err
	}
	s.Branch, err = parseOr(r.values[branch], parseName, defaultBranch)
	if err != nil {
		return nil, err
	}
	s.Database, err = parseOr(r.values[branch], parseName, defaultDatabase)
	if err != nil {
		return nil, err
	}
	s.User, err = parseOr(r.values[user], parseName, defaultUser)
	if err != nil {
		return nil, err
	}
	s.tlsServerName, err = parseOr(r.values[tlsServerName], parsePublic, "")
	if err != nil {
		return nil, err
	}
	s.WaitUntilAvailable, err = parseOr(r.values[waitUntilAvailable], parseDuration, defaultWait)
	if err != nil {
		return nil, err
	}
	s.tlsMode, err = r.chooseTLSMode()
	if err != nil {
		return nil, err
	}
	s.Warnings = r.warnings
	s.reloader = &reloader{sys: r.sys, files: r.files}
	s.reloader.last = *s
	return s, nil
}

// parseOr parses v if it is given, and otherwise returns fallback.
func parseOr[T any](v value, parse func(string) (T, error), fallback T) (T, error) {
	if !v.given() {
		return fallback, nil
	}
	parsed, err := parse(v.text)
	if err != nil {
		return fallback, v.errorf("%w", err)
	}
	return parsed, nil
}

// parseHost takes a name or an IP address. It removes the brackets around an IPv6 address.
func parseHost(text string) (string, error) {
	bare := strings.TrimSuffix(strings.TrimPrefix(text, "["), "]")
	switch {
	case text == "":
		return "", errors.New("the host is empty")
	case strings.Contains(text, "://"), strings.Contains(text, "@"):
		return "", errors.New("the host must be a name or an IP address, not a DSN")
	case strings.Contains(text, "/"):
		return "", errors.New("the host has a slash, and Unix sockets are not supported")
	case strings.Contains(text, ","):
		return "", errors.New("the host has a comma, and lists of hosts are not supported")
	case strings.ContainsFunc(text, unicode.IsSpace):
		return "", errors.New("the host has a space or a line break")
	case strings.ContainsAny(text, ";&?="), holdsSecret(text):
		return "", errors.New("the host has more in it than a name or an IP address")
	case !strings.Contains(text, ":"):
		return text, nil
	}
	if _, err := netip.ParseAddr(bare); err != nil {
		return "", errors.New("the host has a colon but is not an IPv6 address; the port is a setting of its own")
	}
	return bare, nil
}

func parsePort(text string) (int, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 16)
	if err != nil || n == 0 {
		return 0, errors.New("the port must be a whole number from 1 to 65535")
	}
	return int(n), nil
}

// parseName takes the name of a user or of a branch.
func parseName(text string) (string, error) {
	if text == "" {
		return "", errors.New("the name is empty")
	}
	return parsePublic(text)
}

// parsePublic takes any text that a server, or package tls, may safely quote in an error.
func parsePublic(text string) (string, error) {
	if holdsSecret(text) {
		return "", errors.New("the name seems to hold a password or a key, which is a setting of its own")
	}
	return text, nil
}
