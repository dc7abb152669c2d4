package wire

import (
	"time"

	"github.com/armp/armp/relations"
)

const (
	// Find takes a [FindRequest] and answers with a [FindPage].
	Find = "find"
	// Watch takes a [WatchRequest] and answers with a [WatchPage].
	Watch = "watch"
)

// FindRequest asks for one page of the entities that a query selects.
type FindRequest struct {
	relations.Query
	At relations.At `json:"at,omitzero"`
	Paging
}

// FindPage is some matches, by type and ID. It may be short, or even empty, and still have a next page.
type FindPage struct {
	Revision      int64             `json:"revision"`
	Entities      []relations.Match `json:"entities"`
	NextPageToken string            `json:"nextPageToken,omitempty"`
}

// MaxWait is the longest that a watch waits for a change, and its default.
const MaxWait = 20 * time.Second

// Polling is the part of a request that asks what has changed.
type Polling struct {
	// After is the last revision that the caller has.
	After *int64 `json:"after,omitempty"`
	// Stamp is the one that came with that revision. It tells a restored database's reuse of the number.
	Stamp string `json:"stamp,omitempty"`
	// WaitSeconds is how long to wait for a change, within the request's own timeout.
	WaitSeconds *float64 `json:"waitSeconds,omitempty"`
}

// WatchRequest asks how the set that a query selects has changed. Without After, the answer is the whole set.
type WatchRequest struct {
	relations.Query
	Polling
	Paging
}

// WatchPage is some of the difference between the sets at two revisions, by type and ID.
type WatchPage struct {
	// PriorRevision repeats the request's After.
	PriorRevision *int64             `json:"priorRevision,omitempty"`
	Revision      int64              `json:"revision"`
	Stamp         string             `json:"stamp"`
	Changes       []relations.Notice `json:"changes"`
	NextPageToken string             `json:"nextPageToken,omitempty"`
}

// The limits of a query's lists.
const (
	MaxPatterns = 1000
	MaxVia      = 32
	MaxIs       = 1000
)
