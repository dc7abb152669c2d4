package tenantstore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/store/bulkdelete"
	"github.com/armp/armp/internal/store/postgres"
)

// EachPrunable visits the tenants that have history older than retention.
func (s *Store) EachPrunable(ctx context.Context, retention time.Duration, visit func(tenant string)) error {
	const tenantsPerTrip = 1000
	scan := postgres.TenantScan{Condition: prunableSQL, Args: []any{retention}, PageSize: tenantsPerTrip}
	return postgres.EachTenant(ctx, s.pool, scan, func(tenant string) error {
		visit(tenant)
		return nil
	})
}

// AdvanceOldest makes a tenant's history that is older than retention unreadable. It does nothing if the tenant is locked.
func (s *Store) AdvanceOldest(ctx context.Context, tenant string, retention time.Duration) error {
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.Queue(advanceOldestSQL, tenant, retention)
	return tx.Finish(ctx)
}

// PruneCursor is how far each table of a tenant has been pruned. Until a vacuum, the indexes
// still have those rows, and a step that began at the start would go through them all again.
type PruneCursor struct{ positions [len(historyTables)][2]int64 }

// Prune deletes some of the rows that only unreadable revisions need, up to limit from a table, and moves the cursor past them.
// It returns the result for the last table that it came to. It leaves the tenant to an erasure, or to another replica that is pruning it.
func (s *Store) Prune(ctx context.Context, tenant string, cursor *PruneCursor, limit int) (result bulkdelete.Result, err error) {
	var oldest int64
	var locked, kept bool
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	tx.QueueTryLock(postgres.PruningLock, tenant, &locked)
	tx.QueueRows(oldestSQL, []any{tenant}, []any{&oldest}, func() { kept = true })
	if err := tx.Send(ctx); err != nil || !locked || !kept {
		return result, err
	}

	positions := cursor.positions
	for i, table := range historyTables {
		result, err = table.Run(ctx, tx, limit, tenant, oldest, positions[i][0], positions[i][1])
		if err != nil {
			return result, err
		}
		if result.Rows > 0 {
			positions[i] = result.Last
		}
		if result.More {
			break
		}
	}
	if err := tx.Finish(ctx); err != nil {
		return result, err
	}
	cursor.positions = positions
	return result, nil
}
