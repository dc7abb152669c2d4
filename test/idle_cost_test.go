package test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
)

// tableStatistic stops the replica, whose connections report their statistics as they end, and adds one up over some tables.
func (f *fixture) tableStatistic(sum, tables string) int64 {
	f.Stop()
	f.pool.Reset()
	awaitNone(f, f.pool, `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()`)
	return numberFrom(f, f.pool, `SELECT sum(`+sum+`) FROM pg_stat_user_indexes WHERE relname IN (`+tables+`)`)
}

func TestSweepsDoNotReadIdleLeases(t *testing.T) {
	f := newLeaseFixture(t)
	const leases = 10_000
	f.hello("live")
	f.write(leasedPut("E/first", "live", 1))
	// Half have a live owner, and half are orphans that have a day to go. Without the lock,
	// a sweep would step over the rows that are not committed yet, and those count as read.
	f.execute(fmt.Sprintf(`
		LOCK TABLE records;
		INSERT INTO records SELECT 'acme', 'E', n::text, 0, '', '{}', 0, 0, CASE WHEN n %% 2 = 0 THEN 'live' ELSE 'lost' END, 86400,
			CASE WHEN n %% 2 = 1 THEN lease_clock() END
		FROM generate_series(1, %d) n`, leases))
	before := f.write().Revision
	for i := range 3 {
		f.hello(fmt.Sprint("another ", i))
		f.sweep()
	}
	assert.Equal(t, before, f.write().Revision)
	// The cache may read each record once, by its key.
	assert.Less(t, f.tableStatistic(`CASE WHEN indexrelname <> 'records_pkey' THEN idx_tup_read END`, `'records'`), int64(leases/10))
}

func TestUnregisteredEndpointIsFoundWithoutLookingIntoEveryTenant(t *testing.T) {
	f := newFixture(t)
	const tenants = 1000
	f.execute(`INSERT INTO tenants (tenant_id) SELECT n::text FROM generate_series(1, $1::int) n`, tenants)
	f.write(append(reference.Links("ROOM/1 > ENDPOINT/target", "ENDPOINT/source > PORT/1"), putOf("ENDPOINT/record", `{}`))...)
	for _, id := range []string{"unknown", "target", "source", "record"} {
		require.NoError(t, f.Conn.Publish(endpointGone, encode(t, &avro.EndpointUnregistered{EndpointID: id})))
	}
	testkit.Eventually(t, func() error {
		return f.pool.QueryRow(t.Context(), `SELECT FROM tenants WHERE tenant_id = 'acme' AND revision = 4 AND relation_count = 0`).Scan()
	})
	assert.Less(t, f.tableStatistic(`idx_scan`, `'relations', 'records'`), int64(tenants/2))
}
