package leasestore

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// newPool has one connection, which keeps the plans that it has made.
func newPool(t *testing.T) (pool *pgxpool.Pool, execute func(sql string, args ...any)) {
	t.Parallel()
	pool = testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
	return pool, func(sql string, args ...any) {
		_, err := pool.Exec(t.Context(), sql, args...)
		require.NoError(t, err)
	}
}

const addClientsSQL = `INSERT INTO clients SELECT 'acme', n::text, 't', '1h', now(), now() FROM generate_series($1::int, $2) n`

// planNode is a part of what EXPLAIN says.
type planNode struct {
	Relation string  `json:"Relation Name"`
	Index    string  `json:"Index Name"`
	Rows     float64 `json:"Actual Rows"`
	Loops    float64 `json:"Actual Loops"`
	Filtered float64 `json:"Rows Removed by Filter"`
	Unjoined float64 `json:"Rows Removed by Join Filter"`
	Plans    []planNode
}

// work returns the most rows that any node handles, and checks how records are read.
func (n planNode) work(t *testing.T, statement string) float64 {
	if n.Relation == "records" {
		assert.Equal(t, "records_by_lease", n.Index, statement)
	}
	most := (n.Rows + n.Filtered + n.Unjoined) * n.Loops
	for _, child := range n.Plans {
		most = max(most, child.work(t, statement))
	}
	return most
}

// A plan is made once, perhaps while the tables are tiny, and must still be right when they are not.
func TestPlansReadOnlyLeasesAndEachOnce(t *testing.T) {
	leases, records := testkit.Size(1000, 10_000), testkit.Size(5000, 200_000)
	const addRecordsSQL = `
	INSERT INTO records SELECT 'acme', 'E', n::text, 0, '', '{}', 1, n, CASE WHEN n <= $3 THEN n::text END, 1 FROM generate_series($1::int, $2) n`
	const pings = 200
	each := func(value string) string { return fmt.Sprintf(`array_fill('%s'::text, '{%d}')`, value, pings) }
	ids := `string_to_array('1`
	for i := 2; i <= pings; i++ {
		ids += fmt.Sprint(",", i)
	}
	ids += `', ',')`
	statements := map[string]struct {
		sql, args string
		most      int
	}{
		"ping":          {pingSQL, fmt.Sprintf(`(%s, %s, %s, %s)`, each("acme"), ids, each("t"), each("")), pings},
		"with_clients":  {tenantsWithClientsSQL, ``, leases},
		"with_leases":   {tenantsWithLeasesSQL, ``, 1},
		"hash":          {hashRangesSQL, `('acme', '{1,2}', '{101,201}')`, pings},
		"owners":        {ownersSQL, fmt.Sprintf(`('acme', '', %d, 'z')`, pings), pings},
		"marked":        {markedSQL, `('acme', ` + ids + `, 2000)`, pings},
		"unmarked":      {unmarkedSQL, `('acme', ` + ids + `, 2000)`, pings},
		"expired":       {expiredSQL, `('acme', ` + ids + `, 2000, '15s')`, pings},
		"first_unknown": {firstUnknownSQL, `('acme', ` + ids + `)`, pings},
	}

	for name, sample := range map[string]int{"never analyzed": -1, "analyzed empty": 0, "analyzed tiny": 3} {
		t.Run(name, func(t *testing.T) {
			pool, execute := newPool(t)
			execute(`ALTER TABLE clients SET (autovacuum_enabled = off); ALTER TABLE records SET (autovacuum_enabled = off);
				ALTER TABLE pulses SET (autovacuum_enabled = off); INSERT INTO pulses VALUES (true, now(), now());
				INSERT INTO tenants VALUES ('acme')`)
			add := func(first, lastLeased, last int) {
				execute(addClientsSQL, first, lastLeased)
				execute(addRecordsSQL, first, last, lastLeased)
			}
			if sample >= 0 {
				add(1, sample, sample)
				execute(`VACUUM ANALYZE`)
			}
			explain := func(statement string) planNode {
				var plans []struct{ Plan planNode }
				testkit.Eventually(t, func() error {
					tx := postgres.Begin(pool, postgres.Locking)
					if strings.Contains(statements[statement].sql, "records") {
						tx.QueueNoSort()
					}
					tx.QueueRows(`EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) EXECUTE `+statement+statements[statement].args, nil, []any{&plans}, nil)
					return tx.Finish(t.Context())
				})
				return plans[0].Plan
			}
			for statement, prepared := range statements {
				execute(`PREPARE ` + statement + ` AS ` + prepared.sql)
				explain(statement)
			}
			add(max(sample, 0)+1, leases, records)
			for range 2 {
				for statement, prepared := range statements {
					assert.LessOrEqual(t, explain(statement).work(t, statement), float64(2*prepared.most), statement)
				}
				execute(`DISCARD PLANS`)
			}
		})
	}
}

func TestOtherWritesAndReadsCannotUseTheIndexOfLeases(t *testing.T) {
	pool, _ := newPool(t)
	store, entity := graphstore.New(pool), relations.Entity{Type: "E", ID: "1"}
	leased := relations.NewPut(entity, []byte(`{}`))
	leased.Owner, leased.TTL = "gw", new(int64(1))
	for _, change := range []relations.Change{leased, relations.NewMerge(entity, []byte(`{"a":1}`)), relations.NewWithdraw(entity, "gw"), leased} {
		_, err := store.Commit(t.Context(), graphstore.Group{Tenant: "acme", Writes: []graphstore.Write{{Batch: relations.Batch{Changes: []relations.Change{change}}}}})
		require.NoError(t, err)
	}
	_, err := store.Empty(t.Context(), graphstore.Emptying{Tenant: "acme"})
	require.NoError(t, err)

	var used []string
	testkit.FlushStatistics(t, pool)
	require.NoError(t, pool.QueryRow(t.Context(), `SELECT ARRAY(SELECT indexrelname::text FROM pg_stat_user_indexes WHERE idx_scan > 0)`).Scan(&used))
	assert.Contains(t, used, "records_pkey")
	assert.NotContains(t, used, "records_by_lease")
}
