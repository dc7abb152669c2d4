// Package auth tells from a credential, an API key or an OIDC token, who is calling and what they may do.
package auth

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/relations"
)

// The codes of refusals that only a transport with credentials has.
const (
	ErrUnauthenticated relations.Code = "unauthenticated" // 401
	ErrForbidden       relations.Code = "forbidden"       // 403
)

// Unauthenticated returns a 401: the caller is not known.
func Unauthenticated(format string, args ...any) error {
	return &relations.Error{Status: http.StatusUnauthorized, Code: ErrUnauthenticated, Message: fmt.Sprintf(format, args...)}
}

// Forbidden returns a 403: the caller may not do this.
func Forbidden(format string, args ...any) error {
	return &relations.Error{Status: http.StatusForbidden, Code: ErrForbidden, Message: fmt.Sprintf(format, args...)}
}

// Identity is what a credential stands for.
type Identity struct {
	// Name is a key's name or a token's subject.
	Name   string
	Tenant string
	Access service.Access
}

// Credentials has the configured kinds of authentication. The zero value has none.
type Credentials struct {
	Keys   Keys
	Tokens *Tokens
}

// None reports whether no authentication is configured.
func (c Credentials) None() bool { return len(c.Keys) == 0 && c.Tokens == nil }

// Identify checks a key or a token.
func (c Credentials) Identify(ctx context.Context, credential string) (Identity, error) {
	if identity, ok := c.Keys.find(credential); ok {
		return identity, nil
	}
	if c.Tokens != nil && strings.Count(credential, ".") == 2 {
		return c.Tokens.identify(ctx, credential)
	}
	return Identity{}, Unauthenticated("the credential is not known")
}

// accessNames is what a credential can grant. service.Operate is left out on purpose.
var accessNames = map[string]service.Access{"read": service.Read, "write": service.Write}

// isName reports whether history can keep a caller's name. It has the limits of a correlation ID.
func isName(name string) bool { return name != "" && relations.CheckCorrelationID(name) == nil }
