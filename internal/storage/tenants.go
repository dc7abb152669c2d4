package storage

import (
	"context"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/relations"
)

const tenantsPerTrip = 10_000

var hasEntitySQL = `EXISTS (` + bothDirections(`(
	SELECT FROM relations WHERE tenant_id = tenants.tenant_id AND near_type = $3 AND near_id = $4
	ORDER BY relation_type, far_type LIMIT 1)`) + `
	UNION ALL (SELECT FROM records WHERE tenant_id = tenants.tenant_id AND entity_type = $3 AND entity_id = $4 LIMIT 1))`

// TenantsWith returns the tenants in which an entity exists. It looks at every tenant.
func (r *Store) TenantsWith(ctx context.Context, entity relations.Entity) ([]string, error) {
	var tenants []string
	err := r.eachTenant(ctx, hasEntitySQL, []any{entity.Type, entity.ID}, func(tenant string) error {
		tenants = append(tenants, tenant)
		return nil
	})
	return tenants, err
}

// eachTenant visits the tenants that meet a condition, whose arguments start at $3. It
// holds no connection meanwhile.
func (r *Store) eachTenant(ctx context.Context, condition string, args []any, visit func(tenant string) error) error {
	sql := `SELECT tenant_id, ` + condition + ` FROM tenants WHERE tenant_id > $1 ORDER BY tenant_id LIMIT $2`
	for last, rows := "", tenantsPerTrip; rows == tenantsPerTrip; {
		var chosen []string
		var meets bool
		rows = 0
		tx := postgres.Begin(r.pool, postgres.Snapshot)
		tx.QueueRows(sql, append([]any{last, tenantsPerTrip}, args...), []any{&last, &meets}, func() {
			if rows++; meets {
				chosen = append(chosen, last)
			}
		})
		if err := tx.Finish(ctx); err != nil {
			return err
		}
		for _, tenant := range chosen {
			if err := visit(tenant); err != nil {
				return err
			}
		}
	}
	return nil
}
