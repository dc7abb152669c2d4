// Package wire defines the armpx operations: their names and their JSON bodies.
package wire

import "github.com/armp/armp/relations"

const (
	// Apply takes a [relations.Batch] and answers with a [relations.Result].
	Apply = "apply"
	// Relations takes a [RelationsRequest] and answers with a [RelationsPage].
	Relations = "relations"
	// Get takes a [GetRequest] and answers with a [relations.Record].
	Get = "get"
	// Types takes a [TypesRequest] and answers with a [TypesPage].
	Types = "types"
	// Republish takes a [RepublishRequest] and answers with a [RepublishResponse].
	Republish = "republish"
)

// RelationsRequest asks for one page of an entity's relations.
type RelationsRequest struct {
	relations.Entity
	RelationType string       `json:"relationType,omitempty"`
	At           relations.At `json:"at,omitzero"`
	// Period asks for every relation that was there at some time within it, in the order in which they began.
	relations.Period
	// FormerNames, with a period, goes on into the entity's earlier names.
	FormerNames bool `json:"formerNames,omitempty"`
	Paging
}

// RelationsPage is part of a list. Every page of one list shows the same revision.
type RelationsPage struct {
	Revision      int64                        `json:"revision"`
	Relations     []relations.DetailedRelation `json:"relations"`
	NextPageToken string                       `json:"nextPageToken,omitempty"`
}

// GetRequest asks for an entity's record.
type GetRequest struct {
	relations.Entity
	At relations.At `json:"at,omitzero"`
}

// TypesRequest asks for one page of the tenant's declarations.
type TypesRequest struct {
	// Kind, if set, keeps that kind.
	Kind relations.Kind `json:"kind,omitempty"`
	At   relations.At   `json:"at,omitzero"`
	Paging
}

// TypesPage is some declarations, by kind and name.
type TypesPage struct {
	Revision      int64                   `json:"revision"`
	Types         []relations.Declaration `json:"types"`
	NextPageToken string                  `json:"nextPageToken,omitempty"`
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
