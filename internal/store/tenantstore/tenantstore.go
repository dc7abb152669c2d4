// Package tenantstore has the SQL about whole tenants: reports, erasure and the pruning of history.
// That takes every table, so it alone reaches into those of the other stores.
package tenantstore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// Store is all of an instance's tenants. It is safe for concurrent use.
type Store struct{ pool postgres.Pool }

// New returns a store on pool.
func New(pool postgres.Pool) *Store { return &Store{pool: pool} }

// ErrLocked puts background work off, because a long write, such as an import, has the tenant's lock.
var ErrLocked = relations.Errorf(relations.ErrUnavailable, "the tenant is busy with another write")

// CheckUnlocked returns [ErrLocked] if one transaction keeps a tenant's write lock through a short pause.
// A lock that passes from write to write does not count, or a busy tenant's background work would never run.
func (s *Store) CheckUnlocked(ctx context.Context, tenant string) error {
	const pause = 25 * time.Millisecond
	first, err := s.lockHolder(ctx, tenant)
	if err != nil || first == "" {
		return err
	}
	guard.Pause(ctx, nil, pause)
	second, err := s.lockHolder(ctx, tenant)
	if err == nil && second == first {
		return ErrLocked
	}
	return err
}

// lockHolder returns "" if the tenant's lock is free.
func (s *Store) lockHolder(ctx context.Context, tenant string) (holder string, err error) {
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	tx.QueueRows(lockHolderSQL, []any{tenant}, []any{&holder}, nil)
	tx.QueueRows(tryLockSQL, []any{tenant}, nil, func() { holder = "" })
	tx.Queue("ROLLBACK") // A commit would keep the lock while it waited for the disk.
	err = tx.Send(ctx)
	return holder, err
}

// WithEndpoint returns the tenants in which an entity of the type ENDPOINT exists.
func (s *Store) WithEndpoint(ctx context.Context, endpointID string) (tenants []string, err error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.Queue(noSortSQL)
	tx.QueueRows(withEndpointSQL, []any{endpointID}, []any{&tenants}, nil)
	err = tx.Finish(ctx)
	return tenants, err
}
