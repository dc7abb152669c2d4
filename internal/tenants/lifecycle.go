package tenants

import (
	"context"
	"errors"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/relations"
)

// Each of Kaa's lifecycle events becomes a removal for every tenant that it concerns. A removal waits in memory,
// in its tenant's own queue, and is tried again for as long as its trouble may pass and its context lasts.

// maxPendingRemovals is how many may wait. Past that, the caller with the next event has to.
const maxPendingRemovals = 50_000

// RemoveEndpoint queues the deletion of an endpoint from every tenant that has it. Its only error is for an invalid ID.
func (t *Tenants) RemoveEndpoint(ctx context.Context, endpointID, correlationID string) error {
	endpoint, err := relations.Entity{Type: "ENDPOINT", ID: endpointID}.Normalize()
	if err != nil {
		return err
	}
	correlationID = storable(correlationID)
	var tenants []string
	err = guard.Backoff{First: 100 * time.Millisecond, Longest: 500 * time.Millisecond}.Retry(ctx, func() (again bool, err error) {
		tenants, err = t.store.WithEndpoint(ctx, endpoint.ID)
		return t.retryable(err), err
	})
	if err != nil {
		t.giveUp(err, "endpointId", endpointID, "correlationId", correlationID)
		return nil
	}

	step := func(ctx context.Context, tenant string) (bool, error) {
		batch := relations.Batch{Changes: []relations.Change{relations.NewDelete(endpoint)}}
		_, err := t.graph.Write(ctx, tenant, storage.Write{Batch: batch, CorrelationID: correlationID})
		if errors.Is(err, relations.ErrErasing) {
			return false, nil
		}
		return false, err
	}
	for _, tenant := range tenants {
		t.queueRemoval(ctx, tenant, step, "endpointId", endpointID, "correlationId", correlationID)
	}
	return nil
}

// RemoveContents queues the removal of all that a tenant holds, in as many writes as that takes. Its only error is for an invalid ID.
func (t *Tenants) RemoveContents(ctx context.Context, tenant, correlationID string) error {
	if err := relations.CheckTenantID(tenant); err != nil {
		return err
	}
	correlationID = storable(correlationID)
	size := guard.NewStepSize(relations.MaxChanges)
	t.queueRemoval(ctx, tenant, func(ctx context.Context, tenant string) (bool, error) {
		// It stops once the tenant has been empty, or a caller that keeps writing could keep it going.
		emptied, err := t.graph.Empty(ctx, storage.Emptying{Tenant: tenant, CorrelationID: correlationID, Limit: size.Limit()})
		size.Record(emptied.Items, err)
		return emptied.More, err
	}, "correlationId", correlationID)
	return nil
}

// AwaitRemovals returns when each removal is done or has been given up. None may be queued meanwhile.
func (t *Tenants) AwaitRemovals() { t.removals.Wait() }

func (t *Tenants) queueRemoval(ctx context.Context, tenant string, step func(context.Context, string) (more bool, err error), logFields ...any) {
	t.removalSlots <- struct{}{}
	t.removals.Add(ctx, guard.Task{
		Tenant: tenant,
		Step: func(ctx context.Context) (bool, error) {
			if err := t.store.CheckUnlocked(ctx, tenant); err != nil {
				return t.retryable(err), err
			}
			more, err := step(ctx, tenant)
			if err != nil {
				return t.retryable(err), err
			}
			return more, nil
		},
		Done: func(err error) {
			<-t.removalSlots
			if err != nil {
				t.giveUp(err, append(logFields, "tenantId", tenant)...)
			}
		},
	})
}

// retryable reports whether an error may pass, and warns of one that is not the tenant's own doing.
func (t *Tenants) retryable(err error) bool {
	if !errors.Is(err, relations.ErrUnavailable) && !errors.Is(err, relations.ErrExpired) {
		return false
	}
	if !errors.Is(err, tenantstore.ErrLocked) {
		t.warnings.Warn("lifecycle events are waiting for the database", "error", err)
	}
	return true
}

// giveUp is not throttled, since its lines are all that an operator has to finish the work by.
func (t *Tenants) giveUp(err error, logFields ...any) {
	t.log.Error("gave up on a lifecycle event, so its relations remain", append(logFields, "error", err)...)
}

// storable drops an event's correlation ID if a write would be refused for it, since
// there is no one to take the refusal.
func storable(correlationID string) string {
	if relations.CheckCorrelationID(correlationID) != nil {
		return ""
	}
	return correlationID
}
