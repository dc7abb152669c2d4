package storage

import (
	"context"

	"github.com/armp/armp/relations"
)

const linksSQL = `
(SELECT source_type, source_id, relation_type, target_type, target_id FROM relations
WHERE tenant_id = $1 AND (source_type, source_id, relation_type, target_type, target_id) > ($5, $6, $7, $8, $9)
	AND added_revision <= $2
ORDER BY 1, 2, 3, 4, 5 LIMIT $4)
UNION ALL
(SELECT source_type, source_id, relation_type, target_type, target_id FROM past_relations
WHERE $3 AND tenant_id = $1 AND removed_ordinal > 0 AND removed_revision > $2 AND added_revision <= $2
	AND (source_type, source_id, relation_type, target_type, target_id) > ($5, $6, $7, $8, $9)
ORDER BY removed_revision)
ORDER BY 1, 2, 3, 4, 5 LIMIT $4`

// Links returns the tenant's first limit links that sort after a given one. The zero Link sorts before all.
func (s *Snapshot) Links(ctx context.Context, after relations.Link, limit int) ([]relations.Link, error) {
	var links []relations.Link
	var link relations.Link
	s.tx.QueueRows(linksSQL,
		[]any{s.tenant, s.version.Revision, s.past, limit, after.Source.Type, after.Source.ID, after.Type, after.Target.Type, after.Target.ID},
		linkFields(&link), func() { links = append(links, link) })
	err := s.tx.Send(ctx)
	return links, err
}
