package storage

import (
	"context"

	"github.com/armp/armp/internal/postgres"
)

// Latest returns each tenant's latest version, in one query. It leaves out those never written to.
func (s *Store) Latest(ctx context.Context, tenants []string) (map[string]Version, error) {
	found := make(map[string]Version, len(tenants))
	var tenant string
	var version Version
	err := postgres.Query(ctx, s.pool, `SELECT tenant_id, revision, stamp FROM tenants WHERE tenant_id = ANY ($1)`,
		[]any{tenants}, []any{&tenant, &version.Revision, &version.Stamp}, func() { found[tenant] = version })
	return found, err
}
