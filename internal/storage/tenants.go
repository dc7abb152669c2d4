package storage

import (
	"context"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/relations"
)

const tenantsPerTrip = 10_000

var hasEntitySQL = `EXISTS (` + bothDirections(`(
	SELECT FROM relations WHERE tenant_id = tenants.tenant_id AND near_type = $2 AND near_id = $3
	ORDER BY relation_type, far_type LIMIT 1)`) + `
	UNION ALL (SELECT FROM records WHERE tenant_id = tenants.tenant_id AND entity_type = $2 AND entity_id = $3 LIMIT 1))`

// TenantsWith returns the tenants in which an entity exists. It looks at every tenant.
func (s *Store) TenantsWith(ctx context.Context, entity relations.Entity) ([]string, error) {
	var tenants []string
	scan := postgres.TenantScan{Condition: hasEntitySQL, Args: []any{entity.Type, entity.ID}, PerTrip: tenantsPerTrip}
	err := postgres.EachTenant(ctx, s.pool, scan, func(tenant string) error {
		tenants = append(tenants, tenant)
		return nil
	})
	return tenants, err
}
