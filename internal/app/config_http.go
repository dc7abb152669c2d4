package app

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/kelseyhightower/envconfig"

	"github.com/armp/armp/internal/api/auth"
	"github.com/armp/armp/relations"
)

// DefaultTenant is the tenant of a command, or of a request to an open API, that names none.
const DefaultTenant = "default"

// HTTP is the settings of the REST API and the explorer.
type HTTP struct {
	// Addr is empty if they are off.
	Addr        string
	Credentials auth.Credentials
	// Tenant is an open API's default.
	Tenant string

	// Listening, if set, is told the address that Addr has come to.
	Listening func(addr string)
	// ClientTimeout, if set, replaces the time that a slow client is given.
	ClientTimeout time.Duration
}

type httpVariables struct {
	Addr     string `envconfig:"ARMP_HTTP_ADDR"`
	Tenant   string `envconfig:"ARMP_TENANT"`
	KeysFile string `envconfig:"ARMP_API_KEYS_FILE"`

	Issuer      string `envconfig:"ARMP_OIDC_ISSUER"`
	Audience    string `envconfig:"ARMP_OIDC_AUDIENCE"`
	TenantClaim string `envconfig:"ARMP_OIDC_TENANT_CLAIM"`
	AccessClaim string `envconfig:"ARMP_OIDC_ACCESS_CLAIM"`
	ReadValue   string `envconfig:"ARMP_OIDC_READ_VALUE"`
	WriteValue  string `envconfig:"ARMP_OIDC_WRITE_VALUE"`
}

func (h *HTTP) load() error {
	var env httpVariables
	if err := envconfig.Process("", &env); err != nil {
		return err
	}
	h.Addr, h.Tenant = env.Addr, cmp.Or(env.Tenant, DefaultTenant)
	var keysErr, tokensErr error
	h.Credentials.Keys, keysErr = env.keys()
	h.Credentials.Tokens, tokensErr = env.tokens()
	return errors.Join(keysErr, tokensErr, env.checkAddr())
}

func (env httpVariables) checkAddr() error {
	if env.Addr == "" {
		return nil
	}
	open := env.KeysFile == "" && env.Issuer == ""
	switch {
	case !isAddress(env.Addr):
		return errors.New("ARMP_HTTP_ADDR must be HOST:PORT, as in 127.0.0.1:8081")
	case open && !auth.IsLoopback(env.Addr):
		return errors.New("ARMP_HTTP_ADDR must be on loopback, as in 127.0.0.1:8081, unless ARMP_API_KEYS_FILE or ARMP_OIDC_ISSUER is set")
	case open && relations.CheckTenantID(cmp.Or(env.Tenant, DefaultTenant)) != nil:
		return errors.New("ARMP_TENANT must be 1 to 128 bytes of UTF-8, with no control character")
	}
	return nil
}

func (env httpVariables) keys() (auth.Keys, error) {
	if env.KeysFile == "" {
		return nil, nil
	}
	file, err := os.ReadFile(env.KeysFile)
	if err != nil { // It repeats the path, which may be the keys themselves.
		return nil, fmt.Errorf("ARMP_API_KEYS_FILE does not name a readable file: %w", errors.Unwrap(err))
	}
	keys, err := auth.ParseKeys(file)
	if err != nil {
		return nil, fmt.Errorf("ARMP_API_KEYS_FILE: %w", err)
	}
	return keys, nil
}

// tokens takes any one OIDC setting as a wish for OIDC, so that a forgotten issuer does not leave the API open.
func (env httpVariables) tokens() (*auth.Tokens, error) {
	settings := auth.OIDC{
		Issuer: env.Issuer, Audience: env.Audience, TenantClaim: env.TenantClaim, AccessClaim: env.AccessClaim,
		ReadValue: env.ReadValue, WriteValue: env.WriteValue,
	}
	if settings == (auth.OIDC{}) {
		return nil, nil
	}
	return auth.NewTokens(settings)
}
