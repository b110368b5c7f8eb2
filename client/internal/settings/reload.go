package settings

import (
	"slices"
	"strings"
	"sync"
)

// rotating are the settings that are read again from their files. The user is among them
// because a secret store may issue a new user with each password.
var rotating = []setting{user, password, secretKey, tlsCA}

// An offerFunc offers the settings that are in a file's contents.
type offerFunc func(r *resolver, contents value) error

// A rotatingFile is a file that is read again for each new connection.
type rotatingFile struct {
	path     value  // absolute
	name     string // to show in messages
	offer    offerFunc
	supplies []setting // the rotating settings that nothing had overridden when it was first read
}

// useFile reads a file, and offers what is in it. The file can hold the settings in holds.
// If one of those rotates and is not set yet, the file is kept for [Settings.Reload].
func (r *resolver) useFile(path value, name string, offer offerFunc, holds ...setting) error {
	var supplies []setting
	for _, s := range holds {
		if slices.Contains(rotating, s) && !r.has(s) {
			supplies = append(supplies, s)
		}
	}
	contents, err := r.readFileAs(path, name)
	if err != nil {
		return err
	}
	if absolute, ok := r.sys.rereadablePath(path.text); ok && len(supplies) > 0 {
		path.text = absolute
		r.files = append(r.files, rotatingFile{path: path, name: name, offer: offer, supplies: supplies})
	}
	return offer(r, contents)
}

// A reloader remembers the last good contents of the rotating files.
type reloader struct {
	sys   system
	files []rotatingFile

	mu   sync.Mutex
	last Settings // its Warnings are all those of the last reading
}

// Reload returns the settings for a new connection: a copy of s, with the user, the
// password, the key and the CA as their files have them now. It is safe for concurrent use.
//
// A file may be missing, empty or half written while it is replaced. Then its last good
// values stand, and there is a warning. The result has only the warnings that the previous
// reading did not give.
func (s *Settings) Reload() *Settings {
	l := s.reloader
	l.mu.Lock()
	defer l.mu.Unlock()
	previous := l.last.Warnings
	l.last.Warnings = nil
	for _, file := range l.files {
		r := newResolver(l.sys)
		if err := file.readInto(&l.last, r); err != nil {
			r.warnf("%v; what the file last held is used", err)
		}
		l.last.Warnings = append(l.last.Warnings, r.warnings...)
	}
	current := l.last
	current.Warnings = slices.DeleteFunc(slices.Clone(current.Warnings), func(warning string) bool {
		return slices.Contains(previous, warning)
	})
	return &current
}

// readInto reads the file with r, which is new, and updates s. After an error s is
// unchanged, so that a user is never paired with another's password.
func (f *rotatingFile) readInto(s *Settings, r *resolver) error {
	contents, err := r.readFileAs(f.path, f.name)
	if err != nil {
		return err
	}
	if strings.TrimSpace(contents.text) == "" {
		return contents.errorf("it is empty")
	}
	if err := f.offer(r, contents); err != nil {
		return err
	}
	updated := *s
	for _, supplied := range f.supplies {
		if err := updated.rotate(supplied, r.values[supplied]); err != nil {
			return err
		}
	}
	*s = updated
	return nil
}

// rotate sets a rotating setting to v. Where v is not given, a password or a key is
// dropped. A user or a CA stays, since the defaults are the administrator and the system's
// roots, and the latter may be trusted without a check of the name.
func (s *Settings) rotate(which setting, v value) (err error) {
	switch {
	case which == password:
		s.Password = NewSecret(v.text)
	case which == secretKey:
		s.SecretKey = NewSecret(v.text)
	case which == user:
		s.User, err = parseOr(v, parseName, s.User)
	case which == tlsCA && v.given():
		s.tlsCA, s.tlsCAOrigin = NewSecret(v.text), v.origin
		_, err = s.roots()
	}
	return err
}
