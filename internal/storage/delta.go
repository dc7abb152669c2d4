package storage

import (
	"context"

	"github.com/armp/armp/relations"
)

// Delta is what has changed between two states of a tenant.
type Delta struct {
	// Before is the earlier state. It shares the later one's connection, and is closed with it.
	Before *Snapshot
	// Whole is set if the lists are complete. Otherwise there were too many changes, and they are of no use.
	Whole bool
	Log   []Entry
	// Records has each entity whose record has changed, and perhaps others, in any order and perhaps repeated.
	Records []relations.Entity
}

const changedRecordsSQL = `
(SELECT entity_type, entity_id FROM records
WHERE tenant_id = $1 AND added_ordinal > 0 AND added_revision > $2 ORDER BY added_revision LIMIT $3)
UNION ALL
(SELECT entity_type, entity_id FROM past_records
WHERE tenant_id = $1 AND removed_ordinal > 0 AND removed_revision > $2 ORDER BY removed_revision LIMIT $3)
LIMIT $3`

// Since looks back at an earlier version, whose stamp may be left 0, in one round trip. It lists up to limit changes of each kind.
func (s *Snapshot) Since(ctx context.Context, earlier Version, limit int) (delta Delta, err error) {
	if earlier.Revision > s.version.Revision {
		return Delta{}, errNotReached(earlier.Revision, s.version.Revision)
	}
	at := Moment{Tenant: s.tenant, Revision: &earlier.Revision}
	if earlier.Stamp != 0 {
		at.Since = earlier
	}
	var entity relations.Entity
	s.queueLog(Position{Revision: earlier.Revision + 1}, limit+1, false, &delta.Log)
	s.tx.QueueRows(changedRecordsSQL, []any{s.tenant, earlier.Revision, limit + 1}, []any{&entity.Type, &entity.ID},
		func() { delta.Records = append(delta.Records, entity) })
	delta.Before, err = open(ctx, s.tx, at)
	delta.Whole = len(delta.Log) <= limit && len(delta.Records) <= limit
	return delta, err
}
