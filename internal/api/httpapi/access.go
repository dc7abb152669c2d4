package httpapi

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/armp/armp/internal/api/auth"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/relations"
)

const (
	headerAPIKey    = "X-Iamcore-Api-Key" //nolint:gosec // It is the header's name.
	parameterTenant = "tenantId"
)

// checkHost keeps a web page from reaching an open API by pointing its own name at this machine.
func (s *Server) checkHost(r *http.Request) error {
	if s.Credentials.None() && !auth.IsLoopback(r.Host) {
		return auth.Forbidden("this API has no credentials, so it answers only to localhost or a loopback address, and not to %.80q", r.Host)
	}
	return nil
}

// checkOrigin keeps other sites' pages from using an open API. It judges every
// request as it would a POST, since a GET can start an export.
func checkOrigin(r *http.Request) error {
	if new(http.CrossOriginProtection).Check(&http.Request{Method: http.MethodPost, Host: r.Host, Header: r.Header, URL: r.URL}) != nil {
		return auth.Forbidden("this API has no credentials, so it refuses requests from other sites' pages")
	}
	return nil
}

func (s *Server) identify(r *http.Request, query url.Values) (auth.Identity, error) {
	if s.Credentials.None() {
		anyone := auth.Identity{Tenant: s.Tenant, Access: service.Operate}
		if query.Has(parameterTenant) {
			anyone.Tenant = query.Get(parameterTenant)
		}
		return anyone, cmp.Or(checkOrigin(r), relations.CheckTenantID(anyone.Tenant))
	}
	credential, err := credentialOf(r.Header)
	if err != nil {
		return auth.Identity{}, err
	}
	caller, err := s.Credentials.Identify(r.Context(), credential)
	if err != nil {
		return auth.Identity{}, err
	}
	for _, tenant := range query[parameterTenant] {
		if tenant != caller.Tenant {
			return auth.Identity{}, auth.Forbidden("the credential is for tenant %q, and not for %.80q", caller.Tenant, tenant)
		}
	}
	return caller, nil
}

func credentialOf(header http.Header) (string, error) {
	credential := header.Get(headerAPIKey)
	if scheme, bearer, _ := strings.Cut(header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		bearer = strings.TrimSpace(bearer)
		if credential != "" && credential != bearer {
			return "", auth.Unauthenticated("the request has two credentials; send one")
		}
		credential = bearer
	}
	if credential == "" {
		return "", auth.Unauthenticated("a credential is needed, as a bearer token or in the x-iamcore-api-key header")
	}
	return credential, nil
}

func checkAccess(caller auth.Identity, needed service.Access) error {
	switch {
	case caller.Access >= needed:
		return nil
	case needed == service.Operate:
		return auth.Forbidden("no tenant's credential may do this, since it reaches beyond a tenant's contents; it is done over NATS")
	}
	return auth.Forbidden("the credential may only read")
}
