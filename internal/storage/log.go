package storage

import (
	"context"

	"github.com/armp/armp/relations"
)

// Position is a place in a tenant's log. Each revision numbers its entries from 1,
// so an Ordinal of 0 stands before them all.
type Position struct {
	Revision int64
	Ordinal  int32
}

// Entry is a change to trees: the addition or removal of one link, or a new passive name.
type Entry struct {
	Position
	Link    relations.Link
	Removed bool
	// Renamed is set if the entry gives Link.Type another passive name. The link then has no ends.
	Renamed bool
	// CorrelationID is that of the write, if it was asked for.
	CorrelationID string
}

// A relation that is alive outlasts the row of the revision that added it.
const logSQL = `
SELECT entry.*, coalesce((SELECT correlation_id FROM revisions WHERE $6 AND tenant_id = $1 AND revision = entry.revision), '')
FROM (
	(SELECT source_type, source_id, relation_type, target_type, target_id,
		added_revision AS revision, added_ordinal AS ordinal, false
	FROM relations
	WHERE tenant_id = $1 AND added_ordinal > 0 AND (added_revision, added_ordinal) > ($2, $3) AND added_revision <= $4
	ORDER BY added_revision, added_ordinal LIMIT $5)
	UNION ALL
	(SELECT source_type, source_id, relation_type, target_type, target_id, added_revision, added_ordinal, false
	FROM past_relations
	WHERE tenant_id = $1 AND added_ordinal > 0 AND (added_revision, added_ordinal) > ($2, $3) AND added_revision <= $4
	ORDER BY added_revision, added_ordinal LIMIT $5)
	UNION ALL
	(SELECT source_type, source_id, relation_type, target_type, target_id, removed_revision, removed_ordinal, true
	FROM past_relations
	WHERE tenant_id = $1 AND removed_ordinal > 0 AND (removed_revision, removed_ordinal) > ($2, $3) AND removed_revision <= $4
	ORDER BY removed_revision, removed_ordinal LIMIT $5)
	UNION ALL
	(SELECT '', '', relation_type, '', '', revision, ordinal, false FROM renamings
	WHERE tenant_id = $1 AND (revision, ordinal) > ($2, $3) AND revision <= $4
	ORDER BY revision, ordinal LIMIT $5)
	ORDER BY revision, ordinal LIMIT $5
) entry
ORDER BY revision, ordinal`

// Log returns, oldest first, the first limit entries after a position and up to the snapshot's revision.
func (s *Snapshot) Log(ctx context.Context, after Position, limit int) ([]Entry, error) {
	return s.log(ctx, after, limit, false)
}

// LogWithCorrelationIDs is [Snapshot.Log] at the cost of a lookup for each entry.
func (s *Snapshot) LogWithCorrelationIDs(ctx context.Context, after Position, limit int) ([]Entry, error) {
	return s.log(ctx, after, limit, true)
}

func (s *Snapshot) log(ctx context.Context, after Position, limit int, correlate bool) ([]Entry, error) {
	var entries []Entry
	s.queueLog(after, limit, correlate, &entries)
	err := s.tx.Send(ctx)
	return entries, err
}

func (s *Snapshot) queueLog(after Position, limit int, correlate bool, into *[]Entry) {
	var e Entry
	s.tx.QueueRows(logSQL, []any{s.tenant, after.Revision, after.Ordinal, s.version.Revision, limit, correlate},
		linkFields(&e.Link, &e.Revision, &e.Ordinal, &e.Removed, &e.CorrelationID),
		func() {
			e.Renamed = e.Link.Source == relations.Entity{}
			*into = append(*into, e)
		})
}
