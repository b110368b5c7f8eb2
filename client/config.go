package client

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/gel/gel/client/internal/conn"
	"github.com/gel/gel/client/internal/settings"
)

// A Config says where the server is and how to connect to it.
//
// At most one of DSN, Credentials, CredentialsFile, and Host with Port may be set.
// With none, the server comes from the environment (GEL_DSN, GEL_INSTANCE and so on),
// or else from the project around the working directory. The other fields override
// the settings that are found in any of these ways.
//
// The files that supply a user, a password, a secret key or a CA are read again for each
// new connection. The server's address and the branch never change.
//
// Packages fmt and slog show a Config without its secrets.
type Config struct {
	DSN             string // such as gel://user:password@host:5656/branch, or the name of an instance
	Host            string
	Port            int
	Credentials     []byte // JSON, as a credentials file has it
	CredentialsFile string

	Branch, User, Password, SecretKey string

	TLSCA         []byte // certificates in PEM, which replace the system's roots
	TLSCAFile     string
	TLSSecurity   string // "strict", "no_host_verification" or "insecure"
	TLSServerName string

	// WaitUntilAvailable is how long one call waits in all while the server, or its
	// PostgreSQL backend, is down. The default is 30 seconds.
	WaitUntilAvailable time.Duration
	// ConnectTimeout bounds each try during that wait. The default is 10 seconds.
	ConnectTimeout time.Duration

	// MaxConns bounds the open connections. With 0 it is what the server suggests.
	MaxConns int
	// MaxConnLifetime is the age at which a connection is replaced before its next use, so
	// that the pool follows a failover or a changed address. Each connection's limit is up
	// to a tenth shorter, at random. The default is an hour; a negative value is no limit.
	MaxConnLifetime time.Duration
	// Dial opens the socket, over which the client runs TLS. The default is a [net.Dialer].
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// Logger receives the server's warnings and notices. The default is [slog.Default].
	Logger *slog.Logger

	// BeforeLogin may change what a new connection logs in with, for example to fetch a
	// password from a secret store. It is called once the server has been reached, with the
	// values that were found in the ways above. Calls may run concurrently, and count toward
	// ConnectTimeout. An error is wrapped and returned to the call that needed the connection,
	// and is never retried. Like Dial, it may run on another goroutine than that call, and
	// outlast it.
	BeforeLogin func(context.Context, *Login) error
}

// A Login is what one connection logs in with; see [Config.BeforeLogin]. Packages fmt, slog
// and encoding/json show it without its secrets.
type Login struct {
	User, Password, SecretKey string
}

const defaultConnectTimeout = 10 * time.Second

// resolve works out the server's address and the login from c, the environment and files,
// and fills in the defaults. It opens no connection.
func (c *Config) resolve() (*conn.Config, error) {
	switch {
	case c.MaxConns < 0:
		return nil, fmt.Errorf("gel: Config.MaxConns cannot be negative, and is %d", c.MaxConns)
	case c.ConnectTimeout < 0:
		return nil, fmt.Errorf("gel: Config.ConnectTimeout cannot be negative, and is %v", c.ConnectTimeout)
	}
	found, err := settings.Resolve(settings.Options{
		DSN: c.DSN, Host: c.Host, Port: c.Port, Credentials: c.Credentials, CredentialsFile: c.CredentialsFile,
		Branch: c.Branch, User: c.User, Password: c.Password, SecretKey: c.SecretKey,
		TLSCA: c.TLSCA, TLSCAFile: c.TLSCAFile, TLSSecurity: c.TLSSecurity, TLSServerName: c.TLSServerName,
		WaitUntilAvailable: c.WaitUntilAvailable,
	})
	if err != nil {
		return nil, err
	}
	if _, err := found.TLSConfig(); err != nil { // Later, a bad CA is taken for one that is being replaced.
		return nil, err
	}
	config := &conn.Config{
		Settings: found,
		Dial:     c.Dial,
		Timeout:  cmp.Or(c.ConnectTimeout, defaultConnectTimeout),
		Logger:   cmp.Or(c.Logger, slog.Default()),
	}
	if config.Dial == nil {
		config.Dial = new(net.Dialer).DialContext
	}
	if beforeLogin := c.BeforeLogin; beforeLogin != nil {
		config.BeforeLogin = func(ctx context.Context, l *conn.Login) error { return beforeLogin(ctx, (*Login)(l)) }
	}
	return config, nil
}
