package tenantstore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/store/postgres"
)

// removalClaimTime is how long other replicas leave a claimed removal alone. After that they may repeat it.
const removalClaimTime = time.Minute

// Removal is what a lifecycle event asks of one tenant.
type Removal struct {
	Tenant string
	// EndpointID is the endpoint to delete. If it is empty, all that the tenant holds is to be removed.
	EndpointID    string
	CorrelationID string
}

// ClaimedRemoval is a stored removal that one replica is carrying out.
type ClaimedRemoval struct {
	Removal
	heldUntil time.Time
}

// AddRemoval stores a removal, in the place of any that removes the same. It does not wait for the tenant's lock.
func (s *Store) AddRemoval(ctx context.Context, removal Removal) error {
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.Queue(addRemovalSQL, removal.Tenant, removal.EndpointID, removal.CorrelationID)
	return tx.Finish(ctx)
}

// WithRemovals returns up to limit tenants that have stored removals.
func (s *Store) WithRemovals(ctx context.Context, limit int) (tenants []string, err error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(withRemovalsSQL, []any{limit}, []any{&tenants}, nil)
	err = tx.Finish(ctx)
	return tenants, err
}

// ClaimRemoval returns one of a tenant's stored removals that no replica has claimed, or nil.
func (s *Store) ClaimRemoval(ctx context.Context, tenant string) (*ClaimedRemoval, error) {
	claimed, found := &ClaimedRemoval{Removal: Removal{Tenant: tenant}}, false
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.QueueRows(claimRemovalSQL, []any{tenant, removalClaimTime}, []any{&claimed.EndpointID, &claimed.CorrelationID, &claimed.heldUntil}, func() { found = true })
	if err := tx.Finish(ctx); err != nil || !found {
		return nil, err
	}
	return claimed, nil
}

// FinishRemoval deletes a removal, unless it has been asked for again or claimed again meanwhile.
func (s *Store) FinishRemoval(ctx context.Context, claimed *ClaimedRemoval) error {
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.Queue(finishRemovalSQL, claimed.Tenant, claimed.EndpointID, claimed.heldUntil)
	return tx.Finish(ctx)
}
