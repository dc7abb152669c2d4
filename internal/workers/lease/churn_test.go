package lease

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

// leasesRead counts what has been read from the index of leases. The pool must have one connection.
func (f fixture) leasesRead() (count int) {
	testkit.FlushStatistics(f.t, f.pool)
	const sql = `SELECT idx_tup_read FROM pg_stat_user_indexes WHERE indexrelname = 'records_by_lease'`
	require.NoError(f.t, f.pool.QueryRow(f.t.Context(), sql).Scan(&count))
	return count
}

// Clients come and go here by plain SQL, as they do through a replica of any release.
func TestCostOfASweepFollowsTheClientsThatChanged(t *testing.T) {
	const owners = 6000
	f := newFixture(t, func(config *pgxpool.Config) { config.MaxConns = 1 })
	f.addClients(1, owners)
	f.lease("first", "1")
	f.execute(`INSERT INTO records SELECT 'acme', 'E', n::text, 0, '', '{}', 0, 0, n::text, 60 FROM generate_series(1, $1::int) n`, owners)
	f.execute(`INSERT INTO pulses VALUES (true, now() - interval '1 day', now())`)
	f.sweep()

	for _, step := range []struct {
		change, orphans string
		leases          int
	}{
		{`INSERT INTO clients VALUES ('acme', 'new', 't', '1h', now(), now())`, ``, owners + 1},
		{`DELETE FROM clients WHERE client_id IN ('10', '3000', '999')`, `10 3000 999`, owners + 1},
		{`UPDATE clients SET client_id = '3000' WHERE client_id = '3001'`, `10 3001 999`, owners + 1},
		{`SELECT`, `10 3001 999`, owners + 1},
		{`UPDATE pulses SET last_pulse = now() + interval '61 seconds'`, ``, owners - 2},
	} {
		before := f.leasesRead()
		f.execute(step.change)
		f.sweep()
		assert.Less(t, f.leasesRead()-before, owners/10, step.change)
		f.assertRow(fmt.Sprintf(`SELECT FROM records HAVING count(*) = %d
			AND coalesce(string_agg(owner, ' ' ORDER BY owner) FILTER (WHERE orphan_since IS NOT NULL), '') = '%s'`, step.leases, step.orphans))
	}
}
