package engine

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func (f fixture) writeHere(tenant string, changes ...relations.Change) {
	_, err := f.Write(f.Context(), tenant, graphstore.Write{Batch: relations.Batch{Changes: changes}})
	require.NoError(f, err)
}

// tier asks for a record, and returns how much of the tenant was in memory.
func (f fixture) tier(tenant string) (tier model.Tier) {
	require.NoError(f, f.Read(f.Context(), model.Moment{Tenant: tenant}, func(view model.View) error {
		tier = view.Cached()
		_, err := model.Get(f.Context(), view, reference.Entity("A/a"))
		return err
	}))
	return tier
}

func (f fixture) awaitTier(tenant string, want model.Tier) {
	f.Helper()
	testkit.Eventually(f, func() error {
		if got := f.tier(tenant); got != want {
			return fmt.Errorf("the tier is %d, and not %d", got, want)
		}
		return nil
	})
}

func TestEveryTierConformsNowAndInThePast(t *testing.T) {
	for name, tier := range map[string]model.Tier{"nothing": model.Nothing, "links": model.LinksOnly, "everything": model.Everything} {
		t.Run(name, func(t *testing.T) {
			f, rng := newFixture(t, min(int(tier), 1)<<26, testkit.Tracer{}), rand.New(rand.NewPCG(5, 5))
			history := []reference.Tenant{{}}
			write := func(changes []relations.Change) {
				last := history[len(history)-1]
				if next, _ := last.Apply(changes); next.Revision > last.Revision {
					history = append(history, next)
					[]func(string, ...relations.Change){f.writeHere, f.writeElsewhere}[rng.IntN(2)]("acme", changes...)
				}
			}
			for len(history) < 20 {
				write(history[len(history)-1].RandomChanges(rng))
			}
			write([]relations.Change{relations.NewPut(reference.Entity("A/a"), []byte(`{"battery":50}`))})
			if tier == model.LinksOnly {
				e := f.cache.find("acme", time.Now())
				e.recordsRetry.at = time.Now().Add(time.Hour)
			}
			f.awaitTier("acme", tier)

			for range testkit.Size(60, 300) {
				want := history[len(history)-1]
				require.NoError(t, f.Read(t.Context(), model.Moment{Tenant: "acme"}, func(view model.View) error {
					require.Equal(t, tier, view.Cached())
					// The view must not notice a write, nor another read that catches the cache up.
					write(want.RandomChanges(rng))
					f.look("acme")
					reference.CheckReader(t, rng, want, view)

					earlier := history[max(want.Revision-rng.Int64N(30), 0)]
					past, err := view.At(t.Context(), model.Version{Revision: earlier.Revision})
					require.NoError(t, err)
					reference.CheckReader(t, rng, earlier, past)
					return nil
				}))
			}
		})
	}
}

func TestRecentPastNeedsNoRowsFromPostgres(t *testing.T) {
	var logReads, others atomic.Int64
	f := newFixture(t, 1<<20, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if trip.Has("past_limit") {
			logReads.Add(1)
		} else if !trip.Has(versionSQL) {
			others.Add(1)
		}
	}})
	put := func(value int) relations.Change {
		return relations.NewPut(reference.Entity("A/a"), fmt.Appendf(nil, `{"value":%d}`, value))
	}
	f.writeHere("acme", put(1))
	f.awaitTier("acme", model.Everything)
	logReads.Store(0)
	for revision := 2; revision <= 30; revision++ {
		f.writeHere("acme", put(revision))
	}
	f.tier("acme")
	assert.Zero(t, logReads.Load(), "the replica's own commits are handed on")
	f.writeElsewhere("acme", put(31))
	f.tier("acme")

	others.Store(0)
	require.NoError(t, f.Read(t.Context(), model.Moment{Tenant: "acme", Revision: new(int64(5))}, func(view model.View) error {
		record, err := model.Get(t.Context(), view, reference.Entity("A/a"))
		assert.JSONEq(t, `{"value":5}`, string(record.Properties))
		return err
	}))
	require.NoError(t, f.Read(t.Context(), model.Moment{Tenant: "acme"}, func(view model.View) error {
		page, err := view.Log(t.Context(), model.LogScan{After: model.EndOf(5), Detail: model.Contents, Limit: 100})
		assert.Len(t, page.Commits, 26)
		return err
	}))
	assert.EqualValues(t, 1, logReads.Load(), "another replica's commit is read once")
	assert.Zero(t, others.Load())

	_, err := f.elsewhere.Exec(t.Context(), `UPDATE tenants SET oldest_revision = 6`)
	require.NoError(t, err)
	err = f.Read(t.Context(), model.Moment{Tenant: "acme", Revision: new(int64(5))}, func(model.View) error { return nil })
	assert.ErrorIs(t, err, relations.ErrRevisionGone, "what is pruned or erased is gone from memory too")
}

func largeRecords(count int) []relations.Change {
	changes := reference.Fan("A/a", "B", count)
	for _, link := range slices.Clone(changes) {
		changes = append(changes, relations.NewPut(link.Link().Target, fmt.Appendf(nil, `{"text":"%010000d"}`, 0)))
	}
	return changes
}

func TestLinksAreCachedWhereRecordsDoNotFit(t *testing.T) {
	f := newFixture(t, 1<<20, testkit.Tracer{})
	f.writeElsewhere("large", largeRecords(200)...)
	f.awaitTier("large", model.LinksOnly)
	testkit.Eventually(t, func() error {
		f.cache.mu.Lock()
		defer f.cache.mu.Unlock()
		if f.cache.entries["large"].recordsRetry.wait == 0 {
			return errors.New("the load has not been given up")
		}
		return nil
	})
	assert.Equal(t, model.LinksOnly, f.tier("large"))
	require.NoError(t, f.Search(t.Context(), model.Moment{Tenant: "large"}, func(view model.View) error {
		assert.False(t, graph.OpenLinks(view, nil).Remote(), "it is walked in memory")
		return nil
	}))

	f.writeElsewhere("growing", largeRecords(50)...)
	f.awaitTier("growing", model.Everything)
	f.writeHere("growing", largeRecords(200)...)
	f.awaitTier("growing", model.LinksOnly)
	assert.ElementsMatch(t, []string{"large", "growing"}, f.cached())
}

func TestRecordsMakeWayForAnotherTenantsLinks(t *testing.T) {
	f := newFixture(t, 1<<20, testkit.Tracer{})
	f.writeElsewhere("records", largeRecords(80)...)
	f.awaitTier("records", model.Everything)
	f.writeElsewhere("links", reference.Fan("A/a", "B", 5000)...)
	f.warm("links", 5000)
	f.awaitTier("records", model.LinksOnly)
	assert.ElementsMatch(t, []string{"records", "links"}, f.cached())
}

func TestSlowSearchesGiveWayAndEndWithTheirCallers(t *testing.T) {
	for name, cacheBytes := range map[string]int{"cached": 1 << 20, "from Postgres": 0} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, cacheBytes, testkit.Tracer{})
			f.writeElsewhere("slow", reference.Links("A/a > B/1")...)
			f.writeElsewhere("quick", reference.Links("A/a > B/1")...)
			callers, leave := context.WithCancel(t.Context())
			var slow sync.WaitGroup
			defer slow.Wait()
			defer leave()
			started := make(chan struct{}, 3)
			for range cap(started) {
				slow.Go(func() {
					err := f.SearchInBackground(callers, model.Moment{Tenant: "slow"}, func(view model.View) error {
						for started <- struct{}{}; ; time.Sleep(time.Millisecond) {
							links, err := view.Links(callers, relations.Link{}, 10)
							if err != nil {
								return err
							}
							assert.Len(t, links, 1, "a search keeps its version when it has given way")
						}
					})
					assert.ErrorIs(t, err, relations.ErrUnavailable)
				})
			}
			for range cap(started) {
				select {
				case <-started:
				case <-time.After(testkit.Patience):
					t.Fatal("a search has not given way")
				}
			}
			f.writeElsewhere("slow", reference.Links("A/a > B/2")...)
			for range 5 {
				require.NoError(t, f.SearchInBackground(t.Context(), model.Moment{Tenant: "quick"}, func(model.View) error { return nil }))
			}
		})
	}
}

func TestLoadsOfRecordsLeaveAPlaceToLinks(t *testing.T) {
	release, loading := make(chan struct{}), make(chan struct{}, 2)
	f := newFixture(t, 1<<20, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if trip.Has("SELECT DISTINCT ON (1, 2)") {
			loading <- struct{}{}
			<-release
		}
	}})
	defer close(release)
	for _, tenant := range []string{"a", "b", "c"} {
		f.writeElsewhere(tenant, reference.Links("A/a > B/1")...)
		f.warm(tenant, 1)
		f.cache.peek(tenant).awaitRefresh(t.Context())
		if tenant != "c" {
			f.tier(tenant)
		}
	}
	<-loading
}

func TestCacheUnderPressureGivesOnlyRightAnswers(t *testing.T) {
	const tenants, writes = 5, 40
	f := newFixture(t, 500_000, testkit.Tracer{})
	var working sync.WaitGroup
	var writing atomic.Int64
	writing.Store(tenants)
	working.Go(func() {
		for ; writing.Load() > 0; time.Sleep(50 * time.Millisecond) {
			f.cached()
			f.age(time.Duration(rand.IntN(10)/9) * spareAfter)
			f.cache.mu.Lock()
			for _, e := range f.cache.entries {
				e.linksRetry, e.recordsRetry = retry{}, retry{}
				if rand.IntN(10) == 0 {
					e.farBehind.Store(true)
				}
			}
			f.cache.mu.Unlock()
		}
	})
	for n := range tenants {
		tenant := fmt.Sprint(n)
		var acknowledged atomic.Int64
		working.Go(func() {
			defer writing.Add(-1)
			for revision := int64(1); revision <= writes; revision++ {
				changes := append(reference.Links(fmt.Sprint("A/a > B/", revision)),
					relations.NewPut(reference.Entity(fmt.Sprint("B/", revision)), fmt.Appendf(nil, `{"text":"%04000d"}`, 0)),
					relations.NewPut(reference.Entity("A/a"), fmt.Appendf(nil, `{"revision":%d}`, revision)))
				[]func(string, ...relations.Change){f.writeHere, f.writeElsewhere}[rand.IntN(2)](tenant, changes...)
				acknowledged.Store(revision)
				time.Sleep(30 * time.Millisecond)
			}
		})
		working.Go(func() {
			for ; writing.Load() > 0; time.Sleep(3 * time.Millisecond) {
				if least := acknowledged.Load(); least > 0 {
					f.checkCounts(tenant, least)
				}
			}
		})
	}
	working.Wait()
}

// checkCounts reads the present or the recent past of a tenant whose links and record both count its revisions.
func (f fixture) checkCounts(tenant string, least int64) {
	at := model.Moment{Tenant: tenant}
	if rand.IntN(3) == 0 {
		least = max(least-rand.Int64N(10), 1)
		at.Revision = &least
	}
	err := f.Read(f.Context(), at, func(view model.View) error {
		revision := view.Version().Revision
		assert.GreaterOrEqual(f, revision, least)
		links, err := view.Links(f.Context(), relations.Link{}, 1000)
		if err != nil {
			return err
		}
		assert.Len(f, links, int(revision))
		record, err := model.Get(f.Context(), view, reference.Entity("A/a"))
		if err == nil {
			assert.Equal(f, fmt.Sprintf(`{"revision":%d}`, revision), string(record.Properties))
		}
		return err
	})
	if !errors.Is(err, relations.ErrOverloaded) {
		assert.NoError(f, err)
	}
}

func TestCacheGivesWayWhenMemoryIsShort(t *testing.T) {
	f := newFixture(t, 16<<20, testkit.Tracer{})
	f.writeElsewhere("records", largeRecords(80)...)
	f.writeElsewhere("links", reference.Fan("A/a", "B", 5000)...)
	f.warm("links", 5000)
	f.awaitTier("records", model.Everything)

	f.cache.relieve(500_000, time.Now())
	assert.Equal(t, []string{"links"}, f.cached())
	f.awaitTier("records", model.LinksOnly)
	f.cache.relieve(16<<20, time.Now())
	count, inMemory := f.look("links")
	assert.Equal(t, 5000, count)
	assert.False(t, inMemory)
	assert.Empty(t, f.cached())
}
