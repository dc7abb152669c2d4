package auth

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"

	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/relations"
)

// OIDC says which tokens are good, and how to read them. All but the first two have defaults.
type OIDC struct {
	Issuer, Audience         string
	TenantClaim, AccessClaim string
	// ReadValue and WriteValue are the words in the access claim that grant each access.
	ReadValue, WriteValue string
}

// Tokens checks OIDC bearer tokens. It is safe for concurrent use.
type Tokens struct {
	settings OIDC
	issuer   *issuer
}

// NewTokens does not ask the issuer yet, so one that is unreachable does not stop start-up. Its errors name the variables.
func NewTokens(settings OIDC) (*Tokens, error) {
	settings.TenantClaim, settings.AccessClaim = cmp.Or(settings.TenantClaim, "tenantId"), cmp.Or(settings.AccessClaim, "access")
	settings.ReadValue, settings.WriteValue = cmp.Or(settings.ReadValue, "read"), cmp.Or(settings.WriteValue, "write")
	var problems []error
	if address, err := url.Parse(settings.Issuer); err != nil || !isSafe(address) || strings.ContainsAny(settings.Issuer, "@?#") {
		problems = append(problems, errors.New("ARMP_OIDC_ISSUER must be an https URL, or an http one on loopback, with no login or query"))
	}
	if settings.Audience == "" {
		problems = append(problems, errors.New("ARMP_OIDC_AUDIENCE is missing; without it, tokens meant for other services would do here"))
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return &Tokens{settings, newIssuer(settings.Issuer)}, nil
}

var algorithms = []string{oidc.RS256, oidc.RS384, oidc.RS512, oidc.PS256, oidc.PS384, oidc.PS512, oidc.ES256, oidc.ES384, oidc.ES512, oidc.EdDSA}

// signatureCheck keeps the error that the library would flatten into text.
type signatureCheck struct {
	issuer *issuer
	err    error
}

func (c *signatureCheck) VerifySignature(ctx context.Context, token string) (payload []byte, _ error) {
	payload, c.err = c.issuer.verify(ctx, token)
	return payload, c.err
}

func (t *Tokens) identify(ctx context.Context, text string) (Identity, error) {
	signature := &signatureCheck{issuer: t.issuer}
	config := &oidc.Config{ClientID: t.settings.Audience, SupportedSigningAlgs: algorithms}
	token, err := oidc.NewVerifier(t.settings.Issuer, signature, config).Verify(ctx, text)
	var claims map[string]any
	if err == nil {
		err = token.Claims(&claims)
	}
	switch {
	case errors.Is(signature.err, errIssuerUnreachable):
		return Identity{}, signature.err
	case signature.err != nil:
		return Identity{}, Unauthenticated("the token's signature is not that of the issuer")
	case err != nil:
		return Identity{}, Unauthenticated("the token is not valid: %.200s", strings.TrimPrefix(err.Error(), "oidc: "))
	case !isName(token.Subject):
		return Identity{}, Unauthenticated("the token's subject must be 1 to 256 bytes, with no control character")
	}
	return t.grant(token.Subject, claims)
}

func (t *Tokens) grant(subject string, claims map[string]any) (Identity, error) {
	tenant, _ := claim(claims, t.settings.TenantClaim).(string)
	if relations.CheckTenantID(tenant) != nil {
		return Identity{}, Forbidden("the token's claim %q must be a tenant's ID, as a string", t.settings.TenantClaim)
	}
	switch access := claim(claims, t.settings.AccessClaim); {
	case holds(access, t.settings.WriteValue):
		return Identity{subject, tenant, service.Write}, nil
	case holds(access, t.settings.ReadValue):
		return Identity{subject, tenant, service.Read}, nil
	}
	return Identity{}, Forbidden("the token's claim %q holds neither %q nor %q", t.settings.AccessClaim, t.settings.ReadValue, t.settings.WriteValue)
}

// claim finds a claim by its name, or else by a path with dots, as in realm_access.roles.
func claim(claims map[string]any, name string) any {
	if value, ok := claims[name]; ok {
		return value
	}
	first, rest, _ := strings.Cut(name, ".")
	if inner, ok := claims[first].(map[string]any); ok {
		return claim(inner, rest)
	}
	return nil
}

// holds reads a claim as a list, or as words with spaces between them, as a scope is.
func holds(claim any, word string) bool {
	if list, ok := claim.([]any); ok {
		return slices.Contains(list, any(word))
	}
	text, _ := claim.(string)
	return slices.Contains(strings.Fields(text), word)
}
