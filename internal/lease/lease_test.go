package lease

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// newLeases has one connection, which keeps the plans that it has made.
func newLeases(t *testing.T) (l *Leases, execute func(sql string, args ...any)) {
	t.Parallel()
	pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) { config.MaxConns = 1 })
	return New(Options{Pool: pool, Log: slog.New(slog.DiscardHandler), Timeout: time.Hour}), func(sql string, args ...any) {
		_, err := pool.Exec(t.Context(), sql, args...)
		require.NoError(t, err)
	}
}

const addClientsSQL = `INSERT INTO clients SELECT 'acme', n::text, 't', '1h', now(), now() FROM generate_series($1::int, $2) n`

func TestPingsOfOneClientShareARound(t *testing.T) {
	l, execute := newLeases(t)
	execute(addClientsSQL, 1, 1)
	as := func(token string) caller { return caller{"acme", wire.Client{ClientID: "1", Token: token}} }
	r := &contacts{pings: map[caller]string{as(""): "", as("t"): "", as("wrong"): "", {tenant: "other"}: ""}, known: map[caller]bool{}}
	require.NoError(t, l.store(t.Context(), r))
	assert.Equal(t, map[caller]bool{as(""): true, as("t"): true}, r.known)
	assert.NoError(t, l.Pool.QueryRow(t.Context(), `
		SELECT FROM clients HAVING count(*) = 1 AND bool_and(token = 't' AND timeout = '1h' AND last_contact > started_at)`).Scan())
}

func TestPulseBesideARefusedPingProvesNothing(t *testing.T) {
	l, _ := newLeases(t)
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	_, _ = l.join(gone, func(c *contacts) { c.pulse, c.bytes = true, maxPingBytes })
	require.ErrorIs(t, l.Ping(t.Context(), "acme", wire.Client{ClientID: "1"}, nil), relations.ErrOverloaded)
	require.NoError(t, l.contacts.Settle(func(c *contacts) error { return l.store(t.Context(), c) }))
	assert.NoError(t, l.Pool.QueryRow(t.Context(), `SELECT FROM pulses HAVING count(*) = 0`).Scan())
}

func TestCrowdedTenantAdmitsNoNewClient(t *testing.T) {
	l, execute := newLeases(t)
	execute(addClientsSQL, 0, maxClients)
	testkit.Eventually(t, func() error {
		_, err := l.Sweep(t.Context())
		return err
	})
	assert.ErrorContains(t, l.Hello(t.Context(), "acme", wire.Client{ClientID: "new"}), "the limit")
	assert.NoError(t, l.Hello(t.Context(), "acme", wire.Client{ClientID: "1", Token: "t"}))
	assert.NoError(t, l.Hello(t.Context(), "other", wire.Client{ClientID: "new"}))
}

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
		assert.Equal(t, "records_leased", n.Index, statement)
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
		"ping":     {pingSQL, fmt.Sprintf(`(%s, %s, %s, %s)`, each("acme"), ids, each("t"), each("")), pings},
		"in_use":   {inUseSQL, ``, 1},
		"lose":     {loseSQL, ``, leases},
		"crowded":  {crowdedTenantsSQL, `(1)`, leases},
		"verdicts": {verdictsSQL, `('15s', 2000)`, leases},
		"owners":   {firstUnknownSQL, `('acme', ` + ids + `)`, pings},
	}

	for name, sample := range map[string]int{"never analyzed": -1, "analyzed empty": 0, "analyzed tiny": 3} {
		t.Run(name, func(t *testing.T) {
			l, execute := newLeases(t)
			execute(`ALTER TABLE clients SET (autovacuum_enabled = off); ALTER TABLE records SET (autovacuum_enabled = off);
				ALTER TABLE pulses SET (autovacuum_enabled = off); INSERT INTO pulses VALUES (true, now(), now())`)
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
					tx := postgres.Begin(l.Pool, postgres.Locking)
					if strings.Contains(statements[statement].sql, "records") {
						tx.Queue(noSortSQL)
					}
					tx.QueueRows(`EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) EXECUTE `+statement+statements[statement].args, nil, []any{&plans}, nil)
					return tx.Finish(t.Context())
				})
				return plans[0].Plan
			}
			for statement, s := range statements {
				execute(`PREPARE ` + statement + ` AS ` + s.sql)
				explain(statement)
			}
			add(max(sample, 0)+1, leases, records)
			for range 2 {
				for statement, s := range statements {
					assert.LessOrEqual(t, explain(statement).work(t, statement), float64(2*s.most), statement)
				}
				execute(`DISCARD PLANS`)
			}
		})
	}
}

func TestOtherWritesAndReadsCannotUseTheIndexOfLeases(t *testing.T) {
	l, _ := newLeases(t)
	store, entity := storage.New(l.Pool), relations.Entity{Type: "E", ID: "1"}
	leased := relations.NewPut(entity, []byte(`{}`))
	leased.Owner, leased.TTL = "gw", new(int64(1))
	for _, change := range []relations.Change{leased, relations.NewMerge(entity, []byte(`{"a":1}`)), relations.NewWithdraw(entity, "gw"), leased} {
		_, err := store.Commit(t.Context(), storage.Group{Tenant: "acme", Writes: []storage.Write{{Batch: relations.Batch{Changes: []relations.Change{change}}}}})
		require.NoError(t, err)
	}
	_, err := store.Empty(t.Context(), storage.Emptying{Tenant: "acme"})
	require.NoError(t, err)

	var used []string
	_, err = l.Pool.Exec(t.Context(), `SELECT pg_stat_force_next_flush()`)
	require.NoError(t, err)
	require.NoError(t, l.Pool.QueryRow(t.Context(), `SELECT ARRAY(SELECT indexrelname::text FROM pg_stat_user_indexes WHERE idx_scan > 0)`).Scan(&used))
	assert.Contains(t, used, "records_pkey")
	assert.NotContains(t, used, "records_leased")
}
