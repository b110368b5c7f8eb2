package settings

import (
	"cmp"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"strings"
	"testing"
	"time"
)

// issue makes a certificate, which signs itself if issuer is nil. The result holds the issuer's chain too.
func issue(t *testing.T, template x509.Certificate, issuer *tls.Certificate) *tls.Certificate {
	t.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	template.Subject = pkix.Name{CommonName: rand.Text()}
	template.BasicConstraintsValid = template.IsCA
	if template.NotAfter.IsZero() {
		template.NotAfter = time.Now().Add(time.Hour)
	}
	if issuer == nil {
		issuer = &tls.Certificate{Leaf: &template, PrivateKey: private}
	}
	der, err := x509.CreateCertificate(rand.Reader, &template, issuer.Leaf, public, issuer.PrivateKey)
	must(t, err)
	leaf, err := x509.ParseCertificate(der)
	must(t, err)
	return &tls.Certificate{Certificate: append([][]byte{der}, issuer.Certificate...), Leaf: leaf, PrivateKey: private}
}

func toPEM(c *tls.Certificate) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: c.Leaf.Raw})
}

// handshake connects to a server on loopback that has the certificate. It returns the state that the server saw, and
// the client's error.
func handshake(t *testing.T, config *tls.Config, certificate *tls.Certificate) (tls.ConnectionState, error) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	clientSide, err := net.Dial("tcp", listener.Addr().String())
	must(t, err)
	defer clientSide.Close()
	serverSide, err := listener.Accept()
	must(t, err)
	defer serverSide.Close()

	seen := make(chan tls.ConnectionState)
	go func() {
		server := tls.Server(serverSide, &tls.Config{
			Certificates: []tls.Certificate{*certificate},
			NextProtos:   []string{"http/1.1", "edgedb-binary"},
		})
		_ = server.Handshake() // fails when the client refuses
		seen <- server.ConnectionState()
	}()
	err = tls.Client(clientSide, config).Handshake()
	return <-seen, err
}

func TestTLSConfig(t *testing.T) {
	var (
		named         = x509.Certificate{DNSNames: []string{"db.example"}}
		own           = issue(t, x509.Certificate{DNSNames: []string{"127.0.0.1"}}, nil) // as a Gel server makes it
		expired       = issue(t, x509.Certificate{NotAfter: time.Now().Add(-time.Hour)}, nil)
		root          = issue(t, x509.Certificate{IsCA: true}, nil)
		intermediate  = issue(t, x509.Certificate{IsCA: true}, root)
		signed        = issue(t, named, intermediate)
		savedWithCRLF = byteOrderMark + strings.ReplaceAll(string(toPEM(own)), "\n", "\r\n")
	)
	tests := []struct {
		name        string
		options     Options
		server      *tls.Certificate
		wantRefusal bool
	}{
		{name: "own certificate as the CA", options: Options{TLSCA: toPEM(own)}, server: own},
		{name: "CA with a mark and CRLF", options: Options{TLSCA: []byte(savedWithCRLF)}, server: own},
		{
			name:    "chain to the CA, any name",
			options: Options{TLSCA: toPEM(root), TLSServerName: "x.example"},
			server:  signed,
		},
		{name: "another CA", options: Options{TLSCA: toPEM(root)}, server: own, wantRefusal: true},
		{name: "expired", options: Options{TLSCA: toPEM(expired)}, server: expired, wantRefusal: true},
		{
			name:        "signed by a certificate that is no CA",
			options:     Options{TLSCA: toPEM(own)},
			server:      issue(t, named, own),
			wantRefusal: true,
		},
		{name: "no CA", server: signed, wantRefusal: true},
		{
			name:        "no CA, any name",
			options:     Options{TLSSecurity: "no_host_verification"},
			server:      signed,
			wantRefusal: true,
		},
		{name: "strict", options: Options{TLSCA: toPEM(root), TLSSecurity: "strict"}, server: signed},
		{
			name:        "strict, another name",
			options:     Options{TLSCA: toPEM(root), TLSSecurity: "strict", TLSServerName: "x.example"},
			server:      signed,
			wantRefusal: true,
		},
		{name: "insecure", options: Options{TLSSecurity: "insecure"}, server: expired},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			test.options.Host = "db.example" // only a name: handshake dials its own listener
			s, err := resolve(test.options, fakeSystem{}.system())
			must(t, err)
			config, err := s.TLSConfig()
			must(t, err)

			state, err := handshake(t, config, test.server)
			if test.wantRefusal {
				var refusal *tls.CertificateVerificationError
				if !errors.As(err, &refusal) {
					t.Fatalf("error = %v, want a refused certificate", err)
				}
				return
			}
			must(t, err)
			wantName := cmp.Or(test.options.TLSServerName, "db.example")
			if state.ServerName != wantName || state.NegotiatedProtocol != "edgedb-binary" {
				t.Errorf("SNI %q and ALPN %q, want %q and edgedb-binary",
					state.ServerName, state.NegotiatedProtocol, wantName)
			}
		})
	}
}

func TestTLSConfigNamesABadCA(t *testing.T) {
	s, err := resolve(Options{Port: 1, TLSCAFile: "/ca.pem"}, fakeSystem{files: texts{"/ca.pem": ""}}.system())
	must(t, err)
	const want = "file /ca.pem (from Config.TLSCAFile): the CA has no certificate in PEM form"
	if _, err := s.TLSConfig(); err == nil || err.Error() != want {
		t.Errorf("error = %v, want %q", err, want)
	}
}
