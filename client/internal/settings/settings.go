// Package settings works out where a Gel server is and how to log in to it, by the rules of the official clients. It
// reads the environment and files, and never opens a connection.
//
// A source says where the server is: a DSN, an instance's name, credentials, or a host and a port. Every other setting
// is a detail. There are three levels: the caller's options, the environment, and the project around the working
// directory. The levels are tried in that order. Each offers values for settings, first from its details and then from
// its source, and the first value offered for a setting wins. The search ends with the first level that has a source.
//
// An error names a setting and its origin, but does not quote its value: after a slip in typing, any value may hold a
// password.
package settings

import (
	"net"
	"strconv"
	"time"
)

// Options are the settings that the caller gives. A zero field is not set. Errors refer to
// the fields by their names in client.Config.
type Options struct {
	DSN string // or the name of an instance

	Host string
	Port int

	Credentials     []byte
	CredentialsFile string

	Branch, User, Password, SecretKey string

	TLSCA                                 []byte
	TLSCAFile, TLSSecurity, TLSServerName string

	WaitUntilAvailable time.Duration
}

// Settings are all that is needed to connect, with the defaults filled in.
type Settings struct {
	Host                   string
	Port                   int
	Database, Branch, User string
	Password, SecretKey    Secret
	WaitUntilAvailable     time.Duration // 0 only if the user asked for no waiting
	Warnings               []string      // for the caller to log

	tlsMode       tlsMode
	tlsServerName string // empty to use Host
	tlsCA         Secret // PEM, which may come with a private key
	tlsCAOrigin   string // empty if there is no CA

	reloader *reloader
}

// Resolve finds the settings from o, the process's environment and its files.
func Resolve(o Options) (*Settings, error) {
	return resolve(o, realSystem())
}

// Address returns the host and the port in the form that [net.Dial] takes.
func (s *Settings) Address() string {
	return net.JoinHostPort(s.Host, strconv.Itoa(s.Port))
}
