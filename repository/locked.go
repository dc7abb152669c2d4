package repository

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/relations"
)

// lockedGraph is a tenant's latest graph under its write lock, as a [plan.Store].
type lockedGraph struct {
	tx     *postgres.Tx
	tenant string
	// version is known after the first Send.
	version Version
	// floor is what the next revision must lie above, since the last restore.
	floor   int64
	erasing bool
}

// lock queues the statements that take a tenant's lock, so that the first reads travel with them.
func (r *Repository) lock(tenant string) *lockedGraph {
	g := &lockedGraph{tx: postgres.Begin(r.pool, postgres.Locking), tenant: tenant}
	g.tx.Queue(`INSERT INTO tenants (tenant_id) VALUES ($1) ON CONFLICT DO NOTHING`, tenant)
	g.tx.QueueRows(lockSQL, []any{tenant}, []any{&g.version.Revision, &g.version.Stamp, &g.floor, &g.erasing}, nil)
	return g
}

const (
	lockSQL = `
	SELECT revision, stamp, (SELECT coalesce(max(revision_floor), 0) FROM restores), erasure IS NOT NULL
	FROM tenants WHERE tenant_id = $1 FOR NO KEY UPDATE`

	existingSQL = `
	SELECT wanted.*
	FROM unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[])
		AS wanted (source_type, source_id, relation_type, target_type, target_id),
		LATERAL (SELECT FROM relations
			WHERE tenant_id = $1 AND (source_type, source_id, relation_type, target_type, target_id)
				= (wanted.source_type, wanted.source_id, wanted.relation_type, wanted.target_type, wanted.target_id)
			LIMIT 1) stored`

	// The range of one type makes relation_type count in the ORDER BY, which then names the index.
	containersSQL = `
	WITH RECURSIVE above (source_type, source_id, target_type, target_id) AS (
		SELECT entity_type COLLATE "C", entity_id COLLATE "C", '' COLLATE "C", '' COLLATE "C"
		FROM unnest($2::text[], $3::text[]) AS start (entity_type, entity_id)
		UNION
		SELECT container.* FROM above, LATERAL (
			SELECT source_type, source_id, target_type, target_id FROM relations
			WHERE tenant_id = $1 AND target_type = above.source_type AND target_id = above.source_id
				AND relation_type BETWEEN 'CONTAINS' AND 'CONTAINS'
			ORDER BY relation_type, source_type LIMIT $4) container)
	SELECT source_type, source_id, 'CONTAINS', target_type, target_id FROM above WHERE target_type <> '' LIMIT $4`
)

// latest reads the graph as it is under the lock.
func (g *lockedGraph) latest() *Snapshot {
	return &Snapshot{tx: g.tx, tenant: g.tenant, version: Version{Revision: maxRevision}}
}

// commit makes one effect the next revision.
func (g *lockedGraph) commit(ctx context.Context, correlationID string, effect plan.Effect) error {
	journal := newJournal(g)
	journal.append(correlationID, effect)
	if err := journal.store(ctx); err != nil {
		return err
	}
	return g.tx.Commit(ctx)
}

// Load implements [plan.Store], in one round trip for all but the largest deletes.
func (g *lockedGraph) Load(ctx context.Context, query plan.Query, limit int) ([]relations.Link, error) {
	var links []relations.Link
	var link relations.Link
	collect := func() { links = append(links, link) }

	if len(query.Links) > 0 {
		var wanted linkColumns
		for _, link := range query.Links {
			wanted.add(link)
		}
		g.tx.QueueRows(existingSQL, wanted.args(g.tenant), linkFields(&link), collect)
	}
	if len(query.Above) > 0 {
		var types, ids []string
		for _, entity := range query.Above {
			types, ids = append(types, entity.Type), append(ids, entity.ID)
		}
		g.tx.QueueRows(containersSQL, []any{g.tenant, types, ids, limit + 1}, linkFields(&link), collect)
	}
	for rest := slices.Clone(query.Spans); len(rest) > 0 && len(links) <= limit; {
		spans, rows := rest[:min(len(rest), rowsPerTrip)], 0
		var last relations.Neighbor
		g.latest().queueNeighbors(spans, rowsPerTrip, false, func(n relations.Neighbor) {
			links, last, rows = append(links, spans[n.Span].Link(n)), n, rows+1
		})
		if err := g.tx.Send(ctx); err != nil {
			return nil, err
		}
		if rows < rowsPerTrip {
			rest = rest[len(spans):]
		} else {
			rest = rest[last.Span:]
			rest[0].After = &last
		}
	}
	err := g.tx.Send(ctx)
	return links, err
}
