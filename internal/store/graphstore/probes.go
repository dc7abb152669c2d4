package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// These statements cost one probe for each link or entity, however many relations a hub has or has lost.
// Their arguments start as those in neighbors.go do.
const (
	// wasAliveSQL is whether a row of past_relations was there at the revision. It leads to the indexes in the order of the
	// keys, and its IS TRUE keeps it from those in the order of removal.
	wasAliveSQL = `removed_revision > 0 AND (added_revision <= $2 AND removed_revision > $2) IS TRUE`

	isGivenLinkSQL = `(` + keyColumns + `) = (given.source_type, given.source_id, given.relation_type, given.target_type, given.target_id)`

	hasLinksSQL = `
	SELECT given.position - 1
	FROM unnest($4::text[], $5::text[], $6::text[], $7::text[], $8::text[]) WITH ORDINALITY AS given (` + keyColumns + `, position), LATERAL (
		(SELECT true FROM relations WHERE tenant_id = $1 AND ` + isGivenLinkSQL + ` AND added_revision <= $2 LIMIT 1)
		UNION ALL
		(SELECT true FROM past_relations WHERE $3 AND tenant_id = $1 AND ` + isGivenLinkSQL + ` AND ` + wasAliveSQL + ` LIMIT 1)
		LIMIT 1) found`
)

var firstNeighborsSQL = `
	SELECT span.position - 1, first.*
	FROM unnest($4::text[], $5::text[], $6::bool[]) WITH ORDINALITY AS span (entity_type, entity_id, upward, position), LATERAL (` + bothDirections(`
		(SELECT relation_type, far_type, far_id FROM relations
		WHERE chosen_direction AND tenant_id = $1 AND near_type = span.entity_type AND near_id = span.entity_id AND added_revision <= $2
		ORDER BY 1, 2, 3 LIMIT 1)
		UNION ALL
		(SELECT relation_type, far_type, far_id FROM past_relations
		WHERE chosen_direction AND $3 AND tenant_id = $1 AND near_type = span.entity_type AND near_id = span.entity_id AND `+wasAliveSQL+`
		ORDER BY 1, 2, 3 LIMIT 1)`) + `
		ORDER BY 1, 2, 3 LIMIT 1) first`

// HasLinks implements [model.Reader]. It takes one query.
func (s *Snapshot) HasLinks(ctx context.Context, links []relations.Link) ([]bool, error) {
	has := make([]bool, len(links))
	var index int
	s.tx.QueueRows(hasLinksSQL, s.args(linkColumns(links)...), []any{&index}, func() { has[index] = true })
	return has, s.tx.Send(ctx)
}

// FirstLinks implements [model.Reader]. It takes one query.
func (s *Snapshot) FirstLinks(ctx context.Context, steps []walk.Step) ([]relations.Link, error) {
	types, ids, upward := make([]string, len(steps)), make([]string, len(steps)), make([]bool, len(steps))
	for i, step := range steps {
		types[i], ids[i], upward[i] = step.Entity.Type, step.Entity.ID, step.Direction == relations.Up
	}
	links := make([]relations.Link, len(steps))
	var n walk.Neighbor
	s.tx.QueueRows(firstNeighborsSQL, s.args(types, ids, upward), []any{&n.Span, &n.Type, &n.Entity.Type, &n.Entity.ID}, func() {
		links[n.Span] = steps[n.Span].Link(n)
	})
	return links, s.tx.Send(ctx)
}
