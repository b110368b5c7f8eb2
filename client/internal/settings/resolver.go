package settings

import (
	"fmt"
	"slices"
)

// A setting is one thing to be found. Most are named as in a DSN's query.
type setting string

const (
	host               setting = "host"
	port               setting = "port"
	branch             setting = "branch" // also called the database
	user               setting = "user"
	password           setting = "password"
	secretKey          setting = "secret_key"
	tlsCA              setting = "tls_ca"
	tlsSecurity        setting = "tls_security"
	tlsServerName      setting = "tls_server_name"
	waitUntilAvailable setting = "wait_until_available"
	cloudProfile       setting = "cloud_profile"
)

func (s setting) isSecret() bool {
	return s == password || s == secretKey
}

// A value is some text that the user gave, which may be empty. The zero value stands for none.
type value struct {
	text   string
	origin string // where it came from, such as "Config.Port", "GEL_PORT" or "port in the DSN in GEL_DSN"
}

func (v value) given() bool {
	return v.origin != ""
}

// errorf returns an error that begins with the value's origin.
func (v value) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", v.origin, fmt.Errorf(format, args...))
}

// exclusive returns an error if more than one of the values is given. They are different ways to set one thing.
func exclusive(thing string, values ...value) error {
	var first value
	for _, v := range values {
		if !v.given() {
			continue
		}
		if first.given() {
			return fmt.Errorf("%s and %s both set %s: give only one", first.origin, v.origin, thing)
		}
		first = v
	}
	return nil
}

// firstGiven returns the first of the values that is given, or else the zero value.
func firstGiven(values ...value) value {
	for _, v := range values {
		if v.given() {
			return v
		}
	}
	return value{}
}

// A resolver collects the first value offered for each setting. Values are checked only at the end, so a bad one that
// was overridden does no harm.
type resolver struct {
	sys      system
	values   map[setting]value
	files    []rotatingFile
	warnings []string
}

func newResolver(sys system) *resolver {
	return &resolver{sys: sys, values: make(map[setting]value)}
}

func resolve(o Options, sys system) (*Settings, error) {
	r := newResolver(sys)
	r.offer(cloudProfile, r.variable("CLOUD_PROFILE"))
	if err := r.search(o); err != nil {
		return nil, err
	}
	return r.settings()
}

// search goes through the levels until one has a source.
func (r *resolver) search(o Options) error {
	found, err := r.useLevel(optionsLevel(o))
	if found || err != nil {
		return err
	}
	found, err = r.useLevel(r.environmentLevel())
	if found || err != nil {
		return err
	}
	return r.useProject()
}

func (r *resolver) has(s setting) bool {
	return r.values[s].given()
}

// offer makes v the value of s, unless s already has a value.
func (r *resolver) offer(s setting, v value) {
	if !r.has(s) {
		r.values[s] = v
	}
}

// offerCAFile offers the contents of the file at path as the CA. If a CA is already set,
// the file is not read, and need not exist.
func (r *resolver) offerCAFile(path value) error {
	if !path.given() || r.has(tlsCA) {
		return nil
	}
	return r.useFile(path, shownPath(path.text), func(r *resolver, contents value) error {
		r.offer(tlsCA, contents)
		return nil
	}, tlsCA)
}

// warnf adds a warning, unless it is there already.
func (r *resolver) warnf(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	if !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}
