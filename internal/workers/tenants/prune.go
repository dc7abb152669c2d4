package tenants

import (
	"context"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/store/tenantstore"
)

// Pruning first moves a tenant's oldest revision on, which makes all before it a 410 in one step.
// Only then does it delete, a little at a time, the rows that no later revision needs.

const rowsPerPruneStep = 2000

// Prune deletes history that is older than retention, until ctx ends.
func (t *Tenants) Prune(ctx context.Context, retention time.Duration) {
	scheduler := guard.NewScheduler(workers)
	defer scheduler.Wait()
	interval := min(max(retention/4, 250*time.Millisecond), time.Minute)
	guard.Repeat(ctx, nil, func() time.Duration {
		t.schedulePruning(ctx, scheduler, retention)
		return interval
	})
}

// PruneOnce returns when it has deleted the history that is older than retention now, or has logged why it cannot.
func (t *Tenants) PruneOnce(ctx context.Context, retention time.Duration) {
	scheduler := guard.NewScheduler(workers)
	t.schedulePruning(ctx, scheduler, retention)
	scheduler.Wait()
}

func (t *Tenants) schedulePruning(ctx context.Context, scheduler *guard.Scheduler, retention time.Duration) {
	err := t.store.EachPrunable(ctx, retention, func(tenant string) {
		scheduler.AddIfIdle(ctx, guard.Task{Tenant: tenant, Step: t.pruneStep(tenant, retention), Done: func(err error) {
			if err != nil && ctx.Err() == nil {
				t.warnings.Warn("cannot prune a tenant's history; it will be tried again", "tenantId", tenant, "error", err)
			}
		}})
	})
	if err != nil && ctx.Err() == nil {
		t.warnings.Warn("cannot prune history; it will be tried again", "error", err)
	}
}

func (t *Tenants) pruneStep(tenant string, retention time.Duration) guard.Step {
	var advanced bool
	var cursor tenantstore.PruneCursor
	size := guard.NewStepSize(rowsPerPruneStep)
	return func(ctx context.Context) (bool, error) {
		if !advanced {
			advanced = true
			err := t.store.AdvanceOldest(ctx, tenant, retention)
			return err == nil, err
		}
		deleted, err := t.store.Prune(ctx, tenant, &cursor, size.Limit())
		retry := size.Record(deleted.Rows, err)
		return retry || deleted.More && err == nil, err
	}
}
