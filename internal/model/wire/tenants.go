package wire

import "github.com/armp/armp/relations"

const (
	// Status takes nothing and answers with a [relations.TenantStatus].
	Status = "status"
	// Tenants takes a [TenantsRequest] and answers with a [TenantsPage].
	Tenants = "tenants"
	// Erase takes an [EraseRequest] and answers with a [relations.TenantStatus].
	Erase = "erase"
)

// TenantsRequest asks for one page of all the instance's tenants.
type TenantsRequest struct{ Paging }

// TenantsPage is some tenants, in order of ID.
type TenantsPage struct {
	Tenants       []relations.TenantStatus `json:"tenants"`
	NextPageToken string                   `json:"nextPageToken,omitempty"`
}

// EraseRequest asks for the request's tenant to be removed for good.
type EraseRequest struct {
	// Confirm repeats the tenant's ID.
	Confirm string `json:"confirm"`
}
