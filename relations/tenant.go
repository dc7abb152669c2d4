package relations

import "time"

// TenantStatus is how large a tenant is, and how far its events lag behind its writes.
type TenantStatus struct {
	ID        string `json:"tenantId"`
	Revision  int64  `json:"revision"`
	Relations int64  `json:"relations"`
	// Backlog is the revisions whose events are not all published, and OwedEvents the events
	// that are known to be owed so far. Each is counted up to 100,000.
	Backlog    int64 `json:"backlog"`
	OwedEvents int64 `json:"owedEvents"`
	// UnpublishedSince is the time of the oldest write that is still owed an event, by the database's clock.
	UnpublishedSince time.Time `json:"unpublishedSince,omitzero"`
	// PublishError is why the last attempt failed, if one has since then.
	PublishError string `json:"publishError,omitempty"`
	Erasing      bool   `json:"erasing,omitempty"`
}
