package tenants

import (
	"context"
	"errors"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/relations"
)

// An erasure is a mark on the tenant's row, which also keeps writers out. Each step takes
// the row's lock and works out from the tables what is next, so any replica can go on with it:
//
//  1. Remove the relations, records and declarations, by ordinary writes.
//  2. Wait until listeners have been told, and then make every earlier revision unreadable.
//  3. Delete the tenant's rows from every table.
//  4. Take the mark away.

const (
	// pollInterval is how soon a stored removal is found, or an erasure that a dead replica left.
	pollInterval = time.Second
	// maxErasures is how many take turns. The others wait for one to end.
	maxErasures = 100
)

var errUnpublished = errors.New("the tenant's events have yet to be published")

// Erase begins to remove a tenant for good. It is safe to repeat.
func (t *Tenants) Erase(ctx context.Context, tenant, correlationID string) error {
	// To wait for the lock in Postgres would keep a connection from the pings.
	if err := t.store.AwaitUnlocked(ctx, tenant); err != nil {
		return err
	}
	found, err := t.store.MarkErasing(ctx, tenant, correlationID)
	if err != nil {
		return err
	}
	if !found {
		return relations.Errorf(relations.ErrNotFound, "there is no tenant %q: it has never been written to", tenant)
	}
	t.log.Info("erasing a tenant", "tenantId", tenant, "correlationId", correlationID)
	t.wake.Send()
	return nil
}

// runErasures carries out erasures until ctx ends.
func (t *Tenants) runErasures(ctx context.Context) {
	scheduler := guard.NewScheduler(workers)
	defer scheduler.Wait()
	guard.Repeat(ctx, t.wake, func() time.Duration {
		tenants, err := t.store.Erasing(ctx, maxErasures)
		if err != nil {
			t.log.Debug("cannot look for erasures", "error", err) // Everything else reports an outage.
			return pollInterval
		}
		for _, tenant := range tenants {
			scheduler.AddIfIdle(ctx, t.erasureTask(ctx, tenant))
		}
		return pollInterval
	})
}

func (t *Tenants) erasureTask(ctx context.Context, tenant string) guard.Task {
	size := guard.NewStepSize(relations.MaxChanges)
	warn := func(err error) {
		if err != nil && ctx.Err() == nil && !errors.Is(err, errUnpublished) && !errors.Is(err, tenantstore.ErrLocked) {
			t.warnings.Warn("cannot go on erasing a tenant; it will be tried again", "tenantId", tenant, "error", err)
		}
	}
	return guard.Task{Tenant: tenant, Done: warn, Step: func(ctx context.Context) (bool, error) {
		more, err := t.eraseSome(ctx, tenant, size)
		warn(err)
		return more || err != nil, err
	}}
}

func (t *Tenants) eraseSome(ctx context.Context, tenant string, size *guard.StepSize) (more bool, err error) {
	erasure, err := t.store.LockErasure(ctx, tenant)
	if erasure == nil {
		return false, err
	}
	defer erasure.Close()

	switch {
	case erasure.HasContents:
		erasure.Close() // The write takes the lock itself.
		emptied, err := t.graph.Empty(ctx, graphstore.Emptying{Tenant: tenant, CorrelationID: erasure.CorrelationID, OnlyIfErasing: true, Limit: size.Limit()})
		size.Record(emptied.Items, err)
		return true, err
	case erasure.HasHistory:
		closed, err := erasure.CloseHistory(ctx)
		if err == nil && !closed {
			err = errUnpublished
		}
		return true, err
	}
	rows, err := erasure.Purge(ctx, size.Limit())
	size.Record(rows, err)
	if rows == 0 && err == nil {
		t.log.Info("erased a tenant", "tenantId", tenant)
	}
	return rows > 0, err
}
