package lease

import (
	"log/slog"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

type fixture struct {
	*Leases
	t    *testing.T
	pool *pgxpool.Pool
}

// newFixture has leases that do nothing in the background.
func newFixture(t *testing.T, configure ...func(*pgxpool.Config)) fixture {
	t.Parallel()
	pool := testkit.Pool(t, testkit.Database(t), configure...)
	g := engine.New(graphstore.New(pool), engine.Options{Readers: 1, Writers: 1})
	t.Cleanup(g.Close)
	options := Options{Store: leasestore.New(pool), Tenants: tenantstore.New(pool), Graph: g, Log: slog.New(slog.DiscardHandler), Timeout: time.Hour}
	return fixture{New(options), t, pool}
}

func (f fixture) execute(sql string, args ...any) {
	f.t.Helper()
	_, err := f.pool.Exec(f.t.Context(), sql, args...)
	require.NoError(f.t, err)
}

// assertRow checks that a query with no columns has a row.
func (f fixture) assertRow(sql string) {
	f.t.Helper()
	assert.NoError(f.t, f.pool.QueryRow(f.t.Context(), sql).Scan(), sql)
}

func (f fixture) addClients(first, last int) {
	f.execute(`INSERT INTO clients SELECT 'acme', n::text, 't', '1h', now(), now() FROM generate_series($1::int, $2) n`, first, last)
}

// lease writes a leased record, whether or not its owner is there.
func (f fixture) lease(id, owner string) {
	put := relations.NewPut(relations.Entity{Type: "E", ID: id}, []byte(`{}`))
	put.Owner, put.TTL = owner, new(int64(60))
	_, err := f.Graph.Write(f.t.Context(), "acme", graphstore.Write{Batch: relations.Batch{Changes: []relations.Change{put}}})
	require.NoError(f.t, err)
}

func (f fixture) sweep() { testkit.Eventually(f.t, func() error { return f.Sweep(f.t.Context()) }) }

func TestCrowdedTenantAdmitsNoNewClient(t *testing.T) {
	f := newFixture(t)
	f.addClients(0, maxClients)
	f.sweep()
	assert.ErrorContains(t, f.Hello(t.Context(), "acme", wire.Client{ClientID: "new"}), "the limit")
	assert.NoError(t, f.Hello(t.Context(), "acme", wire.Client{ClientID: "1", Token: "t"}))
	assert.NoError(t, f.Hello(t.Context(), "other", wire.Client{ClientID: "new"}))
}

func TestSweepGoesThroughManyOwnersAndThenLeavesAnIdleTenantAlone(t *testing.T) {
	pages := 0
	f := newFixture(t, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if trip.Has("RECURSIVE owners") {
			pages++
		}
	}}.Install)
	// The lost owner sorts after a page of live ones, and has more than a page of leases.
	const live, lost = 5100, 2100
	f.addClients(1, live)
	f.lease("first", "1")
	f.execute(`
		INSERT INTO records SELECT 'acme', 'E', n::text, 0, '', '{}', 0, 0, CASE WHEN n <= $1 THEN n::text ELSE 'lost' END, 60
		FROM generate_series(1, $1::int + $2::int) n`, live, lost)
	f.execute(`INSERT INTO pulses VALUES (true, now() - interval '1 day', now())`)
	f.sweep()
	f.assertRow(`SELECT FROM records HAVING bool_and((owner = 'lost') = (orphan_since IS NOT NULL))`)

	f.sweep()
	pages = 0
	f.sweep()
	f.lease("kept", "2")
	f.sweep()
	assert.Zero(t, pages)

	f.lease("late", "lost")
	f.sweep()
	f.assertRow(`SELECT FROM records WHERE entity_id = 'late' AND orphan_since IS NOT NULL`)
	f.sweep()

	require.NoError(t, f.Goodbye(t.Context(), "acme", wire.Client{ClientID: "999"}))
	f.sweep()
	f.assertRow(`SELECT FROM records WHERE owner = '999' AND orphan_since IS NOT NULL`)

	f.sweep()
	f.execute(`UPDATE pulses SET last_pulse = now() + interval '61 seconds'`)
	f.sweep()
	f.assertRow(`SELECT FROM records HAVING count(*) = 5099 + 2 AND count(orphan_since) = 0`)
}
