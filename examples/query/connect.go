package main

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"
)

// connect returns a connection that is ready for a query. Its time-out covers all
// that is done with it.
func connect(c config) (*connection, error) {
	dsn, err := url.Parse(c.dsn)
	if err != nil || dsn.Scheme != "gel" && dsn.Scheme != "edgedb" || dsn.RawQuery != "" || dsn.Fragment != "" {
		// The error from Parse would repeat the password.
		return nil, errors.New("--dsn must look like gel://user:password@host:port/branch, with odd characters percent-encoded")
	}
	host := cmp.Or(dsn.Hostname(), "localhost")
	security, err := tlsConfig(c, host)
	if err != nil {
		return nil, err
	}
	deadline := time.Now().Add(c.timeout)
	socket, err := tls.DialWithDialer(&net.Dialer{Deadline: deadline}, "tcp", net.JoinHostPort(host, cmp.Or(dsn.Port(), "5656")), security)
	if errors.As(err, new(*tls.CertificateVerificationError)) {
		return nil, fmt.Errorf("%w; give the server's certificate with --ca FILE, or skip the check with --insecure", err)
	} else if err != nil {
		return nil, err
	}
	conn := &connection{Conn: socket, protocol: protocol}
	password, _ := dsn.User.Password()
	if err = socket.SetDeadline(deadline); err == nil {
		err = conn.handshake(cmp.Or(dsn.User.Username(), "admin"), password, cmp.Or(strings.TrimPrefix(dsn.Path, "/"), "main"))
	}
	if err != nil {
		socket.Close()
		return nil, err
	}
	return conn, nil
}

func tlsConfig(c config, host string) (*tls.Config, error) {
	security := &tls.Config{ServerName: host, NextProtos: []string{"edgedb-binary"}, InsecureSkipVerify: c.insecure}
	if c.insecure || c.ca == "" {
		return security, nil
	}
	file, err := os.ReadFile(c.ca)
	if err != nil {
		return nil, err
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(file) {
		return nil, fmt.Errorf("%s holds no certificate in PEM form", c.ca)
	}
	// The certificate that a server makes for itself need not name the host that we
	// dial. So we verify it here, and the name too unless the file has that very one.
	security.InsecureSkipVerify = true
	security.VerifyConnection = func(state tls.ConnectionState) error {
		leaf := state.PeerCertificates[0]
		opts := x509.VerifyOptions{Roots: roots, Intermediates: x509.NewCertPool(), DNSName: host}
		for _, cert := range state.PeerCertificates[1:] {
			opts.Intermediates.AddCert(cert)
		}
		for block, rest := pem.Decode(file); block != nil; block, rest = pem.Decode(rest) {
			if bytes.Equal(block.Bytes, leaf.Raw) {
				opts.DNSName = ""
			}
		}
		_, err := leaf.Verify(opts)
		return err
	}
	return security, nil
}
