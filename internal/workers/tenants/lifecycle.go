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

// Each of Kaa's lifecycle events becomes a removal for every tenant that it concerns. A removal waits in memory,
// in its tenant's own queue, and is tried again for as long as its trouble may pass and its context lasts.
// One that is past its tenant's share of that memory is stored, because waiting for room would hold up the events behind it.

// maxPendingRemovals is how many may wait in memory. One tenant can have half of what the others leave.
const maxPendingRemovals = 50_000

const endpointType = "ENDPOINT"

// RemoveEndpoint queues the deletion of an endpoint from every tenant that has it. Its only error is for an invalid ID.
func (t *Tenants) RemoveEndpoint(ctx context.Context, endpointID, correlationID string) error {
	endpoint, err := relations.Entity{Type: endpointType, ID: endpointID}.Normalize()
	if err != nil {
		return err
	}
	removal := tenantstore.Removal{EndpointID: endpoint.ID, CorrelationID: storable(correlationID)}
	var tenants []string
	err = t.retry(ctx, func() (err error) {
		tenants, err = t.store.WithEndpoint(ctx, endpoint.ID)
		return err
	})
	if err != nil {
		t.giveUp(removal, err)
		return nil
	}
	for _, tenant := range tenants {
		removal.Tenant = tenant
		t.queueRemoval(ctx, removal)
	}
	return nil
}

// RemoveContents queues the removal of all that a tenant holds, in as many writes as that takes. Its only error is for an invalid ID.
func (t *Tenants) RemoveContents(ctx context.Context, tenant, correlationID string) error {
	if err := relations.CheckTenantID(tenant); err != nil {
		return err
	}
	t.queueRemoval(ctx, tenantstore.Removal{Tenant: tenant, CorrelationID: storable(correlationID)})
	return nil
}

// AwaitRemovals returns when each removal in memory is done or has been given up. None may be queued meanwhile.
func (t *Tenants) AwaitRemovals() { t.removals.Wait() }

func (t *Tenants) queueRemoval(ctx context.Context, removal tenantstore.Removal) {
	if !t.takeRoom(removal.Tenant) {
		if err := t.retry(ctx, func() error { return t.store.AddRemoval(ctx, removal) }); err != nil {
			t.giveUp(removal, err)
		}
		return
	}
	t.removals.Add(ctx, guard.Task{Tenant: removal.Tenant, Step: t.removalStep(removal), Done: func(err error) {
		t.releaseRoom(removal.Tenant)
		if err != nil {
			t.giveUp(removal, err)
		}
	}})
}

func (t *Tenants) takeRoom(tenant string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.pending.Allows(tenant, 1) {
		return false
	}
	t.pending.Take(tenant, 1)
	return true
}

func (t *Tenants) releaseRoom(tenant string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.pending.Release(tenant, 1)
}

// removalStep returns the step that carries out a removal.
func (t *Tenants) removalStep(removal tenantstore.Removal) guard.Step {
	size := guard.NewStepSize(relations.MaxChanges)
	return func(ctx context.Context) (more bool, err error) {
		if err := t.store.CheckUnlocked(ctx, removal.Tenant); err != nil {
			return t.retryable(err), err
		}
		if removal.EndpointID != "" {
			err = t.deleteEndpoint(ctx, removal)
			return t.retryable(err), err
		}
		// It stops once the tenant has been empty, or a caller that keeps writing could keep it going.
		emptied, err := t.graph.Empty(ctx, graphstore.Emptying{Tenant: removal.Tenant, CorrelationID: removal.CorrelationID, Limit: size.Limit()})
		size.Record(emptied.Items, err)
		if err != nil {
			return t.retryable(err), err
		}
		return emptied.More, nil
	}
}

func (t *Tenants) deleteEndpoint(ctx context.Context, removal tenantstore.Removal) error {
	batch := relations.Batch{Changes: []relations.Change{relations.NewDelete(relations.Entity{Type: endpointType, ID: removal.EndpointID})}}
	_, err := t.graph.Write(ctx, removal.Tenant, graphstore.Write{Batch: batch, CorrelationID: removal.CorrelationID})
	if errors.Is(err, relations.ErrErasing) {
		return nil
	}
	return err
}

// retry calls try until its error is not one that may pass, or ctx ends.
func (t *Tenants) retry(ctx context.Context, try func() error) error {
	return guard.Backoff{First: 100 * time.Millisecond, Longest: 500 * time.Millisecond}.Retry(ctx, func() (again bool, err error) {
		err = try()
		return t.retryable(err), err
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
func (t *Tenants) giveUp(removal tenantstore.Removal, err error) {
	var fields []any
	if removal.EndpointID != "" {
		fields = append(fields, "endpointId", removal.EndpointID)
	}
	fields = append(fields, "correlationId", removal.CorrelationID)
	if removal.Tenant != "" {
		fields = append(fields, "tenantId", removal.Tenant)
	}
	t.log.Error("gave up on a lifecycle event, so its relations remain", append(fields, "error", err)...)
}

// storable drops an event's correlation ID if a write would be refused for it, since
// there is no one to take the refusal.
func storable(correlationID string) string {
	if relations.CheckCorrelationID(correlationID) != nil {
		return ""
	}
	return correlationID
}
