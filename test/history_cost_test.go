package test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// meter is a database with one connection, whose plans are made once, and a count of the work done in it.
type meter struct {
	*testing.T
	url   string
	pool  *pgxpool.Pool
	store *graphstore.Store
}

// withStaleStatistics runs a test on tables that were never analyzed, and on ones analyzed while tiny.
func withStaleStatistics(t *testing.T, test func(m meter)) {
	t.Parallel()
	for _, name := range []string{"never analyzed", "analyzed tiny"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := meter{T: t, url: testkit.Database(t)}
			m.pool = testkit.Pool(t, m.url, func(config *pgxpool.Config) { config.MaxConns = 1 })
			m.store = graphstore.New(m.pool)
			for _, table := range testkit.TenantTables(t, m.pool) {
				runSQL(t, m.pool, `ALTER TABLE `+table+` SET (autovacuum_enabled = off)`)
			}
			m.churn("seed", 2)
			runSQL(t, m.pool, `INSERT INTO outbox_cursors (tenant_id) VALUES ('acme')`)
			if name == "analyzed tiny" {
				runSQL(t, m.pool, `VACUUM ANALYZE`)
			}
			test(m)
		})
	}
}

func (m meter) write(changes []relations.Change) int64 {
	outcomes, err := m.store.Commit(m.Context(), graphstore.Group{Tenant: "acme", Writes: []graphstore.Write{{Batch: relations.Batch{Changes: changes}}}})
	require.NoError(m, err)
	require.NoError(m, outcomes[0].Err)
	return outcomes[0].Result.Revision
}

// churn gives a hub sources with records. It returns the revision of half of them, after which the others are deleted.
func (m meter) churn(hub string, half int) (revision int64) {
	var halves [2][]relations.Change
	var deletes []relations.Change
	for i := range 2 * half {
		source := reference.Entity(fmt.Sprint("E/", hub, i))
		link := relations.NewLink(source, "FEEDS", reference.Entity("HUB/"+hub))
		link.Properties = []byte(`{"n":1}`)
		halves[i%2] = append(halves[i%2], link, relations.NewPut(source, link.Properties))
		if i%2 == 0 {
			deletes = append(deletes, relations.NewDelete(source))
		}
	}
	m.write(halves[0])
	revision = m.write(halves[1])
	m.write(deletes)
	return revision
}

// lengthen gives acme more revisions, each a version of one entity's record.
func (m meter) lengthen(id string, versions int) {
	runSQL(m, m.pool, fmt.Sprintf(`
		INSERT INTO past_records (tenant_id, entity_type, entity_id, generation, asset_type, properties, added_revision, added_ordinal, removed_revision, removed_ordinal)
		SELECT tenant_id, 'E', '%s', n, '', '{}', revision + n, 1, revision + n + 1, 1 FROM tenants, generate_series(1, %d - 1) n;
		INSERT INTO revisions SELECT tenant_id, revision + n, stamp, clock_timestamp(), '' FROM tenants, generate_series(1, %[2]d) n;
		UPDATE tenants SET revision = revision + %[2]d, written_at = clock_timestamp()`, id, versions))
}

// cost adds up the pages and the index entries that some work reads.
func (m meter) cost(work func()) int64 {
	soFar := func() int64 {
		testkit.FlushStatistics(m, m.pool)
		return numberFrom(m, m.pool, `SELECT
			(SELECT sum(heap_blks_hit + heap_blks_read + idx_blks_hit + idx_blks_read) FROM pg_statio_user_tables) +
			(SELECT sum(idx_tup_read) FROM pg_stat_user_indexes)`)
	}
	before := soFar()
	work()
	return soFar() - before
}

func (m meter) read(at model.Moment, use func(*graphstore.Snapshot) error) int64 {
	return m.cost(func() {
		at.Tenant = "acme"
		snapshot, err := m.store.Read(m.Context(), at)
		require.NoError(m, err)
		defer snapshot.Close()
		require.NoError(m, use(snapshot))
	})
}

func (m meter) revert(revision int64) int64 {
	return m.cost(func() {
		_, err := m.store.Revert(m.Context(), graphstore.Import{Tenant: "acme"}, revision)
		require.NoError(m, err)
	})
}

func TestHistoryCostsNoMoreInALargeTenant(t *testing.T) {
	withStaleStatistics(t, func(m meter) {
		m.read(model.Moment{Revision: new(int64(2))}, func(s *graphstore.Snapshot) error {
			return s.Properties(m.Context(), []relations.Link{reference.Links("E/seed0 FEEDS HUB/seed")[0].Link()}, func(int, []byte) {})
		})
		assert.Zero(m, numberFrom(m, m.pool, `
			SELECT sum(idx_scan) FROM pg_stat_user_indexes WHERE indexrelname ~ 'revisions_by_time|properties_by_target'`), "only history uses its indexes")

		costs := func(name string, versions int) map[string]int64 {
			revision := m.churn(name, 4)
			m.lengthen(name, versions)
			hub, record, middle := reference.Entity("HUB/"+name), reference.Entity("E/"+name), model.Position{Revision: revision + int64(versions)/2, Ordinal: 1}
			costs := map[string]int64{}
			for what, entity := range map[string]relations.Entity{"tenant": {}, "hub": hub, "source": reference.Entity("E/" + name + "0"), "record": record} {
				for page, scan := range map[string]model.HistoryScan{
					"newest": {NewestFirst: true}, "older": {NewestFirst: true, After: middle}, "oldest": {}, "newer": {After: middle},
				} {
					scan.Entity, scan.First, scan.Last, scan.Limit, scan.MaxBytes = entity, 1, math.MaxInt64, 5, 1000
					costs[page+" of "+what] = m.read(model.Moment{}, func(s *graphstore.Snapshot) error {
						_, err := s.History(m.Context(), scan)
						return err
					})
				}
			}
			var written time.Time
			require.NoError(m, m.pool.QueryRow(m.Context(), `SELECT written_at FROM revisions WHERE tenant_id = 'acme' AND revision = $1`, middle.Revision).Scan(&written))
			costs["time"] = m.read(model.Moment{Time: written}, func(*graphstore.Snapshot) error { return nil })
			costs["lives"] = m.read(model.Moment{}, func(s *graphstore.Snapshot) error {
				_, err := s.Lives(m.Context(), model.LifetimeScan{Entity: hub, Until: math.MaxInt64, Limit: 10})
				return err
			})
			costs["revert"] = m.revert(revision)
			return costs
		}
		m.churn("first", 10) // Or else the oldest page would cross the rows that have been deleted, until a vacuum.
		small := costs("small", 40)
		const half = 1000
		assert.Less(m, m.revert(m.churn("bulk", half)), int64(100*half), "a revert of relations that share a target")
		for what, cost := range costs("large", testkit.Size(10_000, 100_000)) {
			assert.Less(m, cost, 4*small[what], what)
		}
	})
}

func TestPruningCostsWhatItDeletes(t *testing.T) {
	withStaleStatistics(t, func(m meter) {
		pruneOnce(m, m.pool)
		const versions, idle = 20_000, 1000
		m.lengthen("long", versions)
		runSQL(m, m.pool, `
			UPDATE revisions SET written_at = written_at - interval '2 hours';
			UPDATE outbox_cursors SET (revision, log_revision) = (SELECT revision, revision + 1 FROM tenants)`)
		// As during a backup, Postgres cannot forget the rows that are deleted.
		backup, err := graphstore.New(testkit.Pool(m, m.url)).Read(m.Context(), model.Moment{Tenant: "acme"})
		require.NoError(m, err)
		assert.Less(m, m.cost(func() { pruneOnce(m, m.pool) }), int64(15*versions))
		backup.Close()
		require.Equal(m, 1, rowsOf(m, m.pool, "acme")["revisions"])

		runSQL(m, m.pool, fmt.Sprintf(`
			DELETE FROM tenants; DELETE FROM outbox_cursors;
			INSERT INTO tenants (tenant_id, revision, oldest_revision) SELECT n, 30, 1 FROM generate_series(1, %d) n;
			INSERT INTO outbox_cursors (tenant_id, revision, log_revision) SELECT tenant_id, 30, 31 FROM tenants;
			INSERT INTO revisions SELECT tenant_id, n, 0, now() - (n = 1)::int * interval '2 hours', '' FROM tenants, generate_series(1, 30) n`, idle))
		assert.Less(m, m.cost(func() { pruneOnce(m, m.pool) }), int64(30*idle))
	})
}
