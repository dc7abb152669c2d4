package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// staysSQL walks up by the CONTAINS relations that were there at any revision from $2 to $3. It starts with a row for each
// entity in $4 and $5, in the place of a container. Postgres walks no further than the limit needs.
const staysSQL = `
WITH RECURSIVE stay (entity_type, entity_id, container_type, container_id, first_revision, end_revision) AS (
	SELECT '' COLLATE "C", '' COLLATE "C", entity_type COLLATE "C", entity_id COLLATE "C", 0::int8, 0::int8
	FROM unnest($4::text[], $5::text[]) AS given (entity_type, entity_id)
	UNION
	SELECT below.*, above.* FROM (SELECT DISTINCT container_type, container_id FROM stay) below, LATERAL (
		(SELECT source_type, source_id, added_revision, $3::int8 + 1 FROM relations
		WHERE tenant_id = $1 AND target_type = container_type AND target_id = container_id
			AND relation_type = 'CONTAINS' AND added_revision <= $3
		ORDER BY source_type, source_id OFFSET 0)
		UNION ALL
		(SELECT source_type, source_id, added_revision, removed_revision FROM past_relations
		WHERE tenant_id = $1 AND target_type = container_type AND target_id = container_id
			AND relation_type = 'CONTAINS' AND removed_revision > $2 AND added_revision <= $3
		ORDER BY removed_revision OFFSET 0)
	) above)
SELECT * FROM stay WHERE entity_type <> '' LIMIT $6`

// Stays implements [model.HistoryReader]. It takes one query.
func (s *Snapshot) Stays(ctx context.Context, entities []relations.Entity, since, until int64, limit int) (stays []model.Stay, err error) {
	var stay model.Stay
	types, ids := entityColumns(entities)
	s.tx.QueueRows(staysSQL, []any{s.tenant, since, until, types, ids, limit},
		[]any{&stay.Entity.Type, &stay.Entity.ID, &stay.Container.Type, &stay.Container.ID, &stay.Start, &stay.End},
		func() { stays = append(stays, stay) })
	err = s.tx.Send(ctx)
	return stays, err
}
