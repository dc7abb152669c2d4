package replica

import (
	"context"
	"time"
)

// pg_locks lists no row's lock, but it does list the one on the table that comes with it.
const lockHolderSQL = `
	SELECT coalesce(min(virtualtransaction), '') FROM pg_locks JOIN pg_database ON oid = database
	WHERE datname = current_database() AND relation = 'tenants'::regclass AND mode = 'RowShareLock'`

// LongestLock watches until done, and returns the longest that one transaction held a tenant's lock.
// It is for one writer at a time, and can fall short by two polling intervals.
func (i *Instance) LongestLock(ctx context.Context, done <-chan struct{}) (longest time.Duration, _ error) {
	polls := time.NewTicker(50 * time.Millisecond)
	defer polls.Stop()
	firstSeen := map[string]time.Time{}
	for {
		select {
		case <-done:
			return longest, nil
		case <-polls.C:
		}
		var holder string
		if err := i.Pool.QueryRow(ctx, lockHolderSQL).Scan(&holder); err != nil {
			return 0, err
		}
		if since, seen := firstSeen[holder]; seen {
			longest = max(longest, time.Since(since))
		} else if holder != "" {
			firstSeen[holder] = time.Now()
		}
	}
}
