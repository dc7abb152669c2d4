package test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

// Work that waited for a tenant's lock would keep a worker and a connection from the other tenants.
func TestLockedTenantsHoldUpNoOthersBackgroundWork(t *testing.T) {
	tenants := []string{"a1", "a2", "a3", "a4", "a5", "a6", "a7", "free"}
	for name, start := range map[string]func(*fixture){
		"leases expire": func(f *fixture) { f.execute(`DELETE FROM clients`) },
		"an endpoint is unregistered": func(f *fixture) {
			for _, id := range []string{"e", "last"} {
				require.NoError(f, f.Conn.Publish(endpointGone, encode(f, &avro.EndpointUnregistered{EndpointID: id})))
			}
		},
		"tenants are unregistered": func(f *fixture) {
			for _, tenant := range tenants {
				require.NoError(f, f.Conn.Publish(tenantGone, encode(f, &avro.TenantUnregistered{TenantID: tenant})))
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, withLeaseTimeout)
			for _, tenant := range tenants {
				f.execute(`INSERT INTO clients VALUES ($1, 'gw', '', '1 hour', now(), now())`, tenant)
				changes := []relations.Change{leasedPut("ENDPOINT/e", "gw", 0), leasedPut("ENDPOINT/last", "gw", 0, "ROOM/1")}
				_, err := f.Client(t, tenant).Apply(t.Context(), relations.Batch{Changes: changes})
				require.NoError(t, err)
			}
			_, release := holdLock(t, f.pool, `SELECT FROM tenants WHERE tenant_id <> 'free' FOR NO KEY UPDATE`)
			start(f)
			testkit.Eventually(t, func() error {
				require.Zero(t, numberFrom(t, f.pool, `
					SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid' AND EXISTS (
						SELECT FROM tenants WHERE tenant_id = 'a1' AND xmax = (SELECT transactionid FROM pg_locks WHERE pid = pg_stat_activity.pid AND NOT granted))`),
					"statements wait for the locked tenants")
				if left := numberFrom(t, f.pool, `SELECT count(*) FROM records WHERE tenant_id = 'free'`); left > 0 {
					return fmt.Errorf("the tenant that is not locked has %d records left", left)
				}
				return nil
			})
			release()
			awaitNone(t, f.pool, `SELECT count(*) FROM records`)
		})
	}
}
