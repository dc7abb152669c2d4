// Package oidctest runs an OIDC issuer inside a test.
package oidctest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
	"github.com/stretchr/testify/require"
)

// Audience is that of an issuer's tokens.
const Audience = "armp"

// Issuer signs tokens, and publishes its key.
type Issuer struct {
	URL string
	// Away makes it drop every connection.
	Away atomic.Bool
	// Fetches counts the requests for its key.
	Fetches atomic.Int32

	t   testing.TB
	key atomic.Pointer[ecdsa.PrivateKey]
}

// Start runs an issuer until the test ends.
func Start(t testing.TB) *Issuer {
	i := &Issuer{t: t}
	i.Rotate()
	server := httptest.NewServer(http.HandlerFunc(i.serve))
	t.Cleanup(server.Close)
	i.URL = server.URL
	return i
}

func (i *Issuer) serve(w http.ResponseWriter, r *http.Request) {
	if i.Away.Load() {
		panic(http.ErrAbortHandler)
	}
	answer := map[string]any{"issuer": "http://" + r.Host, "jwks_uri": "http://" + r.Host + "/keys"}
	if r.URL.Path == "/keys" {
		i.Fetches.Add(1)
		answer = map[string]any{"keys": []any{map[string]string{"kty": "a kind to come"}, jose.JSONWebKey{Key: i.key.Load().Public()}}}
	}
	_ = json.NewEncoder(w).Encode(answer)
}

// Rotate replaces the key.
func (i *Issuer) Rotate() {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(i.t, err)
	i.key.Store(key)
}

// Token lets ann write to acme, unless changes has other claims. A nil one is left out.
func (i *Issuer) Token(changes map[string]any) string {
	claims := map[string]any{"iss": i.URL, "aud": Audience, "sub": "ann", "exp": time.Now().Add(time.Hour).Unix(), "tenantId": "acme", "access": "write"}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.ES256, Key: i.key.Load()}, nil)
	require.NoError(i.t, err)
	token, err := jwt.Signed(signer).Claims(claims).Serialize()
	require.NoError(i.t, err)
	return token
}
