package wire

import "github.com/armp/armp/relations"

const (
	// Tree takes a [TreeRequest] and answers with a [relations.Tree].
	Tree = "tree"
	// History takes a [HistoryRequest] and answers with a [HistoryPage].
	History = "history"
	// Diff takes a [DiffRequest] and answers with a [DiffPage].
	Diff = "diff"
	// Revert takes a [RevertRequest] and answers with a [relations.Job].
	Revert = "revert"
)

// TreeRequest asks for an entity's tree.
type TreeRequest struct {
	relations.Entity
	// Depth, if above 0, cuts it after that many levels.
	Depth int          `json:"depth,omitempty"`
	At    relations.At `json:"at,omitzero"`
}

// HistoryRequest asks for one page of the changes to a tenant, or to one entity. They come
// newest first, unless After is set.
type HistoryRequest struct {
	relations.Entity
	// In keeps the changes to that entity and to what it contains.
	In *relations.Entity `json:"in,omitempty"`
	// FormerNames goes on into the entity's earlier names, and marks each change of a rename.
	FormerNames bool `json:"formerNames,omitempty"`
	relations.Period
	Polling
	Paging
}

// HistoryPage is some changes. The last page has them all up to Revision.
type HistoryPage struct {
	Revision      int64                    `json:"revision"`
	Stamp         string                   `json:"stamp"`
	Changes       []relations.HistoryEntry `json:"changes"`
	NextPageToken string                   `json:"nextPageToken,omitempty"`
}

// DiffRequest asks for one page of the net effect of the writes in a period, which must have a start.
type DiffRequest struct {
	relations.Period
	// In keeps the differences of that entity and of what it contains.
	In *relations.Entity `json:"in,omitempty"`
	Paging
}

// DiffPage is some of the differences between two revisions, which are the same on every page.
type DiffPage struct {
	PriorRevision int64                  `json:"priorRevision"`
	Revision      int64                  `json:"revision"`
	Changes       []relations.Difference `json:"changes"`
	NextPageToken string                 `json:"nextPageToken,omitempty"`
}

// RevertOptions says which write is to be undone.
type RevertOptions struct {
	Revision int64 `json:"revision"`
	// DryRun reports what that would do, and writes nothing.
	DryRun bool `json:"dryRun,omitempty"`
	// SkipChanged leaves what later writes have changed, and undoes the rest.
	SkipChanged bool `json:"skipChanged,omitempty"`
}

// RevertRequest asks for a write to be undone by a new one.
type RevertRequest struct {
	RevertOptions
	Running
}

// CheckPeriod refuses a period that ends before it starts, where that shows without a tenant.
func CheckPeriod(p relations.Period) error {
	if p.Since.Revision != nil && p.Until.Revision != nil && *p.Since.Revision > *p.Until.Revision ||
		!p.Until.Time.IsZero() && p.Since.Time.After(p.Until.Time) {
		return relations.Errorf(relations.ErrInvalid, "since is later than until")
	}
	return nil
}
