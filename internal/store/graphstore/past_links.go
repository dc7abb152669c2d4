package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// The relations of a past revision lie in two tables, among others that came later or had gone before. Either table may have
// long runs of those, so both are read in step, a window at a time. Then the pages of a list take one pass over each in all.
const (
	minPastWindow, maxPastWindow = 500, 20_000

	// pastWindowSQL reads the next $4 rows of each table, after the key in $5 to $9 and up to the prefix in $10 to $12.
	// It returns those alive at revision $2 up to the last row of a window that is full, and then that row, marked.
	pastWindowSQL = `
	WITH seen AS (
		SELECT *, row_number() OVER (ORDER BY a, b, c, d, e) = $4 AS is_last FROM (
			SELECT near_type a, near_id b, relation_type c, far_type d, far_id e, added_revision <= $2 AS alive FROM relations
			WHERE tenant_id = $1 AND (near_type, near_id, relation_type, far_type, far_id) > ($5, $6, $7, $8, $9)
				AND (near_type, near_id, relation_type) <= ($10, $11, $12)
			ORDER BY 1, 2, 3, 4, 5 LIMIT $4::int8) live
		UNION ALL
		SELECT *, row_number() OVER (ORDER BY a, b, c, d, e) = $4 FROM (
			SELECT near_type a, near_id b, relation_type c, far_type d, far_id e, bool_or(added_revision <= $2 AND removed_revision > $2)
			FROM past_relations
			WHERE tenant_id = $1 AND removed_revision > 0 AND (near_type, near_id, relation_type, far_type, far_id) > ($5, $6, $7, $8, $9)
				AND (near_type, near_id, relation_type) <= ($10, $11, $12)
			GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5 LIMIT $4::int8) past
	), horizon AS (
		SELECT a, b, c, d, e FROM seen WHERE is_last ORDER BY 1, 2, 3, 4, 5 LIMIT 1
	)
	SELECT a, b, c, entity_type, entity_id, false AS is_horizon, $13 AND NOT ` + hasLinkSQL + ` FROM (
		SELECT a, b, c, d AS entity_type, e AS entity_id FROM seen
		WHERE alive AND coalesce((a, b, c, d, e) <= (SELECT * FROM horizon), true) ORDER BY 1, 2, 3, 4, 5 LIMIT $14) given
	UNION ALL
	SELECT *, true, false FROM horizon
	ORDER BY 1, 2, 3, 4, 5, 6`
)

var pastWindowQueries = [...]string{relations.Down: facing(relations.Down, pastWindowSQL), relations.Up: facing(relations.Up, pastWindowSQL)}

// pastStretch is relations in the order of their near end, their type and their far end.
type pastStretch struct {
	direction relations.Direction
	after     key
	// last is the last near end and type.
	last       [3]string
	limit      int
	markLeaves bool
}

func (s *Snapshot) scanPast(ctx context.Context, stretch pastStretch, visit func(near relations.Entity, n walk.Neighbor)) error {
	window := min(max(stretch.limit, minPastWindow), maxPastWindow)
	for more := true; more && stretch.limit > 0; window = min(4*window, maxPastWindow) {
		var near relations.Entity
		var n walk.Neighbor
		var isHorizon bool
		after, last := stretch.after, stretch.last
		more = false
		s.tx.QueueRows(pastWindowQueries[stretch.direction],
			s.args(window, after[0], after[1], after[2], after[3], after[4], last[0], last[1], last[2], stretch.markLeaves, stretch.limit),
			[]any{&near.Type, &near.ID, &n.Type, &n.Entity.Type, &n.Entity.ID, &isHorizon, &n.Leaf},
			func() {
				if isHorizon {
					stretch.after, more = key{near.Type, near.ID, n.Type, n.Entity.Type, n.Entity.ID}, true
					return
				}
				stretch.limit--
				visit(near, n)
			})
		if err := s.tx.Send(ctx); err != nil {
			return err
		}
	}
	return nil
}
