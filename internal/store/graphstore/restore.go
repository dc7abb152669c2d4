package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/postgres"
)

const tenantsPerTrip = 10_000

// The floor is the time in microseconds. No tenant writes that fast, so it clears even
// what an earlier restore of the same backup led to. JavaScript holds it exactly until 2255.
const raiseFloorSQL = `
INSERT INTO restores (revision_floor)
SELECT greatest(extract(epoch FROM now()) * 1e6, (SELECT max(revision) + 1e9 FROM tenants), (SELECT max(revision_floor) + 1e9 FROM restores))`

// SkipRevisions is for a database that has gone back in time. It moves every tenant, and
// any that is made later, past all revisions that the lost future can have used.
// It calls moved after each tenant, and may be run again if it fails.
func (s *Store) SkipRevisions(ctx context.Context, correlationID string, moved func(tenant string) error) error {
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.Queue(raiseFloorSQL)
	if err := tx.Finish(ctx); err != nil {
		return err
	}
	return postgres.EachTenant(ctx, s.pool, postgres.TenantScan{Condition: "true", PageSize: tenantsPerTrip}, func(tenant string) error {
		if err := s.commitEmptyRevision(ctx, tenant, correlationID); err != nil {
			return err
		}
		return moved(tenant)
	})
}

func (s *Store) commitEmptyRevision(ctx context.Context, tenant, correlationID string) error {
	graph := s.lock(tenant)
	defer graph.tx.Close()
	if err := graph.tx.Send(ctx); err != nil {
		return err
	}
	return graph.commit(ctx, correlationID, &model.Commit{})
}
