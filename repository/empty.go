package repository

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/relations"
)

// Emptying asks for a tenant's relations to be removed.
type Emptying struct {
	Tenant        string
	CorrelationID string
	// OnlyIfErasing spares a tenant whose erasure has ended, and which may be in use again.
	OnlyIfErasing bool
}

// Empty removes up to [relations.MaxChanges] of a tenant's relations, as one revision.
// If it removes fewer, that revision has none left.
func (r *Repository) Empty(ctx context.Context, emptying Emptying) (removed int, err error) {
	if err := cmp.Or(relations.CheckTenantID(emptying.Tenant), relations.CheckCorrelationID(emptying.CorrelationID)); err != nil {
		return 0, err
	}
	graph := r.lock(emptying.Tenant)
	defer graph.tx.Close()
	links, err := graph.latest().Links(ctx, relations.Link{}, relations.MaxChanges)
	if err != nil || len(links) == 0 || emptying.OnlyIfErasing && !graph.erasing {
		return 0, err
	}
	if err := graph.commit(ctx, emptying.CorrelationID, plan.Effect{Removed: links}); err != nil {
		return 0, err
	}
	return len(links), nil
}
