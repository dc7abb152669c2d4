package engine

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/graphtest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func (f fixture) search(at model.Moment, read func(model.View)) {
	require.NoError(f, f.Search(f.Context(), at, func(view model.View) error {
		read(view)
		return nil
	}))
}

func TestQuerysGraphConformsInEveryTierNowAndInThePast(t *testing.T) {
	for name, tier := range map[string]model.Tier{"nothing": model.Nothing, "links": model.LinksOnly, "everything": model.Everything} {
		t.Run(name, func(t *testing.T) {
			f, rng := newFixture(t, min(int(tier), 1)<<26, testkit.Tracer{}), rand.New(rand.NewPCG(6, 6))
			first, step := graphtest.New(rng, testkit.Size(60, 600))
			f.writeHere("acme", step.Changes...)
			if tier == model.LinksOnly {
				f.cache.find("acme", time.Now()).recordsRetry.at = time.Now().Add(time.Hour)
			}
			testkit.Eventually(t, func() (err error) {
				f.search(model.Moment{Tenant: "acme"}, func(view model.View) {
					if _, err = view.Taxonomy(t.Context()); view.Cached() != tier {
						err = errors.New("the tenant is in another tier")
					}
				})
				return err
			})

			history := []*graphtest.Tenant{first}
			for range 4 {
				next, step := history[len(history)-1].Change(rng, 80)
				[]func(string, ...relations.Change){f.writeHere, f.writeElsewhere}[rng.IntN(2)]("acme", step.Changes...)
				history = append(history, next)
				for _, want := range []*graphtest.Tenant{next, history[rng.IntN(len(history)-1)]} {
					f.search(model.Moment{Tenant: "acme", Revision: &want.Revision}, func(view model.View) {
						g := graph.Open(view, nil)
						require.Equal(t, tier != model.Everything, g.Remote())
						graphtest.Check(t, rng, want, g, 12)
						graphtest.CheckInventory(t, want, view)
					})
				}
			}
		})
	}
}

func TestTenantIsSurveyedOnceForEachVersion(t *testing.T) {
	var reads atomic.Int64
	f := newFixture(t, 0, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if trip.Has("SELECT DISTINCT ON (1, 2)") {
			reads.Add(1)
		}
	}})
	lacks := func(key string) (lacks bool) {
		f.search(model.Moment{Tenant: "acme"}, func(view model.View) {
			names, err := inventory.Of(t.Context(), view)
			require.NoError(t, err)
			lacks = names.Lacks(inventory.RecordKey, key)
		})
		return lacks
	}
	f.writeHere("acme", relations.NewPut(reference.Entity("A/a"), []byte(`{"old":1}`)))
	assert.True(t, lacks("new"))
	assert.False(t, lacks("old"))
	assert.EqualValues(t, 1, reads.Load())
	f.writeHere("acme", relations.NewPut(reference.Entity("A/a"), []byte(`{"new":1}`)))
	assert.False(t, lacks("new"))
	assert.True(t, lacks("old"))
	assert.EqualValues(t, 2, reads.Load())
}

func TestTenantThatIsTooLargeToSurveyIsLeftAloneForAWhile(t *testing.T) {
	var s surveys
	now, later := time.Now(), model.Version{Revision: 2}
	s.keep(keptSurvey{"large", model.Version{Revision: 1}, new(inventory.Survey), now})
	isKept := func(at time.Time) bool {
		_, found := s.find("large", later, at)
		return found
	}
	assert.True(t, isKept(now))
	assert.False(t, isKept(now.Add(tooLargeFor)))
	for i := range maxSurveys {
		s.keep(keptSurvey{tenant: fmt.Sprint(i)})
	}
	assert.False(t, isKept(now))
}

func TestSampleIsWidenedByWhatMemoryHasOfThePresent(t *testing.T) {
	f := newFixture(t, 1<<20, testkit.Tracer{})
	f.writeHere("acme", relations.NewPut(reference.Entity("A/a"), []byte(`{"rare":1}`)))
	f.awaitTier("acme", model.Everything)
	f.search(model.Moment{Tenant: "acme"}, func(present model.View) {
		f.surveys.keep(keptSurvey{"acme", present.Version(), new(inventory.Survey), time.Now()})
		fromPostgres := &view{reading: present.(*view).reading, version: present.Version()}
		names, err := fromPostgres.Inventory(t.Context())
		require.NoError(t, err)
		assert.True(t, names.Has(inventory.RecordKey, "rare"))
		assert.Equal(t, []string{"rare"}, names.Names(inventory.RecordKey))
		assert.False(t, names.Has(inventory.RecordKey, "other") || names.Lacks(inventory.RecordKey, "other"))
	})
}

const deviceCount = 1100

// cacheDevices makes a tenant whose records have the keys k0, k1 and so on.
func (f fixture) cacheDevices(tenant string, keys int) {
	changes := reference.Links("A/a > B/b")
	for i := range deviceCount {
		members := make([]string, keys)
		for k := range members {
			members[k] = fmt.Sprintf(`"k%d":%d`, k, i)
		}
		changes = append(changes, relations.NewPut(relations.Entity{Type: "DEVICE", ID: fmt.Sprint(i)}, []byte("{"+strings.Join(members, ",")+"}")))
	}
	f.writeHere(tenant, changes...)
	f.awaitTier(tenant, model.Everything)
}

// query runs some scans as one query, and then waits for any index that it has started.
func (f fixture) query(tenant string, selections []graph.Selection, visit func(graph.Graph, []value.Node) error) {
	f.search(model.Moment{Tenant: tenant}, func(view model.View) {
		g := graph.Open(view, nil)
		for _, selection := range selections {
			require.NoError(f, g.Scan(f.Context(), selection, func(nodes []value.Node) error { return visit(g, nodes) }))
		}
	})
	testkit.Eventually(f, func() error {
		if len(f.cache.indexing) > 0 {
			return errors.New("an index is being built")
		}
		return nil
	})
}

// countBelow runs a query that filters by a key, as many times over as it is given limits.
func (f fixture) countBelow(tenant, key string, limits ...int64) (count int) {
	var selections []graph.Selection
	for _, limit := range limits {
		selections = append(selections, graph.Selection{Conditions: []graph.Condition{{Key: key, Operator: value.Less, Value: value.Int(limit)}}})
	}
	f.query(tenant, selections, func(_ graph.Graph, nodes []value.Node) error {
		count += len(nodes)
		return nil
	})
	return count
}

func (f fixture) keepFiltering(tenant, key string) {
	for range minQueriesForIndex {
		require.Equal(f, 5, f.countBelow(tenant, key, 5))
	}
}

// indexes returns the keys that have one, with a plus for an order. It also checks the cache's account of the tenant.
func (f fixture) indexes(tenant string) (keys []string) {
	f.cache.mu.Lock()
	defer f.cache.mu.Unlock()
	e := f.cache.entries[tenant]
	latest := e.copy.Load().feed.Latest()
	require.Equal(f, model.Everything, latest.Tier())
	require.Equal(f, usage{present: latest.Size(), records: latest.RecordsSize(), indexes: latest.IndexesSize(), past: e.usage.past}, e.usage)
	require.LessOrEqual(f, f.cache.used, f.cache.capacity)
	for _, index := range latest.Indexes() {
		keys = append(keys, index.Key+map[bool]string{true: "+"}[index.Ordered])
	}
	slices.Sort(keys)
	return keys
}

func (f fixture) lastUsedAgo(tenant, key string, ago time.Duration) {
	f.cache.peek(tenant).demand.note(memory.Use{Index: memory.Index{Key: key}}, false, 0, time.Now().Add(-ago))
}

// leaveRoom shrinks or grows the cache until so many bytes are free.
func (f fixture) leaveRoom(bytes int) {
	f.cache.mu.Lock()
	defer f.cache.mu.Unlock()
	f.cache.capacity = f.cache.used + bytes
}

func TestIndexComesWithUseAndGoesWithout(t *testing.T) {
	f := newFixture(t, 16<<20, testkit.Tracer{})
	f.cacheDevices("acme", 3)
	assert.Equal(t, 15, f.countBelow("acme", "k0", 1, 2, 3, 4, 5))
	assert.Empty(t, f.indexes("acme"), "one query builds none, however much it reads")

	read := func(key string, selection graph.Selection) {
		f.query("acme", []graph.Selection{selection}, func(g graph.Graph, nodes []value.Node) error {
			return g.Property(t.Context(), nodes, key, make([]value.Value, len(nodes)))
		})
	}
	for range 2 * minQueriesForIndex {
		read("k1", graph.Selection{})
		read("k2", graph.Selection{Labels: []string{"A"}})
		read("unknown", graph.Selection{})
		f.countBelow("acme", "entityId", 1)
	}
	assert.Equal(t, []string{"k1"}, f.indexes("acme"))
	f.keepFiltering("acme", "k0")
	f.keepFiltering("acme", "k1")
	assert.Equal(t, []string{"k0+", "k1+"}, f.indexes("acme"))

	f.writeElsewhere("acme", relations.NewPut(reference.Entity("A/a"), []byte(`{"k0":-1}`)))
	f.lastUsedAgo("acme", "k0", indexIdleAfter+time.Second)
	f.lastUsedAgo("acme", "k1", indexIdleAfter+time.Second)
	assert.Equal(t, 6, f.countBelow("acme", "k0", 5))
	f.cache.trim(time.Now())
	assert.Equal(t, []string{"k0+"}, f.indexes("acme"))
}

func TestIndexesAreLimitedAndOnlyASpareOneGivesWay(t *testing.T) {
	f := newFixture(t, 16<<20, testkit.Tracer{})
	f.cacheDevices("acme", maxIndexes+1)
	for k := range maxIndexes + 1 {
		f.keepFiltering("acme", fmt.Sprint("k", k))
	}
	assert.Len(t, f.indexes("acme"), maxIndexes)
	assert.NotContains(t, f.indexes("acme"), "k16+")

	f.lastUsedAgo("acme", "k3", indexSpareAfter)
	f.keepFiltering("acme", "k16")
	assert.Len(t, f.indexes("acme"), maxIndexes)
	assert.Contains(t, f.indexes("acme"), "k16+")
	assert.NotContains(t, f.indexes("acme"), "k3+")
}

func TestDemandIsTrackedForALimitedNumberOfKeys(t *testing.T) {
	var demand indexDemand
	start := time.Now()
	for i := range maxTrackedKeys + 1 {
		demand.note(memory.Use{Index: memory.Index{Key: fmt.Sprint(i)}}, true, 0, start.Add(time.Duration(i)))
	}
	assert.Len(t, demand.keys, maxTrackedKeys)
	assert.Zero(t, demand.lastUsed("0"))
}

func TestIndexIsNotBuiltWithoutRoomToSpare(t *testing.T) {
	f := newFixture(t, 16<<20, testkit.Tracer{})
	f.cacheDevices("acme", 1)
	f.leaveRoom(40_000)
	f.keepFiltering("acme", "k0")
	assert.Empty(t, f.indexes("acme"))
	f.leaveRoom(1 << 20)
	f.keepFiltering("acme", "k0")
	assert.Empty(t, f.indexes("acme"), "it is too soon to try again")
}

func TestIndexesAreTheFirstToMakeWay(t *testing.T) {
	more := make([]relations.Change, 50)
	for i := range more {
		more[i] = relations.NewPut(relations.Entity{Type: "A", ID: fmt.Sprint(i)}, fmt.Appendf(nil, `{"text":"%0200d"}`, 0))
	}
	for name, crowd := range map[string]func(fixture){
		"for its own growth": func(f fixture) { f.writeHere("acme", more...) },
		"for other records": func(f fixture) {
			f.writeHere("other", append(reference.Links("A/a > B/b"), more...)...)
			f.awaitTier("other", model.Everything)
		},
		"for the replica": func(f fixture) { f.cache.relieve(20_000, time.Now()) },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, 16<<20, testkit.Tracer{})
			f.cacheDevices("acme", 2)
			f.keepFiltering("acme", "k0")
			f.keepFiltering("acme", "k1")
			require.Len(t, f.indexes("acme"), 2)
			f.leaveRoom(1000)
			crowd(f)
			assert.Empty(t, f.indexes("acme"))
			f.leaveRoom(1 << 20)
			f.keepFiltering("acme", "k0")
			assert.Empty(t, f.indexes("acme"), "it is too soon to try again")
		})
	}
}
