//go:build unix

package test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// certificate is a key and its certificate, in memory and as PEM files.
type certificate struct {
	certFile, keyFile string

	t      *testing.T
	parsed *x509.Certificate
	key    *ecdsa.PrivateKey
}

func newCA(t *testing.T) certificate {
	return certificate{t: t}.sign(&x509.Certificate{
		Subject:  pkix.Name{CommonName: "CA " + rand.Text()},
		NotAfter: time.Now().Add(time.Hour),
		KeyUsage: x509.KeyUsageCertSign, IsCA: true, BasicConstraintsValid: true,
	})
}

// issue returns a certificate for an address, a host or a user.
func (c certificate) issue(name string) certificate {
	return c.issueUntil(name, time.Now().Add(time.Hour))
}

func (c certificate) issueExpired(name string) certificate {
	return c.issueUntil(name, time.Now().Add(-time.Minute))
}

func (c certificate) issueUntil(name string, end time.Time) certificate {
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotAfter: end}
	if address := net.ParseIP(name); address != nil {
		template.IPAddresses = []net.IP{address}
	} else {
		template.DNSNames = []string{name}
	}
	return c.sign(template)
}

// sign has the new certificate sign itself if c has no key.
func (c certificate) sign(template *x509.Certificate) certificate {
	t := c.t
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	if c.key == nil {
		c.parsed, c.key = template, key
	}
	template.NotBefore = time.Now().Add(-time.Hour)
	signed, err := x509.CreateCertificate(rand.Reader, template, c.parsed, key.Public(), c.key)
	require.NoError(t, err)
	parsed, err := x509.ParseCertificate(signed)
	require.NoError(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	require.NoError(t, err)
	return certificate{
		certFile: fileWith(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})),
		keyFile:  fileWith(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})),
		t:        t, parsed: parsed, key: key,
	}
}

// renew moves another certificate's files over this one's.
func (c certificate) renew(next certificate) {
	require.NoError(c.t, os.Rename(next.certFile, c.certFile))
	require.NoError(c.t, os.Rename(next.keyFile, c.keyFile))
}

func fileWith(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}
