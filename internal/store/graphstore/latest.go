package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/postgres"
)

// Latest returns where each tenant's history stands, in one query. It leaves out those never written to.
func (s *Store) Latest(ctx context.Context, tenants []string) (map[string]model.Head, error) {
	found := make(map[string]model.Head, len(tenants))
	var tenant string
	var head model.Head
	err := postgres.Query(ctx, s.pool, `SELECT tenant_id, revision, stamp, oldest_revision, last_rename FROM tenants WHERE tenant_id = ANY ($1)`,
		[]any{tenants}, []any{&tenant, &head.Revision, &head.Stamp, &head.Oldest, &head.LastRename}, func() { found[tenant] = head })
	return found, err
}
