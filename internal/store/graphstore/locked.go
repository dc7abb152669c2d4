package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/postgres"
)

// lockedGraph is a tenant's latest graph under its write lock. Its fields are known after the first Send.
type lockedGraph struct {
	tx      *postgres.Tx
	tenant  string
	latest  latestState
	version model.Version
	// floor is what the next revision must lie above, since the last restore.
	floor              int64
	format             format
	erasing, hasClaims bool
}

const lockSQL = `
SELECT revision, stamp, (SELECT coalesce(max(revision_floor), 0) FROM restores), format, erasure IS NOT NULL, has_claims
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
	tx.QueueRows(lockSQL, []any{tenant}, []any{&g.version.Revision, &g.version.Stamp, &g.floor, &g.format, &g.erasing, &g.hasClaims}, nil)
	return g
}

// checkWritable refuses a tenant that takes no write from this replica.
func (g *lockedGraph) checkWritable() error {
	if g.erasing {
		return errErasing
	}
	return g.format.check()
}

// revisionAfter returns the number of the revision that follows one.
func (g *lockedGraph) revisionAfter(revision int64) int64 { return max(revision, g.floor) + 1 }

// commit stores some changes as the next revision, even if there are none.
func (g *lockedGraph) commit(ctx context.Context, correlationID string, commit *model.Commit) error {
	if err := g.format.check(); err != nil {
		return err
	}
	journal := newJournal(g)
	journal.open(author{correlationID: correlationID}, len(commit.Linked)-len(commit.Unlinked))
	if err := journal.append(ctx, commit); err != nil {
		return err
	}
	if err := journal.finish(ctx); err != nil {
		return err
	}
	return g.tx.Commit(ctx)
}
