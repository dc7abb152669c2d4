package graphstore

import (
	"cmp"
	"context"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// facing writes SQL for one direction from a template in which a relation has a near and a far end.
func facing(direction relations.Direction, template string) string {
	near, far, chosen := "source_", "target_", "NOT span.upward"
	if direction == relations.Up {
		near, far, chosen = far, near, "span.upward"
	}
	return strings.NewReplacer("near_", near, "far_", far, "chosen_direction", chosen).Replace(template)
}

func bothDirections(template string) string {
	return facing(relations.Down, template) + " UNION ALL " + facing(relations.Up, template)
}

// In these statements $1 is the tenant, $2 the revision, and $3 whether later ones
// exist. Each ORDER BY that looks needless names the index to use. LATERAL with a
// LIMIT keeps each lookup a probe, where a join might scan the tenant.
const (
	// hasLinkSQL is whether the entity in a relation named given has a link at the revision.
	hasLinkSQL = `EXISTS (
		(SELECT FROM relations
		WHERE tenant_id = $1 AND near_type = given.entity_type AND near_id = given.entity_id AND added_revision <= $2
		ORDER BY relation_type, far_type LIMIT 1)
		UNION ALL
		(SELECT FROM past_relations
		WHERE $3 AND tenant_id = $1 AND near_type = given.entity_type AND near_id = given.entity_id
			AND removed_revision > $2 AND added_revision <= $2
		ORDER BY removed_revision LIMIT 1))`

	// lostManySQL is whether an entity has lost so many relations since the revision that to sort them all for each page would be
	// slower than [Snapshot.scanPast]. Its span then has one row with no type in place of its relations.
	lostManySQL = `$3 AND EXISTS (SELECT FROM (
		SELECT FROM past_relations WHERE tenant_id = $1 AND near_type = span.entity_type AND near_id = span.entity_id AND removed_revision > $2
		ORDER BY removed_revision OFFSET 2000 LIMIT 1) lost)`

	spanSQL = `(
	SELECT relation_type, entity_type, entity_id, $4 AND NOT ` + hasLinkSQL + ` AS leaf
	FROM (SELECT ` + lostManySQL + ` AS lost_many WHERE chosen_direction OFFSET 0) past, LATERAL (
		(SELECT relation_type, far_type AS entity_type, far_id AS entity_id FROM relations
		WHERE NOT lost_many AND tenant_id = $1 AND near_type = span.entity_type AND near_id = span.entity_id AND added_revision <= $2
			AND (relation_type, far_type, far_id) > (span.first_type, span.after_type, span.after_id)
			AND relation_type <= span.last_type
		ORDER BY relation_type, far_type, far_id LIMIT $5)
		UNION ALL
		(SELECT relation_type, far_type, far_id FROM past_relations
		WHERE $3 AND NOT lost_many AND tenant_id = $1 AND near_type = span.entity_type AND near_id = span.entity_id
			AND removed_revision > $2 AND added_revision <= $2
			AND (relation_type, far_type, far_id) > (span.first_type, span.after_type, span.after_id)
			AND relation_type <= span.last_type
		ORDER BY removed_revision)
		UNION ALL
		SELECT '', '', '' WHERE lost_many
		ORDER BY 1, 2, 3 LIMIT $5
	) given)`

	// typesSQL hops from each type to the next, so it never reads a long list.
	typesSQL = `(
	WITH RECURSIVE hop (relation_type) AS (
		SELECT '' COLLATE "C"
		UNION ALL
		SELECT least(
			(SELECT relation_type FROM relations
			WHERE tenant_id = $1 AND near_type = $3 AND near_id = $4 AND relation_type > hop.relation_type
			ORDER BY relation_type LIMIT 1),
			(SELECT relation_type FROM past_relations
			WHERE $2 AND tenant_id = $1 AND near_type = $3 AND near_id = $4 AND relation_type > hop.relation_type AND removed_revision > 0
			ORDER BY relation_type LIMIT 1))
		FROM hop WHERE relation_type IS NOT NULL)
	SELECT relation_type, span.upward FROM hop WHERE chosen_direction AND relation_type <> '')`
)

var (
	neighborsSQL = `
	SELECT span.position - 1, neighbor.*
	FROM unnest($6::text[], $7::text[], $8::bool[], $9::text[], $10::text[], $11::text[], $12::text[]) WITH ORDINALITY
		AS span (entity_type, entity_id, upward, first_type, after_type, after_id, last_type, position),
		LATERAL (` + bothDirections(spanSQL) + `) neighbor
	ORDER BY span.position LIMIT $5`

	formsSQL = `SELECT form.* FROM (VALUES (false), (true)) span (upward), LATERAL (` + bothDirections(typesSQL) + `) form`
)

// Neighbors implements [model.Reader]. It takes one query, and more only for an entity that has since lost thousands of relations.
func (s *Snapshot) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	start := len(buf)
	room := func() int { return limit - (len(buf) - start) }
	for next := 0; next < len(spans) && room() > 0; next++ {
		first := next
		next = len(spans)
		s.queueNeighbors(spans[first:], room(), true, func(n walk.Neighbor) {
			n.Span += first
			if n.Type == "" {
				next = min(next, n.Span)
			} else if n.Span < next {
				buf = append(buf, n)
			}
		})
		if err := s.tx.Send(ctx); err != nil || next == len(spans) {
			return buf, err
		}

		span := spans[next]
		after := span.Start()
		stretch := pastStretch{
			direction: span.Direction, limit: room(), markLeaves: true,
			after: key{span.Entity.Type, span.Entity.ID, after.Type, after.Entity.Type, after.Entity.ID},
			last:  [3]string{span.Entity.Type, span.Entity.ID, cmp.Or(span.Type, model.AfterEveryType)},
		}
		err := s.scanPast(ctx, stretch, func(_ relations.Entity, n walk.Neighbor) {
			n.Span = next
			buf = append(buf, n)
		})
		if err != nil {
			return buf, err
		}
	}
	return buf, nil
}

func (s *Snapshot) queueNeighbors(spans []walk.Span, limit int, markLeaves bool, visit func(walk.Neighbor)) {
	var entityTypes, entityIDs, firstTypes, afterTypes, afterIDs, lastTypes []string
	var upward []bool
	for _, span := range spans {
		after := span.Start()
		entityTypes, entityIDs = append(entityTypes, span.Entity.Type), append(entityIDs, span.Entity.ID)
		upward = append(upward, span.Direction == relations.Up)
		firstTypes, lastTypes = append(firstTypes, after.Type), append(lastTypes, cmp.Or(span.Type, model.AfterEveryType))
		afterTypes, afterIDs = append(afterTypes, after.Entity.Type), append(afterIDs, after.Entity.ID)
	}
	var n walk.Neighbor
	s.tx.QueueRows(neighborsSQL,
		[]any{s.tenant, s.version.Revision, s.past, markLeaves, limit, entityTypes, entityIDs, upward, firstTypes, afterTypes, afterIDs, lastTypes},
		[]any{&n.Span, &n.Type, &n.Entity.Type, &n.Entity.ID, &n.Leaf},
		func() { visit(n) })
}

// Forms implements [model.Reader].
func (s *Snapshot) Forms(ctx context.Context, entity relations.Entity) ([]relations.Form, error) {
	var forms []relations.Form
	var relationType string
	var upward bool
	s.tx.QueueRows(formsSQL, []any{s.tenant, s.past, entity.Type, entity.ID}, []any{&relationType, &upward}, func() {
		form := relations.Form{Type: relationType}
		if upward {
			form.Direction = relations.Up
		}
		forms = append(forms, form)
	})
	err := s.tx.Send(ctx)
	return forms, err
}
