package tenantstore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// Status reports on one tenant, which is at revision 0 if it has never been written to.
func (s *Store) Status(ctx context.Context, tenant string) (relations.TenantStatus, error) {
	found, err := s.statuses(ctx, statusSQL, tenant)
	if len(found) == 0 {
		return relations.TenantStatus{ID: tenant}, err
	}
	return found[0], err
}

// List reports on the first limit tenants whose IDs sort after a given one.
func (s *Store) List(ctx context.Context, after string, limit int) ([]relations.TenantStatus, error) {
	return s.statuses(ctx, listSQL, after, limit)
}

func (s *Store) statuses(ctx context.Context, sql string, args ...any) ([]relations.TenantStatus, error) {
	found := []relations.TenantStatus{}
	var t relations.TenantStatus
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(sql, args, []any{&t.ID, &t.Revision, &t.Relations, &t.Backlog, &t.OwedEvents, postgres.Time(&t.UnpublishedSince), &t.PublishError, &t.Erasing}, func() {
		found = append(found, t)
	})
	err := tx.Finish(ctx)
	return found, err
}

// Lag is how far publishing is behind, over all tenants.
type Lag struct {
	Tenants int64
	// Oldest is the age of the oldest change that is still owed an event.
	Oldest time.Duration
}

// Lag looks at every tenant.
func (s *Store) Lag(ctx context.Context) (lag Lag, err error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(lagSQL, nil, []any{&lag.Tenants, &lag.Oldest}, nil)
	err = tx.Finish(ctx)
	return lag, err
}
