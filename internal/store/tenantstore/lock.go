package tenantstore

import (
	"context"
	"maps"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// ErrLocked puts background work off, because a long write, such as an import, has the tenant's lock.
var ErrLocked = relations.Errorf(relations.ErrUnavailable, "the tenant is busy with another write")

// CheckUnlocked returns [ErrLocked] if one transaction keeps a tenant's write lock through a short pause.
// A lock that passes from write to write, within the pause or since the last check, does not count,
// or a busy tenant's background work would never run.
func (s *Store) CheckUnlocked(ctx context.Context, tenant string) error {
	const pause = 25 * time.Millisecond
	first, err := s.lockHolder(ctx, tenant)
	if err != nil || first == "" || s.hasChangedHands(tenant, first) {
		return err
	}
	guard.Pause(ctx, nil, pause)
	second, err := s.lockHolder(ctx, tenant)
	if err == nil && second == first {
		return ErrLocked
	}
	return err
}

// AwaitUnlocked waits, with no connection in hand, for about as long as a write waits for a tenant's lock.
func (s *Store) AwaitUnlocked(ctx context.Context, tenant string) error {
	waiting, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	return guard.Backoff{First: 25 * time.Millisecond, Longest: 250 * time.Millisecond}.Retry(waiting, func() (bool, error) {
		err := s.CheckUnlocked(ctx, tenant)
		return err == ErrLocked, err //nolint:errorlint // Its code alone would match an outage too.
	})
}

type sighting struct {
	holder string
	at     time.Time
}

// hasChangedHands notes who has a tenant's lock, and reports whether another had it at a recent check.
func (s *Store) hasChangedHands(tenant, holder string) bool {
	const recent = 5 * time.Second
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.holders, func(_ string, seen sighting) bool { return time.Since(seen.at) > recent })
	last, known := s.holders[tenant]
	s.holders[tenant] = sighting{holder, time.Now()}
	return known && last.holder != holder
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
