package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// livesSQL reads each relation's row whole, with both of its positions, where the log has those as two rows that may lie pages apart.
var livesSQL = `
SELECT upward, relation_type, entity_type, entity_id, added_revision, added_ordinal, coalesce(removed_revision, 0),
	(SELECT written_at FROM revisions WHERE tenant_id = $1 AND revision = added_revision),
	(SELECT written_at FROM revisions WHERE tenant_id = $1 AND revision = removed_revision)
FROM (
	SELECT span.upward, life.* FROM (VALUES (false), (true)) span (upward), LATERAL (` + bothDirections(`
		(SELECT relation_type, far_type AS entity_type, far_id AS entity_id, added_revision, added_ordinal, NULL::int8 AS removed_revision FROM relations
		WHERE chosen_direction AND tenant_id = $1 AND near_type = $3 AND near_id = $4 ORDER BY relation_type, far_type OFFSET 0)
		UNION ALL
		(SELECT relation_type, far_type, far_id, added_revision, added_ordinal, CASE WHEN removed_revision <= $2 THEN removed_revision END FROM past_relations
		WHERE chosen_direction AND tenant_id = $1 AND near_type = $3 AND near_id = $4 AND removed_revision > $5 ORDER BY past_relations.removed_revision OFFSET 0)`) + `
	) life
	WHERE added_revision <= $6 AND (added_revision, added_ordinal) > ($7, $8) AND ($9 = '' OR (relation_type, upward) = ($9, $10))
	ORDER BY added_revision, added_ordinal LIMIT $11
) page ORDER BY added_revision, added_ordinal`

// Lives implements [model.HistoryReader]. It takes one query.
func (s *Snapshot) Lives(ctx context.Context, scan model.LifetimeScan) (lives []model.Life, err error) {
	var l model.Life
	var upward bool
	s.tx.QueueRows(livesSQL,
		[]any{
			s.tenant, s.version.Revision, scan.Entity.Type, scan.Entity.ID, scan.Since, scan.Until,
			scan.After.Revision, scan.After.Ordinal, scan.Form.Type, scan.Form.Direction == relations.Up, scan.Limit,
		},
		[]any{&upward, &l.Form.Type, &l.Entity.Type, &l.Entity.ID, &l.Position.Revision, &l.Position.Ordinal, &l.EndRevision, postgres.Time(&l.Start), postgres.Time(&l.End)},
		func() {
			l.StartRevision = l.Position.Revision
			if upward {
				l.Form.Direction = relations.Up
			}
			lives, l = append(lives, l), model.Life{}
		})
	err = s.tx.Send(ctx)
	return lives, err
}
