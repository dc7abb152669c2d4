package tenants

import (
	"context"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/store/tenantstore"
)

// maxTenantsWithRemovals is how many take turns at their stored removals. The others wait for one to finish.
const maxTenantsWithRemovals = 1000

// runStoredRemovals carries out the removals that any replica has stored, until ctx ends.
func (t *Tenants) runStoredRemovals(ctx context.Context) {
	scheduler := guard.NewScheduler(workers)
	defer scheduler.Wait()
	// What a task leaves undone stays stored, and a later poll finds it.
	done := func(err error) {
		if err != nil {
			t.log.Debug("stored lifecycle events are put off", "error", err)
		}
	}
	guard.Repeat(ctx, nil, func() time.Duration {
		tenants, err := t.store.WithRemovals(ctx, maxTenantsWithRemovals)
		done(err)
		for _, tenant := range tenants {
			removals := &storedRemovals{tenants: t, tenant: tenant}
			scheduler.AddIfIdle(ctx, guard.Task{Tenant: tenant, Step: removals.step, Done: done})
		}
		return pollInterval
	})
}

// storedRemovals goes through one tenant's stored removals, one at a time.
type storedRemovals struct {
	tenants *Tenants
	tenant  string
	claimed *tenantstore.ClaimedRemoval
	// remove is the step of the claimed removal. It is nil once that has ended.
	remove guard.Step
}

func (r *storedRemovals) step(ctx context.Context) (more bool, err error) {
	switch {
	case r.claimed == nil:
		return r.claim(ctx)
	case r.remove != nil:
		more, err = r.remove(ctx)
		if more || ctx.Err() != nil {
			return more, err
		}
		if err != nil {
			r.tenants.giveUp(r.claimed.Removal, err)
		}
		r.remove = nil
		return true, nil
	}
	if err := r.tenants.store.FinishRemoval(ctx, r.claimed); err != nil {
		return r.tenants.retryable(err), err
	}
	r.claimed = nil
	return true, nil
}

// claim takes nothing from a locked tenant, since the claim might run out before the lock is free.
func (r *storedRemovals) claim(ctx context.Context) (more bool, err error) {
	if err := r.tenants.store.CheckUnlocked(ctx, r.tenant); err != nil {
		return false, err
	}
	r.claimed, err = r.tenants.store.ClaimRemoval(ctx, r.tenant)
	if r.claimed == nil {
		return false, err
	}
	r.remove = r.tenants.removalStep(r.claimed.Removal)
	return true, nil
}
