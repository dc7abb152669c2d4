package replica

import (
	"context"
	"time"
)

// AwaitNoLeases waits until no record has an owner.
func (r *Replica) AwaitNoLeases(ctx context.Context) error {
	return r.Await(ctx, "expire its leases", func() (none bool, err error) {
		// The order keeps it to the index of leases, so that asking often costs little.
		err = r.Pool.QueryRow(ctx, `SELECT (SELECT owner FROM records WHERE owner IS NOT NULL ORDER BY tenant_id, owner LIMIT 1) IS NULL`).Scan(&none)
		return none, err
	})
}

// LastOutage returns when the last gap in the replicas' heartbeats ended. Every timeout and TTL began again then.
func (i *Instance) LastOutage(ctx context.Context) (ended time.Time, err error) {
	err = i.Pool.QueryRow(ctx, `SELECT open_since FROM pulses`).Scan(&ended)
	return ended, err
}
