package conn

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client/internal/settings"
	"github.com/gel/gel/internal/fault"
)

// A Config is all that [Open] needs. No field may be zero, but for Limits, BeforeLogin and Nonce.
type Config struct {
	Settings *settings.Settings
	Dial     func(ctx context.Context, network, address string) (net.Conn, error)
	Timeout  time.Duration // for the whole of Open
	Limits   gel.Limits
	Logger   *slog.Logger
	Nonce    func() string // replaces SCRAM's random nonce, to replay a recorded login

	// BeforeLogin may change what a connection logs in with.
	BeforeLogin func(context.Context, *Login) error
}

// A Login is what a connection logs in with. It has the fields of client.Login.
type Login struct {
	User, Password, SecretKey string
}

// Open makes one try at connecting and logging in. Where [fault.IsOutage] holds
// for its error, another try may work.
func Open(ctx context.Context, config *Config) (*Conn, error) {
	limited, cancel := context.WithTimeout(ctx, config.Timeout)
	defer cancel()
	c, err := open(limited, config)
	switch {
	case err == nil:
		return c, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case limited.Err() != nil && !fault.IsForeign(err):
		return nil, fault.New(fault.ClientConnectionTimeout, "connecting to %s: timeout after %v", config.Settings.Address(), config.Timeout)
	}
	return nil, err
}

func open(ctx context.Context, config *Config) (*Conn, error) {
	current := config.Settings.Reload()
	for _, warning := range current.Warnings {
		config.Logger.WarnContext(ctx, "gel: "+warning)
	}
	security, err := current.TLSConfig()
	if err != nil {
		return nil, err
	}
	address := current.Address()
	socket, err := config.Dial(ctx, "tcp", address)
	if err != nil {
		return nil, connectError(address, err)
	}

	// By default, package tls starts with small records. With full-size records, a request
	// of up to recordSize bytes takes one record and one write.
	security.DynamicRecordSizingDisabled = true
	c := &Conn{socket: socket, tls: tls.Client(socket, security), logger: config.Logger, limits: config.Limits}
	c.reader.Source = c.tls

	stop := c.abortOnCancel(ctx)
	err = c.handshakeTLS(address)
	if err == nil {
		err = c.logIn(ctx, config, current)
	}
	stop()
	if err != nil {
		c.Abort(err)
		return nil, err
	}
	return c, c.Err()
}

// handshakeTLS runs the TLS handshake.
func (c *Conn) handshakeTLS(address string) error {
	if err := c.tls.Handshake(); err != nil {
		return connectError(address, withCertificateAdvice(err))
	}
	if c.tls.ConnectionState().NegotiatedProtocol != settings.Protocol {
		return fault.New(fault.ClientConnectionFailed, "%s did not select the ALPN protocol %s; is it a Gel server?", address, settings.Protocol)
	}
	return nil
}

// withCertificateAdvice adds the mend to an error for a certificate that is not trusted. It
// returns any other error as it is.
func withCertificateAdvice(err error) error {
	var refusal *tls.CertificateVerificationError
	if !errors.As(err, &refusal) {
		return err
	}
	// A self-signed certificate that lacks the host's name is refused for the name first, and
	// the verifiers of macOS and Windows have errors of their own. So look at the certificate.
	leaf := refusal.UnverifiedCertificates[0] // Package tls never verifies an empty chain.
	isSelfSigned := bytes.Equal(leaf.RawIssuer, leaf.RawSubject)
	const whereToGiveIt = "in Config.TLSCA or TLSCAFile, or as tls_ca_file in the DSN"
	switch {
	case errors.As(err, new(x509.CertificateInvalidError)): // It has expired, say, and no setting mends that.
		return err
	case isSelfSigned && errors.As(err, new(x509.HostnameError)):
		return fmt.Errorf("%w; the certificate is self-signed: give it %s, and do not ask for strict TLS security", err, whereToGiveIt)
	case isSelfSigned:
		return fmt.Errorf("%w; the certificate is self-signed: give it %s", err, whereToGiveIt)
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return fmt.Errorf("%w; give the certificate of its CA %s", err, whereToGiveIt)
	}
	return err
}

// connectError wraps an error from dialing or from the TLS handshake in a class, which
// decides whether connecting is retried. A TLS alert, and any error that is not from the
// network, stay in ClientConnectionFailed, which is not retried.
func connectError(address string, err error) error {
	var network net.Error
	class := fault.ClientConnectionFailed
	switch {
	case isTLSAlert(err):
	case fault.IsAny(err, io.EOF, io.ErrUnexpectedEOF, io.ErrClosedPipe):
		class = fault.ClientConnectionClosed
	case !errors.As(err, &network):
	case network.Timeout():
		class = fault.ClientConnectionTimeout
	default:
		class = fault.ClientConnectionFailedTemporarily
	}
	return fault.New(class, "connecting to %s: %w", address, err)
}

// isTLSAlert reports whether one side of TLS refused the other. Package tls reports
// that as a network error, though another try would not help.
func isTLSAlert(err error) bool {
	var op *net.OpError
	return errors.As(err, &op) && (op.Op == "remote error" || op.Op == "local error")
}
