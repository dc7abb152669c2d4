package httpapi

import (
	"net/http"

	"github.com/armp/armp/internal/api/service"
)

// session says who the caller is.
type session struct {
	TenantID string `json:"tenantId"`
	// Access is read or write.
	Access string `json:"access"`
	// Name is the key's name or the token's subject.
	Name string `json:"name,omitempty"`
	// Open is set if the API needs no credential.
	Open bool `json:"open"`
}

func (x *exchange) session() error {
	answer := session{TenantID: x.caller.Tenant, Access: "read", Name: x.caller.Name, Open: x.server.Credentials.None()}
	if x.caller.Access >= service.Write {
		answer.Access = "write"
	}
	return x.sendJSON(http.StatusOK, answer)
}
