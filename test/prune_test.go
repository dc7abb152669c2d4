package test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/internal/workers/tenants"
	"github.com/armp/armp/relations"
)

func runSQL(t testing.TB, pool *pgxpool.Pool, sql string, args ...any) {
	t.Helper()
	_, err := pool.Exec(t.Context(), sql, args...)
	require.NoError(t, err)
}

func numberFrom(t testing.TB, pool *pgxpool.Pool, sql string) (number int64) {
	t.Helper()
	require.NoError(t, pool.QueryRow(t.Context(), sql).Scan(&number))
	return number
}

func newPruner(t testing.TB, pool *pgxpool.Pool) *tenants.Tenants {
	return tenants.New(tenantstore.New(pool), nil, slog.New(slog.NewTextHandler(t.Output(), nil)))
}

// startPruner keeps an hour of history, which is less than a fixture's own replica does.
func startPruner(t testing.TB, pool *pgxpool.Pool) (interrupt, stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { newPruner(t, pool).Prune(ctx, time.Hour) })
	return cancel, func() {
		cancel()
		running.Wait()
	}
}

func pruneOnce(t testing.TB, pool *pgxpool.Pool) {
	newPruner(t, pool).PruneOnce(t.Context(), time.Hour)
}

func awaitNone(t testing.TB, pool *pgxpool.Pool, count string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if left := numberFrom(t, pool, count); left > 0 {
			return fmt.Errorf("%s gives %d", count, left)
		}
		return nil
	})
}

// age makes acme's revisions up to one two hours older.
func (f *fixture) age(revision int64) {
	runSQL(f, f.pool, `UPDATE revisions SET written_at = written_at - interval '2 hours'
		WHERE tenant_id = 'acme' AND revision <= $1 AND written_at > now() - interval '1 hour'`, revision)
}

func (f *fixture) oldest() int64 {
	return numberFrom(f, f.pool, `SELECT oldest_revision FROM tenants WHERE tenant_id = 'acme'`)
}

// pruneTo returns the oldest revision that is kept, once those up to one have grown old.
func (f *fixture) pruneTo(revision int64) int64 {
	f.age(revision)
	pruneOnce(f, f.pool)
	return f.oldest()
}

func TestPruningKeepsWhatLaterRevisionsNeedAndNoMore(t *testing.T) {
	c := newChronicle(newFixture(t))
	for range 30 {
		c.advance()
		c.answer("tree", `{`+someEntity+`}`)
	}
	for range 10 { // The cache stays behind.
		c.advance()
	}
	requireLinked(t, c.Client(t, "other"), "A/a > B/b")
	c.events()
	others, log := rowsOf(t, c.pool, "other"), c.wholeLog()

	const kept = 35
	require.EqualValues(t, kept, c.pruneTo(kept))
	for _, revision := range []string{"1", "34"} {
		c.assertGone(revision, "keeps nothing from before revision 35")
	}
	c.assertGone(asJSON(t, timesOf(log)[kept].Add(-2*time.Hour-time.Microsecond)), "keeps nothing from before revision 35")
	c.assertRefusal("history", `{"since":35}`, "410 revision-gone", "")
	c.assertRefusal("relations", `{`+someEntity+`,"since":34}`, "410 revision-gone", "")
	_, err := c.acme.Revert(t.Context(), kept, client.RevertOptions{})
	assert.ErrorIs(t, err, relations.ErrRevisionGone)
	require.NoError(t, c.requireAnswersAt(relations.At{Time: time.Now().Add(-time.Hour)}, c.states[kept]))
	for _, want := range c.states[kept:] {
		c.requireContentsAt(relations.At{Revision: &want.Revision}, want)
	}
	rest, err := c.pageHistory(wire.HistoryRequest{}, func() {})
	require.NoError(t, err)
	slices.Reverse(rest)
	assert.Equal(t, slices.DeleteFunc(log, func(e relations.HistoryEntry) bool { return e.Revision <= kept }), rest)

	require.Equal(t, c.now().Revision, c.pruneTo(c.now().Revision))
	rows := rowsOf(t, c.pool, "acme")
	assert.Equal(t, 1, rows["revisions"])
	for table := range rows {
		assert.NotRegexp(t, `^past_|renamings`, table)
	}
	assert.Equal(t, others, rowsOf(t, c.pool, "other"))
	for range 2 {
		require.NoError(t, c.requireAnswersAt(relations.At{}, c.now()))
		c.requireContentsAt(relations.At{}, c.now())
		c.advance()
	}

	c.events()
	c.pruneTo(c.now().Revision)
	c.answer("erase", `{"confirm":"acme"}`)
	awaitStatus(t, c.acme, erased)
	told := map[relations.Entity]bool{}
	for _, event := range c.events() {
		told[event.Entity] = event.Tree == "{}"
	}
	assert.Equal(t, c.now().Affected(reference.Tenant{}), told)
}

func TestPruningWaitsForWhatIsUnpublished(t *testing.T) {
	f, block := newBlockableFixture(t)
	f.write(reference.Links("A/a > B/b", "A/a > C/c")...)
	f.events()
	block(true)
	f.write(relations.NewDelete(reference.Entity("B/b")))
	f.write(reference.Links("A/a > D/d")...)
	awaitStatus(t, f.acme, stuck)
	assert.EqualValues(t, 1, f.pruneTo(3))
	block(false)
	assert.Equal(t, "{}", testkit.LastTrees(f.events())["B/b"])

	f.Stop()
	for table, work := range map[string]string{
		"outbox_debts": `('acme', 'A', 'a', 2, '', now())`,
		"outbox_walks": `('acme', 'A', 'a', true, 1, 2, '')`,
	} {
		runSQL(t, f.pool, `INSERT INTO `+table+` VALUES `+work)
		assert.EqualValues(t, 1, f.pruneTo(3), table)
		runSQL(t, f.pool, `DELETE FROM `+table)
	}
	runSQL(t, f.pool, `UPDATE outbox_cursors SET log_revision = 3, log_ordinal = 1`)
	assert.EqualValues(t, 2, f.pruneTo(3), "the log is half read")
}

func TestPruningGoesOnAfterAnInterruptionAndPastATenantThatFails(t *testing.T) {
	f := newFixture(t)
	const records = 5000
	var puts, clears []relations.Change
	for i := range records {
		puts = append(puts, putOf(fmt.Sprint("E/", i), `{}`))
		clears = append(clears, relations.NewClear(puts[i].Entity()))
	}
	f.write(puts...)
	f.write(clears...)
	f.events()
	f.Stop()
	f.age(2)

	steps, halfway, killed := 0, newTrigger(), make(chan struct{})
	interrupt, stop := startPruner(t, testkit.Pool(t, f.DatabaseURL, testkit.Tracer{After: func(trip testkit.RoundTrip) {
		if trip.Has("DELETE FROM past_records") {
			steps++
			if steps == 2 && halfway.fire() {
				<-killed
			}
		}
	}}.Install))
	await(t, halfway.fired)
	interrupt()
	close(killed)
	stop()
	assert.Equal(t, 3000, rowsOf(t, f.pool, "acme")["past_records"])
	_, err := graphstore.New(f.pool).Read(t.Context(), model.Moment{Tenant: "acme", Revision: new(int64(1))})
	require.ErrorIs(t, err, relations.ErrRevisionGone)

	runSQL(t, f.pool, `
		INSERT INTO tenants (tenant_id, revision, oldest_revision) VALUES ('a broken one', 1, 1);
		INSERT INTO revisions VALUES ('a broken one', 0, 0, now(), '');
		CREATE TABLE holder (tenant text COLLATE "C", revision int8, FOREIGN KEY (tenant, revision) REFERENCES revisions);
		INSERT INTO holder VALUES ('a broken one', 0)`)
	awaitNone(t, f.pool, `SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`)
	pruneOnce(t, f.pool)
	assert.Equal(t, map[string]int{"tenants": 1, "revisions": 1, "outbox_cursors": 1}, rowsOf(t, f.pool, "acme"))
}

func TestPagerThatPruningOvertakesIsTold(t *testing.T) {
	f := newFixture(t)
	for _, after := range []bool{false, true} {
		revision := f.write(reference.Fan(fmt.Sprint("F/", after), "R", 3)...).Revision
		f.write(putOf("E/1", fmt.Sprintf(`{"after":%t}`, after)))
		f.events()
		request := wire.HistoryRequest{Paging: wire.Paging{Limit: 2}}
		if after {
			request.After = new(revision - 1)
		}
		_, err := f.pageHistory(request, func() { f.pruneTo(revision) })
		assert.ErrorIs(t, err, relations.ErrRevisionGone)
	}
}

// Pruning takes away the very rows that would show the later write.
func TestRevertOrImportThatPruningOvertakesWritesNothing(t *testing.T) {
	for name, race := range map[string]struct {
		before string
		want   relations.Code
	}{
		"revert, before its check": {"ANALYZE staged_links", relations.ErrRevisionGone},
		"revert, before the lock":  {"INSERT INTO tenants", relations.ErrRevisionGone},
		"import":                   {"INSERT INTO tenants", relations.ErrUnavailable},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.write(putOf("E/1", `{"n":1}`))
			f.write(putOf("E/1", `{"n":2}`))
			overtaken := newTrigger()
			store := graphstore.New(testkit.Pool(t, f.DatabaseURL, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
				if trip.Has(race.before) && overtaken.fire() {
					f.write(relations.NewClear(reference.Entity("E/1")))
					runSQL(t, f.pool, `UPDATE tenants SET oldest_revision = revision, oldest_stamp = stamp; DELETE FROM past_records`)
				}
			}}.Install))
			request := graphstore.Import{Tenant: "acme", Source: oneChange(relations.NewMerge(reference.Entity("E/1"), []byte(`{"m":1}`)))}
			var err error
			if name == "import" {
				_, err = store.Import(t.Context(), request)
			} else {
				_, err = store.Revert(t.Context(), request, 2)
			}
			assert.ErrorIs(t, err, race.want)
			assert.Zero(t, rowsOf(t, f.pool, "acme")["records"])
		})
	}
}

// oneChange is the source of an import.
type oneChange relations.Change

func (c oneChange) Read(_ context.Context, _ model.Reader, visit func(int, relations.Change) error) error {
	return visit(1, relations.Change(c))
}
func (oneChange) Traits() formats.Traits       { return formats.Traits{Ordered: true} }
func (oneChange) Warnings() []string           { return nil }
func (oneChange) Refuse(int, *relations.Error) {}
func (oneChange) Err() error                   { return nil }
func (oneChange) Phase(string)                 {}

func TestReadsThatRaceTwoPrunersAreRightOrGone(t *testing.T) {
	f := newFixture(t)
	c := newChronicle(f)
	for range testkit.Size(40, 200) {
		c.advance()
	}
	c.events()
	log, latest := c.wholeLog(), c.now().Revision
	// Each pruner's turn finds a few more revisions old.
	runSQL(t, f.pool, `UPDATE revisions SET written_at = now() + interval '1 hour'`)
	for _, replicaID := range []string{"r2", "r3"} {
		armptest.Start(t, f.Beside(replicaID), func(config *app.Config) { config.HistoryRetention = time.Second })
	}
	outcomes := map[bool]int{}
	note := func(revision int64, err error) {
		outcomes[err == nil]++
		if err != nil {
			require.ErrorIs(t, err, relations.ErrRevisionGone)
			require.Less(t, revision, f.oldest())
		}
	}
	for oldest := int64(0); oldest < latest; oldest = f.oldest() {
		runSQL(t, f.pool, `UPDATE revisions SET written_at = now() - interval '1 minute' WHERE revision <= $1`, oldest+5)
		want := c.states[min(max(oldest-1+c.rng.Int64N(6), 0), latest)]
		note(want.Revision, c.requireAnswersAt(relations.At{Revision: &want.Revision}, want))

		entries, err := c.pageHistory(wire.HistoryRequest{Polling: wire.Polling{After: &want.Revision}, Paging: wire.Paging{Limit: 25}}, func() {})
		note(want.Revision, err)
		if err == nil {
			require.Len(t, entries, len(slices.DeleteFunc(slices.Clone(log), func(e relations.HistoryEntry) bool { return e.Revision <= want.Revision })))
		}
		var page wire.WatchPage
		request := wire.WatchRequest{Query: reference.RandomQuery(c.rng), Polling: wire.Polling{After: &want.Revision, WaitSeconds: new(0.0)}}
		err = f.callOn("r2", wire.Watch, request, &page)
		note(want.Revision, err)
		if !errors.Is(err, relations.ErrRevisionGone) {
			require.Equal(t, want.Changes(c.now(), request.Query), append([]relations.Notice(nil), page.Changes...))
		}
	}
	assert.Positive(t, outcomes[true])
	awaitNone(t, f.pool, `SELECT count(*) - 1 FROM revisions`)
	require.NoError(t, c.requireAnswersAt(relations.At{}, c.now()))
	_, err := f.follow(latest - 1)()
	assert.ErrorIs(t, err, relations.ErrRevisionGone)
}
