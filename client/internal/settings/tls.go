package settings

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"

	"github.com/gel/gel/internal/text/savedtext"
)

// Protocol is the name of Gel's binary protocol in ALPN. A server that does not select it expects HTTP.
const Protocol = "edgedb-binary"

// A tlsMode says how much of the server's certificate is checked.
type tlsMode string

const (
	tlsDefault            tlsMode = "default"              // one of the others, chosen by chooseTLSMode
	tlsStrict             tlsMode = "strict"               // the chain and the name
	tlsNoHostVerification tlsMode = "no_host_verification" // the chain alone
	tlsInsecure           tlsMode = "insecure"             // nothing
)

func parseTLSMode(text string) (tlsMode, error) {
	mode := tlsMode(text)
	switch mode {
	case tlsDefault, tlsStrict, tlsNoHostVerification, tlsInsecure:
		return mode, nil
	}
	return "", errors.New("the TLS security must be strict, no_host_verification, insecure or default")
}

// chooseTLSMode combines the setting tls_security with the variable GEL_CLIENT_SECURITY,
// which applies even if the server was not found through the environment. It never returns
// tlsDefault.
func (r *resolver) chooseTLSMode() (tlsMode, error) {
	mode, err := parseOr(r.values[tlsSecurity], parseTLSMode, tlsDefault)
	if err != nil {
		return "", err
	}
	fallback := tlsStrict
	policy := r.variable("CLIENT_SECURITY")
	switch {
	case !policy.given(), policy.text == "default":
		if r.has(tlsCA) {
			fallback = tlsNoHostVerification
		}
	case policy.text == "insecure_dev_mode":
		fallback = tlsInsecure
	case policy.text == "strict":
		if mode != tlsDefault && mode != tlsStrict {
			return "", r.values[tlsSecurity].errorf("the TLS security is %s, but %s is strict", mode, policy.origin)
		}
	default:
		return "", policy.errorf("the client's security must be strict, insecure_dev_mode or default")
	}
	if mode == tlsDefault {
		return fallback, nil
	}
	return mode, nil
}

// TLSConfig returns a new configuration for connections to the server. It offers [Protocol], and the caller must check
// that the server selected it. In every mode, a refused certificate is a [*tls.CertificateVerificationError].
func (s *Settings) TLSConfig() (*tls.Config, error) {
	roots, err := s.roots()
	if err != nil {
		return nil, err
	}
	hostWithoutZone, _, _ := strings.Cut(s.Host, "%")
	config := &tls.Config{
		NextProtos: []string{Protocol},
		ServerName: cmp.Or(s.tlsServerName, hostWithoutZone), // sent in every mode, since a server may route by it
		RootCAs:    roots,
	}
	switch s.tlsMode {
	case tlsInsecure:
		config.InsecureSkipVerify = true
	case tlsNoHostVerification:
		// Package tls checks the chain and the name or neither, so the chain is checked here.
		config.InsecureSkipVerify = true
		config.VerifyConnection = func(state tls.ConnectionState) error {
			return verifyChain(state.PeerCertificates, roots)
		}
	}
	return config, nil
}

// roots returns the certificates of the configured CA. If there is no CA it returns nil,
// which makes packages tls and x509 use the system's roots.
func (s *Settings) roots() (*x509.CertPool, error) {
	var pool *x509.CertPool
	if s.tlsCAOrigin != "" {
		pool = x509.NewCertPool()
		text, err := savedtext.ToUTF8([]byte(s.tlsCA.Reveal()))
		if err != nil || !pool.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("%s: the CA has no certificate in PEM form", s.tlsCAOrigin)
		}
	}
	return pool, nil
}

// verifyChain checks that a server's certificates lead to one of the roots, without
// checking the host name. A certificate that is itself among the roots passes even without
// the CA flag, which a Gel server's self-signed certificate lacks. Package tls never
// passes an empty chain.
func verifyChain(chain []*x509.Certificate, roots *x509.CertPool) error {
	intermediates := x509.NewCertPool()
	for _, certificate := range chain[1:] {
		intermediates.AddCert(certificate)
	}
	if _, err := chain[0].Verify(x509.VerifyOptions{Roots: roots, Intermediates: intermediates}); err != nil {
		return &tls.CertificateVerificationError{UnverifiedCertificates: chain, Err: err}
	}
	return nil
}
