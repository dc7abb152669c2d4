package storage

import (
	"context"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/postgres"
)

// lockedGraph is a tenant's latest graph under its write lock. Its fields are known after the first Send.
type lockedGraph struct {
	tx      *postgres.Tx
	tenant  string
	latest  latestState
	version Version
	// floor is what the next revision must lie above, since the last restore.
	floor              int64
	erasing, hasClaims bool
}

const lockSQL = `
SELECT revision, stamp, (SELECT coalesce(max(revision_floor), 0) FROM restores), erasure IS NOT NULL, has_claims
FROM tenants WHERE tenant_id = $1 FOR NO KEY UPDATE`

// lock queues the statements that take a tenant's lock, so that the first reads travel with them.
func (s *Store) lock(tenant string) *lockedGraph {
	g := lockIn(postgres.Begin(s.pool, postgres.Locking), tenant)
	g.latest.queueDeclarations(namesSQL, []any{tenant, nil}, &g.latest.relationTypes)
	return g
}

func lockIn(tx *postgres.Tx, tenant string) *lockedGraph {
	g := &lockedGraph{tx: tx, tenant: tenant, latest: latestOf(tx, tenant)}
	tx.Queue(`INSERT INTO tenants (tenant_id) VALUES ($1) ON CONFLICT DO NOTHING`, tenant)
	tx.QueueRows(lockSQL, []any{tenant}, []any{&g.version.Revision, &g.version.Stamp, &g.floor, &g.erasing, &g.hasClaims}, nil)
	return g
}

// commit makes one effect the next revision.
func (g *lockedGraph) commit(ctx context.Context, correlationID string, effect plan.Effect) error {
	g.queueClaims(effect)
	journal := newJournal(g)
	journal.append(author{correlationID: correlationID}, effect)
	if err := journal.store(ctx); err != nil {
		return err
	}
	return g.tx.Commit(ctx)
}
