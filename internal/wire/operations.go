// Package wire defines the armpx operations: their names and their JSON bodies.
package wire

import "github.com/armp/armp/relations"

const (
	// Apply takes a [relations.Batch] and answers with a [relations.Result].
	Apply = "apply"
	// Relations takes a [RelationsRequest] and answers with a [RelationsPage].
	Relations = "relations"
	// Republish takes a [RepublishRequest] and answers with a [RepublishResponse].
	Republish = "republish"
	// Status takes nothing and answers with a [relations.TenantStatus].
	Status = "status"
	// Tenants takes a [TenantsRequest] and answers with a [TenantsPage].
	Tenants = "tenants"
	// Erase takes an [EraseRequest] and answers with a [relations.TenantStatus].
	Erase = "erase"
)

// RelationsRequest asks for one page of an entity's relations.
type RelationsRequest struct {
	relations.Entity
	RelationType string `json:"relationType,omitempty"`
	Paging
}

// RelationsPage is part of a list. Every page of one list shows the same revision.
type RelationsPage struct {
	Revision      int64                `json:"revision"`
	Relations     []relations.Relation `json:"relations"`
	NextPageToken string               `json:"nextPageToken,omitempty"`
}

// RepublishRequest asks for the current trees to be sent again as events.
type RepublishRequest struct {
	// Under keeps that entity and all below it.
	Under *relations.Entity `json:"under,omitempty"`
}

// RepublishResponse says that the events are owed. Each will show this revision or a later one.
type RepublishResponse struct {
	Revision int64 `json:"revision"`
}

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
