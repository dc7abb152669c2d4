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
}

// Claims is all the claims on a link, or on a record, whose key is a link with only a source.
type Claims struct {
	Key       relations.Link
	Claimants Claimants
}

// Changed reports whether the write takes a revision.
func (e Effect) Changed() bool { return e.Len() > 0 }

func (e *Effect) addLink(link relations.Link, result LinkResult) {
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
