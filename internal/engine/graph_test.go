package engine

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// What tells the round trips apart.
const (
	versionSQL = "= ANY ($1)"
	loadSQL    = "ORDER BY 1, 2, 3, 4, 5 LIMIT $2"
)

type fixture struct {
	*testing.T
	*Graph
	// elsewhere stands for another replica.
	elsewhere *pgxpool.Pool
}

func newFixture(t *testing.T, cacheBytes int, tracer testkit.Tracer) fixture {
	t.Parallel()
	url := testkit.Database(t)
	g := New(graphstore.New(testkit.Pool(t, url, tracer.Install)), Options{Readers: 2, Writers: 2, Loaders: 2, CacheBytes: cacheBytes})
	t.Cleanup(g.Close)
	return fixture{t, g, testkit.Pool(t, url)}
}

func (f fixture) writeElsewhere(tenant string, changes ...relations.Change) {
	_, err := graphstore.New(f.elsewhere).Commit(f.Context(), graphstore.Group{Tenant: tenant, Writes: []graphstore.Write{{Batch: relations.Batch{Changes: changes}}}})
	require.NoError(f, err)
}

// look returns how many relations lead down from A/a, and whether that came from memory.
func (f fixture) look(tenant string) (count int, inMemory bool) {
	assert.NoError(f, f.Read(f.Context(), model.Moment{Tenant: tenant}, func(view model.View) error {
		neighbors, err := view.Neighbors(f.Context(), nil, []walk.Span{{Step: walk.Step{Entity: reference.Entity("A/a")}}}, 1e6)
		count, inMemory = len(neighbors), view.Cached() != model.Nothing
		return err
	}))
	return count, inMemory
}

// warm reads until the tenant is cached. Every answer on the way must be right too.
func (f fixture) warm(tenant string, want int) {
	f.Helper()
	testkit.Eventually(f, func() error {
		count, inMemory := f.look(tenant)
		require.Equal(f, want, count)
		if !inMemory {
			return errors.New("the tenant is not cached")
		}
		return nil
	})
}

// hold blocks the first round trip that has sql once it is armed, until it is released.
type hold struct {
	sql             string
	armed           atomic.Bool
	reached, resume chan struct{}
	release         func()
}

func newHold(sql string) *hold {
	h := &hold{sql: sql, reached: make(chan struct{}), resume: make(chan struct{})}
	h.release = sync.OnceFunc(func() { close(h.resume) })
	return h
}

func (h *hold) check(trip testkit.RoundTrip) {
	if trip.Has(h.sql) && h.armed.CompareAndSwap(true, false) {
		close(h.reached)
		<-h.resume
	}
}

func TestReadsShareAQueryButNeverOneThatStartedBeforeThem(t *testing.T) {
	var queries atomic.Int64
	answer := newHold(versionSQL)
	f := newFixture(t, 1<<20, testkit.Tracer{After: answer.check, Before: func(trip testkit.RoundTrip) {
		if trip.Has(versionSQL) {
			queries.Add(1)
		}
	}})
	defer answer.release()
	const tenants = 20
	for i := range tenants {
		f.writeElsewhere(fmt.Sprint(i), reference.Links("A/a > B/1")...)
		f.warm(fmt.Sprint(i), 1)
	}

	var reads sync.WaitGroup
	answer.armed.Store(true)
	reads.Go(func() { f.look("0") })
	<-answer.reached
	f.writeElsewhere("0", reference.Links("A/a > B/2")...)
	queries.Store(0)
	counts := make([]int, tenants)
	for i := range tenants {
		reads.Go(func() { counts[i], _ = f.look(fmt.Sprint(i)) })
	}
	testkit.Eventually(t, func() error {
		var arrived int
		f.versions.queries.Join(func(query *versionQuery) { arrived = len(query.tenants) })
		if arrived < tenants {
			return errors.New("the reads have not all arrived")
		}
		return nil
	})
	answer.release()
	reads.Wait()
	assert.Equal(t, append([]int{2}, slices.Repeat([]int{1}, tenants-1)...), counts)
	assert.EqualValues(t, 1, queries.Load())
}

func TestCopyThatIsFarBehindCatchesUpWithoutALoad(t *testing.T) {
	var loads atomic.Int64
	f := newFixture(t, 64<<20, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if trip.Has(loadSQL) {
			loads.Add(1)
		}
	}})
	f.writeElsewhere("acme", reference.Fan("A/a", "B", linksPerPage)...)
	f.warm("acme", linksPerPage)
	require.EqualValues(t, 2, loads.Load())

	for _, entityType := range []string{"C", "D", "E"} {
		f.writeElsewhere("acme", reference.Fan("A/a", entityType, maxLag/3+1)...)
	}
	f.warm("acme", linksPerPage+3*(maxLag/3+1))
	assert.EqualValues(t, 2, loads.Load())
}

func TestCopyFromALostFutureIsDropped(t *testing.T) {
	for name, writesSince := range map[string]int{"behind the copy": 0, "level with it": 1, "ahead of it": 2} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, 1<<20, testkit.Tracer{})
			f.writeElsewhere("acme", reference.Links("A/a > B/kept")...)
			f.writeElsewhere("acme", reference.Fan("A/a", "LOST", 10)...)
			f.warm("acme", 11)

			_, err := f.elsewhere.Exec(t.Context(), `
				DELETE FROM relations WHERE added_revision = 2; DELETE FROM revisions WHERE revision = 2;
				UPDATE tenants SET (revision, stamp) = (SELECT revision, stamp FROM revisions)`)
			require.NoError(t, err)
			for _, link := range reference.Fan("A/a", "NEW", writesSince) {
				f.writeElsewhere("acme", link)
			}
			f.warm("acme", 1+writesSince)
		})
	}
}

func TestLoadingOneTenantStallsNeitherItNorAnother(t *testing.T) {
	load := newHold(loadSQL)
	f := newFixture(t, 1<<20, testkit.Tracer{Before: load.check})
	defer load.release()
	f.writeElsewhere("slow", reference.Links("A/a > B/b")...)
	f.writeElsewhere("quick", reference.Links("A/a > B/b")...)

	load.armed.Store(true)
	f.look("slow")
	<-load.reached
	f.warm("quick", 1)
	count, inMemory := f.look("slow")
	assert.Equal(t, 1, count)
	assert.False(t, inMemory)
}

func (f fixture) cached() (tenants []string) {
	f.cache.mu.Lock()
	defer f.cache.mu.Unlock()
	used := 0
	for tenant, e := range f.cache.entries {
		used += e.usage.total()
		if e.usage.present > 0 {
			tenants = append(tenants, tenant)
		}
	}
	assert.Equal(f, used, f.cache.used)
	assert.LessOrEqual(f, used, f.cache.capacity)
	return tenants
}

// age makes it as if no tenant had been read for a time.
func (f fixture) age(by time.Duration) {
	f.cache.mu.Lock()
	defer f.cache.mu.Unlock()
	f.cache.noneSpare = f.cache.noneSpare.Add(-by)
	for _, e := range f.cache.entries {
		e.lastRead = e.lastRead.Add(-by)
	}
}

func (f fixture) awaitCached(want ...string) {
	f.Helper()
	testkit.Eventually(f, func() error {
		if got := f.cached(); !slices.Equal(got, want) {
			return fmt.Errorf("the cache has %v, and not %v", got, want)
		}
		return nil
	})
}

func TestCacheKeepsWithinItsSize(t *testing.T) {
	f := newFixture(t, 200_000, testkit.Tracer{})
	for _, tenant := range []string{"first", "second", "third"} {
		f.writeElsewhere(tenant, reference.Fan("A/a", "B", 1200)...)
	}
	f.warm("first", 1200)

	count, _ := f.look("second")
	assert.Equal(t, 1200, count)
	testkit.Eventually(t, func() error {
		e := f.cache.find("second", time.Now())
		f.cache.mu.Lock()
		defer f.cache.mu.Unlock()
		if e.linksRetry.wait == 0 {
			return errors.New("the load has not been given up")
		}
		return nil
	})
	assert.Equal(t, []string{"first"}, f.cached(), "a tenant in use gives way to none")

	f.age(spareAfter)
	f.warm("third", 1200)
	assert.Equal(t, []string{"third"}, f.cached())

	f.writeElsewhere("third", reference.Fan("A/a", "C", 1200)...)
	count, inMemory := f.look("third")
	assert.Equal(t, 2400, count)
	assert.False(t, inMemory, "it has outgrown the cache")
	f.awaitCached()

	f.warm("first", 1200)
	f.cache.trim(time.Now().Add(idleAfter + time.Second))
	f.awaitCached()
}

func TestWaitingWritesShareOneCommitAndWaitForIt(t *testing.T) {
	first, shared := newHold("COMMIT"), newHold("COMMIT")
	isCommit := func(trip testkit.RoundTrip) bool { return slices.Equal(trip.Statements, []string{"COMMIT"}) }
	var commits atomic.Int64
	f := newFixture(t, 0, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if isCommit(trip) {
			commits.Add(1)
			shared.check(trip)
			first.check(trip)
		}
	}})
	defer first.release()
	defer shared.release()

	batches := [][]relations.Change{
		reference.Links("X/x > Y/y"), reference.Links("A/a > B/b"), reference.Links("B/b > A/a"), reference.Links("A/a > B/b"), reference.Links("B/b > C/c"),
	}
	outcomes := make([]graphstore.Outcome, len(batches))
	var answered atomic.Int64
	var writers sync.WaitGroup
	first.armed.Store(true)
	for i, changes := range batches {
		writers.Go(func() {
			outcomes[i].Result, outcomes[i].Err = f.Write(t.Context(), "acme", graphstore.Write{Batch: relations.Batch{Changes: changes}})
			answered.Add(int64(min(i, 1)))
		})
		<-first.reached
		testkit.Eventually(t, func() error {
			f.mu.Lock()
			defer f.mu.Unlock()
			if len(f.queues["acme"]) < i {
				return errors.New("the write is not waiting")
			}
			return nil
		})
	}
	shared.armed.Store(true)
	first.release()
	<-shared.reached
	assert.Zero(t, answered.Load(), "not even the refusal, or the write that changes nothing")
	shared.release()
	writers.Wait()

	assert.EqualValues(t, 2, commits.Load())
	assert.ErrorIs(t, outcomes[2].Err, relations.ErrLoop)
	assert.Equal(t, []graphstore.Outcome{
		{Result: relations.Result{Revision: 1, Changed: true}},
		{Result: relations.Result{Revision: 2, Changed: true}},
		{Result: relations.Result{Revision: 2}},
		{Result: relations.Result{Revision: 3, Changed: true}},
	}, slices.Delete(outcomes, 2, 3))
}
