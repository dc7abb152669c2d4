package plan

import (
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Effect is the net effect of a write: its commit, with each list sorted, and what the log does not keep.
// The store gives the commit its version and correlation ID.
type Effect struct {
	model.Commit
	// Claims has the new claimants of keys that are there after the write. That is no change in itself.
	// A link or record that is removed takes its claims with it.
	Claims []Claims
	// Renames and ClaimChanges are kept beside the log, if the write takes a revision.
	Renames      []model.Rename
	ClaimChanges []LoggedClaimChange
}

// LoggedClaimChange is what a revision has done to the claims on one key.
type LoggedClaimChange struct {
	Key relations.Link
	ClaimChange
	// Logged is set if the revision has also changed the link or record itself.
	Logged bool
}

// Claims is all the claims on a link, or on a record, whose key is a link with only a source.
type Claims struct {
	Key       relations.Link
	Claimants Claimants
}

// Changed reports whether the write takes a revision.
func (e Effect) Changed() bool { return e.Len() > 0 }

func (e *Effect) addClaimChange(key relations.Link, part Part, change ClaimChange) {
	if !change.IsZero() {
		e.ClaimChanges = append(e.ClaimChanges, LoggedClaimChange{key, change, part != Unchanged})
	}
}

func (e *Effect) addLink(link relations.Link, result LinkResult) {
	e.addClaimChange(link, result.Part, result.ClaimChange)
	switch change := (model.LinkChange{Link: link, Properties: result.Properties}); result.Part { //nolint:exhaustive // No other part has links.
	case Unlinks:
		e.Unlinked = append(e.Unlinked, link)
		return
	case Links:
		e.Linked = append(e.Linked, change)
	case Updates:
		e.Updated = append(e.Updated, change)
	}
	if result.ClaimsChanged {
		e.Claims = append(e.Claims, Claims{link, result.Claimants})
	}
}

func (e *Effect) addRecord(result RecordResult) {
	e.addClaimChange(relations.Link{Source: result.Record.Entity}, result.Part, result.ClaimChange)
	if result.Part == Clears {
		e.Cleared = append(e.Cleared, result.Record.Entity)
		return
	}
	if result.Part == Puts {
		e.Records = append(e.Records, result.Record)
	}
	if result.ClaimsChanged {
		e.Claims = append(e.Claims, Claims{relations.Link{Source: result.Record.Entity}, result.Claimants})
	}
}
