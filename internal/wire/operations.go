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
)

// The sizes of a page. One is shorter still if it would not fit a message.
const (
	DefaultPageSize = 1_000
	MaxPageSize     = 10_000
)

// RelationsRequest asks for one page of an entity's relations.
type RelationsRequest struct {
	relations.Entity
	RelationType string `json:"relationType,omitempty"`
	Limit        int    `json:"limit,omitempty"`
	PageToken    string `json:"pageToken,omitempty"`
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
