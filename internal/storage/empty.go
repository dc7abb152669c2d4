package storage

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/relations"
)

// Emptying asks for all that a tenant holds to be removed.
type Emptying struct {
	Tenant        string
	CorrelationID string
	// OnlyIfErasing spares a tenant whose erasure has ended, and which may be in use again.
	OnlyIfErasing bool
}

// Empty removes up to [relations.MaxChanges] of a tenant's relations, then records and
// then declarations, as one revision. If it removes fewer, that revision has none left.
func (s *Store) Empty(ctx context.Context, emptying Emptying) (removed int, err error) {
	if err := cmp.Or(relations.CheckTenantID(emptying.Tenant), relations.CheckCorrelationID(emptying.CorrelationID)); err != nil {
		return 0, err
	}
	graph := s.lock(emptying.Tenant)
	defer graph.tx.Close()
	effect, removed, err := firstContents(ctx, graph.latest.Snapshot)
	if err != nil || removed == 0 || emptying.OnlyIfErasing && !graph.erasing {
		return 0, err
	}
	if err := graph.commit(ctx, emptying.CorrelationID, effect); err != nil {
		return 0, err
	}
	return removed, nil
}

func firstContents(ctx context.Context, latest *Snapshot) (effect plan.Effect, count int, err error) {
	room := relations.MaxChanges
	if effect.Removed, err = latest.Links(ctx, relations.Link{}, room); err != nil || len(effect.Removed) == room {
		return effect, room, err
	}
	room -= len(effect.Removed)
	err = latest.Records(ctx, Scan{Limit: room}, func(record relations.Record) { effect.Cleared = append(effect.Cleared, record.Entity) })
	if room -= len(effect.Cleared); err != nil || room == 0 {
		return effect, relations.MaxChanges, err
	}
	declarations, err := latest.Declarations(ctx, DeclarationScan{Limit: room})
	for _, d := range declarations {
		effect.Types = append(effect.Types, plan.Removal(d)...)
	}
	return effect, relations.MaxChanges - room + len(declarations), err
}
