package postgres

import (
	"context"
	"fmt"
	"slices"
)

// TenantScan selects tenants by looking at every one.
type TenantScan struct {
	// Condition is SQL about a row of tenants. Its Args start at $2.
	Condition string
	Args      []any
	// PageSize is how many tenants the condition can be tried on well within a round trip's timeout.
	PageSize int
}

// EachTenant visits the tenants in a scan, in order of ID. It holds no connection during a visit, whose error ends the scan.
func EachTenant(ctx context.Context, pool Pool, scan TenantScan, visit func(tenant string) error) error {
	sql := fmt.Sprintf(`SELECT tenant_id, (%s) IS TRUE FROM tenants WHERE tenant_id > $1 ORDER BY tenant_id LIMIT $%d`, scan.Condition, len(scan.Args)+2)
	for last, rows := "", scan.PageSize; rows == scan.PageSize; {
		var chosen []string
		var meets bool
		rows = 0
		tx := Begin(pool, Snapshot)
		tx.QueueRows(sql, slices.Concat([]any{last}, scan.Args, []any{scan.PageSize}), []any{&last, &meets}, func() {
			rows++
			if meets {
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
