package transferstore

import (
	"context"

	"github.com/armp/armp/internal/store/postgres"
)

// TenantsWithExpired returns the tenants that have a transfer to be deleted.
func (s *Store) TenantsWithExpired(ctx context.Context) (tenants []string, err error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(tenantsWithExpiredSQL, nil, []any{&tenants}, nil)
	err = tx.Finish(ctx)
	return tenants, err
}

// DeleteExpired deletes up to limit chunks of one of a tenant's expired transfers. It reports
// whether it found such a transfer, and the number of chunks that it deleted, or tried to.
func (s *Store) DeleteExpired(ctx context.Context, tenant string, limit int) (found bool, chunks int, err error) {
	key := Key{Tenant: tenant}
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	tx.QueueRows(lockExpiredSQL, []any{tenant}, []any{&key.ID}, func() { found = true })
	if err := tx.Send(ctx); err != nil || !found {
		return false, 0, err
	}
	deleted, err := deleteChunks.Run(ctx, tx, limit, key.args()...)
	if err != nil {
		return true, deleted.Rows, err
	}
	// The transfer's row goes with its last chunk, so that no chunk is left without one.
	if !deleted.More {
		tx.Queue(deleteTransferSQL, key.args()...)
	}
	return true, deleted.Rows, tx.Finish(ctx)
}
