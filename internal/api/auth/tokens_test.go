package auth

import (
	"encoding/base64"
	"errors"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/testkit/oidctest"
	"github.com/armp/armp/relations"
)

type claims = map[string]any

func trusting(t testing.TB, settings OIDC) (*oidctest.Issuer, Credentials) {
	issuer := oidctest.Start(t)
	settings.Issuer, settings.Audience = issuer.URL, oidctest.Audience
	tokens, err := NewTokens(settings)
	require.NoError(t, err)
	return issuer, Credentials{Tokens: tokens}
}

func TestBadTokensAreRefused(t *testing.T) {
	t.Parallel()
	issuer, credentials := trusting(t, OIDC{})
	parts := strings.Split(issuer.Token(nil), ".")
	withAlgorithm := func(name string) string {
		return base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"`+name+`"}`)) + "." + parts[1] + "."
	}
	for _, c := range []struct {
		token   string
		code    relations.Code
		message string
	}{
		{issuer.Token(claims{"exp": time.Now().Add(-time.Minute).Unix()}), ErrUnauthenticated, "expired"},
		{issuer.Token(claims{"exp": nil}), ErrUnauthenticated, "expired"},
		{issuer.Token(claims{"nbf": time.Now().Add(time.Hour).Unix()}), ErrUnauthenticated, "not before"},
		{issuer.Token(claims{"aud": "other"}), ErrUnauthenticated, "audience"},
		{issuer.Token(claims{"iss": issuer.URL + "/other"}), ErrUnauthenticated, "different provider"},
		{issuer.Token(claims{"sub": nil}), ErrUnauthenticated, "subject"},
		{issuer.Token(claims{"sub": "a\nb"}), ErrUnauthenticated, "subject"},
		{issuer.Token(claims{"sub": strings.Repeat("x", 257)}), ErrUnauthenticated, "subject"},
		{oidctest.Start(t).Token(claims{"iss": issuer.URL}), ErrUnauthenticated, "signature"},
		{withAlgorithm("none"), ErrUnauthenticated, "algorithm"},
		{withAlgorithm("HS256") + parts[2], ErrUnauthenticated, "algorithm"},
		{issuer.Token(claims{"tenantId": nil}), ErrForbidden, "tenantId"},
		{issuer.Token(claims{"tenantId": []string{"acme"}}), ErrForbidden, "tenantId"},
		{issuer.Token(claims{"access": "overwrite"}), ErrForbidden, "access"},
	} {
		_, err := credentials.Identify(t.Context(), c.token)
		assert.ErrorIs(t, err, c.code, c.message)
		assert.ErrorContains(t, err, c.message)
	}
}

func TestClaimsAreConfigurable(t *testing.T) {
	issuer, credentials := trusting(t, OIDC{TenantClaim: "site.example/org", AccessClaim: "realm.roles", ReadValue: "viewer", WriteValue: "editor"})
	for want, roles := range map[service.Access]any{service.Read: "openid viewer write", service.Write: []any{claims{}, "viewer", "editor"}} {
		identity, err := credentials.Identify(t.Context(), issuer.Token(claims{"site.example/org": "other", "realm": claims{"roles": roles}}))
		require.NoError(t, err)
		assert.Equal(t, Identity{"ann", "other", want}, identity)
	}
}

func TestKeysFollowTheIssuerAndOutlastItsOutage(t *testing.T) {
	t.Parallel()
	issuer, credentials := trusting(t, OIDC{})
	check := func(token string) error {
		_, err := credentials.Identify(t.Context(), token)
		return err
	}
	age := func() {
		keys := *credentials.Tokens.issuer.known.Load()
		keys.requestedAt = keys.requestedAt.Add(-keysLifetime)
		credentials.Tokens.issuer.known.Store(&keys)
	}
	first := issuer.Token(nil)
	require.NoError(t, check(first))

	issuer.Rotate()
	second := issuer.Token(nil)
	issuer.Away.Store(true)
	age()
	assert.NoError(t, check(first))
	assert.ErrorIs(t, check(second), relations.ErrUnavailable)

	issuer.Away.Store(false)
	var callers sync.WaitGroup
	for range 20 {
		callers.Go(func() { assert.NoError(t, check(second)) })
	}
	callers.Wait()
	assert.Less(t, issuer.Fetches.Load(), int32(10), "callers share a fetch")

	issuer.Rotate()
	age()
	assert.ErrorIs(t, check(second), ErrUnauthenticated, "its key has been withdrawn")
}

func TestOnlyTLSAndLoopbackAreSafe(t *testing.T) {
	for text, want := range map[string]bool{
		"https://id.example": true, "http://localhost:1": true, "http://[::1]": true,
		"http://id.example": false, "http://localhost.example": false, "https:///x": false, "ftp://localhost": false,
	} {
		address, err := url.Parse(text)
		require.NoError(t, err)
		assert.Equal(t, want, isSafe(address), text)
	}
}

func FuzzToken(f *testing.F) {
	issuer, credentials := trusting(f, OIDC{})
	f.Add(issuer.Token(claims{"exp": 1}))
	f.Add("e30.e30.")
	f.Fuzz(func(t *testing.T, token string) {
		// Bad signatures need not wait for the next fetch.
		credentials.Tokens.issuer.known.Store(new(signingKeys))
		_, err := credentials.Identify(t.Context(), token)
		require.True(t, errors.Is(err, ErrUnauthenticated) || errors.Is(err, errIssuerUnreachable), "%v", err)
		parseSigningKeys(strings.NewReader(token))
	})
}
